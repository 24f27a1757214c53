"""Simulating the family's data, and estimating a model from it."""
