"""Photographs and other files that go with a session."""
