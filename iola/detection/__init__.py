"""The networks that run live, in numpy alone, and their weights."""
