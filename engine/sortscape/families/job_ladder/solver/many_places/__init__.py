"""The same equilibrium conditions for many places, in time proportional to their number.

A move costs the same between any two places. So every sum over pairs of places is a smooth function
of the two values, which `numerics.expansion` makes low rank, plus a correction within each place.
"""
