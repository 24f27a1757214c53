"""Who gains and who pays."""

from sortscape.core.views import Chart, Exhibit, Picks
from sortscape.families.monopsony.measures.study import WELFARE_NOTE
from sortscape.families.monopsony.solution import MonopsonySolution
from sortscape.families.monopsony.solver import budget
from sortscape.families.monopsony.views.gains import (
    NO_POLICY,
    OF_INCOME,
    as_shares_of_income,
    gain_headline,
    gains_chart,
    gains_sentence,
    in_percent,
)
from sortscape.families.monopsony.views.payers import payers_sentences
from sortscape.presentation.charts import by

#: It follows "What" in a headline's help, and "Efficiency: what" in a note.
_EFFICIENCY = (
    "every type of worker and entrepreneur would gain if transfers between the types made all "
    "gains equal, at the same locations and rents."
)


def incidence(solution: MonopsonySolution, _: Picks) -> Exhibit:
    split = solution.split
    weights = "the planner's weights" if solution.is_optimal else "equal weights"
    headlines = (
        gain_headline(
            "Average worker", solution.mean_gain(), "The mean change in workers' welfare."
        ),
        gain_headline(
            "Average entrepreneur",
            solution.mean_entrepreneur_gain,
            "The same for the owners of firms.",
        ),
        gain_headline("Social welfare", split.total, f"Workers and entrepreneurs, with {weights}."),
        gain_headline("Efficiency", split.efficiency, f"What {_EFFICIENCY}"),
    )
    shares = as_shares_of_income(split)._asdict()
    parts = [name.capitalize() for name in shares]
    charts = (
        gains_chart(solution),
        Chart(
            title="Change in entrepreneurs' welfare",
            kind="bars",
            data=by(
                solution.model.labels.firms, {"Change": in_percent(solution.entrepreneur_gains)}
            ),
            unit=OF_INCOME,
        ),
        _budget_chart(solution),
        Chart(
            title="Social welfare, and its two parts",
            kind="bars",
            data=by(parts, {"Change": list(shares.values())}, scale=100),
            unit=OF_INCOME,
        ),
    )
    finding = NO_POLICY
    if solution.has_policy:
        finding = f"{gains_sentence(solution)} {payers_sentences(solution)}"
    notes = (WELFARE_NOTE, f"Efficiency: what {_EFFICIENCY} Social welfare uses {weights}.")
    return Exhibit(finding, headlines, charts, notes)


def _budget_chart(solution: MonopsonySolution) -> Chart:
    lines = budget.lines(solution.after)
    if solution.is_optimal:
        money_in = {
            "Transfers": -lines["optimal_transfers"],
            "Wage taxes": lines["optimal_wage_taxes"],
            "Profit taxes": lines["optimal_profit_taxes"],
        }
    else:
        money_in = {
            "Wage subsidies": -lines["wage_subsidies"],
            "Basic income": -lines["basic_income"],
            "State homes": -lines["state_homes"],
            "Income tax": lines["income_tax"],
        }
    units = solution.model.units
    return Chart(
        title="The budget: money out and money in",
        kind="bars",
        data=by(list(money_in), {"Amount": list(money_in.values())}),
        unit=f"{units.flow} per worker",
        decimals=2 + units.extra_decimals,
    )
