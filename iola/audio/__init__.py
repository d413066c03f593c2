"""Clips, the warp and the mixer."""
