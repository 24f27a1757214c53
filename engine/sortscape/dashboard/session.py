"""One visitor's model and slider settings. Kept here, and not in widgets, they outlast a page."""

import threading
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple

import sortscape
from sortscape import Equilibrium, InputError, Model, NoEquilibriumError, Scenario
from sortscape.core.abilities import HasPlaces
from sortscape.core.budget import WORKFORCE, YEARLY_BUDGET, budget_of, charged_levers
from sortscape.core.equilibrium import applied_settings
from sortscape.core.fields import LONGEST_NAME
from sortscape.core.levers import Lever
from sortscape.core.model import (
    comparable,
    header_of,
    levers_of,
    offered,
    opening_scenario,
    settings_of,
)
from sortscape.core.scenario import Levers, Settings, is_moved, scenario_from_settings
from sortscape.core.treatment import (
    aimed_at,
    can_be_aimed,
    carried_over,
    place_levers,
    treated_places,
)
from sortscape.dashboard.catalogue import Catalogue
from sortscape.dashboard.work import TIME_LIMIT, Job, logging_failure

__all__ = ["RANGES_JOB", "Session"]

MOST_UPLOADS = 10
MOST_PINS = 20
#: The kind of job that finds the ranges of the headlines in view.
RANGES_JOB = "ranges"
_MOVED = " (moved to chosen places)"


class _Solve(NamedTuple):
    model: Model
    scenario: Scenario
    outcome: Equilibrium | NoEquilibriumError


class Session:
    """What one browser tab has chosen. It starts on the catalogue's opening model.

    Every solve happens inside `turn()`, with which the server makes visitors queue. Paths
    queue in `path_turn`, so that they never hold up a slider.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        turn: Callable[[], AbstractContextManager[None]] = nullcontext,
        path_turn: AbstractContextManager[object] | None = None,
    ) -> None:
        self.catalogue = catalogue
        self.turn = turn
        self.path_turn = path_turn or nullcontext()
        self.model = catalogue.opening
        opening = opening_scenario(self.model)
        self.settings = settings_of(self.model, opening)
        self.scenario_name = opening.name
        #: The places that the visitor chose to treat, which presets then treat too.
        self.chosen_places: tuple[int, ...] = ()
        #: Part of every slider's key, so that raising it redraws them from `settings`.
        self.revision = 0
        #: The visitor's own models, by fingerprint.
        self.uploads: dict[str, Model] = {}
        self.pins: dict[str, Scenario] = {}
        #: The latest long work of each kind.
        self.jobs: dict[str, Job] = {}
        #: By kind, a result that its page keeps for as long as it is asked for.
        self.kept: dict[str, object] = {}
        #: The query of the link that the visitor came by, while it cannot be opened.
        self.unopened_link: dict[str, str] | None = None

        #: A path cannot be stopped half way, so a visitor's next one waits here for their last.
        self.path_slot = threading.Semaphore()

        self._last_solve: _Solve | None = None
        self._last_treated: tuple[int, ...] = ()
        self._last_policy: Settings | None = None
        # A slow switch of models goes on in its own thread when the visitor clicks again.
        self._switching = threading.RLock()

    # Models

    @property
    def models(self) -> dict[str, Model]:
        """All that the visitor can choose, by fingerprint.

        The current model stays among them, even if its file is taken out of the library.
        """
        models: dict[str, Model] = {}
        for model in (*self.catalogue.public().values(), *self.uploads.values(), self.model):
            models.setdefault(model.fingerprint, model)
        return models

    @property
    def is_public(self) -> bool:
        """Whether the current model is bundled or stored."""
        public = self.catalogue.public().values()
        return any(model.fingerprint == self.model.fingerprint for model in public)

    def unsplit_model(self) -> Model:
        """Return the model that the current one was split from if it is at hand, or else itself."""
        split = header_of(self.model).split
        source = self.models.get(split.fingerprint) if split else None
        return self.model if source is None else self._with_baseline(source)

    def add(self, model: Model) -> None:
        """Take in a visitor's own model and switch to it. Nothing changes if it has no baseline."""
        if model.fingerprint not in self.models:
            if len(self.uploads) == MOST_UPLOADS:
                raise InputError(
                    f"You have uploaded the limit of {MOST_UPLOADS} models. Press “Forget my "
                    "models” in the sidebar to start afresh."
                )
            self.uploads[model.fingerprint] = self._with_baseline(model)
        self.switch(self.models[model.fingerprint])

    def forget_uploads(self) -> None:
        """Drop the visitor's own models, and all the results that may hold one."""
        if self.model.fingerprint in self.uploads:
            self.switch(self.catalogue.opening)
        for job in self.jobs.values():
            job.cancel()
        self.uploads = {}
        self.jobs = {}
        self.kept = {}
        self._last_solve = None

    def switch(self, model: Model) -> None:
        """Make this the current model. Nothing changes if it has no baseline.

        The sliders keep their values if they mean the same in both models. A workforce never does.
        """
        with self._switching:
            model = self._with_baseline(model)
            scenario = self.scenario if comparable(model, self.model) else opening_scenario(model)
            try:
                settings = settings_of(model, scenario)
            except InputError:  # the sliders lie beyond this model's bounds
                scenario = opening_scenario(model)
                settings = settings_of(model, scenario)
            if WORKFORCE in settings and model.fingerprint != self.model.fingerprint:
                settings = {**settings, WORKFORCE: settings_of(model, Scenario())[WORKFORCE]}
            self.model = model
            self.chosen_places = ()
            self._last_treated = ()
            self._last_policy = None
            self.replace_settings(settings, scenario.name)

    def wait_for_switch(self) -> None:
        """Return as soon as no other thread is switching models."""
        with self._switching:
            pass

    def callback(self, action: Callable[[], None]) -> Callable[[], None]:
        """Guard the action of a widget, so that it does nothing once another model has come in."""
        model = self.model

        def guarded() -> None:
            with self._switching:
                if self.model is model:
                    action()

        return guarded

    def _with_baseline(self, model: Model) -> Model:
        """Return the copy of the model that is to be used, with its baseline solved."""
        model = self.uploads.get(model.fingerprint) or self.catalogue.for_use(model)
        self.solve(model)
        return model

    # Sliders

    @property
    def levers(self) -> Levers:
        return levers_of(self.model)

    @property
    def scenario(self) -> Scenario:
        """What the sliders say."""
        return scenario_from_settings(self.levers, self.settings, self.scenario_name)

    @property
    def budget(self) -> float | None:
        """The yearly budget, if one is set."""
        return budget_of(self.settings)

    def move(self, lever: str, value: Any) -> None:
        """Record what one widget now shows. The sliders are not redrawn."""
        self.stop_ranges()
        self.settings = {**self.settings, lever: value}
        self.scenario_name = ""

    def replace_settings(self, settings: Settings, name: str = "") -> None:
        """Set all the sliders."""
        self.stop_ranges()
        self.settings = settings
        self.scenario_name = name
        self.revision += 1

    def stop_ranges(self) -> None:
        """Stop any work on ranges, which would compete with the next central figures."""
        if job := self.jobs.get(RANGES_JOB):
            job.cancel()

    def load(self, scenario: Scenario) -> None:
        """Set the sliders to a scenario. Nothing changes if it does not fit the model."""
        self.replace_settings(settings_of(self.model, scenario), scenario.name)
        self.chosen_places = ()

    def fits(self, scenario: Scenario) -> bool:
        try:
            settings_of(self.model, scenario)
        except InputError:
            return False
        return True

    def apply_preset(self, preset: Scenario) -> None:
        self.replace_settings(self.preset_settings(preset), self.preset_name(preset))

    def preset_name(self, preset: Scenario) -> str:
        """Return a preset's name, which may speak of its own places, and say if it was moved."""
        if not self._moves(preset):
            return preset.name
        return preset.name[: LONGEST_NAME - len(_MOVED)] + _MOVED

    def _moves(self, preset: Scenario) -> bool:
        if not self.chosen_places:
            return False
        settings = settings_of(self.model, preset)
        is_elsewhere = treated_places(self.levers, settings) != self.chosen_places
        return is_elsewhere and can_be_aimed(self.levers, settings)

    def preset_settings(self, preset: Scenario) -> Settings:
        """Return a preset's policy, with the assumptions that it does not mention as they are.

        So do any places that the visitor chose. A yearly budget stays too, if the preset has a
        subsidy to spend it on.
        """
        settings = settings_of(self.model, preset)
        if self._moves(preset):
            settings = aimed_at(self.levers, settings, self.chosen_places)
        mentioned = preset.levers
        kept = {
            lever.name: self.settings[lever.name]
            for lever in self.levers
            if not lever.policy
            and lever.name not in mentioned
            and (isinstance(lever, Lever) or lever.advanced)
        }
        has_subsidy = any(is_moved(lever, settings) for lever in charged_levers(self.levers))
        if has_subsidy and self.budget is not None and YEARLY_BUDGET not in mentioned:
            kept[YEARLY_BUDGET] = self.settings[YEARLY_BUDGET]
        return {**settings, **kept}

    def pin(self, name: str) -> None:
        """Keep the sliders' scenario under a name, for as long as the session lasts."""
        if not name:
            raise InputError("The scenario has no name. Type one, and pin it again.")
        scenario = Scenario(name, **self.scenario.levers)
        if self.pins.get(scenario.name, scenario) != scenario:
            raise InputError(
                f"Another pin is called {name!r}. Choose a new name, or unpin that one."
            )
        if len(self.pins) >= MOST_PINS:
            raise InputError(f"You have the limit of {MOST_PINS} pins. Unpin one first.")
        self.pins[scenario.name] = scenario

    def unpin(self, name: str) -> None:
        self.pins.pop(name, None)

    # Treated places

    @property
    def treated(self) -> tuple[int, ...]:
        """The places that the policy is aimed at, or was before its sliders went to zero."""
        geography = offered(self.model, HasPlaces)
        aimed = treated_places(self.levers, self.settings)
        if geography and 0 < len(aimed) < len(geography.regions):
            self._last_treated = aimed
        return aimed or self._last_treated

    def treat(self, places: Iterable[int]) -> None:
        """Aim the policy at these places.

        Without a policy so far, they get the last one that was aimed, or else the model's first.
        """
        self.chosen_places = tuple(sorted(places))
        self._last_treated = self.chosen_places
        levers = self.levers
        settings = self.settings
        if treated_places(levers, settings):
            self._last_policy = settings
        else:
            policy = self._last_policy or settings_of(self.model, opening_scenario(self.model))
            amounts = {lever.name: policy[lever.name] for lever in place_levers(levers)}
            settings = {**settings, **amounts}
        self.replace_settings(aimed_at(levers, settings, self._last_treated))

    def move_policy_to(self, model: Model, place: str) -> None:
        """Switch to a model with the same levers over other regions, and treat one of those."""
        model = self._with_baseline(model)
        index = model.to_dict()["regions"].index(place)
        self.settings = carried_over(self.levers, self.settings, levers_of(model), index)
        self.model = model
        self._last_policy = None
        self.treat([index])

    # Solving

    def solve(self, model: Model, scenario: Scenario | None = None) -> Equilibrium:
        """Solve in the visitor's turn, and within the time limit."""
        with self.turn(), logging_failure("solve"):
            return sortscape.solve(model, scenario, time_limit=TIME_LIMIT)

    def equilibrium(self) -> Equilibrium:
        """Return the equilibrium under the sliders. It, or its absence, is kept until they move."""
        model = self.model
        scenario = self.scenario
        last = self._last_solve
        if last is None or last.model is not model or last.scenario != scenario:
            try:
                last = _Solve(model, scenario, self.solve(model, scenario))
            except NoEquilibriumError as error:
                last = _Solve(model, scenario, error)
            self._last_solve = last
        if isinstance(last.outcome, NoEquilibriumError):
            raise last.outcome.with_traceback(None)
        return last.outcome

    def scaled_settings(self) -> Settings:
        """Return the settings with the subsidies scaled to any budget, which takes a solve."""
        return self.settings if self.budget is None else applied_settings(self.equilibrium())
