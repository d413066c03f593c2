"""From a sensor's bytes to footfalls and forecasts."""
