"""The models that visitors choose from, and which pages each of them has."""

import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Self, get_args

import sortscape
from sortscape import Model
from sortscape.analysis.objectives import available_objectives
from sortscape.core.abilities import Appraises, HasPath, HasPlaces
from sortscape.core.family import About
from sortscape.core.model import family_of, has_policies, header_of, offered, working_copy
from sortscape.core.record import Replacement, replacements
from sortscape.core.views import Topic
from sortscape.files.library import MODELS
from sortscape.files.resources import OPENING_MODEL
from sortscape.report.record import record_line, tests_clause
from sortscape.report.text import provenance_line

__all__ = [
    "Catalogue",
    "about_family",
    "by_family",
    "has_appraisal",
    "has_places",
    "has_policies",
    "missing_pages",
    "record_line",
    "shared_catalogue",
    "standing_line",
]

_LOADING = threading.Lock()


@dataclass(frozen=True)
class Catalogue:
    """The models that all visitors share: the bundled ones, and whatever the library holds."""

    #: By name, with the earlier models after the current ones. The dashboard opens on the first.
    bundled: Mapping[str, Model]

    @classmethod
    def load(cls) -> Self:
        """Read the bundled models, and solve the opening one to compile or load the kernels."""
        opening = sortscape.load_model(OPENING_MODEL)
        sortscape.solve(opening, opening.presets[0]).to_dict()
        others = [name for name in sortscape.bundled_models() if name != OPENING_MODEL]
        models = {OPENING_MODEL: opening} | {name: sortscape.load_model(name) for name in others}
        replaced = replacements(models)
        names = sorted(models, key=lambda name: name in replaced)
        return cls({name: models[name] for name in names})

    @property
    def opening(self) -> Model:
        return next(iter(self.bundled.values()))

    def public(self) -> dict[str, Model]:
        """Return the bundled and the stored models, by name."""
        models = dict(self.bundled)
        for name, model in MODELS.items().items():
            models.setdefault(name, model)
        return models

    def replacement(self, model: Model) -> Replacement | None:
        """Return what has replaced the model, or the one that it was split from."""
        split = header_of(model).split
        fingerprint = split.fingerprint if split else model.fingerprint
        for name, newer in replacements(self.bundled).items():
            if name in self.bundled and self.bundled[name].fingerprint == fingerprint:
                return newer
        return None

    def current_and_earlier(self, models: Iterable[Model]) -> tuple[list[Model], list[Model]]:
        """Set apart the models that have been replaced."""
        current = []
        earlier = []
        for model in models:
            if self.replacement(model):
                earlier.append(model)
            else:
                current.append(model)
        return current, earlier

    def introduction(self, model: Model) -> str:
        """Say what in the model is data and what is fitted, and whether it has been replaced."""
        line = record_line(model)
        if newer := self.replacement(model):
            return f"{line} It has been replaced by “{newer.model.name}”."
        return line

    def for_use(self, model: Model) -> Model:
        """Return the model to solve. A solved one is large, so the library's own stay unsolved."""
        if model in self.bundled.values():
            return model
        return working_copy(model)

    def labels(self, models: Iterable[Model]) -> dict[str, str]:
        """Return what readers call these models, by fingerprint.

        Anyone can give a model any name, so all but the bundled ones show what they are.
        """
        bundled = {model.fingerprint for model in self.bundled.values()}
        public = {model.fingerprint for model in self.public().values()}

        def label(model: Model) -> str:
            if model.fingerprint in bundled:
                return f"{model.name} (replaced)" if self.replacement(model) else model.name
            if model.fingerprint in public:
                kind = "library"
            elif header_of(model).split:
                kind = "split"
            else:
                kind = "upload"
            return f"{model.name} ({kind} {model.fingerprint[:6]})"

        return {model.fingerprint: label(model) for model in models}


def standing_line(model: Model) -> str:
    """Say in one line what kind of model this is, and how it did in tests."""
    return f"{provenance_line(model)} Tests: {tests_clause(model)}."


def shared_catalogue() -> Catalogue:
    """Return this process's catalogue. The server begins to load it before anyone has come."""
    with _LOADING:
        return _loaded_catalogue()


@cache
def _loaded_catalogue() -> Catalogue:
    return Catalogue.load()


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
