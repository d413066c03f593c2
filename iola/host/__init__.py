"""All that differs between computers: clock, scheduler, console, processes, sound and MIDI."""
