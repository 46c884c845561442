"""Transmitters, instruments with their calibrations, and set-ups."""
