"""The library on disk."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import sortscape
from sortscape import InputError, Scenario, publish
from sortscape.files import library
from tests.support.documents import REFERENCE, document


def test_namesakes_never_replace_each_other(data_folder):
    namesakes = []
    for number in range(8):
        content = document("three_regions") | {"name": "../Ours"}
        content["parameters"]["rent"][0] += number
        namesakes.append(sortscape.load_model(content))
    each_twice = namesakes + namesakes
    with ThreadPoolExecutor(8) as threads:
        names = list(threads.map(publish, each_twice))
    assert sortscape.stored_models() == sorted(names[:8])
    assert names[:8] == names[8:]
    for name, model in zip(names, each_twice, strict=True):
        assert sortscape.load_model(name).fingerprint == model.fingerprint

    scenarios = [Scenario("Plan", subsidy=amount) for amount in (1.0, 2.0, 1.0)]
    names = [publish(scenario) for scenario in scenarios]
    assert [sortscape.load_scenario(name) for name in names] == scenarios
    assert len(sortscape.stored_scenarios()) == 2


def test_a_damaged_or_edited_file_is_reported_and_kept(data_folder, two_regions, three_regions):
    first = publish(two_regions)
    second = publish(three_regions)
    path = data_folder / "models" / f"{first}.json"
    path.write_text("{ half")
    assert list(library.MODELS.items()) == [second]
    assert first in str(library.damaged()[0])
    assert publish(two_regions) == f"{first}-2"
    assert path.read_text() == "{ half"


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
    assert killed.returncode
    assert list((data_folder / "models").glob(".*.tmp"))
    assert sortscape.stored_models() == [first]
    assert not library.damaged()
    assert sortscape.load_model(first).fingerprint == two_regions.fingerprint
    assert sortscape.load_model(publish(three_regions)).fingerprint == three_regions.fingerprint


def test_a_full_or_unwritable_library_says_so(data_folder, monkeypatch):
    monkeypatch.setattr(library, "SCENARIOS", replace(library.SCENARIOS, most_files=1))
    publish(Scenario("One"))
    with pytest.raises(InputError, match="The library is full"):
        publish(Scenario("Two"))
    (data_folder / "file").touch()
    monkeypatch.setenv("SORTSCAPE_DATA", str(data_folder / "file"))
    with pytest.raises(InputError, match="cannot be written"):
        publish(Scenario("Two"))
