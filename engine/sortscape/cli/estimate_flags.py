"""The flags of `sortscape estimate` that follow from what the estimators declare."""

import argparse
from collections.abc import Sequence
from typing import Any

from sortscape.core.fields import quoted
from sortscape.errors import InputError
from sortscape.estimation.catalogue import FAMILY, estimators, estimators_by_data
from sortscape.estimation.options import Option, Supplied, Switch

#: Other commands take these too, so the parser has their flags already.
_COMMON = ("seed",)
#: The help lists these in this order, and any other option after them.
_HELP_ORDER = (
    "elasticities",
    "worker_types",
    "firm_types",
    "region_types",
    "split_year",
    "starts",
    "draws",
    "impute_top_coded",
    "wage_per",
    "currency",
    "longest_gap",
    "career_years",
    "name",
)


def add_estimate_flags(estimate: argparse.ArgumentParser) -> None:
    default, *others = estimators()
    estimate.add_argument(f"--{FAMILY}", help=f"{default} (the default), {', '.join(others)}")
    declarations = _declarations()
    ungrouped = dict(declarations)
    rents_listed = False
    for description, names in _own_options().items():
        group = estimate.add_argument_group(f"for a family that is estimated from {description}")
        if _needs_rents(description) and not rents_listed:
            _add_rents(group)
            rents_listed = True
        for name in names:
            _add_flag(group, name, ungrouped.pop(name))
    if not rents_listed:
        _add_rents(estimate)
    for name in dict.fromkeys([*_HELP_ORDER, *ungrouped]):
        if name in ungrouped:
            _add_flag(estimate, name, declarations[name])
    estimate.add_argument(
        "--stages", metavar="FOLDER", help="keep finished stages there, also after the run"
    )


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the options that were typed, as `sortscape.estimate` takes them."""
    options = {FAMILY: getattr(arguments, FAMILY)}
    for name, (declaration, *_) in _declarations().items():
        value = getattr(arguments, name)
        if value is not None and isinstance(declaration.kind, Supplied):
            value = _named_numbers(_flag_name(name, declaration), value)
        options[name] = value
    return {name: value for name, value in options.items() if value is not None}


def _declarations() -> dict[str, list[Option]]:
    """Return every estimator's declaration of each option, the default estimator's first."""
    declarations: dict[str, list[Option]] = {}
    for estimator in estimators_by_data():
        for name, declaration in estimator.options.declared().items():
            declarations.setdefault(name, []).append(declaration)
    return declarations


def _own_options() -> dict[str, list[str]]:
    """Return the options that only one kind of data has, for all kinds but the default's."""
    default, *others = estimators_by_data()
    kinds_of_data: dict[str, set[str]] = {}
    for estimator in others:
        for name in estimator.options.declared():
            if name not in default.options.declared():
                kinds_of_data.setdefault(name, set()).add(estimator.inputs.description)
    descriptions = [estimator.inputs.description for estimator in others]
    return {
        description: [name for name, kinds in kinds_of_data.items() if kinds == {description}]
        for description in descriptions
    }


def _needs_rents(description: str) -> bool:
    all_inputs = (estimator.inputs for estimator in estimators().values())
    return any(inputs.rents for inputs in all_inputs if inputs.description == description)


def _add_rents(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--rents", metavar="TABLE", help="with location, year and rent; default: a column of SPELLS"
    )


def _add_flag(group: argparse._ActionsContainer, name: str, declarations: Sequence[Option]) -> None:
    if name in _COMMON:
        return
    first = declarations[0]
    if isinstance(first.kind, Switch):
        flag = _flag_name(name, first)
        group.add_argument(flag, dest=name, action="store_true", default=None, help=first.flag.help)
        return
    group.add_argument(
        _flag_name(name, first),
        dest=name,
        action="append" if isinstance(first.kind, Supplied) else "store",
        type=first.kind.word_type,
        metavar=first.flag.metavar,
        help=_help(name, first).replace("%", "%%"),  # argparse formats its help
    )


def _flag_name(name: str, declaration: Option) -> str:
    return "--" + (declaration.flag.name or name).replace("_", "-")


def _help(name: str, first: Option) -> str:
    """Return what an option means, its default, and each family that has another default."""
    defaults = {}
    for family, estimator in estimators().items():
        declaration = estimator.options.declared().get(name)
        if declaration is None:
            continue
        if declaration.flag.default:
            defaults[family] = declaration.flag.default
        elif isinstance(declaration.default, int | float | str):
            defaults[family] = str(declaration.default)
    parts = [first.flag.help]
    if defaults:
        usual = next(iter(defaults.values()))
        parts.append(f"default: {usual}")
        parts += [f"for {family}: {value}" for family, value in defaults.items() if value != usual]
    return "; ".join(part for part in parts if part)


def _named_numbers(flag: str, entries: Sequence[str]) -> dict[str, float]:
    numbers: dict[str, float] = {}
    for entry in entries:
        name, _, value = entry.partition("=")
        name = name.strip().replace("-", "_")
        refusal = InputError(f"{flag} is {quoted(entry)}. Write NAME=NUMBER, once for each name.")
        if name in numbers:
            raise refusal
        try:
            numbers[name] = float(value)
        except ValueError:
            raise refusal from None
    return numbers
