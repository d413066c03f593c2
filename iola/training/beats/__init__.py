"""Training the network that finds a finished track's beats and bars. See models/beats.md."""
