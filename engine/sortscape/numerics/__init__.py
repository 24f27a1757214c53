"""Equation solving, with no economics."""
