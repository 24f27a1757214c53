"""The spatial job ladder of Lukas Mann, "Spatial Sorting and the Rise of Geographic Inequality".

Equation numbers in this package are the paper's.
"""

from sortscape.families.job_ladder.family import JobLadder

FAMILY = JobLadder
