"""`iola publish`: a static site on which a phone runs the whole engine."""
