"""Widgets for any lever that a family declares."""

import streamlit as st

from pages.widgets.style import literal
from sortscape.dashboard.levers import (
    Lever,
    Member,
    Option,
    Picker,
    Slider,
    pickers_of,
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
    st.markdown(f"**{literal(lever.label)}**", help=literal(lever.help))
    picked = tuple(
        _pick(picker, key=f"{lever.name} axis {axis} {state.revision}")
        for axis, picker in enumerate(pickers_of(state, lever))
    )
    for slider in sliders_of(state, lever, picked):
        _show_slider(state, slider)
    if note := stability_note(state, lever):
        st.caption(note)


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


def _pick(picker: Picker, key: str) -> Member:
    position = st.selectbox(
        literal(picker.label),
        range(len(picker.choices)),
        index=picker.usual,
        format_func=lambda position: picker.choices[position].label,
        key=f"{key} {len(picker.choices)}",
        label_visibility="collapsed",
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
            on_change=on_change,
        )
