"""What a yearly budget means for a study that moves levers."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from sortscape.analysis.rows import Status
from sortscape.core.budget import YEARLY_BUDGET, NothingToScaleError, budget_of, charged_levers
from sortscape.core.equilibrium import Equilibrium, applied_settings
from sortscape.core.lever_parts import Span, turn_all
from sortscape.core.model import Model, levers_of
from sortscape.core.scenario import Settings
from sortscape.presentation import wording

#: The column of a table that says by what factor the budget scaled the subsidies.
SCALE_COLUMN = "subsidy_scale"


def has_budget(settings: Settings, spans: Sequence[Span]) -> bool:
    """Return whether the scenario sets a yearly budget, or the study moves one."""
    moves_budget = any(span.part.name == YEARLY_BUDGET for span in spans)
    return moves_budget or budget_of(settings) is not None


def moved_subsidies(spans: Sequence[Span]) -> list[Span]:
    return [span for span in spans if span.part.lever.charged]


def has_other_subsidies(model: Model, settings: Settings, spans: Sequence[Span]) -> bool:
    """Return whether the scenario has a subsidy that the study does not move."""
    moved = moved_subsidies(spans)
    return _size_of_subsidies(model, turn_all(settings, moved, np.zeros(len(moved)))) > 0


def check_something_to_scale(model: Model, settings: Settings, spans: Sequence[Span]) -> None:
    has_subsidy = bool(moved_subsidies(spans)) or has_other_subsidies(model, settings, spans)
    if has_budget(settings, spans) and not has_subsidy:
        raise NothingToScaleError(
            "There is a yearly budget, but no subsidy to spend it on. Give a scenario with "
            "subsidies of any size: only their proportions count."
        )


def subsidy_scale(model: Model, stated: Settings, result: Equilibrium | Status) -> float:
    """Return the factor by which a budget scaled the `stated` subsidies, or NaN if unsolved."""
    if isinstance(result, Status):
        return math.nan
    stated_size = _size_of_subsidies(model, stated)
    if budget_of(stated) is None or stated_size == 0:
        return 1.0
    return _size_of_subsidies(model, applied_settings(result)) / stated_size


def _size_of_subsidies(model: Model, settings: Settings) -> float:
    subsidies = charged_levers(levers_of(model))
    return float(sum(np.abs(settings[lever.name]).sum() for lever in subsidies))


def mix_warnings(model: Model, settings: Settings, spans: Sequence[Span]) -> Iterator[str]:
    """Warn that a subsidy's range does not say how much is paid, if a budget does."""
    moved = moved_subsidies(spans)
    if not moved or not has_budget(settings, spans):
        return
    names = wording.listing([span.part.name for span in moved], most=len(moved))
    warning = (
        f"The yearly budget fixes what is spent, so moving {names} changes only the mix of "
        "subsidies. Ranges are those before scaling, and scaled subsidies can lie outside them."
    )
    if len(moved) == 1 and not has_other_subsidies(model, settings, spans):
        warning += (
            " With a single subsidy there is no mix, and its stated size changes nothing. Move "
            f"{YEARLY_BUDGET} instead, or leave the budget out."
        )
    yield warning
