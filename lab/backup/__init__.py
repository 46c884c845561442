"""Backing up a laboratory, and restoring it."""
