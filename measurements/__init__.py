"""Measurement sessions: their readings, their record, and the verdict that a worker stores."""
