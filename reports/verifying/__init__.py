"""Checking a protocol's file: its signatures, its numbers, and its standing in the journal."""
