"""The preview of a visitor's tables of places, and the fit to what it shows."""

from streamlit.testing.v1 import AppTest

import sortscape
from sortscape.dashboard.place_tables import PlaceTables, fit_places
from sortscape.files.tables.sources import Upload
from tests.support.dashboard import labelled

PEOPLE = b"""Kreis;Einwohner 2022
Deutschland;84000000
Aldau, Stadt;410050
Brenau;240050
Corau;96150
Dunau;58720
"""
AMOUNTS = b"""name,monthly wage (EUR),monthly rent
Aldau,3600,900
Brenau,3200 p,750
Corau,2950,620
Dunau,:,560
"""


def page():
    import streamlit as st

    from pages.widgets import place_preview

    tables = st.session_state["tables"]
    options = st.session_state["options"] = place_preview.chosen_options(tables)
    preview = tables.preview(options)
    place_preview.show(tables, preview)
    place_preview.ask_for_columns(tables, preview, st.session_state["model"])


def test_two_tables_are_joined_and_rows_are_left_out_before_the_fit():
    model = sortscape.load_model("france")
    uploads = [Upload("people.csv", PEOPLE), Upload("amounts.csv", AMOUNTS)]
    app = AppTest.from_function(page, default_timeout=60)
    app.session_state["model"] = model
    app.session_state["tables"] = PlaceTables(uploads[:1])
    assert "No column is known to hold the wage" in app.run().error[0].value

    app.session_state["tables"] = PlaceTables(uploads)
    assert "Dunau" in app.run().error[0].value
    labelled(app.multiselect, "Leave out these places").select("Dunau").run()
    assert not app.exception
    assert not app.error
    assert app.caption[0].value.startswith("Places: 3.")
    fitted = fit_places(model, uploads, app.session_state["options"], sortscape.Runner())
    assert fitted.to_dict()["regions"] == ["Aldau, Stadt", "Brenau", "Corau"]
