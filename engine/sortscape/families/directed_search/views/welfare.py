"""Who gains and who pays."""

import numpy as np

from sortscape.core.header import Units
from sortscape.core.views import Chart, Exhibit, Headline, Picks
from sortscape.families.directed_search.measures.study import WELFARE_NOTE
from sortscape.families.directed_search.solution import TINY_WEIGHT, DirectedSearchSolution
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import by


def mean_sentence(solution: DirectedSearchSolution) -> str:
    return f"On average, people {wording.gain_or_lose(solution.mean_gain, solution.model.units)}."


def mean_headline(solution: DirectedSearchSolution) -> Headline:
    units = solution.model.units
    return Headline(
        label="Welfare",
        value=wording.money(solution.mean_gain, units, signed=True),
        detail=f"a {units.time} per resident",
        help="From the policy's start, after taxes.",
    )


def _money_chart(title: str, rows: tuple[str, ...], gains: Array, units: Units) -> Chart:
    return Chart(title, "bars", by(rows, {"Change": gains}), units.flow, 2 + units.extra_decimals)


def gains_chart(solution: DirectedSearchSolution) -> Chart:
    groups = solution.model.groups
    gains = groups.mean(solution.gains, solution.before.long_run.population + TINY_WEIGHT)
    title = "Who gains, by where they live at the start"
    return _money_chart(title, groups.labels, gains, solution.model.units)


def payers_sentences(solution: DirectedSearchSolution) -> str:
    policy = solution.after.policy
    sentences = []
    if solution.tax:
        verb = "pays" if solution.tax > 0 else "gets back"
        amount = wording.flow(abs(solution.tax), solution.model.units)
        sentences.append(f"Everyone {verb} {amount}.")
    if policy.moving_cost_change or policy.information_change or policy.changes_productivity:
        sentences.append(
            "Nobody is charged for changes in moving costs, information or productivity."
        )
    return " ".join(sentences)


def incidence(solution: DirectedSearchSolution, _: Picks) -> Exhibit:
    """Show the gains of residents, of entrants and of each segment, and the tax."""
    model = solution.model
    parameters = model.parameters
    units = model.units
    resident_gains = solution.welfare_after.residents - solution.welfare_before.residents
    residents = solution.before.long_run.people.sum(axis=2)
    by_segment = np.average(resident_gains, axis=1, weights=residents)
    entrant_gains = solution.welfare_after.entrants - solution.welfare_before.entrants
    by_birthplace = model.groups.mean(
        parameters.segment_share @ entrant_gains, parameters.birth_share
    )
    tax = Headline(
        label="Head tax",
        value=wording.money(solution.tax, units),
        detail=f"a {units.time}",
        help="Its present value pays for all subsidies.",
    )
    return Exhibit(
        finding=f"{mean_sentence(solution)} {payers_sentences(solution)}".strip(),
        headlines=(mean_headline(solution), tax),
        charts=(
            gains_chart(solution),
            _money_chart("Entrants, by birthplace", model.groups.labels, by_birthplace, units),
            _money_chart("By segment", model.segments.labels, by_segment, units),
        ),
        notes=(WELFARE_NOTE,),
    )
