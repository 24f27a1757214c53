"""The table on page one of a briefing on several policies: what each is, and what it does."""

import math
from collections.abc import Mapping

import pandas as pd

from sortscape.analysis.appraisal import Appraisal
from sortscape.core.budget import budget_of
from sortscape.core.model import levers_of
from sortscape.core.views import Table
from sortscape.presentation import wording
from sortscape.report.exhibits.amounts import basis_of_gains, gains_by_account
from sortscape.report.exhibits.how_sure import doubt_beside
from sortscape.report.exhibits.lead import home_cost_clause, lead_exhibit, treated_name
from sortscape.report.ranges import Spreads, with_ranges
from sortscape.report.settings_text import lever_sentences

#: In characters. Longer settings are left to the table of levers.
_LONGEST_SETTINGS = 170
_NOT_KNOWN = "–"


def shared_budget(appraisals: Mapping[str, Appraisal]) -> str:
    """Return a title for policies that spend one budget on the same places, or else nothing."""
    budgets = {budget_of(appraisal.settings) for appraisal in appraisals.values()}
    places = {appraisal.treated.tobytes() for appraisal in appraisals.values()}
    if len(budgets) != 1 or len(places) != 1:
        return ""
    (budget,) = budgets
    if not budget:
        return ""
    first = next(iter(appraisals.values()))
    amount = wording.rough_money(budget, first.model.units)
    return f"{len(appraisals)} ways to spend {amount} a year on {treated_name(first)}"


def shared_settings(appraisals: Mapping[str, Appraisal]) -> list[str]:
    """Return the sentences on the levers that all scenarios set alike."""
    first, *others = (_settings(appraisal) for appraisal in appraisals.values())
    return [sentence for sentence in first if all(sentence in other for other in others)]


def glance_table(appraisals: Mapping[str, Appraisal], spreads: Spreads) -> Table:
    """List each scenario's own settings, its headlines with their ranges, and who gains."""
    shared = shared_settings(appraisals)
    accounts = gains_by_account(appraisals)
    columns = {}
    for name, appraisal in appraisals.items():
        cells = {"What it is": _own_settings(appraisal, shared)}
        for headline in with_ranges(lead_exhibit(appraisal), spreads.get(name)).headlines:
            cells[headline.label] = f"{headline.value}\n{doubt_beside(headline)}".strip()
        if appraisal.is_local and math.isfinite(appraisal.net_jobs):
            cells["Jobs in the country"] = wording.rough_count(appraisal.net_jobs, signed=True)
        if appraisal.gains:
            for account, gain in accounts[name].items():
                amount = wording.rough_money(gain, appraisal.model.units, signed=True)
                cells[f"of which {account.lower()}"] = amount
        columns[name] = cells
    labels = dict.fromkeys(label for cells in columns.values() for label in cells)
    # A local policy and a national one name their jobs differently, and the accounts stay last.
    in_order = sorted(labels, key=lambda label: label.startswith(("People", "Net", "of which")))
    rows = [
        [label, *(cells.get(label, _NOT_KNOWN) for cells in columns.values())] for label in in_order
    ]
    return Table(_title(appraisals), pd.DataFrame(rows, columns=["", *columns]))


def _title(appraisals: Mapping[str, Appraisal]) -> str:
    when = "in the long run"
    if any(appraisal.timing.is_temporary for appraisal in appraisals.values()):
        when += " or in a policy's last year"
    basis = basis_of_gains(next(iter(appraisals.values())))
    return f"At a glance (costs and jobs: {when}; gains: {basis})"


def _settings(appraisal: Appraisal) -> list[str]:
    return lever_sentences(levers_of(appraisal.model), appraisal.settings)


def _own_settings(appraisal: Appraisal, shared: list[str]) -> str:
    own = " ".join(sentence for sentence in _settings(appraisal) if sentence not in shared)
    if len(own) > _LONGEST_SETTINGS:
        return "See the levers under Assumptions."
    if own and (condition := home_cost_clause(appraisal)):
        return f"{own.removesuffix('.')}{condition}."
    return own
