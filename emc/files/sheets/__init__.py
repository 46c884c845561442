"""Spreadsheets: reading them into a table of texts, matching its columns, and writing them."""
