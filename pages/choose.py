"""The page that says which question each family answers, and opens its models."""

import streamlit as st

from pages.widgets import session
from pages.widgets.sidebar import model_labels
from pages.widgets.style import literal
from sortscape import Model, SortscapeError
from sortscape.core.family import AnyFamily
from sortscape.core.model import family_of


def show() -> None:
    state = session.current()
    st.title("Which model answers your question?", anchor=False)
    st.caption(
        "An estimated model comes from microdata, and a calibrated one from published figures. An "
        "illustrative one is no evidence about any place."
    )
    labels, families = model_labels(state.models), dict[type[AnyFamily], list[Model]]()
    for model in state.models.values():
        families.setdefault(type(family_of(model)), []).append(model)
    for family, models in families.items():
        left, right = st.container(border=True).columns([3, 2], vertical_alignment="center")
        left.markdown(f"**{family.about.question}**")
        left.caption(f"{family.about.title}, after {family.about.paper}.")
        row = right.container(horizontal=True, gap="xsmall")
        for model in models:
            label = literal(f"{labels[model.fingerprint]}, {model.provenance.kind}")
            current = model.fingerprint == state.model.fingerprint
            if row.button(label, type="primary" if current else "secondary"):
                _open(state, model)


def _open(state: session.Session, model: Model) -> None:
    try:
        if model.fingerprint != state.model.fingerprint:
            state.switch(model)
    except SortscapeError as error:
        st.error(literal(str(error)))
    else:
        st.switch_page(st.session_state["pages"]["overview"])


if __name__ == "__main__":
    from app import main

    main()
