"""Widgets for any lever that a family declares."""

import math

import numpy as np
import streamlit as st

from pages.widgets import engine
from pages.widgets.session import Session
from pages.widgets.style import literal
from sortscape.core.lever_parts import LeverPart, Member
from sortscape.core.levers import Lever, Option
from sortscape.core.solving import critical_elasticity
from sortscape.presentation.wording import stability_limit

_MOST_SLIDERS = 3


def show(state: Session, lever: Lever | Option) -> None:
    if isinstance(lever, Option):
        _option(state, lever)
        return
    st.markdown(f"**{literal(lever.label)}**", help=literal(lever.help))
    side_by_side = (
        bool(lever.over)
        and lever.policy
        and not lever.advanced
        and lever.shape[-1] <= _MOST_SLIDERS
    )
    picked = tuple(_picker(state, lever, axis) for axis in range(len(lever.over) - side_by_side))
    if side_by_side:
        for index, label in enumerate(lever.over[-1].labels):
            _slider(state, LeverPart(lever, (*picked, index)), f"{label} ({lever.unit})")
    else:
        _slider(state, LeverPart(lever, picked), f"{lever.label} ({lever.unit})")
    if lever.name == "housing_elasticity":
        with engine.turn():
            limit = critical_elasticity(state.model)
        if limit < math.inf:
            st.caption(stability_limit(limit))


def _option(state: Session, option: Option) -> None:
    choices, key = dict(option.choices), f"{option.name} {state.revision}"
    st.selectbox(
        literal(option.label),
        list(choices),
        index=list(choices).index(state.settings[option.name]),
        format_func=choices.__getitem__,
        help=literal(option.help),
        key=key,
        on_change=state.callback(lambda: state.move(option.name, st.session_state[key])),
    )


def _picker(state: Session, lever: Lever, axis: int) -> Member:
    """Which members of a dimension the sliders act on. It opens on those that are in use."""
    dimension = lever.over[axis]
    members = np.moveaxis(state.settings[lever.name], axis, 0).reshape(len(dimension), -1)
    in_use = int((members != lever.default).any(axis=1).argmax())
    prefix = "" if isinstance(dimension.keys[0], str) else f"{dimension.label} "
    labels = [f"All {dimension.label.lower()}s", *(prefix + label for label in dimension.labels)]
    choices: list[Member] = [None, *range(len(dimension))]
    usual = 0 if (members == members[0]).all() else in_use + 1
    if dimension.many and (treated := state.treated):
        labels.insert(1, "Treated places")
        choices.insert(1, treated)
        usual = int(lever.policy)
    elif dimension.many:
        usual = 0
    choice = st.selectbox(
        literal(f"{lever.label}: {dimension.label.lower()}"),
        range(len(labels)),
        index=usual,
        format_func=labels.__getitem__,
        key=f"{lever.name} axis {axis} {state.revision} {len(labels)}",
        label_visibility="collapsed",
    )
    return choices[choice]


def _slider(state: Session, dial: LeverPart, label: str) -> None:
    lever = dial.lever
    values = np.ravel(state.settings[lever.name][dial.index])
    uniform = bool((values == values[0]).all())
    value = float(values[0]) if uniform else lever.default
    key = f"{lever.name} {dial.place} {state.revision}"

    @state.callback
    def moved() -> None:
        state.move(lever.name, dial.turned(state.settings, st.session_state[key])[lever.name])

    label = literal(label if uniform else f"{label}: these differ now; moving this sets them all")
    # A file may hold a value off the slider. The slider then grows, rather than change the value.
    if lever.stops:
        stops = {value: f"{value:g}"} | dict(lever.stops)
        st.select_slider(label, sorted(stops), value, stops.__getitem__, key, on_change=moved)
    else:
        decimals = max(0, -math.floor(math.log10(lever.step)))
        while decimals < 6 and round(value, decimals) != round(value, 6):
            decimals += 1
        low = min(lever.low, math.floor(value / lever.step) * lever.step)
        high = max(lever.high, math.ceil(value / lever.step) * lever.step)
        st.slider(label, low, high, value, lever.step, f"%,.{decimals}f", key, on_change=moved)
