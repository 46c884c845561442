"""Each module gives `examples(bench)`, a list of `Example`."""
