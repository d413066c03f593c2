"""Pictures and figures of a render."""
