"""Spreadsheets of readings, instruments or transmitters."""
