"""Pieces of views for any family whose outcomes are by place."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sortscape.models import wording
from sortscape.models.charts import beside, by, level_headline
from sortscape.models.family import Equilibrium
from sortscape.models.header import Units
from sortscape.models.levers import Dimension
from sortscape.models.places import Groups, shares_of
from sortscape.models.region_picks import picked
from sortscape.models.views import Chart, Headline, Panel, Picks
from sortscape.numerics.arrays import Array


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
    e: Equilibrium, picks: Picks, people: Array, both: Sequence[Mapping[str, Array]],
    sources: Mapping[str, tuple[str, str]], unit: str, notes: tuple[str, ...], decimals: int = 1,
) -> Panel:  # fmt: skip
    """Between two picked places. `both` has each source's part of a place's value, in `unit`."""
    (origin, left), (destination, chosen) = (
        picked(e.model, e.family_treated, picks[end]) for end in ("origin", "destination")
    )
    if (origin == destination).all():
        return Panel("Choose two different regions to compare.")
    gap, groups = (
        shares_of(people * destination) - shares_of(people * origin),
        e.model.family_groups,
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
    return Panel(finding, headlines, charts, notes)
