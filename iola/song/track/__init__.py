"""A finished recording as a song: its beats and bars are found, and cached."""
