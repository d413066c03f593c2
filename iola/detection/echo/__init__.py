"""Taking what Iola played out of what its microphone hears."""
