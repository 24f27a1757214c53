"""Programs written against a release keep working, and what it stored opens with its numbers.

Each folder here was written by the release of that name, through `observe`. Never edit one.
"""

import json
import math
from pathlib import Path
from unittest.mock import ANY

import pandas as pd
import pytest

import sortscape
from sortscape.estimation.data.preparation import prepare
from sortscape.estimation.data.trend import Trend
from tests.promises import observe

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
#: Wording may improve, residuals are rounding error, and an eigenvalue far below 1 is left rough.
NOT_PROMISED = {"version", "warnings", "notes", "label", "residual", "largest_eigenvalue"}

#: Release 0.1.0 took year effects out before the fit, which biases firm effects.
TWO_STEP = "akm spells.csv --adjust --json"


def read(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def cases(name):
    return [
        pytest.param(release, key, recorded, id=f"{release.name}-{key}")
        for release in RELEASES
        for key, recorded in read(release, name).items()
    ]


def broken(promised, found, where=""):
    """List where `found` lacks or changes something promised. It may have further keys."""
    if isinstance(promised, dict) and isinstance(found, dict):
        faults = [f"{where}.{key} is missing" for key in promised if key not in found]
        for key in promised.keys() & found.keys() - NOT_PROMISED:
            faults += broken(promised[key], found[key], f"{where}.{key}")
        return faults
    if isinstance(promised, list) and isinstance(found, list):
        if promised and isinstance(promised[0], dict):  # a table may gain rows
            lost = [row for row in promised if all(broken(row, other) for other in found)]
            return [f"{where} has lost the row {row}" for row in lost]
        if len(promised) == len(found):
            pairs = zip(promised, found, strict=True)
            return [fault for old, new in pairs for fault in broken(old, new, f"{where}[]")]
    if isinstance(promised, float) and isinstance(found, int | float):
        same = math.isclose(promised, found, rel_tol=1e-6, abs_tol=1e-8)
    else:
        same = promised == found
    return [] if same else [f"{where} was {promised!r}, and is {found!r}"]


def test_the_comparison_sees_a_lost_key_a_lost_row_and_a_changed_number():
    promised = {"tax": 1.0, "rents": [1.0, 2.0], "rows": [{"gain": 1.0}]}
    assert not broken(promised, {**promised, "new": 0, "rows": [{"gain": 0.0}, {"gain": 1.0}]})
    for change in {"tax": 1.00001}, {"rents": [2.0, 1.0]}, {"rents": [1.0]}, {"rows": []}:
        assert broken(promised, {**promised, **change})
    assert broken(promised, {"tax": 1.0})


@pytest.fixture(scope="module")
def public_objects(west_germany):
    scenario = sortscape.Scenario(subsidy={"Poor": 1})
    spells = sortscape.simulate(west_germany, 3000)
    return {
        "Model": west_germany,
        "Scenario": scenario,
        "Equilibrium": sortscape.solve(west_germany),
        "Study": sortscape.compare(west_germany, [scenario]),
        "Findings": sortscape.akm(spells),
        "Estimate": sortscape.estimate(spells, worker_types=2, firm_types=2, starts=1),
        "Runner": sortscape.Runner(),
    }


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_names_and_members_stay(release, public_objects):
    for name, members in read(release, "names").items():
        assert name in sortscape.__all__
        if members:
            assert isinstance(public_objects[name], getattr(sortscape, name))
            assert set(members) <= set(dir(public_objects[name])), name


def test_models_and_results_show_only_their_documented_members(public_objects):
    for name, public in public_objects.items():
        if name == "Runner":  # the engine hands its tasks to one, through further methods
            continue
        shown = {member for member in dir(public) if not member.startswith("_")}
        assert shown == set(observe.MEMBERS[name].split()), name


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_arguments_keep_their_names_places_and_defaults(release):
    current = observe.signatures()
    for name, promised in read(release, "signatures").items():
        positional = [argument for argument in promised if "POSITIONAL" in argument["kind"]]
        assert current[name][: len(positional)] == positional, name
        assert all(argument in current[name] for argument in promised), name
        for argument in current[name]:
            is_optional = argument["default"] is not None or "VAR" in argument["kind"]
            assert argument in promised or is_optional, name


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_commands_keep_their_flags(release, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")
    assert not broken(read(release, "flags"), observe.flags())


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_command_lines_print_the_same_json(release, tmp_path, monkeypatch, data_folder):
    monkeypatch.chdir(tmp_path)
    printed = observe.outputs(release / "scenarios" / "west-germany.toml")
    promised = read(release, "outputs")
    if release.name == "0.1.0":
        # Its keys and counts stay, and taking the two steps by hand still gives its numbers.
        assert not broken(promised[TWO_STEP]["tables"], akm_in_two_steps("spells.csv")["tables"])
        promised[TWO_STEP] = json.loads(json.dumps(promised[TWO_STEP]), parse_float=lambda _: ANY)
    assert not broken(promised, printed)


def akm_in_two_steps(path):
    records = prepare(path, for_model=False)
    table = pd.DataFrame()
    for role in ("worker", "firm", "location"):
        ids = getattr(records, role)
        table[role] = ids.labels.take(ids.codes).to_pandas()
    table["log_wage"] = records.log_wage - Trend(records.timeline).effects(records.log_wage)
    return sortscape.akm(table).to_dict()


def assert_same_model_and_results(model, recorded, scenario_file):
    assert model.fingerprint == recorded["fingerprint"]
    scenario = sortscape.load_scenario(scenario_file)
    assert not broken(recorded["results"], observe.results(model, scenario))
    _, linked = sortscape.open_link(recorded["link"], model)
    assert not broken(recorded["results"]["json"], sortscape.solve(model, linked).to_dict())


@pytest.mark.parametrize(("release", "name", "recorded"), cases("bundled"))
def test_a_bundled_model_keeps_its_name_fingerprint_link_and_numbers(release, name, recorded):
    model = sortscape.load_model(name)
    assert_same_model_and_results(model, recorded, release / "scenarios" / f"{name}.toml")
    assert sortscape.open_link(recorded["link"])[0].fingerprint == model.fingerprint
    presets = {preset.name: preset.levers for preset in model.presets}
    assert not broken(recorded["presets"], presets)


@pytest.mark.parametrize(("release", "name", "recorded"), cases("stored"))
def test_a_stored_model_opens_whole_from_every_format(release, name, recorded):
    for suffix in observe.MODEL_FORMATS:
        model = sortscape.load_model(release / "models" / f"{name}{suffix}")
        assert model.fingerprint == recorded["fingerprint"], suffix
    assert_same_model_and_results(model, recorded, release / "scenarios" / f"{name}.toml")


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_the_link_of_a_split_model_makes_that_model_again(release):
    recorded = read(release, "stored")["split"]
    assert sortscape.open_link(recorded["link"])[0].fingerprint == recorded["fingerprint"]
