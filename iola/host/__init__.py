"""What sensors and outputs both need of the computer: its clock, scheduler and sound system."""
