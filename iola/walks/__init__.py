"""Reading and writing recordings of walks."""
