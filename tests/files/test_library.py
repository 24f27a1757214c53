"""The library on disk, and links."""

import json
import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sortscape
from sortscape import InputError, Scenario, make_link, open_link, publish
from sortscape.core.model import levers_of
from sortscape.core.scenario import resolve, scenario_from_settings
from sortscape.files import library
from tests.support import census
from tests.support.documents import REFERENCE, document
from tests.support.economies import random_economy


def test_namesakes_never_replace_each_other(data_folder):
    contents = [document("three_regions") | {"name": "../Ours"} for _ in range(8)]
    for number, content in enumerate(contents):
        content["parameters"]["rent"][0] += number
    models = [sortscape.load_model(content) for content in contents] * 2
    with ThreadPoolExecutor(8) as threads:
        names = list(threads.map(publish, models))
    assert sortscape.stored_models() == sorted(names[:8]) and names[:8] == names[8:]
    assert [sortscape.load_model(name).fingerprint for name in names] == [
        m.fingerprint for m in models
    ]

    scenarios = [Scenario("Plan", subsidy=amount) for amount in (1.0, 2.0, 1.0)]
    names = list(map(publish, scenarios))
    assert list(map(sortscape.load_scenario, names)) == scenarios
    assert len(sortscape.stored_scenarios()) == 2


def test_a_damaged_or_edited_file_is_reported_and_kept(data_folder, two_regions, three_regions):
    first, second = publish(two_regions), publish(three_regions)
    (path := data_folder / "models" / f"{first}.json").write_text("{ half")
    assert list(library.MODELS.items()) == [second]
    assert first in str(library.damaged()[0])
    assert publish(two_regions) == f"{first}-2" and path.read_text() == "{ half"


@pytest.mark.parametrize("step", ["fsync", "link"])
def test_a_kill_in_mid_write_loses_nothing(data_folder, two_regions, three_regions, step):
    first = publish(two_regions)
    script = (
        "import os, sys, sortscape\n"
        "model = sortscape.load_model(sys.argv[1])\n"
        f"os.{step} = lambda *_: os.kill(os.getpid(), 9)\n"
        "sortscape.publish(model)"
    )
    killed = subprocess.run([sys.executable, "-c", script, REFERENCE / "three_regions/model.json"])
    assert killed.returncode and list((data_folder / "models").glob(".*.tmp"))
    assert sortscape.stored_models() == [first] and not library.damaged()
    assert sortscape.load_model(first).fingerprint == two_regions.fingerprint
    assert sortscape.load_model(publish(three_regions)).fingerprint == three_regions.fingerprint


def test_a_full_or_unwritable_library_says_so(data_folder, monkeypatch):
    monkeypatch.setattr(library, "SCENARIOS", replace(library.SCENARIOS, most=1))
    publish(Scenario("One"))
    with pytest.raises(InputError, match="The library is full"):
        publish(Scenario("Two"))
    (data_folder / "file").touch()
    monkeypatch.setenv("SORTSCAPE_DATA", str(data_folder / "file"))
    with pytest.raises(InputError, match="cannot be written"):
        publish(Scenario("Two"))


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
    for place in range(link.index("?") + 1, len(link), 3):
        other = "y" if link[place] == "x" else "x"
        for damaged in (link[:place], link[:place] + other + link[place + 1 :]):
            with pytest.raises(InputError, match="This link is damaged"):
                open_link(damaged)
    assert open_link(f"{link[:70]}\n{link[70:]}&utm_source=mail")[1] == open_link(link)[1]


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
    settings = resolve(levers_of(model), Scenario()) | {
        "job_subsidy": np.random.default_rng(0).random((9, 90))
    }
    with pytest.raises(InputError, match="too large for a link"):
        make_link(model, scenario_from_settings(levers_of(model), settings))
