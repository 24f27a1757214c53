"""Which conclusions survive."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sortscape.analysis.robustness import Robustness, RobustnessResults
from sortscape.analysis.study import results_of
from sortscape.core.abilities import HasUncertainParameters
from sortscape.core.budget import budget_of
from sortscape.core.equilibrium import applied_settings, overview_of
from sortscape.core.measures import Outcome, with_role
from sortscape.core.model import Model, draws_of, offered, outcomes_of
from sortscape.core.views import Chart, Exhibit, Mark, Table
from sortscape.presentation import wording
from sortscape.report.exhibits import parts

_MOST_FRAGILE_NAMED = 3
_ON_THE_BUDGET = (
    "Every variant spends the same yearly budget, so the size of its subsidies differs."
)


def robustness_exhibit(study: Robustness, focus: str = "") -> Exhibit:
    """Show which conclusions hold. `focus` names the outcome of the tornado chart."""
    results = results_of(study, RobustnessResults)
    charts = results.with_bands(overview_of(results.equilibrium).charts)[:2]
    if has_tornado(study):
        charts = (_tornado(results, _outcome_in_focus(study.model, focus)), *charts)
    conclusions = results.conclusions()
    claims = [outcome for outcome in outcomes_of(study.model) if _is_claim(outcome, conclusions)]

    notes = [range_note(study)]
    uncertainty = offered(study.model, HasUncertainParameters)
    factors = results.factors
    varies_parameters = not factors or any(factor.is_parameter for factor in factors)
    if uncertainty and uncertainty.variant_note and varies_parameters:
        notes.append(uncertainty.variant_note)
    if budget_of(applied_settings(results.equilibrium)) is not None:
        notes.append(_ON_THE_BUDGET)
    return Exhibit(
        finding=_finding(results, claims, conclusions),
        charts=charts,
        notes=tuple(notes),
        tables=(_conclusion_table(results, claims, conclusions),),
    )


def has_tornado(study: Robustness) -> bool:
    """Return whether the study varies factors one by one, which stored draws do not."""
    return bool(results_of(study, RobustnessResults).factors)


def with_bands(overview: Exhibit, study: Robustness) -> Exhibit:
    """Return the overview of the study's scenario, with whiskers and a note on what they are."""
    charts = results_of(study, RobustnessResults).with_bands(overview.charts)
    return replace(overview, charts=charts, notes=(range_note(study), *overview.notes))


def what_varies(study: Robustness) -> str:
    factors = results_of(study, RobustnessResults).factors
    ranges = [f"{parts.running(factor.label)} {factor.range_words}" for factor in factors]
    return "; ".join(ranges) or "the model's stored draws"


def range_note(study: Robustness) -> str:
    """Say what the whiskers are, and what they are not."""
    results = results_of(study, RobustnessResults)
    solved = f"{results.solved.sum()} of {len(results.rows)}"
    draws = draws_of(study.model)
    if results.factors or draws is None:
        return (
            f"Whiskers are sensitivity ranges: the lowest and highest result of {solved} variants, "
            f"with {what_varies(study)}. They carry no probability."
        )
    if results.is_bootstrap:
        return (
            f"Whiskers are 90% confidence bands from the model's bootstrap draws ({solved} "
            f"solved). {draws.method}"
        )
    if draws.bootstrap:
        return (
            f"Whiskers span the middle 90% of the model's bootstrap draws ({solved} solved), which "
            f"are too few for confidence bands. {draws.method}"
        )
    return (
        f"Whiskers span the middle 90% of the model's stored draws ({solved} solved). Its "
        f"author describes them so: {draws.method}"
    )


def _outcome_in_focus(model: Model, name: str) -> Outcome:
    outcomes = outcomes_of(model)
    named = [outcome for outcome in outcomes if outcome.name == name]
    return (named or with_role(outcomes, "mean") or outcomes)[0]


def _is_claim(outcome: Outcome, conclusions: pd.DataFrame) -> bool:
    """Return False for spending, whose rise is no finding, and for changes too small to print."""
    if outcome.measure.role in ("spending", "outside"):
        return False
    changes = conclusions.iloc[outcome.index][["change", "low", "high"]]
    return any(parts.printed_sign(outcome.measure, change) for change in changes)


def _finding(
    results: RobustnessResults, claims: Sequence[Outcome], conclusions: pd.DataFrame
) -> str:
    fragile = [
        parts.running(outcome.label)
        for outcome in claims
        if conclusions["verdict"][outcome.index] == "fragile"
    ]
    scope = "variant" if results.factors else "draw"
    if not results.solved.all():
        scope += " that has a stable equilibrium"
    share = f"{len(claims) - len(fragile)} of the {len(claims)}" if fragile else "all"
    finding = f"The direction of the change holds in every {scope} for {share} outcomes that move."
    if not fragile:
        return finding
    named = fragile[:_MOST_FRAGILE_NAMED]
    if len(fragile) > len(named):
        named.append(f"and {len(fragile) - len(named)} more")
    return f"{finding} It does not for: {'; '.join(named)}."


def _conclusion_table(
    results: RobustnessResults, claims: Sequence[Outcome], conclusions: pd.DataFrame
) -> Table:
    table = []
    for outcome in parts.most_moved(claims, results.central):
        measure = outcome.measure
        conclusion = conclusions.iloc[outcome.index]
        change = parts.change_figure(measure, conclusion["change"])
        low = parts.change_figure(measure, conclusion["low"])
        high = parts.change_figure(measure, conclusion["high"])
        table.append(
            (
                f"{outcome.label} {conclusion['direction']}",
                f"{change} {measure.change_unit}",
                f"{low} to {high}",
                f"{conclusion['agree']} of {conclusion['solved']}",
                parts.capital(conclusion["verdict"]),
            )
        )
    columns = ["Conclusion", "Change", results.range_name, "Agree", "Verdict"]
    return Table("Conclusions", pd.DataFrame(table, columns=columns))


def _tornado(results: RobustnessResults, outcome: Outcome) -> Chart:
    measure = outcome.measure
    ends = measure.scale * results.tornado_rows["outcomes"][:, outcome.index].reshape(-1, 2)
    centre = float(measure.scale * results.central[outcome.index])
    # An end without an equilibrium matters more than any swing.
    swing = np.nan_to_num(np.abs(ends - centre), nan=np.inf).max(axis=1)
    labels = [f"{factor.label} ({factor.range_words})" for factor in results.factors]
    index = pd.Index(labels, name="Factor")
    data = pd.DataFrame(ends, index, ["At its low end", "At its high end"])
    in_the_model = wording.figure(centre, measure.decimals)
    return Chart(
        title=outcome.label,
        kind="tornado",
        data=data.iloc[np.argsort(-swing, kind="stable")],
        unit=f"Change, {measure.change_unit}; {in_the_model} in the model",
        decimals=measure.decimals,
        marks=(Mark(centre, centre, ""),),
    )
