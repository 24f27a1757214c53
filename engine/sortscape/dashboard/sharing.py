"""What reaches other people: links, the library, and the server itself."""

import os
from collections.abc import Iterable, Mapping
from urllib.parse import urlencode

import pandas as pd

from sortscape import InputError, Model, Scenario
from sortscape.core.model import settings_of
from sortscape.dashboard.session import Session
from sortscape.files import library, links
from sortscape.files.exchange.layout import Warn
from sortscape.files.model_file import parse_model
from sortscape.server.launcher import LAUNCHED, is_loopback

__all__ = [
    "MissingModel",
    "damage_warnings",
    "is_exposed",
    "is_private",
    "link_in",
    "link_to",
    "open_waiting_link",
    "query_of",
    "saved_scenarios",
    "stored_model_table",
]


def query_of(state: Session) -> dict[str, str]:
    """Return the part of an address that holds the visitor's model and whole scenario."""
    name = state.catalogue.name_in_links(state.model)
    return links.link_query(name, state.model, state.scenario)


def link_to(address: str, query: Mapping[str, str]) -> str:
    """Return the link to share, or raise `InputError` if its scenario is too large for one."""
    if not links.is_whole(query):
        raise InputError(links.TOO_LARGE)
    return f"{address}?{urlencode(query)}"


def is_private(query: Mapping[str, str]) -> bool:
    """Return whether the link will ask for its model's file."""
    return query["model"] == links.PRIVATE


def link_in(query: Mapping[str, str]) -> dict[str, str] | None:
    """Return the fields of an address that belong to a link, or None if it has none."""
    return {key: query[key] for key in links.KEYS if key in query} or None


def open_waiting_link(state: Session) -> None:
    """Open `state.unopened_link`, which keeps waiting if its model is not at hand.

    A link that is damaged, or whose scenario does not fit its model, raises `InputError`.
    """
    if state.unopened_link is None:
        return
    link = links.read_query(state.unopened_link)
    for model in _candidates(state, link):
        if link.fits(model):
            _open(state, model, link.scenario)


def _candidates(state: Session, link: links.Link) -> Iterable[Model]:
    models = state.models.values()
    if any(link.fits(model) for model in models):
        return models
    # Making a split model again takes a solve, so it comes last.
    with state.turn():
        return links.made_again(link.model_name, state.catalogue.public())


def _open(state: Session, model: Model, scenario: Scenario) -> None:
    settings_of(model, scenario)  # so that nothing changes unless the scenario fits
    state.switch(model)
    state.load(scenario)
    state.unopened_link = None


class MissingModel:
    """The ways on for a visitor whose waiting link is sound, but whose model is not at hand."""

    def __init__(self, state: Session) -> None:
        self._state = state
        self._link = links.read_query(state.unopened_link or {})
        #: The model that goes by the link's name now, if any.
        self.namesake = state.catalogue.public().get(self._link.model_name)
        self.explanation = self._link.why_missing(self.namesake)
        self.is_private = self._link.model_name == links.PRIVATE

    @property
    def summary(self) -> str:
        """What `explanation` says, without the fingerprints."""
        if self.namesake:
            return "The model has changed since this link was made. Supply its earlier file."
        fate = "was never published here" if self.is_private else "is not stored here"
        return f"This link's model {fate}. Supply its file, or ask the link's sender to publish it."

    def supply(self, content: bytes, file_name: str, warn: Warn) -> None:
        """Take in an uploaded file, if it holds the link's model."""
        model = parse_model(content, file_name, warn)
        if not self._link.fits(model):
            raise InputError(
                f"{file_name} is another model: its fingerprint begins {model.fingerprint[:12]}."
            )
        self._state.add(model)

    def open_in(self, model: Model) -> None:
        """Open the link's scenario in another model, whose numbers will differ."""
        _open(self._state, model, self._link.scenario)


def stored_model_table() -> pd.DataFrame:
    rows = [
        (model.name, model.provenance.kind.capitalize(), name)
        for name, model in library.MODELS.items().items()
    ]
    return pd.DataFrame(rows, columns=["Model", "Kind", "Stored as"])


def saved_scenarios(state: Session) -> dict[str, Scenario]:
    """Return the library's scenarios that fit the current model, by label."""
    return {
        f"{scenario.name} (library {name[-6:]})": scenario
        for name, scenario in library.SCENARIOS.items().items()
        if state.fits(scenario)
    }


def damage_warnings() -> list[str]:
    return [f"A stored file is damaged, and is left out. {error}" for error in library.damaged()]


def is_exposed(address: str) -> bool:
    """Return whether other computers can connect, though no launcher has decided who may."""
    return not os.environ.get(LAUNCHED) and not is_loopback(address)
