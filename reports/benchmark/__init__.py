"""`./run benchmark`: each figure beside its baseline, measured in a scratch laboratory."""
