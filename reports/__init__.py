"""Protocols: numbering, rendering and signing."""
