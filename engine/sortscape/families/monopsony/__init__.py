"""Monopsony with two-sided sorting.

The model is that of Guangbin Hong, "Two-Sided Sorting of Workers and Firms: Implications for
Spatial Inequality and Welfare" (2024). Equation numbers such as (3.8) or (B.16) are the paper's,
and those such as (MO1) are in `equations.md`.
"""

from sortscape.families.monopsony.family import Monopsony

FAMILY = Monopsony
