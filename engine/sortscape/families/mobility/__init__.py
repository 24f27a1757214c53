"""Mobility: Rasmus Lentz, Suphanit Piyapromdee and Jean-Marc Robin, "The Anatomy of Sorting".

Equation numbers in this package are those of the 2022 draft.
"""

from sortscape.families.mobility.family import Mobility

FAMILY = Mobility
