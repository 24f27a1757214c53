"""The numbers that sweeps, the optimiser and briefings work with."""

import numpy as np

from sortscape.core.measures import Measure
from sortscape.families.directed_search.model import DirectedSearchModel
from sortscape.families.directed_search.solution import DirectedSearchSolution

WELFARE_NOTE = (
    "Welfare is output and amenities less the costs of moves and vacancies, from the policy's "
    "start, as a constant flow. A job's value is that of its worker and firm together, since the "
    "model leaves wages open. Its baseline is efficient, so no subsidy can raise the country's "
    "welfare."
)
JUMPS_NOTE = (
    "Everyone in one situation makes the same choice, so outcomes jump as a lever moves, and whole "
    "markets can empty. All but welfare and spending are long-run states, which take generations "
    "to reach."
)
_SPENDING_NOTE = (
    "Spending is the constant head tax that has the present value of all subsidies, and not what "
    "is paid out in the long run. Where a tax on vacancies raises more, it is the net revenue."
)


def _regional_spread(solution: DirectedSearchSolution) -> float:
    """Return the standard deviation of markets' unemployment, at the baseline's populations."""
    before, after = solution.long_runs
    return float(np.sqrt(np.cov(after.unemployment_rate, aweights=before.population, ddof=0)))


def declare_measures(model: DirectedSearchModel) -> tuple[Measure[DirectedSearchSolution], ...]:
    money = model.units.flow
    cents = 2 + model.units.extra_decimals
    return (
        Measure(
            name="mean_welfare",
            label="Welfare per resident",
            unit=money,
            formula=lambda solution: solution.welfare_after.country,
            decimals=cents,
            role="mean",
            notes=(WELFARE_NOTE, JUMPS_NOTE),
        ),
        Measure(
            name="welfare",
            label="Residents' welfare",
            unit=money,
            formula=lambda solution: solution.mean_by_market(solution.welfare_after.residents),
            decimals=cents,
            role="welfare",
            over=model.regions,
            sizes=tuple(model.baseline.long_run.population),
        ),
        Measure(
            name="population_share",
            label="Share of residents",
            unit="share",
            formula=lambda solution: solution.after.long_run.population,
            decimals=2,
            role="people",
            over=model.regions,
            level=True,
        ),
        Measure(
            name="output_per_resident",
            label="Output per resident",
            unit=money,
            formula=lambda solution: solution.after.long_run.output.sum(),
            decimals=cents,
            role="output",
        ),
        Measure(
            name="unemployment_rate",
            label="Unemployment rate",
            unit="share",
            formula=lambda solution: solution.after.long_run.national_unemployment,
            decimals=3,
            level=True,
        ),
        Measure(
            name="relocation_rate",
            label=f"Share who move in a {model.units.time}",
            unit="share",
            formula=lambda solution: solution.after.long_run.relocation_rate,
            decimals=3,
            level=True,
        ),
        Measure(
            name="regional_spread",
            label="Spread of unemployment between markets",
            unit="share",
            formula=_regional_spread,
            decimals=3,
            role="regional-inequality",
            level=True,
        ),
        Measure(
            name="spending",
            label="Spending per resident",
            unit=money,
            formula=lambda solution: abs(solution.tax),
            decimals=cents,
            role="spending",
            notes=(_SPENDING_NOTE,),
        ),
    )
