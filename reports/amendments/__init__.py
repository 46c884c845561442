"""What can happen to a protocol after its issue: an amendment, or its withdrawal."""
