"""Pieces that several views share."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sortscape.core.views import Chart, Headline
from sortscape.families.monopsony.labels import CLASSES
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import by

if TYPE_CHECKING:
    from sortscape.families.monopsony.solution import MonopsonySolution as Solved

OF_INCOME = "% of income"


def in_percent(log_gains: Array) -> Array:
    return 100 * np.expm1(log_gains)


def gain_or_lose(log_gain: float) -> str:
    if abs(log_gain) < 5e-5:
        return "neither gain nor lose"
    return (
        f"{'gain' if log_gain > 0 else 'lose'} {wording.percent(abs(np.expm1(log_gain)), 2)} of "
        "their income"
    )


def gains_sentence(e: Solved) -> str:
    low, high = (gain_or_lose(e.mean_gain(groups)) for groups in e.model.parameters.classes)
    if low == high:
        return f"Low- and high-skilled workers {low}."
    return (
        f"Low-skilled workers {low}, and the high-skilled {high.removesuffix(' of their income')}."
    )


def gain_headline(label: str, log_gain: float, help: str) -> Headline:
    return Headline(label, wording.percent(np.expm1(log_gain), 2, signed=True), "of income", help)


def class_headlines(e: Solved) -> list[Headline]:
    helps = "The lower seven deciles of skill.", "The top three deciles of skill."
    return [
        gain_headline(
            f"{label} workers", e.mean_gain(groups), f"{help} Their mean change in welfare."
        )
        for label, groups, help in zip(
            CLASSES.labels, e.model.parameters.classes, helps, strict=True
        )
    ]


def gains_chart(e: Solved) -> Chart:
    labels = e.model.labels
    gains = by(labels.bands, {"Change": in_percent(labels.band_weights @ e.gains)})
    return Chart("Who gains: change in workers' welfare", "bars", gains, OF_INCOME)
