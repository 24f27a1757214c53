"""Links to a scenario of a model."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sortscape
from sortscape import InputError, Scenario, make_link, open_link, publish, split_region
from sortscape.core.model import levers_of
from sortscape.core.scenario import resolve, scenario_from_settings
from sortscape.files import library, links
from tests.support import census
from tests.support.economies import random_economy


@given(st.integers(0, 10**6))
def test_a_link_holds_every_lever_exactly(west_germany, seed):
    settings = census.random_settings(west_germany, seed)
    settings["subsidy"] = settings["subsidy"] / 3
    scenario = scenario_from_settings(levers_of(west_germany), settings, "Köln & <u>x</u>?")
    model, opened = open_link(make_link(west_germany, scenario))
    assert (model.fingerprint, opened) == (west_germany.fingerprint, scenario)
    np.testing.assert_equal(resolve(levers_of(model), opened), settings)


def test_a_released_link_opens_with_its_numbers():
    """If a bundled model must change, its earlier file has to stay within reach of such links."""
    link = (
        "http://127.0.0.1:8501/?model=west-germany&hash=8c20c7045c6dbc84&scenario=RY5BC8IwDIXv"
        "-RVh5zHqYXjy4D8Qr2OMrrZb1CWj7YQh_ndTEMzpkXzvvQSJi814wgOwXbyK6oyrdQ87-QruMg5pGxPddr10g"
        "DpvDBSXIe9roY81Rj-RcHFeRGJVo11k45LZGmMag58aegjElh3xVED_8nEX1gbofvk9FHd5pGl1O8uWFB7806"
        "ZMjvIfMApcyc0qiQN8AQ&check=d715390b"
    )
    model, scenario = open_link(link)
    assert scenario.levers["housing_elasticity"] == {"Poor": 0.5, "Rich": math.inf}
    people = sortscape.solve(model, scenario).to_dict()["scenario"]["population_share"]
    assert people[0] == pytest.approx(0.282335863, abs=1e-8)


def test_any_damage_to_a_link_is_noticed(west_germany):
    link = make_link(west_germany, west_germany.presets[1])
    for index in range(link.index("?") + 1, len(link), 3):
        other = "y" if link[index] == "x" else "x"
        for damaged in (link[:index], link[:index] + other + link[index + 1 :]):
            with pytest.raises(InputError, match="This link is damaged"):
                open_link(damaged)
    from_an_email = f"{link[:70]}\n{link[70:]}&utm_source=mail"
    assert open_link(from_an_email)[1] == open_link(link)[1]


def test_a_link_knows_what_became_of_its_model(data_folder, two_regions):
    private = make_link(two_regions, Scenario())
    with pytest.raises(InputError, match="never published here"):
        open_link(private)
    assert open_link(private, two_regions)[0] is two_regions

    path = data_folder / "models" / f"{publish(two_regions)}.json"
    public = make_link(two_regions, Scenario())
    assert open_link(private)[0].fingerprint == two_regions.fingerprint
    content = two_regions.to_dict()
    content["parameters"]["rent"][0] += 1e-9
    path.write_text(json.dumps(content))
    with pytest.raises(InputError, match="has changed since this link was made"):
        open_link(public)
    path.unlink()
    with pytest.raises(InputError, match="is not stored here"):
        open_link(public)


def test_a_scenario_too_large_for_a_link_is_refused():
    model = random_economy(1, 9, 90, 0)
    settings = resolve(levers_of(model), Scenario())
    settings = settings | {"job_subsidy": np.random.default_rng(0).random((9, 90))}
    with pytest.raises(InputError, match="too large for a link"):
        make_link(model, scenario_from_settings(levers_of(model), settings))


def test_a_stored_model_is_split_once_and_only_as_a_copy(data_folder, two_regions, monkeypatch):
    """Splitting solves a model, and the library's own must stay small."""
    name = publish(two_regions)
    split = split_region(two_regions, "Poor", 5)
    sources = []

    def watched_split(source, region, locations):
        sources.append(source)
        return split_region(source, region, locations)

    monkeypatch.setattr(links, "split_region", watched_split)
    link = make_link(split, Scenario())
    assert open_link(link)[0].fingerprint == split.fingerprint
    (source,) = sources
    assert source is not library.MODELS.items()[name]
