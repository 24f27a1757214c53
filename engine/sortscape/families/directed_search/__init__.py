"""Directed search: Panagiotis Nanos and Christian Schluter, "Search Across Local Labour Markets".

Equation numbers such as (A16) are those of the 2019 draft, and (DS1) to (DS7) are those of
`equations.md`.
"""

from sortscape.families.directed_search.family import DirectedSearch

FAMILY = DirectedSearch
