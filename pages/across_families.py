"""The page that gives every family the same regional subsidy."""

from functools import partial

import streamlit as st

from pages.widgets import downloads, engine, jobs, session
from pages.widgets.exhibit import show_panel, show_warnings
from sortscape import Model
from sortscape.analysis.across_families import across_families, takes_part
from sortscape.report.exhibits.across_families import across_csv, across_panel, across_warnings

_BUDGETS = 0.02, 0.05, 0.1, 0.2, 0.5, 1.0


def show() -> None:
    state = session.current()
    title_row = st.container(horizontal=True, vertical_alignment="center")
    title_row.title("Do the families agree?", anchor=False)
    st.caption(
        "Each family spends one budget on the lowest-paid places, with about a quarter of all "
        "residents, and everyone pays. The chosen model stands for its family, and bundled ones "
        "for the others. The sidebar's sliders play no part."
    )
    budget = st.segmented_control(
        "Budget, as a share of output", _BUDGETS, default=0.1, required=True,
        format_func="{:g}%".format, key="budget of all families", persist_state="session",
    )  # fmt: skip
    models: dict[str, Model] = {}
    for model in filter(takes_part, (state.model, *engine.bundled().values())):
        models.setdefault(model.family, model)
    work = partial(across_families, [models[family] for family in sorted(models)], budget)
    trials = jobs.result_of(state, "families", work, "Compare", True, lambda: "Solving each model")
    if trials:
        show_warnings(across_warnings(trials))
        show_panel(across_panel(trials))
        with title_row:
            downloads.button("Download", partial(across_csv, trials, budget), "families.csv")


if __name__ == "__main__":
    from app import main

    main()
