"""Analysis that is written once, for every family."""
