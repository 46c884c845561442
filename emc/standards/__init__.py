"""One package for each standard. Each gives `STANDARD`, and `emc.engine` finds it."""
