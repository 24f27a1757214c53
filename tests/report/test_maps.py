"""What maps show, and the sentences and briefings that go with them."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from numpy.testing import assert_allclose

import sortscape
from cached_models import us_metros_sources
from sortscape import Scenario, solve
from sortscape.analysis.appraisal import appraise_long_run, with_path
from sortscape.core.abilities import HasPlaces
from sortscape.core.model import opening_scenario, required
from sortscape.core.places import Places
from sortscape.estimation.places.outlines import read_outlines
from sortscape.files.countries import AT_SEA, land_mass_at, land_masses
from sortscape.numerics.polygons import encloses, signed_area
from sortscape.presentation.wording import roughly
from sortscape.report.briefing import briefing
from sortscape.report.exhibits.place_card import place_card
from sortscape.report.exhibits.places import SHOWN, ByPlace
from sortscape.report.exhibits.spillovers import NO_DISTANCE, distance_bands
from sortscape.report.figures import draw
from sortscape.report.map_colours import colour_at
from sortscape.report.map_layout import map_layout
from tests.support.economies import made_up_places
from tests.support.outlines import with_squares
from tests.support.views import exhibits


@pytest.fixture(scope="module")
def cities():
    model = sortscape.load_model("german-cities")
    return solve(model, opening_scenario(model))


def test_cities_lie_on_land_and_the_sea_does_not():
    berlin, chukotka, *seas = land_mass_at(
        np.array([52.5, 67.5, 55.5, 61]), np.array([13.4, -177, 5, 183])
    )
    assert land_masses()[berlin].country == "Germany"
    assert land_masses()[chukotka].country == "Russia"
    assert seas == [AT_SEA, AT_SEA]


def test_alaska_and_hawaii_are_insets_and_the_rest_keeps_its_areas():
    metros = pd.read_csv(us_metros_sources.PLACES)
    table = read_outlines(us_metros_sources.OUTLINES, list(metros["name"]))
    assert not table.warnings
    lat, lon = metros[["lat", "lon"]].to_numpy().T
    layout = map_layout(Places(lat=lat, lon=lon, outlines=table.outlines))

    far_off = metros["name"].str.endswith(("AK", "HI")).to_numpy()
    assert len(layout.frames) == 2
    assert (encloses(layout.frames, layout.centres) == far_off).all()
    assert (np.ptp(layout.centres[~far_off], axis=0) > 0.8 * (layout.high - layout.low)).all()
    drawn = np.array([sum(map(signed_area, outline)) for outline in layout.outlines])
    in_degrees = np.array([sum(map(signed_area, outline)) for outline in table.outlines])
    ratio = (drawn / in_degrees / np.cos(np.radians(table.lat)))[~far_off]
    assert_allclose(ratio, ratio.mean(), rtol=0.01)  # long edges bend on a globe


def test_a_remote_city_on_the_mainland_stays_on_the_map():
    # Perth, and seven cities in the east of Australia.
    lat = -np.array([31.9, 33.8, 37.8, 27.5, 34.9, 35.3, 32.9, 36.8])
    lon = np.array([115.9, 151.0, 145.0, 153.0, 138.7, 149.1, 151.6, 144.3])
    assert not map_layout(Places(lat=lat, lon=lon)).frames


def test_the_sentence_and_the_groups_add_up_from_the_table(cities):
    people = cities.table("places").query("measure == 'population'")
    sums = people.groupby("treated")[["baseline", "scenario"]].sum()
    untreated, treated = 100 * (sums["scenario"] / sums["baseline"] - 1)
    finding = ByPlace(cities).finding().replace("−", "-")
    assert finding.startswith(
        f"The population changes by {treated:+.2g}% in the 25 treated places, and by "
        f"-{roughly(untreated)}% in the 75 untreated places."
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
    shown = change[list(circles.customdata)]
    assert (np.argsort(circles.marker.color) == np.argsort(shown)).all()
    assert (np.sign(circles.marker.color) == np.sign(shown)).all()


def test_treated_places_do_not_wash_out_the_spillovers(cities):
    chart = ByPlace(cities).chart()
    values = chart.data["Residents"].to_numpy()
    untreated = ~chart.data["treated"].to_numpy()
    assert np.median(np.abs(values[untreated])) < 0.1 * values.max()
    assert np.median(np.abs(chart.scale.positions(values[untreated]))) > 0.5
    ticks = chart.scale.ticks(2, signed=True)
    stated = np.array([float(text.replace("−", "-")) for text in ticks["ticktext"]])
    assert_allclose(chart.scale.positions(stated), ticks["tickvals"], atol=0.02)


@pytest.mark.parametrize("ground", [14, 255])
def test_zero_stands_out_least_in_both_themes(ground):
    def contrast(position):
        *colour, opacity = map(float, colour_at(position)[5:-1].split(","))
        return opacity * np.linalg.norm(np.array(colour) - ground)

    positions = np.linspace(-1, 1, 21)
    assert min(positions, key=contrast) == 0


def test_each_area_has_its_own_colour_and_a_place_without_one_has_a_circle(cities):
    model = with_squares(cities.model, but=[3])
    chart = ByPlace(solve(model, cities.scenario)).chart("rent", picked=5)
    figure = go.Figure(draw(chart).to_dict())  # validates
    shades = np.round(20 * chart.scale.positions(chart.data["Rent"].to_numpy())) / 20
    corners_by_colour = {}
    for trace in figure.data[1:]:
        if trace.fill:
            corners_by_colour.setdefault(trace.fillcolor, set()).update(
                zip(trace.x, trace.y, strict=True)
            )
    for place in set(range(100)) - {3}:
        corner = tuple(chart.layout.outlines[place][0][0].round(1))
        assert corner in corners_by_colour[colour_at(shades[place])]
    spots, circles = (trace.customdata for trace in figure.data if trace.customdata)
    assert set(spots) == set(range(100)) - {3}
    assert circles == (3,)
    assert any("Berlin" in (trace.text or ()) for trace in figure.data)
    assert figure.layout.annotations[0].text == chart.data.index[5]


def test_the_headline_follows_the_outcome_and_the_treated_head_the_table(cities):
    places = ByPlace(cities)
    rents = places.exhibit("rent")
    assert rents.finding.startswith("Rent: ")
    assert rents.headlines[0].label == "Treated: rent"
    assert rents.headlines[0].value in rents.finding
    assert rents.finding.endswith("being near a treated place makes no difference.")
    levels = places.exhibit("mean_wage", "before")
    assert levels.finding.endswith("in Berlin.")
    assert NO_DISTANCE in levels.notes
    assert places.table("rent")[0]["Treated"].tolist() == [True] * 25 + [False] * 75


def test_bands_hold_each_untreated_place_once_at_its_stated_distance():
    along_a_road = 17.0 * np.arange(40)
    treated = np.isin(np.arange(40), [0, 39])
    bands = distance_bands(np.abs(along_a_road - along_a_road[:, None]), treated)
    labels = ["Under 50", "50 to 150", "150 to 250", "Over 250"]
    assert [band.label for band in bands] == labels
    assert [band.places.sum() for band in bands] == [4, 12, 12, 10]
    assert (sum(band.places for band in bands) == ~treated).all()


def test_with_distance_neighbours_lose_more_people(west_germany):
    content = sortscape.regions(west_germany, made_up_places(12)).to_dict()
    content["places"] |= {"lat": [50.0] * 12, "lon": np.linspace(6, 17, 12).tolist()}
    content["parameters"] |= {"distance_decay": 1.0, "nearby_distance": 70.0}
    model = sortscape.load_model(content)
    assert required(model, HasPlaces).has_distance
    exhibit = ByPlace(solve(model, Scenario(subsidy={content["regions"][0]: 1}))).exhibit()
    near, *_, far = exhibit.charts[-1].data["Change"]
    assert near < far
    assert f"{roughly(near)}% within" in exhibit.finding
    assert NO_DISTANCE not in exhibit.notes


def test_a_card_gains_its_path_and_its_amounts_add_up(west_germany):
    equilibrium = solve(west_germany, Scenario(subsidy={"Poor": 2}))
    long_run = appraise_long_run(equilibrium)
    early = place_card(equilibrium, long_run, 0)
    assert early.notes == ("Treated.",)
    assert list(early.tables[0].data.iloc[:, 0]) == ["Jobs", "Residents", "Mean wage", "Rent"]
    assert not early.charts

    whole = with_path(long_run, math.inf)
    poor, rich = (place_card(equilibrium, whole, place) for place in (0, 1))
    assert (
        f"gain {roughly(whole.gains.landlords_by_place[0] * whole.workforce)} € in all"
        in poor.finding
    )
    assert "landlords lose" in rich.finding
    jobs = poor.charts[0].data.iloc[-1, 0] + rich.charts[0].data.iloc[-1, 0]
    assert poor.charts[0].unit == "Thousand jobs"
    assert 1000 * jobs == pytest.approx(whole.net_jobs)


def test_briefings_have_maps_and_stay_short(cities):
    one = briefing(cities.model, [cities.scenario])
    assert [chart.kind for chart in one.sections[2].exhibit.charts] == ["map", "ranking"]
    several = briefing(cities.model, cities.model.presets[:2])
    (maps,) = (section for section in several.sections if section.heading.startswith("Where it"))
    assert [chart.kind for chart in maps.exhibit.charts] == ["map", "map"]
    assumptions = next(section for section in several.sections if section.heading == "Assumptions")
    levers = assumptions.exhibit.tables[0].data
    assert len(levers) == 4
    assert "Gera, Moers, Hildesheim and 22 more" in levers.iloc[0, 0]
