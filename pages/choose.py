"""The page that says which question each family answers, and opens its models."""

import streamlit as st

from pages.widgets import session
from pages.widgets.style import literal, show_error
from sortscape import Model, SortscapeError
from sortscape.dashboard.models import by_family
from sortscape.dashboard.session import Session


def show() -> None:
    state = session.current()
    st.title("Which model answers your question?", anchor=False)
    st.caption(
        "An estimated model comes from microdata, and a calibrated one from published figures. An "
        "illustrative one is no evidence about any place."
    )
    models = state.models.values()
    labels = state.catalogue.labels(models)
    for family, members in by_family(models).items():
        left, right = st.container(border=True).columns([3, 2], vertical_alignment="center")
        left.markdown(f"**{family.question}**")
        left.caption(f"{family.title}, after {family.paper}.")
        row = right.container(horizontal=True, gap="xsmall")
        for model in members:
            label = literal(f"{labels[model.fingerprint]}, {model.provenance.kind}")
            is_current = model.fingerprint == state.model.fingerprint
            if row.button(label, type="primary" if is_current else "secondary"):
                _open(state, model)


def _open(state: Session, model: Model) -> None:
    try:
        if model.fingerprint != state.model.fingerprint:
            state.switch(model)
    except SortscapeError as error:
        show_error(error)
    else:
        st.switch_page(session.page_at("overview"))


if __name__ == "__main__":
    from app import main

    main()
