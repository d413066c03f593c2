"""Where a performance goes: speakers, files, MIDI and OSC."""
