"""What readers see in place of the indices k, m and n."""

from dataclasses import dataclass

import numpy as np

from sortscape.core.levers import Dimension, numbered
from sortscape.families.job_ladder.parameters import Parameters


@dataclass(frozen=True)
class Labels:
    """Types are called low- or high-wage only if the model's wages do rise with the type."""

    workers: Dimension
    firms: Dimension
    regions: Dimension
    workers_ranked: bool
    firms_ranked: bool

    def worker_phrase(self, index: int) -> str:
        return _phrase(index, len(self.workers), self.workers_ranked, "wage", "workers")

    def firm_phrase(self, index: int) -> str:
        return _phrase(index, len(self.firms), self.firms_ranked, "paying", "firms")


def _phrase(index: int, count: int, ranked: bool, quality: str, noun: str) -> str:
    index %= count
    if count == 1:
        return noun
    if ranked and index in (0, count - 1):
        return f"{'highest' if index else 'lowest'}-{quality} {noun}"
    return f"type {index + 1} {noun}"


def _types(name: str, label: str, count: int, ranked: bool, quality: str) -> Dimension:
    ends = f"lowest {quality}", f"highest {quality}"
    return numbered(name, label, count, ends if ranked else None)


def label_model(p: Parameters, regions: Dimension) -> Labels:
    z = p.log_match_productivity
    workers, firms = (
        bool(means.size > 1 and (np.diff(means) > 0).all()) for means in (z.mean(1), z.mean(0))
    )
    return Labels(
        _types("worker_type", "Worker type", z.shape[0], workers, "wage"),
        _types("firm_type", "Firm type", z.shape[1], firms, "pay"),
        regions,
        workers,
        firms,
    )
