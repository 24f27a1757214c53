"""What maps show, and the sentences and briefings that go with them."""

import numpy as np
import plotly.graph_objects as go
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import Scenario, solve
from sortscape.core.model import opening_scenario
from sortscape.report.briefing import briefing
from sortscape.report.exhibits.places import SHOWN, ByPlace
from sortscape.report.figures import draw
from sortscape.report.outlines import outlines
from tests.support.economies import made_up_places
from tests.support.views import exhibits


@pytest.fixture(scope="module")
def cities():
    model = sortscape.load_model("german-cities")
    return solve(model, opening_scenario(model))


def lies_within(polygons, lon, lat):
    """Return whether a ray from the point to the east crosses an odd number of edges."""
    start_lon, start_lat = polygons[:-1].T
    end_lon, end_lat = polygons[1:].T
    with np.errstate(all="ignore"):
        spans_the_ray = (start_lat > lat) != (end_lat > lat)
        crossing = start_lon + (lat - start_lat) * (end_lon - start_lon) / (end_lat - start_lat)
        return bool((spans_the_ray & (lon < crossing)).sum() % 2)


def test_cities_lie_on_land_and_the_sea_does_not():
    europe = outlines(0, 44, 20, 58)
    assert lies_within(europe, 13.4, 52.5)
    assert lies_within(europe, 7.0, 50.9)
    assert not lies_within(europe, 5.0, 55.5)
    pacific = outlines(170, 60, 200, 72)
    assert lies_within(pacific, 183, 67.5)
    assert not lies_within(pacific, 183, 61)


def test_the_sentence_and_the_groups_add_up_from_the_table(cities):
    people = cities.table("places").query("measure == 'population'")
    sums = people.groupby("treated")[["baseline", "scenario"]].sum()
    untreated, treated = 100 * (sums["scenario"] / sums["baseline"] - 1)
    finding = ByPlace(cities).finding().replace("−", "-")
    assert finding.startswith(
        f"The population changes by {treated:+.2f}% in the 25 treated places, and by "
        f"{untreated:+.2f}% in the 75 untreated places."
    )
    assert set(people.nsmallest(25, "baseline")["treated"]) == {True}
    assert people["change"].sum() == pytest.approx(0, abs=1e-3)

    shown = exhibits(cities)
    assert max(len(chart.data) for exhibit in shown.values() for chart in exhibit.charts) <= 8
    assert_allclose(shown["Overview"].charts[1].data.iloc[0], 100 * sums.loc[True] / sums.sum())
    landlords = shown["Who gains and who pays"].charts[3].data["Change"].sum()
    gains = cities.table("places").query("measure == 'landlord_gain'")["scenario"].to_numpy()
    assert landlords == pytest.approx(np.average(gains, weights=people["baseline"]))


def assert_every_outcome_is_drawn(equilibrium, kind, has_spillovers=True):
    places = ByPlace(equilibrium)
    choices = [(name, "change") for name in places.outcomes]
    choices += [("rent", shown) for shown in SHOWN]
    for name, shown in choices:
        exhibit = places.exhibit(name, shown)
        if shown == "spillovers" and not has_spillovers:
            assert "no spillovers" in exhibit.finding
            assert not exhibit.charts
            continue
        assert exhibit.charts[0].kind == kind
        assert "n/a" not in exhibit.finding + "".join(exhibit.charts[0].data["detail"])
        for chart in exhibit.charts:
            figure = draw(chart).to_dict()
            if name == "rent":
                go.Figure(figure)  # validates


def test_every_outcome_can_be_drawn_with_and_without_coordinates(cities, west_germany):
    assert_every_outcome_is_drawn(cities, "map")
    assert_every_outcome_is_drawn(solve(west_germany), "ranking")
    unlocated = sortscape.regions(west_germany, made_up_places(12).drop(columns=["lat", "lon"]))
    everywhere = solve(unlocated, Scenario(subsidy=1))
    assert_every_outcome_is_drawn(everywhere, "ranking", has_spillovers=False)


def test_the_map_of_spillovers_colours_the_untreated_by_their_change(cities):
    circles = draw(ByPlace(cities).chart("rent", "spillovers")).data[1]
    result = cities.to_dict()
    change = np.divide(result["scenario"]["rent"], result["baseline"]["rent"]) - 1
    assert len(circles.customdata) == 75
    assert_allclose(circles.marker.color, 100 * change[list(circles.customdata)])


def test_briefings_have_maps_and_stay_short(cities):
    one = briefing(cities.model, [cities.scenario])
    assert [chart.kind for chart in one.sections[2].exhibit.charts] == ["map", "ranking"]
    several = briefing(cities.model, cities.model.presets[:2])
    assert [chart.kind for chart in several.sections[2].exhibit.charts] == ["map", "map"]
    assumptions = next(section for section in several.sections if section.heading == "Assumptions")
    levers = assumptions.exhibit.tables[0].data
    assert len(levers) == 4
    assert "Gera, Moers, Hildesheim and 22 more" in levers.iloc[0, 0]
