"""The standards' limits for reference, and the laboratory's own."""
