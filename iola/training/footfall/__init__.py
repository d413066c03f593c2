"""Training and calibrating the footfall network. Only `train` and `network` need torch."""
