"""What `iola check` looks for in a song that loads, or nearly does."""
