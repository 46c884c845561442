"""The example laboratory: made-up readings that go through the real services."""
