"""Iola plays composed music to a walker's feet."""
