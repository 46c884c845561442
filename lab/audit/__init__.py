"""The log of every change: who, when, before and after."""
