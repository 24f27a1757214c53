"""The public `Model`, and the functions through which the engine reaches its family."""

import hashlib
import json
from collections.abc import Mapping
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Any, TypeVar, cast, final

from sortscape.core.abilities import (
    Ability,
    Decomposes,
    HasPlaces,
    HasPresets,
    HasUncertainParameters,
    ListsParameters,
    Refits,
    SplitsRegions,
    Uncertain,
)
from sortscape.core.budget import budget_levers, charged_levers
from sortscape.core.display import Summarised
from sortscape.core.draws import Draws
from sortscape.core.family import AnyFamily, FamilyModel
from sortscape.core.fields import Fields, naming, quoted
from sortscape.core.header import Header, Provenance, Units
from sortscape.core.levers import Lever, Option
from sortscape.core.measures import Outcome, list_outcomes
from sortscape.core.parameter_table import Parameter
from sortscape.core.scenario import Scenario, Settings, resolve, scenario_from_settings
from sortscape.core.workforce import Workforce, default_workforce
from sortscape.errors import InputError

SomeAbility = TypeVar("SomeAbility", bound=Ability)
SomeModel = TypeVar("SomeModel", bound=FamilyModel)


@final
class Model(Summarised):
    """An immutable model of any family. Get one from `load_model`.

    Attributes
    ----------
    name : str
        The name that readers see.
    family : str
        The family, as in the model's file.
    provenance : Provenance
        Its `kind` is "estimated", "calibrated" or "illustrative", and its `source` says from what.
    units : Units
        The `time` and the `currency` of all rates and amounts.
    fingerprint : str
        A SHA-256 hash of the content, whatever the file's layout.
    presets : tuple of Scenario
        Ready-made scenarios.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> model.name, model.provenance.kind, model.units.currency
    ('West Germany', 'calibrated', 'EUR')
    """

    _family: AnyFamily
    #: The checked file.
    _json: str

    def __init__(self, family: AnyFamily, checked_json: str) -> None:
        vars(self).update(_family=family, _json=checked_json)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A model cannot be changed. Edit its to_dict(), and load that.")

    @property
    def name(self) -> str:
        """The name that readers see."""
        return header_of(self).name

    @property
    def family(self) -> str:
        """The family, as in the model's file."""
        return self._family.about.name

    @property
    def provenance(self) -> Provenance:
        """Whether the model is estimated, calibrated or illustrative, and from what."""
        return header_of(self).provenance

    @property
    def units(self) -> Units:
        """The unit of time and the currency."""
        return header_of(self).units

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 hash of the content, whatever the file's layout."""
        content = json.loads(self._json, parse_int=float)
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    @property
    def presets(self) -> tuple[Scenario, ...]:
        """Ready-made scenarios."""
        if stated := header_of(self).presets:
            return stated
        ability = offered(self, HasPresets)
        return ability.presets if ability else ()

    def to_dict(self) -> dict[str, Any]:
        """Return the content of the model's file.

        Returns
        -------
        dict
            A copy, which can be edited and passed to `load_model` to make a variant.

        Examples
        --------
        >>> content = sortscape.load_model("west-germany").to_dict()
        >>> content["name"] = "My variant"
        >>> sortscape.load_model(content).name
        'My variant'
        """
        content: dict[str, Any] = json.loads(self._json)
        return content

    def __repr__(self) -> str:
        return f"<{self.family} model {self.name!r}, {self.provenance.kind}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # A model travels to a worker as its file, without what it has solved.
        return _recent_model, (type(self._family), self._json)

    @cached_property
    def _levers(self) -> tuple[Lever | Option, ...]:
        if not has_policies(self):
            return self._family.levers
        return (*self._family.levers, *budget_levers(self.units, workforce_of(self)))

    @cached_property
    def _outcomes(self) -> tuple[Outcome, ...]:
        return list_outcomes(self._family.measures)

    @cached_property
    def _content_without_draws(self) -> dict[str, Any]:
        left_out = ("draws", "presets", "outlines")
        return {key: value for key, value in self.to_dict().items() if key not in left_out}


def read_model(family: type[AnyFamily], content: object) -> Model:
    """Check the content of a model file, and return its model."""
    checked = family.read(Fields(content))
    # Only checked content is sure to have a JSON form.
    model = Model(family(checked), json.dumps(content))
    for number, preset in enumerate(checked.header.presets, 1):
        with naming(f"presets[{number}]"):
            settings_of(model, preset)
    return model


def working_copy(model: Model) -> Model:
    """Return an equal model to solve, so that `model` itself stays small."""
    return _recent_model(type(model._family), model._json)


@lru_cache(maxsize=8)
def _recent_model(family: type[AnyFamily], checked_json: str) -> Model:
    """Keep the most recent models, since each remembers its solved baseline."""
    return Model(family(family.read(Fields(json.loads(checked_json)))), checked_json)


def check_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"{quoted(model)} is not a model. Get one from load_model().")


def family_of(model: Model) -> AnyFamily:
    return model._family


def own_model(model: Model, kind: type[SomeModel]) -> SomeModel:
    """Return the model in its family's own terms, for code that belongs to that family."""
    own = model._family.model
    assert isinstance(own, kind)
    return own


def header_of(model: Model) -> Header:
    header: Header = model._family.model.header
    return header


def draws_of(model: Model) -> Draws | None:
    return header_of(model).draws


def levers_of(model: Model) -> tuple[Lever | Option, ...]:
    """Return the family's levers, and then the budget and the workforce if it has policies."""
    return model._levers


def workforce_of(model: Model) -> Workforce:
    """Return the workforce of scenarios that state none."""
    if stated := header_of(model).workforce:
        return stated
    split = header_of(model).split
    geography = offered(model, HasPlaces)
    fingerprint = split.fingerprint if split else model.fingerprint
    return default_workforce(fingerprint, geography.places if geography else None)


def outcomes_of(model: Model) -> tuple[Outcome, ...]:
    """Return every single number that the model's measures give."""
    return model._outcomes


def offers(family: type[AnyFamily], ability: type[Ability]) -> bool:
    # `isinstance` on a protocol would evaluate its properties, and some of those solve the model.
    return ability in family.__mro__


def offered(model: Model, ability: type[SomeAbility]) -> SomeAbility | None:
    """Return the model's family as that ability, or None if it lacks it."""
    if offers(type(model._family), ability):
        return cast(SomeAbility, model._family)
    return None


def required(model: Model, ability: type[SomeAbility]) -> SomeAbility:
    """Return the model's family as that ability, or say in words that it lacks it."""
    required_class(type(model._family), ability)
    return cast(SomeAbility, model._family)


def required_class(family: type[AnyFamily], ability: type[SomeAbility]) -> type[SomeAbility]:
    """Do as `required` does, where there is no model yet."""
    if not offers(family, ability):
        raise InputError(f"Models of the {family.about.name} family {ability.when_lacking}")
    return cast(type[SomeAbility], family)


def has_policies(model: Model) -> bool:
    """Return False if the levers only account for what is, and no budget pays for any."""
    return bool(charged_levers(model._family.levers))


def opening_scenario(model: Model) -> Scenario:
    """Return the scenario that the dashboard shows first."""
    if stated := header_of(model).presets:
        return stated[0]
    ability = offered(model, HasPresets)
    return ability.opening if ability else Scenario()


def parameters_of(model: Model) -> tuple[Parameter, ...]:
    """Return the parameters as readers see them, if the family lists them."""
    ability = offered(model, ListsParameters)
    return ability.parameter_table() if ability else ()


def uncertain_parameters(model: Model) -> tuple[Uncertain, ...]:
    ability = offered(model, HasUncertainParameters)
    return ability.uncertain if ability else ()


def location_counts(model: Model) -> tuple[int, ...]:
    """Return how many locations each region stands for, if regions can be split."""
    ability = offered(model, SplitsRegions)
    return ability.location_counts if ability else ()


def comparable(model: Model, other: Model) -> bool:
    """Return whether the difference between two models can be decomposed."""
    ability = offered(model, Decomposes)
    return ability is not None and ability.comparable(other._family.model)


def settings_of(model: Model, scenario: Scenario) -> Settings:
    """Check a scenario against a model, and return the value of every lever."""
    check_model(model)
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"{quoted(scenario)} is not a scenario. Use Scenario() or load_scenario()."
        )
    return resolve(levers_of(model), scenario)


def spelt_out(model: Model, scenario: Scenario, name: str | None = None) -> Scenario:
    """Return the same scenario with every assumption stated."""
    settings = settings_of(model, scenario)
    if name is None:
        name = scenario.name
    return scenario_from_settings(levers_of(model), settings, name)


def identify(model: Model) -> dict[str, str]:
    """Return what every export says about its model."""
    return {
        "name": model.name,
        "family": model.family,
        "provenance": model.provenance.kind,
        "fingerprint": model.fingerprint,
    }


def parameter_values(model: Model) -> Mapping[str, Any]:
    """Return the parameters as the model's file has them."""
    return MappingProxyType(model._content_without_draws["parameters"])


def edited(model: Model, parameters: Mapping[str, Any], **fields: Any) -> Model:
    """Return the model with some parameters and other fields replaced, and without its draws."""
    table: Mapping[str, Any] = {**parameter_values(model), **parameters}
    if uncertainty := offered(model, HasUncertainParameters):
        table = uncertainty.admissible(table)
    content = model._content_without_draws | fields | {"parameters": table}
    return read_model(type(model._family), content)


def variant_of(model: Model, changes: Mapping[str, Any], deadline: float) -> Model:
    """Return the same economy with other parameters, refitted if its family does that."""
    ability = offered(model, Refits)
    if ability is None:
        return edited(model, changes)
    public_models: dict[FamilyModel, Model] = {}

    def edit(parameters: Mapping[str, Any], **fields: Any) -> Any:
        variant = edited(model, parameters, **fields)
        public_models[variant._family.model] = variant
        return variant._family.model

    return public_models[ability.refit(changes, edit, deadline)]
