"""How a model is introduced, and which pages it has."""

from collections.abc import Iterable
from typing import get_args

from sortscape import Model
from sortscape.analysis.objectives import available_objectives
from sortscape.core.abilities import Appraises, HasPath, HasPlaces
from sortscape.core.family import About
from sortscape.core.model import family_of, has_policies, offered
from sortscape.core.views import Topic
from sortscape.report.record import record_line, tests_clause
from sortscape.report.text import provenance_line

__all__ = [
    "about_family",
    "by_family",
    "has_appraisal",
    "has_places",
    "has_policies",
    "missing_pages",
    "record_line",
    "standing_line",
]


def standing_line(model: Model) -> str:
    """Say in one line what kind of model this is, and how it did in tests."""
    return f"{provenance_line(model)} Tests: {tests_clause(model)}."


def about_family(model: Model) -> About:
    """Return how the model's family is introduced to readers."""
    return family_of(model).about


def by_family(models: Iterable[Model]) -> dict[About, list[Model]]:
    """Group models by their family, in the order in which the families first appear."""
    families: dict[About, list[Model]] = {}
    for model in models:
        families.setdefault(about_family(model), []).append(model)
    return families


def has_places(model: Model) -> bool:
    return offered(model, HasPlaces) is not None


def has_appraisal(model: Model) -> bool:
    return offered(model, Appraises) is not None


def missing_pages(model: Model) -> set[str]:
    """Return the addresses of the pages that have nothing to show for this model."""
    missing: set[str] = set(get_args(Topic))
    missing -= {view.topic for view in family_of(model).views}
    if not has_places(model):
        missing.add("map")
    if has_appraisal(model):
        missing.discard("welfare")
    if offered(model, HasPath) is None:
        missing.add("over_time")
    if not available_objectives(model):
        missing.add("best_policy")
    return missing
