"""The spatial job ladder of Lukas Mann, "Spatial Sorting and the Rise of Geographic Inequality".

Each of these imports only from the lines above it:

    parameters, labels, policy      what a model file and a scenario say
    solver/                         the equilibrium conditions
    model, solution                 a model with its baseline, and a solved scenario
    measures/                       the numbers that follow from an equilibrium
    presets, tracing, variation,
    split, fit_places               one optional ability each
    estimation/, views/
    family                          all of the above behind the common interface

Equation numbers such as (JL2) are those of `equations.md`. Plain ones such as (3) are the paper's.
"""

from sortscape.families.job_ladder.family import JobLadder

FAMILY = JobLadder
