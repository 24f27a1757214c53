"""The headline effects of a policy, in the long run and on the way there."""

import numpy as np

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.directed_search.measures.study import JUMPS_NOTE, WELFARE_NOTE
from sortscape.families.directed_search.solution import DirectedSearchSolution
from sortscape.families.directed_search.solver.economy import ratio
from sortscape.families.directed_search.views.welfare import (
    gains_chart,
    mean_headline,
    mean_sentence,
)
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline
from sortscape.presentation.place_views import growth_headline
from sortscape.presentation.region_picks import picked

#: The label of each step along a chart of the path, and its index among the periods.
_STEPS = {
    "Before": 0,
    **{str(period): period for period in (1, 2, 4, 8, 12, 20, 40, 60, 80)},
    "Long run": -1,
}
_QUOTED_PERIOD = 20


def _show_rate(share: float) -> str:
    return wording.percent(share, 2)


def long_run(solution: DirectedSearchSolution, _: Picks) -> Exhibit:
    before, after = solution.long_runs
    units = solution.model.units
    headlines = (
        mean_headline(solution),
        level_headline(
            f"Moving in a {units.time}",
            before.relocation_rate,
            after.relocation_rate,
            _show_rate,
            "Of all workers.",
        ),
        level_headline(
            "Unemployment",
            before.national_unemployment,
            after.national_unemployment,
            _show_rate,
            "Of all workers.",
        ),
        growth_headline(
            "Output", (before.output.sum(), after.output.sum()), units, "Per resident, in firms."
        ),
    )
    change = wording.movement(
        before.relocation_rate,
        after.relocation_rate,
        _show_rate(before.relocation_rate),
        _show_rate(after.relocation_rate),
    )
    finding = (
        f"{mean_sentence(solution)} In the long run, the share who move each {units.time} {change}."
    )
    return Exhibit(finding, headlines, _long_run_charts(solution), (WELFARE_NOTE, JUMPS_NOTE))


def _long_run_charts(solution: DirectedSearchSolution) -> tuple[Chart, ...]:
    before, after = solution.long_runs
    model = solution.model
    groups = model.groups
    people_before = groups.total(before.population)
    people_after = groups.total(after.population)
    unemployment_before = ratio(groups.total(before.population - before.jobs), people_before)
    unemployment_after = ratio(groups.total(after.population - after.jobs), people_after)
    return (
        gains_chart(solution),
        Chart(
            title="Where people live",
            kind="bars",
            data=beside(groups.labels, people_before, people_after, 100),
            unit="% of workers",
            decimals=1,
        ),
        Chart(
            title="Unemployment",
            kind="bars",
            data=beside(groups.labels, unemployment_before, unemployment_after, 100),
            unit="%",
        ),
        Chart(
            title="Changes of job",
            kind="bars",
            data=beside(
                model.segments.labels, before.job_to_job_rates, after.job_to_job_rates, 100
            ),
            unit=f"% a {model.units.time}",
        ),
    )


def over_time(solution: DirectedSearchSolution, picks: Picks) -> Exhibit:
    """Show the path of the picked region and of the country."""
    members, region = picked(solution.model, solution.treated, picks["region"])
    time = solution.model.units.time
    periods = [*solution.path, solution.after.long_run]
    people = np.array([members @ period.population for period in periods])
    jobless = np.array([members @ (period.population - period.jobs) for period in periods])
    moves = np.array([period.relocation_rate for period in periods])
    output = np.array([period.output.sum() for period in periods])

    def chart(title: str, shares: Array, unit: str) -> Chart:
        data = by(list(_STEPS), {"Scenario": shares[list(_STEPS.values())]}, 100)
        axis_title = f"{time.capitalize()}s since the start"
        return Chart(title, "lines", data.rename_axis(axis_title), unit, decimals=3)

    charts = (
        chart(f"Residents of {region}", people, "% of workers"),
        chart("Unemployment there", ratio(jobless, people), "%"),
        chart("Moves in the country", moves, f"% a {time}"),
        chart("Output in the country", output / output[0] - 1, "% change"),
    )
    finding = (
        f"The share of workers in {region} is {wording.share(people[0])} before, "
        f"{wording.share(people[_QUOTED_PERIOD])} after {_QUOTED_PERIOD} {time}s, "
        f"and {wording.share(people[-1])} in the long run."
    )
    note = (
        "The steps along the axis grow longer. The change comes as a surprise, and choices adapt "
        "at once. Each point is a mean over booms and slumps."
    )
    return Exhibit(finding, charts=charts, notes=(note,))
