"""The headline effects of a policy in the long run."""

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.directed_search.measures.study import JUMPS_NOTE, WELFARE_NOTE
from sortscape.families.directed_search.solution import DirectedSearchSolution
from sortscape.families.directed_search.solver.economy import ratio
from sortscape.families.directed_search.views.welfare import (
    gains_chart,
    mean_headline,
    mean_sentence,
)
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, level_headline
from sortscape.presentation.place_views import growth_headline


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
