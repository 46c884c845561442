"""The first page: each role's work."""
