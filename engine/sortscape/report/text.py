"""Scenarios, results and fit tables as plain text."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from sortscape.core.abilities import HasMoments, HasPlaces
from sortscape.core.equilibrium import Equilibrium, overview_of
from sortscape.core.fit import fit
from sortscape.core.levers import Lever, Option
from sortscape.core.model import Model, levers_of, location_counts, required
from sortscape.core.scenario import Levers, Scenario, Settings, is_moved, resolve
from sortscape.core.solving import critical_elasticity, solve
from sortscape.core.views import Exhibit, Table
from sortscape.presentation import wording

_ORIGINS = {"published": "Published", "data": "Data", "assumed": "Our assumption"}
_AIMED_AT, _HELD_OUT = ("Met", "MISSED"), ("Close", "Differs")


def provenance_line(model: Model) -> str:
    return f"{model.name}: {model.provenance.meaning}."


def describe_lever(lever: Lever | Option, settings: Settings) -> str:
    """Its setting in words; empty for a policy, or an advanced assumption, that is not in use."""
    values = settings[lever.name]
    if (lever.policy or lever.advanced) and not is_moved(lever, settings):
        return ""
    if isinstance(lever, Option):
        return dict(lever.choices)[values].lower()

    def amount(value: float) -> str:
        if lever.stops and value in (lever.low, lever.high):
            return dict(lever.stops)[value].lower()
        number = f"{value:,.6g}".replace("-", "−")
        if not lever.policy:
            return number + lever.unit if lever.unit[0] == "%" else f"{lever.unit} {number}"
        return (
            f"{'+' if value > 0 else ''}{number}%"
            if lever.unit == "%"
            else f"{number} {lever.unit}".replace(" %", "%")
        )

    def place(index: tuple[int, ...]) -> str:
        return ", ".join(d.phrase(i) for d, i in zip(lever.over, index, strict=True))

    if (lever.own and (values == lever.defaults).all()) or (
        not lever.policy and lever.over and lever.over[-1].many and np.unique(values).size > 4
    ):
        whose = "the model's own" if (values == lever.defaults).all() else "set"
        return f"{whose} by place, from {amount(values.min())} to {amount(values.max())}"
    if (values == values.flat[0]).all():
        return amount(values.flat[0]) + (" for all" if lever.policy and lever.over else "")
    moved = [index for index in np.ndindex(values.shape) if values[index] or not lever.policy]
    if lever.over[-1].many:
        listed = [
            f"{amount(value)} ({where})"
            for (value,), where in gathered(lever, [(i, (values[i],)) for i in moved])
        ]
    else:
        listed = [f"{amount(values[index])} ({place(index)})" for index in moved]
    return "; ".join(listed[:6]) + (f"; and {len(listed) - 6} more" if len(listed) > 6 else "")


def gathered(
    lever: Lever, entries: Iterable[tuple[tuple[int, ...], tuple[float, ...]]]
) -> Iterator[tuple[tuple[float, ...], str]]:
    """Of a lever over many places: each set of values once, with where it applies in words."""
    *others, places = lever.over
    chosen: dict[tuple[Any, ...], list[int]] = {}
    for (*first, place), values in entries:
        chosen.setdefault((values, tuple(first)), []).append(place)
    alike: dict[tuple[Any, ...], list[tuple[int, ...]]] = {}
    for (values, leading), members in chosen.items():
        alike.setdefault((values, tuple(members)), []).append(leading)
    for (values, same), leaders in alike.items():
        names = wording.listing([places.labels[place] for place in same])
        for leading in [()] if len(leaders) == math.prod(map(len, others)) else leaders:
            kinds = (d.phrase(i) for d, i in zip(others, leading, strict=False))
            yield values, ", ".join([*kinds, names])


def place_fit_line(model: Model) -> str:
    """Of a model that was fitted to a table."""
    return (
        f"The baseline has the populations and mean wages of the {len(required(model, HasPlaces).regions):,} "
        f"places, to a relative error of {fit(model)['model'].max():.0e}."
    )


def housing_line(model: Model) -> str:
    lever = next((x for x in levers_of(model) if x.name == "housing_elasticity"), None)
    if lever is None:
        return ""
    default = describe_lever(lever, resolve(levers_of(model), Scenario()))
    line = f"{wording.stability_limit(critical_elasticity(model))} Default: {default}."
    if isinstance(lever, Lever) and lever.own and solve(model).diagnostics.stable:
        line += " With those it is stable."
    if max(location_counts(model), default=1) > 1:
        line += " A region's locations move together here; a single one may tip sooner."
    return line


def describe_settings(levers: Levers, settings: Settings) -> str:
    """Every lever in use, so that none acts unseen."""
    described = [(lever, describe_lever(lever, settings)) for lever in levers]
    policy, assumed = (
        [f"{lever.label}: {text}." for lever, text in described if text and lever.policy == kind]
        for kind in (True, False)
    )
    return " ".join([*(policy or ["No policy."]), *assumed])


def solution_text(equilibrium: Equilibrium) -> str:
    model, panel = equilibrium.model, overview_of(equilibrium)
    blocks = [
        provenance_line(model),
        describe_settings(levers_of(model), resolve(levers_of(model), equilibrium.scenario)),
        *(f"Warning: {warning}" for warning in equilibrium.diagnostics.warnings),
        panel.finding,
        *(
            f"{chart.title} ({chart.unit})\n"
            + chart.data.map(lambda x, d=chart.decimals: wording.figure(x, d)).to_string(
                index_names=False
            )
            for chart in panel.charts
        ),
        check_line(equilibrium),
    ]
    return "\n\n".join(blocks)


def panel_text(panel: Exhibit) -> str:
    return "\n\n".join([panel.finding, *map(_table_text, panel.tables), *panel.notes])


def _table_text(table: Table) -> str:
    rows = [list(map(str, table.data.columns)), *table.data.to_numpy().tolist()]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ("  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in rows)
    return "\n".join([table.title, *lines])


def check_line(equilibrium: Equilibrium) -> str:
    d = equilibrium.diagnostics
    state = "Nothing is simulated"
    if not math.isnan(d.largest_eigenvalue):
        state = (
            f"This equilibrium is {'stable' if d.stable else 'unstable'} (largest eigenvalue "
            f"{d.largest_eigenvalue:.2f})"
        )
    return (
        f"{state}, and the equations hold to {d.residual:.0e}. "
        f"Model {equilibrium.model.fingerprint[:12]}."
    )


def readable_fit(model: Model) -> pd.DataFrame:
    """The fit table for readers, with misses first and what was not targeted last."""
    rows = []
    for row in fit(model).pipe(_in_reading_order).to_dict("records"):
        style = required(model, HasMoments).moments[row["moment"]].style

        def show(value: float, style: str = style) -> str:
            if math.isnan(value):
                return "No result"
            if style == "percent":
                return wording.percent(value, 2).replace(".00%", "%")
            if style == "money":
                return (
                    f"{wording.figure(value, 0 if abs(value) >= 1000 else 3)} {model.units.symbol}"
                )
            return f"{value:.4g}".replace("-", "−")

        low, high = row["low"], row["high"]
        accepted = f"{show(low)} to {show(high)}" if low != high else show(low)
        if math.isinf(low) or math.isinf(high):
            accepted = f"at most {show(high)}" if math.isinf(low) else f"at least {show(low)}"
        target = "" if math.isnan(row["target"]) else show(row["target"])
        verdict = (_HELD_OUT if row["held_out"] else _AIMED_AT)[not row["met"]]
        source = _ORIGINS[row["origin"]] + ", not targeted" * row["held_out"]
        rows.append((row["label"], source, target, accepted, show(row["model"]), verdict))
    return pd.DataFrame(
        rows, columns=["Moment", "Source", "Target", "Accepted range", "Model", "Result"]
    )


def _in_reading_order(table: pd.DataFrame) -> pd.DataFrame:
    return table.iloc[np.argsort(np.where(table["held_out"], 2, table["met"]), kind="stable")]


def missed_targets(table: pd.DataFrame) -> list[str]:
    """Of a `readable_fit` table."""
    return table["Moment"][table["Result"] == _AIMED_AT[1]].tolist()


def fit_sentence(table: pd.DataFrame) -> str:
    """Of a `readable_fit` table."""
    met, missed, close, far = (
        int((table["Result"] == word).sum()) for word in (*_AIMED_AT, *_HELD_OUT)
    )
    sentence = f"The model meets {met} of its {met + missed} targets" + (
        f" and misses {missed}." if missed else "."
    )
    if not met + missed:
        sentence = "This model's file lists no targets."
    return sentence + f" Out of sample, it comes close to {close} of {close + far} results." * bool(
        close + far
    )
