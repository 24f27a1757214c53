"""Directed search: Panagiotis Nanos and Christian Schluter, "Search Across Local Labour Markets".

Equation numbers in this package are those of the 2019 draft.
"""

from sortscape.families.directed_search.family import DirectedSearch

FAMILY = DirectedSearch
