"""Monopsony with two-sided sorting: Guangbin Hong, "Two-Sided Sorting of Workers and Firms:
Implications for Spatial Inequality and Welfare" (2024).

Equation numbers in this package are the paper's.
"""

from sortscape.families.monopsony.family import Monopsony

FAMILY = Monopsony
