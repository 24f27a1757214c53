"""Where the families agree on what a regional subsidy does."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from sortscape.analysis.across_families import EFFECTS, Trial
from sortscape.core.measures import with_role
from sortscape.core.model import family_of, identify, outcomes_of
from sortscape.core.views import Chart, Exhibit, Table
from sortscape.errors import SolveError
from sortscape.files.spreadsheet import csv_bytes, frame_rows
from sortscape.presentation import wording
from sortscape.report.exhibits.parts import running

#: These effects are on people, who gain or lose. The others go up or down.
_GROUPS = ("treated", "untreated", "mean", "low", "high", "landlords")
_GROUP_DIRECTIONS = {-1: "lose", 0: "no change", 1: "gain"}
_OTHER_DIRECTIONS = {-1: "down", 0: "no change", 1: "up"}
_DECIMALS = 3
_MOST_DECIMALS = 5
_NOTES = (
    "The models describe different countries and define welfare differently, so compare signs "
    "rather than sizes. A gain in money is shown as a percent of output per resident, and a gain "
    "in log income as a percent of one's own. A dash means that the family has no such outcome.",
    "Agreement is no evidence in itself: the models share assumptions, such as that people move "
    "in the long run.",
)


def across_exhibit(trials: Sequence[Trial]) -> Exhibit:
    by_family = {_family_title(trial): trial.effects() for trial in trials}
    effects = pd.DataFrame(by_family, index=list(EFFECTS), dtype=float)
    verdicts = {name: _verdict(name, effects.T[name]) for name in EFFECTS}
    table = effects.map(_cell)
    table.insert(0, "Change", pd.Series(EFFECTS))
    table["Verdict"] = pd.Series(verdicts)
    return Exhibit(
        finding=_finding(verdicts),
        charts=_charts(effects),
        notes=(*_NOTES, *(_welfare_note(trial) for trial in trials)),
        tables=(Table("", table), _policy_table(trials)),
    )


def across_warnings(trials: Sequence[Trial]) -> Iterator[str]:
    for trial in trials:
        if isinstance(trial.result, SolveError):
            yield f"{trial.model.name} is left out. {trial.result}"
        else:
            for warning in trial.result.diagnostics.warnings:
                yield f"{trial.model.name}: {warning}"


def across_csv(trials: Sequence[Trial], budget: float) -> bytes:
    rows = [
        {
            "effect": EFFECTS[name],
            "percent": percent,
            "budget_percent_of_output": budget,
            "lever": trial.lever.name,
            "amount": trial.amount,
            "unit": trial.lever.unit,
            **identify(trial.model),
            "warnings": " ".join(across_warnings([trial])),
        }
        for trial in trials
        for name, percent in trial.effects().items()
    ]
    return csv_bytes(frame_rows(pd.DataFrame(rows)))


def _family_title(trial: Trial) -> str:
    return family_of(trial.model).about.title


def _verdict(name: str, by_family: "pd.Series[float]") -> str:
    known = by_family.dropna()
    if known.size < 2:
        return "Too few"
    signs = set(np.sign(known.round(_MOST_DECIMALS)))
    if len(signs) > 1:
        return "Disagree"
    directions = _GROUP_DIRECTIONS if name in _GROUPS else _OTHER_DIRECTIONS
    who = "All" if known.size == by_family.size else f"{known.size} of {by_family.size}"
    return f"{who} agree: {directions[int(signs.pop())]}"


def _cell(effect: float) -> str:
    if np.isnan(effect):
        return "–"
    # Tiny effects keep their sign, since the verdict counts it.
    decimals = _MOST_DECIMALS if round(effect, _DECIMALS) == 0 else _DECIMALS
    return f"{wording.figure(effect, decimals, signed=True)}%"


def _finding(verdicts: Mapping[str, str]) -> str:
    def groups_with(verdict: str) -> str:
        labels = [running(EFFECTS[name]) for name in _GROUPS if verdicts[name] == verdict]
        return wording.listing(labels, len(_GROUPS))

    agreed = []
    for verb in ("gain", "lose"):
        if groups := groups_with(f"All agree: {verb}"):
            agreed.append(f"{groups} {verb}")
    sentences = []
    if agreed:
        sentences.append(f"All families agree that {', and that '.join(agreed)}.")
    if disputed := groups_with("Disagree"):
        sentences.append(f"The models disagree on {disputed}.")
    return " ".join(sentences) or "There is no group for which all families have a result."


def _charts(effects: pd.DataFrame) -> tuple[Chart, ...]:
    solved = effects.dropna(axis=1, how="all")
    if solved.empty:
        return ()

    def bars(title: str, names: list[str], unit: str) -> Chart:
        return Chart(title, "bars", solved.loc[names].rename(index=EFFECTS), unit, _DECIMALS)

    return (
        bars("Who gains", ["treated", "untreated", "mean"], "% of income or output"),
        bars("Residents and output", ["population", "output"], "% change"),
    )


def _welfare_note(trial: Trial) -> str:
    mean_welfare = with_role(outcomes_of(trial.model), "mean")[0]
    return f"{_family_title(trial)}: {' '.join(mean_welfare.measure.notes)}"


def _policy_table(trials: Sequence[Trial]) -> Table:
    rows = [_policy_row(trial) for trial in trials]
    return Table("What each model was given", pd.DataFrame(rows))


def _policy_row(trial: Trial) -> dict[str, str]:
    amount = "none fits"
    if np.isfinite(trial.amount):
        number = wording.setting(float(f"{trial.amount:.3g}"))
        amount = f"{number} {trial.lever.unit}".replace(" %", "%")
    residents = wording.percent(trial.treated_share(), 0)
    people = wording.percent(trial.treated_share(trial.subsidy.welfare), 0)
    return {
        "Family": _family_title(trial),
        "Model": f"{trial.model.name} ({trial.model.provenance.kind})",
        "Policy": f"{trial.lever.label}: {amount}",
        "Places": f"{trial.treated.sum()} of {trial.treated.size}, with {residents} of residents",
        "Their people": f"{trial.subsidy.people}: {people} of all",
    }
