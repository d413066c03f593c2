"""Tempo, phase, and walking or stopped, from footfalls and forecasts."""
