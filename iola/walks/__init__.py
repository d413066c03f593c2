"""Recordings of walks: reading, writing, the sample clock and simulation."""
