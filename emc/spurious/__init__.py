"""Spurious emissions: the readings, methods and checks that the standards on them share."""
