"""One module for each standard, named after it. Each gives `TEMPLATE` and `context(document)`."""
