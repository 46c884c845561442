"""When a calibration is found wrong: the protocols that relied on it, and what a correction would change."""
