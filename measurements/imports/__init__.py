"""Files in place of typing: traces, calibration files and spreadsheets."""
