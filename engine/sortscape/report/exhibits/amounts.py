"""The amounts that a ministry asks for, as a table with a column for each appraisal."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sortscape.analysis.appraisal import Appraisal
from sortscape.core.abilities import HasPath
from sortscape.core.accounts import ACCOUNTS
from sortscape.core.model import offered
from sortscape.core.views import Chart, Table
from sortscape.presentation import wording
from sortscape.report.exhibits.lead import MILESTONES, share_of_people
from sortscape.report.exhibits.parts import bar_decimals, in_large_units

#: It stands for an amount that does not exist, such as the cost per job where none is gained.
_NOT_DEFINED = "–"
#: In money per head.
_NOISE = 1e-6
#: By the label of a row, its text.
_Cells = dict[str, str]


def amounts_table(title: str, appraisals: Mapping[str, Appraisal]) -> Table:
    """List the cost, the jobs, who loses and the net benefit, under each appraisal's name."""
    any_local = any(appraisal.is_local for appraisal in appraisals.values())
    any_temporary = any(appraisal.timing.is_temporary for appraisal in appraisals.values())
    when = "in the long run or its last year" if any_temporary else "in the long run"
    if all(appraisal.timing.is_temporary for appraisal in appraisals.values()):
        when = "in its last year"
    columns = {}
    for name, appraisal in appraisals.items():
        cells = _cost_cells(appraisal, when)
        if any_local:
            cells |= _local_job_cells(appraisal, when)
        cells |= _net_job_cells(appraisal, when, over_time=not any_local)
        columns[name] = cells | _benefit_cells(appraisal)
    return _table(title, columns)


def accounts_table(title: str, appraisals: Mapping[str, Appraisal]) -> Table:
    """List what each account gains, and the total."""
    columns = {}
    for name, gains in gains_by_account(appraisals).items():
        appraisal = appraisals[name]
        cells = {label: _gain(appraisal, gain) for label, gain in gains.items()}
        columns[name] = cells | {"Total": _gain(appraisal, appraisal.net_benefit)}
    return _table(title, columns)


def accounts_chart(appraisals: Mapping[str, Appraisal]) -> Chart | None:
    """Chart the same, if every appraisal has gains. A series keeps its colour in other charts."""
    if not all(appraisal.gains for appraisal in appraisals.values()):
        return None
    data = pd.DataFrame(gains_by_account(appraisals))
    data.loc["Total"] = [appraisal.net_benefit for appraisal in appraisals.values()]
    first = next(iter(appraisals.values()))
    divisor, unit = in_large_units(data.to_numpy(float), first.model.units.symbol)
    data /= divisor
    title = f"Who gains: {basis_of_gains(first)}"
    return Chart(title, "bars", data, unit, bar_decimals(data.to_numpy(float)))


def gains_by_account(appraisals: Mapping[str, Appraisal]) -> dict[str, dict[str, float]]:
    """Return the gains of the whole workforce, by name and by the label of an account that changes.

    Where all policies are local, landlords stand in two accounts: their sum would hide that those
    in the treated places may gain what the others lose.
    """
    all_local = all(appraisal.is_local for appraisal in appraisals.values())
    by_name = {name: _gains_by_label(each, all_local) for name, each in appraisals.items()}
    labels = dict.fromkeys(label for gains in by_name.values() for label in gains)
    in_use = [label for label in labels if any(gains.get(label) for gains in by_name.values())]
    return {
        name: {label: gains.get(label, 0.0) for label in in_use} for name, gains in by_name.items()
    }


def _gains_by_label(appraisal: Appraisal, split_landlords: bool) -> dict[str, float]:
    gains = appraisal.gains
    if gains is None:
        return {}
    by_label = {}
    for key, gain in gains.accounts.items():
        if key == "landlords" and split_landlords and gains.landlords_by_place is not None:
            local = float(gains.landlords_by_place[appraisal.treated].sum())
            by_label["Local landlords"] = local
            by_label["Other landlords"] = gain - local
        else:
            by_label[ACCOUNTS[key]] = gain
    factor = appraisal.per_head_factor
    return {
        label: gain * factor * appraisal.workforce if abs(gain * factor) > _NOISE else 0.0
        for label, gain in by_label.items()
    }


def basis_of_gains(appraisal: Appraisal) -> str:
    return "present value" if _has_path(appraisal) else "a year in the long run"


def _has_path(appraisal: Appraisal) -> bool:
    return offered(appraisal.model, HasPath) is not None


def _table(title: str, columns: Mapping[str, _Cells]) -> Table:
    labels = next(iter(columns.values()))
    rows = [[label, *(cells[label] for cells in columns.values())] for label in labels]
    return Table(title, pd.DataFrame(rows, columns=["", *columns]))


def _unknown(appraisal: Appraisal) -> str:
    """Return what stands for an amount that needs a path, where there is none."""
    return "…" if appraisal.awaits_path else "not known"


def _money(appraisal: Appraisal, amount: float, signed: bool = False) -> str:
    if math.isfinite(amount):
        return wording.rough_money(amount, appraisal.model.units, signed)
    needs_path = appraisal.timing.is_temporary and appraisal.transition is None
    return _unknown(appraisal) if needs_path else _NOT_DEFINED


def _gain(appraisal: Appraisal, amount: float) -> str:
    return _money(appraisal, amount, signed=True) if appraisal.gains else _unknown(appraisal)


def _jobs(appraisal: Appraisal, count: float) -> str:
    return wording.rough_count(count, signed=True) if math.isfinite(count) else _unknown(appraisal)


def _cost_cells(appraisal: Appraisal, when: str) -> _Cells:
    cells = {f"Cost a year, {when}": _money(appraisal, appraisal.yearly_cost)}
    if _has_path(appraisal):
        in_all = _money(appraisal, appraisal.present_cost)
        cells["Cost in all, present value"] = in_all if appraisal.gains else _unknown(appraisal)
    return cells


def _jobs_on_the_way(appraisal: Appraisal, local: bool) -> _Cells:
    if not _has_path(appraisal):
        return {}
    places = appraisal.treated if local else np.ones(appraisal.treated.size, bool)
    where = "treated places" if local else "the country"
    cells = {}
    for year in MILESTONES:
        jobs = math.nan
        if transition := appraisal.transition:
            jobs = transition.employment_change[year, places].sum() * appraisal.workforce
        cells[f"Jobs in {where}, after {year} years"] = _jobs(appraisal, jobs)
    return cells


def _local_job_cells(appraisal: Appraisal, when: str) -> _Cells:
    cells = _jobs_on_the_way(appraisal, local=True) | {
        f"Jobs in treated places, {when}": _jobs(appraisal, appraisal.local_jobs),
        "Cost a year per job in treated places": _money(appraisal, appraisal.cost_per_local_job),
        f"Jobs elsewhere, {when}": _jobs(appraisal, appraisal.jobs_elsewhere),
    }
    return cells if appraisal.is_local else dict.fromkeys(cells, _NOT_DEFINED)


def _net_job_cells(appraisal: Appraisal, when: str, over_time: bool) -> _Cells:
    cells = _jobs_on_the_way(appraisal, local=False) if over_time else {}
    return cells | {
        f"Jobs in the country, {when}": _jobs(appraisal, appraisal.net_jobs),
        "Cost a year per net job": _money(appraisal, appraisal.cost_per_net_job),
    }


def _benefit_cells(appraisal: Appraisal) -> _Cells:
    gains = appraisal.gains
    whom = "People alive today" if _has_path(appraisal) else "Workers in the long run"
    symbol = appraisal.model.units.symbol
    return {
        f"{whom} who gain": share_of_people(gains.gaining) if gains else _unknown(appraisal),
        f"{whom} who lose": share_of_people(gains.losing) if gains else _unknown(appraisal),
        f"Net benefit, {basis_of_gains(appraisal)}": _gain(appraisal, appraisal.net_benefit),
        f"Net benefit for each {symbol} spent": _gain(appraisal, appraisal.net_benefit_per_unit),
    }
