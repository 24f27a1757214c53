"""Widgets for any lever that a family declares."""

from collections.abc import Sequence
from contextlib import nullcontext

import streamlit as st

from pages.widgets.style import literal
from sortscape.dashboard.levers import (
    Lever,
    Member,
    Option,
    Picker,
    Slider,
    pickers_of,
    place_picker,
    sliders_of,
    stability_note,
)
from sortscape.dashboard.session import Session
from sortscape.dashboard.sidebar import Box, box_of


def show(state: Session, lever: Lever | Option) -> None:
    if isinstance(lever, Option):
        _show_option(state, lever)
        return
    if box := box_of(state, lever):
        _show_box(state, box)
        return
    _show_sliders(state, lever, ())
    if note := stability_note(state, lever):
        st.caption(note)


def show_local(state: Session, local: Sequence[Lever]) -> None:
    """Draw the policies that are set by place, under one choice of the places."""
    with st.container(border=True, key="local-levers"):
        picker = place_picker(state, local)
        places = _pick(picker, f"places {state.revision}", has_label=True)
        for lever in local:
            _show_sliders(state, lever, (places,))


def _show_sliders(state: Session, lever: Lever, places: tuple[Member, ...]) -> None:
    """Draw a lever's sliders, and below them the choices of whom they act on."""
    pickers = pickers_of(state, lever)
    above = st.container() if pickers else nullcontext()
    picked = [
        _pick(picker, f"{lever.name} axis {axis} {state.revision}", has_label=False)
        for axis, picker in enumerate(pickers)
    ]
    with above:
        for slider in sliders_of(state, lever, (*picked, *places)):
            _show_slider(state, slider)


def _show_option(state: Session, option: Option) -> None:
    labels = dict(option.choices)
    key = f"{option.name} {state.revision}"
    st.selectbox(
        literal(option.label),
        list(labels),
        index=list(labels).index(state.settings[option.name]),
        format_func=labels.__getitem__,
        help=literal(option.help),
        key=key,
        on_change=state.callback(lambda: state.move(option.name, st.session_state[key])),
    )


def _show_box(state: Session, box: Box) -> None:
    key = f"{box.lever.name} {state.revision}"
    # A box that is given a `value` cannot be emptied. It is told its value on every run instead,
    # since the browser may skip a run, and would then report the box as emptied.
    st.session_state[key] = box.value(state)
    least, most = box.limits(state)
    st.number_input(
        literal(box.label),
        min_value=least,
        max_value=most,
        value=None,
        step=box.step,
        format="%g",
        key=key,
        help=literal(box.lever.help),
        placeholder=box.placeholder,
        on_change=state.callback(lambda: box.enter(state, st.session_state[key])),
    )


def _pick(picker: Picker, key: str, has_label: bool) -> Member:
    position = st.selectbox(
        literal(picker.label),
        range(len(picker.choices)),
        index=picker.usual,
        format_func=lambda position: picker.choices[position].label,
        key=f"{key} {len(picker.choices)}",
        label_visibility="visible" if has_label else "collapsed",
    )
    return picker.choices[position].members


def _show_slider(state: Session, slider: Slider) -> None:
    key = f"{slider.name} {state.revision}"
    on_change = state.callback(lambda: slider.move(state, st.session_state[key]))
    if stops := slider.stops:
        st.select_slider(
            literal(slider.label),
            sorted(stops),
            value=slider.value,
            format_func=stops.__getitem__,
            key=key,
            help=literal(slider.part.lever.help),
            on_change=on_change,
        )
    else:
        st.slider(
            literal(slider.label),
            min_value=slider.low,
            max_value=slider.high,
            value=slider.value,
            step=slider.step,
            format=f"%,.{slider.decimals}f",
            key=key,
            help=literal(slider.part.lever.help),
            on_change=on_change,
        )
