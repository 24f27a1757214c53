"""Simulating a yearly panel, and estimating a model from one and from rents (section 5.3).

`panel` reads the data, `pipeline` runs the steps in the other modules, and `results` words the
outcome.
"""
