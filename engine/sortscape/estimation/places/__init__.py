"""From a model and a table of places to a model of those places."""
