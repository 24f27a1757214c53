"""The model families. `core.registry` finds each by its name, so no list of them is kept."""
