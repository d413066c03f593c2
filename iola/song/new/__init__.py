"""What `iola new` makes of a folder of stems."""
