"""Inputs for the levers that a study turns, and for their ranges."""

import math
from collections.abc import Iterable

import streamlit as st

from pages.widgets.session import Session
from pages.widgets.style import literal
from sortscape import Model, Scenario
from sortscape.core.abilities import HasPlaces
from sortscape.core.lever_parts import LeverPart, list_lever_parts
from sortscape.core.levers import Lever
from sortscape.core.model import levers_of, offered, opening_scenario, required
from sortscape.core.scenario import resolve, scenario_from_settings
from sortscape.report.exhibits.parts import dial_title


def dials_of(state: Session) -> dict[str, LeverPart]:
    """Those of the treated places come first, and then those of the opening scenario."""
    model, opening = state.model, resolve(levers_of(state.model), opening_scenario(state.model))
    moved = {
        x.name: opening[x.name] != x.defaults for x in levers_of(model) if isinstance(x, Lever)
    }

    def order(dial: LeverPart) -> tuple[bool, bool, bool]:
        in_use = moved[dial.lever.name][dial.index].all()
        narrow = bool(dial.treated) and any(isinstance(i, int) for i in dial.place)
        return not (dial.treated and dial.lever.policy), not in_use, narrow

    dials = list_lever_parts(levers_of(model), state.treated if many_places(model) else ())
    return dict(sorted(dials.items(), key=lambda item: order(item[1])))


def many_places(model: Model) -> bool:
    return offered(model, HasPlaces) is not None and required(model, HasPlaces).regions.many


def slider_range(dial: LeverPart) -> tuple[float, float]:
    lever = dial.lever
    endless = 2 * lever.plausible[1] if lever.plausible else lever.low + 10
    return lever.low, lever.high if math.isfinite(lever.high) else endless


def range_input(
    label: str, usual: tuple[float, float], step: float, key: str
) -> tuple[float, float]:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(literal(label), width=400)
        ends = []
        for word, value in zip(("from", "to"), usual, strict=True):
            st.markdown(word, width="content")
            ends.append(
                st.number_input(
                    literal(f"{label}: {word}"),
                    value=float(value),
                    step=float(step),
                    format="%g",
                    key=f"{key} {word}",
                    label_visibility="collapsed",
                    width=150,
                    persist_state="session",
                )
            )
    return ends[0], ends[1]


def lever_ranges(state: Session, page: str, most: int) -> dict[str, tuple[float, float]]:
    dials, key = dials_of(state), f"{page} levers {state.model.fingerprint}"
    chosen = st.multiselect(
        f"Levers to move (up to {most}; the others stay as the sliders have them)",
        list(dials),
        list(dials)[:1],
        lambda name: dials[name].label,
        key,
        max_selections=most,
        select_all=False,
        persist_state="session",
    )
    return {
        name: range_input(
            dial_title(dial),
            slider_range(dial),
            dial.lever.step,
            f"{key} {name}",
        )
        for name in chosen
        for dial in [dials[name]]
    }


def without(state: Session, names: Iterable[str]) -> Scenario:
    """The sliders' scenario with these dials at rest: a study's result does not depend on them."""
    dials, settings = list_lever_parts(levers_of(state.model), state.treated), state.settings
    for dial in (dials[name] for name in names):
        marks_treated = dial.treated and dial.lever.policy  # at zero, no place would be treated
        settings = dial.turned(settings, dial.lever.step if marks_treated else dial.lever.default)
    return scenario_from_settings(levers_of(state.model), settings)
