"""Where the families agree on what a regional subsidy does."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sortscape.analysis.across_families import EFFECTS, Trial
from sortscape.core.abilities import SubsidisesRegions
from sortscape.core.measures import with_role
from sortscape.core.model import family_of, identify, outcomes_of, required
from sortscape.core.views import Chart, Exhibit, Table
from sortscape.errors import SolveError
from sortscape.files.spreadsheet import csv_bytes, frame_rows
from sortscape.presentation import wording
from sortscape.report.exhibits.parts import running

_GROUPS = "treated", "untreated", "mean", "low", "high", "landlords"
_DECIMALS, _MOST_DECIMALS = 3, 5
_NOTES = (
    "The models describe different countries and define welfare differently, so compare signs "
    "rather than sizes. A gain in money is shown as a percent of output per resident, and a gain "
    "in log income as a percent of one's own. A dash means that the family has no such outcome.",
    "Agreement is no evidence in itself: the models share assumptions, such as that people move "
    "in the long run.",
)


def _effects(trials: Sequence[Trial]) -> pd.DataFrame:
    columns = {family_of(trial.model).about.title: trial.effects() for trial in trials}
    return pd.DataFrame(columns, index=list(EFFECTS), dtype=float)


def _verdict(name: str, row: "pd.Series[float]") -> str:
    signs = set(np.sign(row.dropna().round(_MOST_DECIMALS)))
    if row.count() < 2:
        return "Too few"
    if len(signs) > 1:
        return "Disagree"
    words = ("lose", "no change", "gain") if name in _GROUPS else ("down", "no change", "up")
    who = "All" if row.notna().all() else f"{row.count()} of {row.size}"
    return f"{who} agree: {words[int(signs.pop()) + 1]}"


def _cell(effect: float) -> str:
    """Tiny effects keep their sign, since the verdict counts it."""
    decimals = _DECIMALS if round(effect, _DECIMALS) else _MOST_DECIMALS
    return "–" if np.isnan(effect) else f"{wording.figure(effect, decimals, signed=True)}%"


def _finding(verdicts: dict[str, str]) -> str:
    def groups(verdict: str) -> str:
        named = [running(EFFECTS[name]) for name in _GROUPS if verdicts[name] == verdict]
        return wording.listing(named, len(_GROUPS))

    agreed = [f"{who} {verb}" for verb in ("gain", "lose") if (who := groups(f"All agree: {verb}"))]
    sentences = [f"All families agree that {', and that '.join(agreed)}."] if agreed else []
    if disputed := groups("Disagree"):
        sentences.append(f"The models disagree on {disputed}.")
    return " ".join(sentences) or "There is no group for which all families have a result."


def _policies(trials: Sequence[Trial]) -> Table:
    def row(trial: Trial) -> tuple[str, ...]:
        model, lever, subsidy = (
            trial.model,
            trial.lever,
            required(trial.model, SubsidisesRegions).regional_subsidy,
        )
        assert subsidy is not None
        amount = f"{wording.setting(float(f'{trial.amount:.3g}'))} {lever.unit}".replace(" %", "%")
        return (
            family_of(model).about.title,
            f"{model.name} ({model.provenance.kind})",
            f"{lever.label}: {amount if np.isfinite(trial.amount) else 'none fits'}",
            f"{trial.treated.sum()} of {trial.treated.size}, with "
            f"{wording.percent(trial.treated_share(), 0)} of residents",
            f"{subsidy.people}: {wording.percent(trial.treated_share(subsidy.welfare), 0)} of all",
        )

    columns = ["Family", "Model", "Policy", "Places", "Their people"]
    return Table("What each model was given", pd.DataFrame(list(map(row, trials)), columns=columns))


def across_panel(trials: Sequence[Trial]) -> Exhibit:
    effects = _effects(trials)
    verdicts = {name: _verdict(name, effects.T[name]) for name in EFFECTS}
    shown = effects.map(_cell)
    shown.insert(0, "Change", pd.Series(EFFECTS))
    shown["Verdict"] = pd.Series(verdicts)
    solved = effects.dropna(axis=1, how="all").rename(index=EFFECTS)
    charts = tuple(
        Chart(title, "bars", solved.loc[[EFFECTS[name] for name in names]], unit, _DECIMALS)
        for title, names, unit in (
            ("Who gains", _GROUPS[:3], "% of income or output"),
            ("Residents and output", ("population", "output"), "% change"),
        )
        if solved.size
    )
    welfare = (
        f"{family_of(model).about.title}: {' '.join(with_role(outcomes_of(model), 'mean')[0].measure.notes)}"
        for model in (trial.model for trial in trials)
    )
    tables = Table("", shown), _policies(trials)
    return Exhibit(_finding(verdicts), (), charts, (*_NOTES, *welfare), tables)


def across_warnings(trials: Sequence[Trial]) -> Iterator[str]:
    for trial in trials:
        result, name = trial.result, trial.model.name
        if isinstance(result, SolveError):
            yield f"{name} is left out. {result}"
        else:
            yield from (f"{name}: {warning}" for warning in result.diagnostics.warnings)


def across_csv(trials: Sequence[Trial], budget: float) -> bytes:
    rows = [
        {"effect": EFFECTS[name], "percent": value, "budget_percent_of_output": budget}
        | {"lever": trial.lever.name, "amount": trial.amount, "unit": trial.lever.unit}
        | identify(trial.model)
        | {"warnings": " ".join(across_warnings([trial]))}
        for trial in trials
        for name, value in trial.effects().items()
    ]
    return csv_bytes(frame_rows(pd.DataFrame(rows)))
