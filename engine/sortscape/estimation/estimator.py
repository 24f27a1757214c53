"""The interface between a family's estimator and the code that runs any of them."""

from abc import abstractmethod
from typing import Any, ClassVar, Protocol

from sortscape.core.abilities import Ability
from sortscape.core.family import AnyFamily
from sortscape.core.model import Model, family_of, offers, required_class
from sortscape.core.registry import family_class, family_names


class Estimable(Ability, Protocol):
    """Data can be simulated from the family's models, and models estimated from data."""

    when_lacking: ClassVar[str] = "cannot be simulated or estimated. Choose another model."

    @classmethod
    @abstractmethod
    def estimator(cls) -> Any:
        """Import and return the family's estimator, which most visits never need."""


def estimator_of(family: Any) -> Any:
    if isinstance(family, Model):
        family = type(family_of(family))
    return required_class(family, Estimable).estimator()


def estimated_family() -> type[AnyFamily]:
    families = (each for each in map(family_class, family_names()) if offers(each, Estimable))
    (family,) = (each for each in families if estimator_of(each).data == "flows")
    return family
