"""The models that visitors choose from."""

import threading
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

import sortscape
from sortscape import Model
from sortscape.core.model import header_of, working_copy
from sortscape.core.record import Replacement, replacements
from sortscape.files.library import MODELS
from sortscape.files.links import link_name
from sortscape.files.records import listing_of, stored_records
from sortscape.files.resources import OPENING_MODEL
from sortscape.report.record import record_line

__all__ = ["Catalogue", "shared_catalogue"]

_LOADING = threading.Lock()


class _Listed(NamedTuple):
    """What the list of models shows of a bundled one."""

    name: str
    label: str
    is_replaced: bool


class Catalogue:
    """The models that all visitors share: the bundled ones, and whatever the library holds.

    Reading all the bundled ones takes half a second, so the opening page makes do with their list.
    """

    def __init__(self) -> None:
        """Read the opening model, and solve it to compile or load the kernels."""
        self.opening = sortscape.load_model(OPENING_MODEL)
        sortscape.solve(self.opening, self.opening.presets[0]).to_dict()
        self._listed = _list_bundled()
        self._bundled = {OPENING_MODEL: self.opening}
        self._reading = threading.Lock()

    @property
    def bundled(self) -> Mapping[str, Model]:
        """By name, with the opening model first and the earlier models last."""
        with self._reading:
            for listed in self._listed.values():
                if listed.name not in self._bundled:
                    self._bundled[listed.name] = sortscape.load_model(listed.name)
        return self._bundled

    def public(self) -> dict[str, Model]:
        """Return the bundled and the stored models, by name."""
        return {**self.bundled, **self.stored()}

    def stored(self) -> dict[str, Model]:
        """Return the library's models by name, but for any that has a bundled one's name."""
        taken = {listed.name for listed in self._listed.values()}
        return {name: model for name, model in MODELS.items().items() if name not in taken}

    def name_in_links(self, model: Model) -> str:
        if listed := self._listed.get(model.fingerprint):
            return listed.name
        return link_name(model, self.public())

    def replacement(self, model: Model) -> Replacement | None:
        """Return what has replaced the model, or the one that it was split from."""
        split = header_of(model).split
        listed = self._listed.get(split.fingerprint if split else model.fingerprint)
        if listed and listed.is_replaced:
            return replacements(self.bundled)[listed.name]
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
        stored = {model.fingerprint for model in self.stored().values()}

        def label(model: Model) -> str:
            if listed := self._listed.get(model.fingerprint):
                return listed.label
            if model.fingerprint in stored:
                kind = "library"
            elif header_of(model).split:
                kind = "split"
            else:
                kind = "upload"
            return f"{model.name} ({kind} {model.fingerprint[:6]})"

        return {model.fingerprint: label(model) for model in models}

    def choices(self, others: Iterable[Model]) -> dict[str, str]:
        """Return the labels of the bundled models and of these `others`, the replaced last."""
        unlisted = [model for model in others if model.fingerprint not in self._listed]
        labels = self.labels(unlisted)
        labels |= {fingerprint: listed.label for fingerprint, listed in self._listed.items()}
        replaced = {model.fingerprint for model in unlisted if self.replacement(model)}
        replaced |= {fingerprint for fingerprint, each in self._listed.items() if each.is_replaced}
        bundled_first = [*self._listed, *(model.fingerprint for model in unlisted)]
        in_order = sorted(bundled_first, key=lambda fingerprint: fingerprint in replaced)
        return {fingerprint: labels[fingerprint] for fingerprint in in_order}


def _list_bundled() -> dict[str, _Listed]:
    """Return the bundled models by fingerprint. Only one without a record is read."""
    records = {
        name: stored_records().get(name) or listing_of(sortscape.load_model(name))
        for name in sortscape.bundled_models()
    }
    replaced = {record.get("replaces") for record in records.values()}
    listed = {}
    for name in sorted(records, key=lambda name: (name != OPENING_MODEL, name in replaced)):
        title = records[name]["title"]
        label = f"{title} (replaced)" if name in replaced else title
        listed[records[name]["fingerprint"]] = _Listed(name, label, name in replaced)
    return listed


def shared_catalogue() -> Catalogue:
    """Return this process's catalogue. The server begins to load it before anyone has come."""
    with _LOADING:
        return _loaded_catalogue()


@cache
def _loaded_catalogue() -> Catalogue:
    return Catalogue()
