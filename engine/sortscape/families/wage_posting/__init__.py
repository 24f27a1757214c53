"""Wage posting with firms' choice of a city: Hugo Lhuillier, "The Local Root of Wage Inequality".

Equation numbers in this package are those of its online appendix.
"""

from sortscape.families.wage_posting.family import WagePosting

FAMILY = WagePosting
