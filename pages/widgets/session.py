"""One visitor's model and slider settings. Kept here, not in widgets, they outlast a page."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import streamlit as st

import sortscape
from pages.widgets import engine
from sortscape import Equilibrium, InputError, Model, Scenario
from sortscape.core.abilities import HasPlaces
from sortscape.core.levers import Lever
from sortscape.core.model import comparable, header_of, levers_of, offered, opening_scenario
from sortscape.core.scenario import Settings, resolve, scenario_from_settings
from sortscape.core.treatment import aimed_at, carried_over, place_levers, treated_places

if TYPE_CHECKING:
    from pages.widgets.jobs import Job

MOST_UPLOADS = 10


@dataclass
class Session:
    model: Model
    settings: Settings
    scenario_name: str = ""
    uploads: dict[str, Model] = field(default_factory=dict)
    #: Part of every slider's key, so that raising it redraws them from `settings`.
    revision: int = 0
    pins: dict[str, Scenario] = field(default_factory=dict)
    #: The latest long work of each kind.
    jobs: dict[str, "Job"] = field(default_factory=dict)
    #: The link that the visitor came by, while it cannot be opened.
    unopened: dict[str, str] | None = None
    _solved: Equilibrium | None = None
    _chosen: tuple[int, ...] = ()
    _last_policy: Settings | None = None
    #: A slow switch of models goes on in its own thread when the visitor clicks again.
    _switching: threading.RLock = field(default_factory=threading.RLock)

    @property
    def models(self) -> dict[str, Model]:
        """By fingerprint. The current one stays, even if its file is taken out of the library."""
        listed = (*engine.public().values(), *self.uploads.values(), self.model)
        models: dict[str, Model] = {}
        for model in listed:
            models.setdefault(model.fingerprint, model)
        return models

    @property
    def public_name(self) -> str | None:
        """Of the current model, if it is bundled or stored."""
        names = (n for n, m in engine.public().items() if m.fingerprint == self.model.fingerprint)
        return next(names, None)

    @property
    def scenario(self) -> Scenario:
        return scenario_from_settings(levers_of(self.model), self.settings, self.scenario_name)

    @property
    def treated(self) -> tuple[int, ...]:
        """The places that the policy is aimed at, or was before its sliders went to zero."""
        places, aimed = (
            offered(self.model, HasPlaces),
            treated_places(levers_of(self.model), self.settings),
        )
        if places and 0 < len(aimed) < len(places.regions):
            self._chosen = aimed
        return aimed or self._chosen

    def treat(self, places: Iterable[int]) -> None:
        """Without a policy so far, they get the last one that was aimed, or the model's first."""
        levers, self._chosen = levers_of(self.model), tuple(sorted(places))
        settings = self.settings
        if treated_places(levers, settings):
            self._last_policy = settings
        else:
            policy = self._last_policy or resolve(levers, opening_scenario(self.model))
            settings = {**settings, **{x.name: policy[x.name] for x in place_levers(levers)}}
        self.replace_settings(aimed_at(levers, settings, self._chosen))

    @property
    def unsplit(self) -> Model:
        """The model that the current one was split from, if that is at hand."""
        split = header_of(self.model).split
        source = self.models.get(split.fingerprint) if split else None
        return self.model if source is None else self.ready(source)

    def move_policy_to(self, model: Model, place: str) -> None:
        """To one place of a model that has the same levers over other regions."""
        model, index = self.ready(model), model.to_dict()["regions"].index(place)
        self.settings = carried_over(levers_of(self.model), self.settings, levers_of(model), index)
        self.model, self._last_policy = model, None
        self.treat([index])

    def equilibrium(self) -> Equilibrium:
        scenario, last = self.scenario, self._solved
        if last is None or last.model is not self.model or last.scenario != scenario:
            with engine.turn():
                last = sortscape.solve(self.model, scenario, time_limit=engine.TIME_LIMIT)
            self._solved = last
        return last

    def callback(self, action: Callable[[], None]) -> Callable[[], None]:
        """For a widget of this model. It does nothing if another has come in since."""
        model = self.model

        def guarded() -> None:
            with self._switching:
                if self.model is model:
                    action()

        return guarded

    def move(self, lever: str, value: Any) -> None:
        self.settings, self.scenario_name = {**self.settings, lever: value}, ""

    def replace_settings(self, settings: Settings, name: str = "") -> None:
        self.settings, self.scenario_name = settings, name
        self.revision += 1

    def load(self, scenario: Scenario) -> None:
        """Changes nothing if the scenario does not fit the model."""
        self.replace_settings(resolve(levers_of(self.model), scenario), scenario.name)

    def apply_preset(self, preset: Scenario) -> None:
        self.replace_settings(self.preset_settings(preset), preset.name)

    def preset_settings(self, preset: Scenario) -> Settings:
        """A preset is a policy, so assumptions that it does not mention stay as they are."""
        kept = {
            lever.name: self.settings[lever.name]
            for lever in levers_of(self.model)
            if not lever.policy
            and lever.name not in preset.levers
            and (isinstance(lever, Lever) or lever.advanced)
        }
        return {**resolve(levers_of(self.model), preset), **kept}

    def unpin(self, name: str) -> None:
        self.pins.pop(name, None)

    def fits(self, scenario: Scenario) -> bool:
        try:
            resolve(levers_of(self.model), scenario)
        except InputError:
            return False
        return True

    def switch(self, model: Model) -> None:
        """The sliders keep their values if they mean the same in both models.

        Changes nothing if the model has no baseline.
        """
        with self._switching:
            self._switch(self.ready(model))

    def _switch(self, model: Model) -> None:
        scenario = self.scenario if comparable(model, self.model) else opening_scenario(model)
        try:
            settings = resolve(levers_of(model), scenario)
        except InputError:  # beyond this model's bounds
            scenario = opening_scenario(model)
            settings = resolve(levers_of(model), scenario)
        self.model, self._chosen, self._last_policy = model, (), None
        self.replace_settings(settings, scenario.name)

    def ready(self, model: Model) -> Model:
        """With its baseline solved."""
        model = self.uploads.get(model.fingerprint) or engine.for_use(model)
        with engine.turn():
            sortscape.solve(model, time_limit=engine.TIME_LIMIT)
        return model

    def add(self, model: Model) -> None:
        """Changes nothing if the model has no baseline."""
        if model.fingerprint not in self.models:
            if len(self.uploads) == MOST_UPLOADS:
                raise InputError(
                    f"You have uploaded the limit of {MOST_UPLOADS} models. Reload the page to "
                    "start afresh."
                )
            self.uploads[model.fingerprint] = self.ready(model)
        self.switch(self.models[model.fingerprint])


def current() -> Session:
    if "session" not in st.session_state:
        model = next(iter(engine.bundled().values()))
        opening = opening_scenario(model)
        st.session_state["session"] = Session(
            model, resolve(levers_of(model), opening), opening.name
        )
    session: Session = st.session_state["session"]
    with session._switching:
        return session
