"""Footfalls and forecasts from samples or sound, in numpy alone."""
