"""The laboratory, its staff with their keys and tokens, and its customers."""
