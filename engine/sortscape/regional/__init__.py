"""From one model to another with other places: those of a table, or a part of a region."""
