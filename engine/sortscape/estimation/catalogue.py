"""Finds the families' estimators, and checks a user's options against their declarations."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sortscape.core.fields import Fields, choice
from sortscape.core.model import offers, required_class
from sortscape.core.registry import family_class, family_names
from sortscape.errors import InputError
from sortscape.estimation.estimator import AnyEstimator, Estimable
from sortscape.estimation.options import Options

#: The option that chooses the estimator.
FAMILY = "family"


class Method(NamedTuple):
    """An estimator with the options that the user has set."""

    family: str
    estimator: AnyEstimator
    options: Options


def estimators() -> dict[str, AnyEstimator]:
    """Return the estimator of each family that has one, the default first."""
    families = {name: family_class(name) for name in family_names()}
    by_name = {
        name: required_class(family, Estimable).estimator()
        for name, family in families.items()
        if offers(family, Estimable)
    }
    return dict(sorted(by_name.items(), key=lambda entry: not entry[1].is_default))


def estimators_by_data() -> list[AnyEstimator]:
    """Return the default estimator and then the others, those that read alike together."""
    default, *others = estimators().values()
    return [default, *sorted(others, key=lambda estimator: estimator.inputs.description)]


def option_names() -> list[str]:
    """Return the name of every option that some estimator takes, and `FAMILY`."""
    default, *others = estimators_by_data()
    names = [*default.options.declared(), FAMILY]
    for estimator in others:
        names += estimator.options.declared()
    return list(dict.fromkeys(names))


def choose_method(given: Mapping[str, Any]) -> Method:
    """Return the estimator that a user's options ask for, with the rest of them checked."""
    Fields(given).allow(option_names())
    known = estimators()
    family = choice(given.get(FAMILY) or next(iter(known)), FAMILY, known)
    estimator = known[family]
    values = {name: value for name, value in given.items() if name != FAMILY}
    for name in values:
        if name not in estimator.options.declared():
            raise InputError(
                f"The {family} family takes no {name}. Leave it out, or choose another family "
                "(--family)."
            )
    return Method(family, estimator, estimator.options(**values))
