"""The parameters of table 1, each with its readings and its formula from section 3.6."""
