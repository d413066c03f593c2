"""What is worked out from a whole recording, and so never runs live."""
