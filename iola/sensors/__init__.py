"""Live sources of readings. Their byte protocols are in `iola.core.sensing`."""
