"""The leave-out correction and its set, against plain versions and published figures."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sortscape
from sortscape.cli import main
from sortscape.estimation.akm import leave_out
from sortscape.estimation.akm.connected import leave_out_set
from tests.oracles.akm import exact_correction, firms_in, plain_leave_out_sets
from tests.support.panels import public_data, random_panel


def test_the_correction_is_the_exact_one_within_its_stated_error(monkeypatch):
    monkeypatch.setattr(leave_out, "batch_count", lambda _: 1000)
    panel = random_panel(workers=60, firms=12, years=3)
    findings = sortscape.akm(panel, leave_out=True)
    summary = findings.to_dict()
    assert summary["observations"] == len(panel)
    exact, bias = exact_correction(panel, np.ones(len(panel), bool))
    for name, error in summary["simulation_error"].items():
        assert abs(summary["corrected"][name] - exact[name]) < 4 * error < abs(bias[name]) / 4
    exact, bias = exact_correction(panel, (panel["location"] == 2).to_numpy())
    for name in exact:
        corrected = findings.table("locations")[f"corrected_{name}"][1]
        assert corrected == pytest.approx(exact[name], abs=abs(bias["var_firm"]) / 5)


def test_the_correction_allows_for_weights_and_controls(monkeypatch):
    monkeypatch.setattr(leave_out, "batch_count", lambda _: 500)
    panel = random_panel(workers=150, firms=20, years=3)
    rng = np.random.default_rng(1)
    panel["weight"] = rng.integers(1, 9, len(panel))
    panel["hours"] = rng.uniform(10, 30, len(panel)) + panel["firm"]
    panel["wage"] *= panel["hours"]
    summary = sortscape.akm(panel, leave_out=True).to_dict()
    assert summary["observations"] == len(panel)
    everyone = np.ones(len(panel), bool)
    controls = np.log(panel[["hours"]].to_numpy())
    as_known, _ = exact_correction(panel, everyone, controls, as_known=True)
    exact, bias = exact_correction(panel, everyone, controls)
    for name, error in summary["simulation_error"].items():
        assert abs(summary["corrected"][name] - as_known[name]) < 4 * error < abs(bias[name]) / 4
        assert abs(as_known[name] - exact[name]) < abs(bias[name]) / 20
    assert sum(summary["corrected"]["shares"].values()) == pytest.approx(1)


def test_a_dense_set_beside_a_larger_chain_gives_both_the_figures_and_the_tables():
    dense = random_panel(workers=40, firms=4).drop(columns="location")
    # Each firm of the chain has stayers, so that only the search for cut workers breaks it.
    link = np.repeat(np.arange(60), 4)
    movers = pd.DataFrame({"worker": 1000 + link, "firm": 100 + link + np.tile([0, 0, 1, 1], 60)})
    stayers = pd.DataFrame({"worker": 2000 + link, "firm": 100 + link})
    chain = pd.concat([movers, stayers]).assign(year=np.tile(2000 + np.arange(4), 120), wage=90.0)
    findings = sortscape.akm(pd.concat([dense, chain]), leave_out=True)
    alone = sortscape.akm(dense)
    assert findings.to_dict()["var_firm"] == pytest.approx(alone.to_dict()["var_firm"])
    for name in ("workers", "firms"):
        assert findings.table(name).dropna().to_numpy() == pytest.approx(alone.table(name))
    assert findings.table("dropped").to_numpy().tolist() == [["outside the leave-out set", 480]]
    assert any("lies outside the largest" in warning for warning in findings.warnings)


@given(st.sets(st.tuples(st.integers(0, 11), st.integers(0, 6)), min_size=10, max_size=30))
def test_the_leave_out_set_is_the_largest_that_survives_losing_any_worker(drawn):
    matches = sorted(drawn)
    worker, firm = np.array(matches, np.int32).T.copy()
    kept = [matches[index] for index in leave_out_set(worker, firm, np.full(len(matches), 2.0))]
    with_movers = [part for part in plain_leave_out_sets(matches) if len(firms_in(part)) > 1]
    if with_movers:
        assert kept in with_movers
        assert len(kept) == max(len(part) for part in with_movers)
    else:
        assert len(firms_in(kept)) < 2


def test_the_published_figures_of_the_leave_out_panel(capsys):
    assert main(["akm", str(public_data("leave_out_panel.csv")), "--leave-out", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["observations"], printed["firms"], printed["movers"]) == (56_044, 1_684, 6_414)
    names = "var_firm", "cov", "var_worker"
    assert [f"{printed[name]:.5g}" for name in names] == ["0.019821", "-0.0039091", "0.10354"]
    # The published figures have a simulation error of their own. The second row is exact.
    corrected = np.array([printed["corrected"][name] for name in names])
    assert corrected == pytest.approx([0.010218, 0.0047795, 0.085005], abs=4e-4)
    errors = np.array([printed["simulation_error"][name] for name in names])
    assert (np.abs(corrected - [0.010289, 0.0046147, 0.085233]) < 3 * errors).all()
