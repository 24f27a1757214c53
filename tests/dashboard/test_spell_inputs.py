"""The Estimate page's boxes for files of spells."""

from streamlit.testing.v1 import AppTest

from sortscape import Spells
from sortscape.estimation.data.preparation import prepare
from tests.support.dashboard import labelled
from tests.support.period_careers import career_panel


def page():
    import streamlit as st

    import sortscape
    from pages.widgets import spell_inputs

    st.session_state["chosen"] = spell_inputs.show(sortscape.load_model("west-germany"))


def test_several_files_take_their_years_from_their_names():
    table = career_panel("Y", years=4)
    first, *more = (
        (f"pay_{year}.csv", rows.to_csv(index=False).encode(), "text/csv")
        for year, rows in table.groupby(table.pop("period").dt.year)
    )
    app = AppTest.from_function(page, default_timeout=60).run()
    labelled(app.file_uploader, "Upload spells").set_value(first).run()
    labelled(app.file_uploader, "Upload more").set_value([first]).run()
    assert "would count twice" in app.error[0].value

    labelled(app.file_uploader, "Upload more").set_value(more).run()
    assert not app.error and not app.exception
    records = prepare(Spells(**app.session_state["chosen"].reading), for_model=True)
    assert records.timeline.years == (2010, 2013)
    assert records.rows_read == len(table)
