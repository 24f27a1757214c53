"""Pieces from which any family builds its views."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sortscape.core.levers import Dimension
from sortscape.core.views import BASELINE, SCENARIO, Headline
from sortscape.presentation import wording

LONG_RUN = "Baseline and scenario are long-run states. The years between them are not modelled."


def by(
    rows: Dimension | Sequence[str], series: Mapping[str, ArrayLike], scale: float = 1
) -> pd.DataFrame:
    """Chart data. Types get an axis title; other categories speak for themselves."""
    title = rows.label if isinstance(rows, Dimension) and rows.name != "region" else None
    index = pd.Index(rows.labels if isinstance(rows, Dimension) else rows, name=title)
    return pd.DataFrame(scale * np.array(list(series.values())).T, index, list(series))


def beside(
    rows: Dimension | Sequence[str], before: ArrayLike, after: ArrayLike, scale: float = 1
) -> pd.DataFrame:
    return by(rows, {BASELINE: before, SCENARIO: after}, scale)


def level_headline(
    label: str, before: float, after: float, show: Callable[[float], str], help: str
) -> Headline:
    detail = f"{'up' if after > before else 'down'} from {show(before)}"
    if show(before) == show(after):
        detail = "as in the baseline"
    return Headline(label, show(after), detail if np.isfinite(after - before) else "", help)


def share_headline(label: str, before: float, after: float, help: str) -> Headline:
    return level_headline(label, before, after, wording.share, help)
