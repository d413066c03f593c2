"""Simulated walkers, gaits and radio links."""
