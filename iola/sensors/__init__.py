"""Live sources of readings, with byte protocols kept apart from transports."""
