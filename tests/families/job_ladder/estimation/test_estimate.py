"""From simulated spells to a model: recovery, periods, draws, resuming and privacy."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import CancelledError, InputError, Runner, Scenario
from sortscape.cli import main
from sortscape.core.model import header_of
from sortscape.families.job_ladder.estimation import pipeline
from tests.support.internals import inside
from tests.support.recovery import errors, share_right

SMALL = {"worker_types": 2, "firm_types": 2, "starts": 2}


def recovered(truth, workers, **options):
    spells = sortscape.simulate(truth, workers, truth=True, **options)
    return sortscape.estimate(spells, starts=2), spells


@pytest.fixture(scope="module")
def large(west_germany):
    return recovered(west_germany, 100_000)


@pytest.fixture(scope="module")
def spells(west_germany):
    return sortscape.simulate(west_germany, 4000)


def test_simulated_spells_are_a_sample_of_the_baseline(west_germany, large):
    spells, a = large[1], inside(west_germany).baseline
    assert spells["worker"].nunique() == 100_000
    assert (spells.groupby("firm")[["location", "true_firm_type"]].nunique() == 1).all(axis=None)
    follows = spells["worker"].diff() == 0
    assert (spells["start"] > spells["end"].shift())[follows].all()
    for day in ("1975-01-01", "2018-12-31"):
        at_work = spells[(spells["start"] <= day) & (spells["end"] >= day)]
        shares = at_work.groupby(["true_firm_type", "true_region"]).size() / len(at_work)
        assert_allclose(shares, a.employed.sum(axis=0).ravel() / a.employed.sum(), atol=0.007)
        assert at_work["wage"].mean() == pytest.approx(a.mean_wage, rel=0.01)
    again = (sortscape.simulate(west_germany, 50, seed=seed) for seed in (1, 1, 2))
    assert (first := next(again)).equals(next(again)) and not first.equals(next(again))


def test_the_model_is_recovered_at_the_paper_s_career_lengths(west_germany, large):
    found, spells = large
    limits = {
        "worker types": 0.06, "firm types": 0.07, "log wages": 0.004, "separation rates": 0.04,
        "moving costs": 0.08, "subsidy's gains": 0.08, "wrong signs": 0,
    }  # fmt: skip
    assert not {
        name: e for name, e in errors(west_germany, found, spells).items() if e > limits[name]
    }
    assert not found.warnings and found.table("fit")["met"].all()
    assert inside(found.model).parameters.exit_rate == pytest.approx(1 / (30 * 365), rel=0.02)
    places = spells.drop_duplicates("location").merge(found.table("regions"))
    assert (places["region"] == places["true_region"].map({1: "Poor", 2: "Rich"})).all()
    for side in ("worker", "firm"):
        confidence = found.to_dict()["types"][f"{side}_confidence"]
        assert confidence == pytest.approx(share_right(found, spells, side), abs=0.02)


def test_errors_fall_with_the_sample_and_with_the_length_of_careers(west_germany, large):
    best = errors(west_germany, *large)
    few = errors(west_germany, *recovered(west_germany, 10_000))
    short = errors(west_germany, *recovered(west_germany, 20_000, years=10))
    assert all(few[name] > 1.5 * best[name] for name in ("log wages", "separation rates"))
    assert short["worker types"] > 2 * best["worker types"]


def test_two_periods_show_a_change_in_technology_but_not_growth(west_germany):
    spells = sortscape.simulate(west_germany, 30_000, truth=True, wage_noise=0.03)
    middle = spells["start"] + (spells["end"] - spells["start"]) / 2
    rise = 0.2 * (middle.dt.year >= 1995) * (spells["true_firm_type"] == 7)
    spells["wage"] *= np.exp(rise + 0.02 * (middle - middle.max()).dt.days / 365)
    found = sortscape.estimate(spells, split_year=1995, starts=2)
    earlier, later = found.earlier_model, found.model
    assert (earlier.provenance.period, later.provenance.period) == ((1975, 1994), (1995, 2018))
    change = (
        later.parameters.log_match_productivity - earlier.parameters.log_match_productivity
    ).mean(axis=0)
    assert change - change[0] == pytest.approx([0] * 6 + [0.2], abs=0.01)
    assert_allclose(
        later.baseline.wage[:, :6], inside(west_germany).baseline.wage[:, :6], rtol=0.03
    )
    assert_allclose(earlier.parameters.qualification, later.parameters.qualification)
    causes = sortscape.decompose_change(earlier, later).query("measure == 'sd_log_wage'")
    assert causes.set_index("cause")["change"].idxmax() == "Productivity"


def test_the_unit_of_time_changes_nothing_real(spells):
    daily = sortscape.estimate(spells, **SMALL).model
    monthly = sortscape.estimate(
        spells.assign(wage=spells["wage"] * 365 / 12), wage_per="month", **SMALL
    )
    assert_allclose(
        inside(monthly.model).parameters.moving_cost, daily.parameters.moving_cost, rtol=1e-3
    )
    assert_allclose(inside(monthly.model).baseline.mass, daily.baseline.mass, rtol=1e-2)
    unsaid = sortscape.estimate(spells.assign(wage=spells["wage"] * 365 / 12), **SMALL)
    assert "taken to be paid per day" in " ".join(unsaid.warnings)


def test_a_yearly_panel_gives_about_the_true_flows_and_a_balanced_one_a_warning(
    west_germany, spells
):
    days = pd.date_range("1995-06-30", periods=24, freq="12ME")
    seen = [
        spells[(spells["start"] <= day) & (spells["end"] >= day)].assign(year=day.year)
        for day in days
    ]
    panel = pd.concat(seen).drop(columns=["start", "end"])
    found, truth = sortscape.estimate(panel, **SMALL).model.baseline, inside(west_germany).baseline
    for rate in ("job_loss_rate", "job_finding_rate", "job_to_job_rate"):
        assert getattr(found, rate) == pytest.approx(getattr(truth, rate), rel=0.2)
    balanced = panel[panel["year"] > 2007].groupby("worker").filter(lambda rows: len(rows) == 11)
    warnings = " ".join(sortscape.estimate(balanced, **SMALL).warnings)
    assert "Hardly anyone leaves" in warnings and "Fewer than 30 gaps" in warnings


def test_draws_spread_as_sampling_does_and_survive_every_format(spells, tmp_path):
    found = sortscape.estimate(spells, draws=20, worker_types=1, firm_types=1, starts=1)
    model = found.model
    losses = ((spells["start"] - spells["end"].shift()).dt.days > 32)[
        spells["worker"].diff() == 0
    ].sum()
    rates = [draw["separation_rate"][0][0] for draw in header_of(model).draws.values]
    assert np.std(rates) / np.mean(rates) == pytest.approx(losses**-0.5, rel=0.4)
    assert "Held fixed are the types" in header_of(model).draws.method
    # In so small a sample, some draws cannot finance a large subsidy. All must bear a marginal one.
    study = sortscape.robustness(model, Scenario(subsidy={"Poor": 0.01}), draws=True)
    assert study.solved.all() and study.range_name == "90% confidence band"
    for suffix in (".json", ".xlsx", ".mat", ".npz"):
        sortscape.save_model(model, path := tmp_path / f"model{suffix}")
        assert sortscape.load_model(path).fingerprint == model.fingerprint


def test_an_interrupted_run_resumes_and_other_input_starts_afresh(spells, tmp_path, monkeypatch):
    whole = sortscape.estimate(spells, **SMALL)
    runner = Runner(progress=lambda done: done > 0.75 and runner.cancel())
    with pytest.raises(CancelledError):
        sortscape.estimate(spells, stages=tmp_path / "stages", runner=runner, **SMALL)
    assert (tmp_path / "stages").stat().st_mode & 0o077 == 0

    def refuse(*_):
        raise AssertionError("classified again")

    monkeypatch.setattr(pipeline, "classify", refuse)
    resumed = sortscape.estimate(spells, stages=tmp_path / "stages", **SMALL)
    assert resumed.to_dict() == whole.to_dict()
    for other, options in ((spells[1:], SMALL), (spells, SMALL | {"firm_types": 3})):
        with pytest.raises(AssertionError, match="classified again"):
            sortscape.estimate(other, stages=tmp_path / "stages", **options)


def test_the_commands_run_from_spells_to_a_solved_policy(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert (
        main(["simulate", "west-germany", "--workers", "3000", "--seed", "2", "-o", "s.dta"]) == 0
    )
    spells = pd.read_stata("s.dta").rename(columns={"worker": "who"})
    spells = spells.assign(
        who="W" + spells["who"].astype(str) + "x", firm="F" + spells["firm"].astype(str) + "x"
    )
    spells.to_csv("s.csv", index=False)
    capsys.readouterr()
    command = ["estimate", "s.csv", "--column", "worker=who", "-o", "m.json", "--worker-types", "2"]
    command += ["--firm-types", "3", "--region-types", "3", "--starts", "1"]
    assert main([*command, "--export", "out", "--json"]) == 0
    assert main(command) == 0
    assert main(["akm", "s.csv", "--column", "worker=who", "--leave-out"]) == 0
    assert main(["solve", "m.json"]) == main(["fit", "m.json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out.splitlines()[0])["model"]["provenance"] == "estimated"
    assert "Data against model" in printed.out and "By location" in printed.out
    assert not re.search(r"[WF]\d+x", printed.out + printed.err + (tmp_path / "m.json").read_text())
    assert set(pd.read_csv("out/workers.csv")["worker"]) == set(spells["who"])
    assert inside(sortscape.load_model("m.json")).parameters.shape == (2, 3, 3)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.json", "out", "s.csv", "s.dta"]

    for extra, message in (
        (["--export", "."], "could replace this input"),
        (["--column", "firm"], "ROLE=NAME"),
        (["--worker-types", "50"], "at most 12"),
        (["--split-year", "1900"], "1975 to 2018"),
        (["-o", "m.txt"], "the ending gives the format"),
    ):
        assert main([*command, *extra]) == 2
        assert message in capsys.readouterr().err


def test_too_little_data_is_refused(spells):
    for table, message in (
        (spells[:100], "needs at least 200"),
        (spells.assign(location=1), "only 1 location"),
        (spells.drop_duplicates("worker"), "no movers"),
    ):
        with pytest.raises(InputError, match=message):
            sortscape.estimate(table)
    with pytest.raises(InputError, match="Did you mean 'worker_types'"):
        sortscape.estimate(spells, workertypes=3)
