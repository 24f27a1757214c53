"""The form for an estimation, with a box for each option that the family's estimator declares."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sortscape import Model
from sortscape.dashboard import estimating
from sortscape.dashboard.estimating import Box, Choice, Number, Option, Supplied, Switch


@dataclass(frozen=True)
class ChosenData:
    """The data that a visitor wants to estimate from."""

    #: The arguments of `Spells`.
    reading: Mapping[str, Any]
    simulated: bool
    #: Part of the keys of the boxes that a new file resets.
    key: str
    #: By option, what is known about sample data.
    known: Mapping[str, str] = field(default_factory=dict)


def show(like: Model, data: ChosenData) -> dict[str, Any]:
    """Return the options for estimating a model of the same family as `like`."""
    st.subheader("Model", anchor=False)
    values = _boxes(estimating.form_options(like, folded=False), like.family, data)
    folded = estimating.form_options(like, folded=True)
    if folded:
        with st.expander("More options"):
            values |= _boxes(folded, like.family, data)
    return values | estimating.implied_options(like)


def grid(width: int) -> Iterator[DeltaGenerator]:
    """Yield places from left to right, and begin a new row whenever one is needed."""
    while True:
        yield from st.columns(width)


def _boxes(options: Mapping[str, Option], family: str, data: ChosenData) -> dict[str, Any]:
    places = grid(4)
    values: dict[str, Any] = {}
    for name, option in options.items():
        kind = option.kind
        box = option.box
        assert box is not None
        default = data.known.get(name, option.default)
        key = f"estimate {name} {data.key}"
        if isinstance(kind, Supplied):
            values[name] = _supplied_boxes(kind, box, family)
        elif isinstance(kind, Number):
            values[name] = _number_box(next(places), kind, box, default)
        elif isinstance(kind, Switch):
            values[name] = next(places).checkbox(
                box.label, option.default, key=key, help=box.help or None, persist_state="session"
            )
        elif isinstance(kind, Choice):
            values[name] = _choice_box(next(places), option, kind, box, default, key)
        else:
            typed = next(places).text_input(
                box.label, default or "", key=key, help=box.help or None, persist_state="session"
            )
            values[name] = typed.strip() or option.default
    return values


def _number_box(place: DeltaGenerator, kind: Number, box: Box, default: Any) -> Any:
    high = kind.high if box.most is None else box.most
    # Streamlit wants the bounds and the value to be of one type.
    whole = all(not isinstance(value, float) for value in (kind.low, high, default))
    as_type = int if whole else float
    return place.number_input(
        box.label,
        min_value=as_type(kind.low),
        max_value=as_type(high),
        value=None if default is None else as_type(default),
        key=f"estimate {box.label}",
        help=box.help or None,
        placeholder=box.empty,
        persist_state="session",
    )


def _choice_box(
    place: DeltaGenerator, option: Option, kind: Choice, box: Box, default: Any, key: str
) -> str | None:
    choices: list[str | None] = list(kind.choices)
    if option.default is None:
        choices.insert(0, None)
    return place.selectbox(
        box.label,
        choices,
        index=choices.index(default),
        format_func=lambda choice: choice or box.empty,
        key=key,
        help=box.help or None,
        persist_state="session",
    )


def _supplied_boxes(kind: Supplied, box: Box, family: str) -> dict[str, float]:
    st.caption(box.label)
    places = grid(5)
    supplied = {}
    for name, label in kind.labels.items():
        value = next(places).number_input(
            label,
            value=None,
            step=0.1,
            format="%g",
            key=f"estimate {family} {label}",
            placeholder=box.empty,
            persist_state="session",
        )
        if value is not None:
            supplied[name] = value
    return supplied
