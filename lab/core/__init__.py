"""What every app shares: operations, roles, stored files, and the machinery of pages and the API."""
