"""Every figure that the docs state, measured. Run `python -m benchmarks`."""
