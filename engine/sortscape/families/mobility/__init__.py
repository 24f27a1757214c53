"""Mobility: Rasmus Lentz, Suphanit Piyapromdee and Jean-Marc Robin, "The Anatomy of Sorting".

Numbers such as MB2 are those of `equations.md`. Plain numbers of equations, sections and tables are
those of the paper's 2022 draft.
"""

from sortscape.families.mobility.family import Mobility

FAMILY = Mobility
