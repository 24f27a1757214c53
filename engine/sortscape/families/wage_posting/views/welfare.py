"""Who gains and who pays, and how much of that comes from moving."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.views import Attempt, Chart, Exhibit, Headline, Picks
from sortscape.families.wage_posting.outcomes import WELFARE
from sortscape.families.wage_posting.policy import MOBILITY
from sortscape.presentation import wording
from sortscape.presentation.charts import by
from sortscape.presentation.place_views import natives_sentence

if TYPE_CHECKING:
    from sortscape.families.wage_posting.solution import WagePostingSolution as Solved

_UNIT = "% of lifetime earnings"


def _percent(log_gain: float) -> str:
    return wording.percent(np.expm1(log_gain), 2, signed=True)


def gains_sentence(e: Solved) -> str:
    return natives_sentence(e.model.regions, e.gains, _percent, "of lifetime earnings")


def mean_headline(e: Solved) -> Headline:
    return Headline(
        "Average worker", _percent(e.mean_gain), "of lifetime earnings", "The mean gain."
    )


def _by_birthplace(e: Solved) -> np.ndarray:
    return 100 * np.expm1(e.model.groups.mean(e.gains, e.before.population))


def gains_chart(e: Solved) -> Chart:
    data = by(e.model.groups.labels, {"Change": _by_birthplace(e)})
    return Chart("Who gains, by birthplace", "bars", data, _UNIT)


def payers_sentences(e: Solved) -> str:
    a, units = e.after, e.model.units
    tax = f"{'pays' if a.tax > 0 else 'gets back'} {wording.flow(abs(a.tax), units)}"
    sentences = [f"Every resident {tax}."] if abs(a.tax) > 1e-9 * a.parameters.wage_unit else []
    if (a.payments["benefits"] < -1e-12).any():
        sentences.append("The unemployed get less in some cities.")
    if (a.payments["resident_subsidies"] < 0).any() or (a.payments["firm_subsidies"] < 0).any():
        sentences.append("Some cities bear a tax of their own.")
    if a.policy.migration_cost:
        sentences.append("Nobody is charged for the change in the migration cost.")
    landlords = wording.gain_or_lose(a.landlord_gain(e.before), units)
    return " ".join([*sentences, f"Per resident, landlords {landlords}."])


def incidence(e: Solved, _: Picks) -> Exhibit:
    a, units, groups = e.after, e.model.units, e.model.groups
    cents, each = 2 + units.extra_decimals, f"a {units.time} per resident"
    headlines = (
        mean_headline(e),
        Headline("Spending", wording.money(a.spending, units), each, "All that is paid out."),
        Headline("Lump-sum tax", wording.money(a.tax, units), each, "It balances the budget."),
        Headline(
            "Landlords",
            wording.money(a.landlord_gain(e.before), units, signed=True),
            each,
            "Of homes and of premises.",
        ),
    )
    lines = {name.replace("_", " ").capitalize(): -paid.sum() for name, paid in a.payments.items()}
    net = groups.total(sum(a.payments.values()) - a.tax * a.population) / groups.total(a.population)
    benefits = groups.mean(a.local.benefit / a.parameters.benefit - 1, e.before.ladder.unemployed)
    charts = (
        gains_chart(e),
        Chart(
            "Change in the unemployment benefit",
            "bars",
            by(groups.labels, {"Change": benefits}, 100),
            "%",
        ),
        Chart(
            "Transfers less taxes, per resident",
            "bars",
            by(groups.labels, {"Net": net}),
            units.flow,
            cents,
        ),
        Chart(
            "The budget: money out and money in",
            "bars",
            by([*lines, "Tax"], {"Amount": [*lines.values(), a.tax]}),
            units.flow,
            cents,
        ),
    )
    return Exhibit(f"{gains_sentence(e)} {payers_sentences(e)}", headlines, charts, (WELFARE,))


def channels(attempt: Attempt, _: Picks) -> Exhibit:
    if attempt.solution is None:
        return Exhibit("There is no equilibrium to split.")
    names, groups = dict(MOBILITY), attempt.model.groups
    solved = {names[key]: e for key, e in attempt.solution.with_mobility(attempt.deadline).items()}
    output = [e.after.output.sum() / e.before.output.sum() - 1 for e in solved.values()]
    wages = {
        name: groups.mean(e.after.mean_wage / e.before.mean_wage - 1, e.before.employed)
        for name, e in solved.items()
    }
    charts = (
        Chart("Output, by who can move", "bars", by(list(solved), {"Change": output}, 100), "%", 3),
        Chart(
            "The average worker, by who can move",
            "bars",
            by(list(solved), {"Change": np.expm1([e.mean_gain for e in solved.values()])}, 100),
            _UNIT,
            3,
        ),
        Chart("Change in mean wages", "bars", by(groups.labels, wages, 100), "%"),
        Chart(
            "Who gains, by birthplace",
            "bars",
            by(groups.labels, {n: _by_birthplace(e) for n, e in solved.items()}),
            _UNIT,
        ),
    )
    fixed, full = (wording.percent(output[i], 2, signed=True) for i in (0, -1))
    doubts = dict.fromkeys(w for e in solved.values() for w in e.diagnostics.warnings)
    finding = (
        f"With locations fixed, output changes by {fixed}. Once workers and firms move, it "
        f"changes by {full}."
    )
    return Exhibit(finding, (), charts, ("With firms fixed, so is their number.", *doubts))
