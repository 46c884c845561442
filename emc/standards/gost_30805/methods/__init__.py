"""One module for each method: its readings, and the way from them to a level."""
