"""Analyser traces: set against the limit, offered as readings, and accounted for until the protocol."""
