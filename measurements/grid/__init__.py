"""The entry grid: its layout, what it shows beside the cells, and what its script calls."""
