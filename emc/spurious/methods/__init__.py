"""One module for each way of bringing a reading to the power in the feeder."""
