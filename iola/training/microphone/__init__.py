"""Teaching and judging the models that hear footsteps."""
