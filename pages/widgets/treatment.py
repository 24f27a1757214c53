"""Choosing the treated places: by clicking, by name, by rule, or as a part of a region."""

import numpy as np
import streamlit as st

import sortscape
from pages.widgets import engine
from pages.widgets.session import Session
from pages.widgets.style import literal
from sortscape import SortscapeError
from sortscape.core.abilities import HasPlaces
from sortscape.core.equilibrium import outcomes_by_place
from sortscape.core.groups import ranks
from sortscape.core.levers import Dimension
from sortscape.core.model import levers_of, location_counts, required
from sortscape.core.splitting import treated_part
from sortscape.core.treatment import treated_places

#: The outcome of the baseline that each ranks by, and whether the highest come first.
_RULES = {
    "lowest-paid": ("mean_wage", False),
    "best-paid": ("mean_wage", True),
    "least productive": ("output_per_worker", False),
    "smallest": ("population", False),
    "largest": ("population", True),
    "with the lowest rents": ("rent", False),
    "with the highest rents": ("rent", True),
    "with most non-employment": ("nonemployment_rate", True),
}


def toggle(state: Session, picked: list[int]) -> None:
    """Treats them all, unless they all are treated."""
    now = set(treated_places(levers_of(state.model), state.settings))
    state.treat(now - set(picked) if now >= set(picked) else now | set(picked))


def chooser(state: Session) -> None:
    places = required(state.model, HasPlaces).regions
    menu = st.popover(
        "Choose the treated places", key="treatment", on_change="rerun", type="primary"
    )
    if not menu.open:
        return
    with menu, st.container(width=520):
        st.caption("You can also click places in the charts. The sliders then act on all treated.")
        if places.many:
            _by_rule(state, places)
        key = f"treated by name {state.revision} {state.treated}"
        st.multiselect(
            "By name",
            range(len(places)),
            state.treated,
            places.labels.__getitem__,
            key,
            on_change=lambda: state.treat(st.session_state[key]),
            select_all=False,
        )
        _part_of_a_region(state)


def _by_rule(state: Session, places: Dimension) -> None:
    with engine.turn():
        baseline = sortscape.solve(state.model, time_limit=engine.TIME_LIMIT)
    known = {outcome.name: outcome.before for outcome in outcomes_by_place(baseline).values()}
    with st.form("rule", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        count = st.number_input("Number of places", 1, len(places), len(places) // 4, width=130)
        rule = st.selectbox("Rule", [rule for rule, (name, _) in _RULES.items() if name in known])
        pressed = st.form_submit_button("Treat these")
    if pressed:
        name, highest = _RULES[rule]
        values = known[name]
        state.treat(np.flatnonzero(ranks(-values if highest else values) < count).tolist())
        st.rerun()


def _part_of_a_region(state: Session) -> None:
    model = state.unsplit
    places, counts = required(model, HasPlaces).regions, location_counts(model)
    divisible = [place for place, count in enumerate(counts) if count > 1]
    if not divisible:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        place = st.selectbox("Or only a part of", divisible, format_func=places.labels.__getitem__)
        most = counts[place]
        count = st.number_input(f"Locations, of {most:,}", 1, most, max(1, most // 5), width=150)
        pressed = st.button("Treat this part")
    if not pressed:
        return
    key = str(places.keys[place])
    try:
        with engine.turn():
            new = model if count == most else sortscape.split_region(model, key, count)
        state.move_policy_to(new, key if count == most else treated_part(key))
    except SortscapeError as error:
        st.error(literal(str(error)))
    else:
        st.rerun()
