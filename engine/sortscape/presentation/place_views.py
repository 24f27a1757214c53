"""Pieces of views for any family whose outcomes are by place."""

from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

import numpy as np

from sortscape.core.groups import Groups
from sortscape.core.header import Units
from sortscape.core.levers import Dimension
from sortscape.core.views import Chart, Exhibit, Headline, Picks
from sortscape.numerics.arrays import Array, Mask, shares_of
from sortscape.presentation import wording
from sortscape.presentation.charts import beside, by, level_headline
from sortscape.presentation.region_picks import ModelWithPlaces, picked


class SolutionWithPlaces(Protocol):
    """What `value_gap` needs of a family's own solution."""

    @property
    def model(self) -> ModelWithPlaces: ...

    @property
    def treated(self) -> Mask: ...


def growth_headline(label: str, both: Sequence[float], units: Units, help: str) -> Headline:
    growth = wording.percent(both[1] / both[0] - 1, 2, signed=True)
    return Headline(label, growth, f"to {wording.flow(both[1], units)}", help)


def residents_chart(groups: Groups, before: Array, after: Array) -> Chart:
    growth = groups.total(after) / groups.total(before) - 1
    return Chart("Change in residents", "bars", by(groups.labels, {"Change": growth}, 100), "%")


def natives_sentence(places: Dimension, gains: Array, show: Callable[[float], str], of: str) -> str:
    low, high = int(gains.argmin()), int(gains.argmax())
    if show(gains[low]) == show(gains[high]):
        return f"Wherever they are born, workers' welfare changes by {show(gains[low])} {of}."
    return (
        f"By birthplace, welfare changes by between {show(gains[low])} ({places.labels[low]}) and "
        f"{show(gains[high])} ({places.labels[high]}) {of}."
    )


def value_gap(
    e: SolutionWithPlaces, picks: Picks, people: Array, both: Sequence[Mapping[str, Array]],
    sources: Mapping[str, tuple[str, str]], unit: str, notes: tuple[str, ...], decimals: int = 1,
) -> Exhibit:  # fmt: skip
    """Between two picked places. `both` has each source's part of a place's value, in `unit`."""
    (origin, left), (destination, chosen) = (
        picked(e.model, e.treated, picks[end]) for end in ("origin", "destination")
    )
    if (origin == destination).all():
        return Exhibit("Choose two different regions to compare.")
    gap, groups = (
        shares_of(people * destination) - shares_of(people * origin),
        e.model.groups,
    )
    gaps = np.array([[gap @ parts[name] for name in sources] for parts in both])

    def shown(value: float) -> str:
        return wording.figure(value, decimals)

    headlines = tuple(
        level_headline(f"{label} ({unit})", before, after, shown, help)
        for (label, help), before, after in zip(sources.values(), *gaps, strict=True)
    )
    labels, axis = [label for label, _ in sources.values()], unit[0].upper() + unit[1:]
    after = np.array([both[1][name] for name in sources])
    levels, changes = (
        dict(zip(labels, groups.mean(after - other, people), strict=True))
        for other in ((after @ people)[:, None], np.array([both[0][name] for name in sources]))
    )
    charts = (
        Chart(
            "The gap in value, by source", "bars", beside(labels, gaps[0], gaps[1]), axis, decimals
        ),
        Chart(
            "Each place against the country",
            "stacked bars",
            by(groups.labels, levels),
            axis,
            decimals,
        ),
        Chart(
            "Change from the baseline, by source",
            "stacked bars",
            by(groups.labels, changes),
            axis,
            decimals + 1,
        ),
    )
    totals = gaps.sum(axis=1)
    finding = (
        f"The value of starting out in {chosen} rather than in {left} "
        f"{wording.movement(totals[0], totals[1], *map(shown, totals))} {unit}."
    )
    return Exhibit(finding, headlines, charts, notes)
