"""The real-time driver and its page."""
