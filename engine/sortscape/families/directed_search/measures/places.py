"""The outcomes that the map can show, market by market."""

import numpy as np

from sortscape.core.place_outcomes import PlaceOutcome, residents
from sortscape.families.directed_search.solution import DirectedSearchSolution
from sortscape.families.directed_search.solver.economy import ratio


def place_outcomes(solution: DirectedSearchSolution) -> tuple[PlaceOutcome, ...]:
    before, after = solution.long_runs
    units = solution.model.units
    cents = 2 + units.extra_decimals
    percent_a_period = f"% a {units.time}"
    return (
        residents(solution.model.places, before.population, after.population),
        PlaceOutcome(
            name="welfare",
            label="Residents' welfare, against the baseline",
            unit=units.flow,
            decimals=cents,
            before=np.zeros_like(before.population),
            after=solution.gains,
            weights=before.population,
            main=True,
            short="Welfare",
        ),
        PlaceOutcome(
            name="nonemployment_rate",
            label="Unemployment",
            unit="%",
            decimals=2,
            before=100 * before.unemployment_rate,
            after=100 * after.unemployment_rate,
            weights=before.population,
            main=True,
        ),
        PlaceOutcome(
            name="output_per_worker",
            label="Output per worker",
            unit=units.flow,
            decimals=cents,
            before=before.output_per_worker,
            after=after.output_per_worker,
            weights=before.jobs,
            main=True,
        ),
        PlaceOutcome(
            name="match_quality",
            label="Match quality",
            unit=units.flow,
            decimals=cents,
            before=before.match_quality,
            after=after.match_quality,
            weights=before.jobs,
        ),
        PlaceOutcome(
            name="arrivals",
            label="Arrivals",
            unit=percent_a_period,
            decimals=3,
            before=100 * ratio(before.flows.arrivals.sum(axis=0), before.population),
            after=100 * ratio(after.flows.arrivals.sum(axis=0), after.population),
            weights=before.population,
        ),
        PlaceOutcome(
            name="job_to_job_rate",
            label="Hires from other jobs",
            unit=percent_a_period,
            decimals=2,
            before=100 * ratio(before.flows.switches.sum(axis=0), before.jobs),
            after=100 * ratio(after.flows.switches.sum(axis=0), after.jobs),
            weights=before.jobs,
        ),
        PlaceOutcome(
            name="vacancies",
            label="Vacancies",
            unit="per 1,000 residents",
            decimals=1,
            before=1000 * ratio(before.flows.vacancies.sum(axis=0), before.population),
            after=1000 * ratio(after.flows.vacancies.sum(axis=0), after.population),
            weights=before.population,
        ),
    )
