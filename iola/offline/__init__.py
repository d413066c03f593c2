"""The offline driver: recorded walks in, files out."""
