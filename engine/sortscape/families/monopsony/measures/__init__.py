"""The numbers that are reported about a model and its solutions."""
