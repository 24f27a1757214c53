"""From spells to a model: units, yearly panels, draws, resuming, the commands and privacy."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import CancelledError, InputError, Runner, Scenario
from sortscape.analysis.robustness import RobustnessResults
from sortscape.analysis.study import results_of
from sortscape.cli import main
from sortscape.core.model import draws_of
from sortscape.families.job_ladder.estimation import pipeline
from tests.support.internals import inside

SMALL = {"worker_types": 2, "firm_types": 2, "starts": 2}


@pytest.fixture(scope="module")
def spells(west_germany):
    return sortscape.simulate(west_germany, 4000)


def test_the_unit_of_time_changes_nothing_real(spells):
    monthly_spells = spells.assign(wage=spells["wage"] * 365 / 12)
    daily = inside(sortscape.estimate(spells, **SMALL).model)
    monthly = inside(sortscape.estimate(monthly_spells, wage_per="month", **SMALL).model)
    assert_allclose(monthly.parameters.moving_cost, daily.parameters.moving_cost, rtol=1e-3)
    assert_allclose(monthly.baseline.mass, daily.baseline.mass, rtol=1e-2)
    unsaid = sortscape.estimate(monthly_spells, **SMALL)
    assert "taken to be paid per day" in " ".join(unsaid.warnings)


def test_a_yearly_panel_gives_about_the_true_flows_and_a_balanced_one_a_warning(
    west_germany, spells
):
    waves = [
        spells[(spells["start"] <= day) & (spells["end"] >= day)].assign(year=day.year)
        for day in pd.date_range("1995-06-30", periods=24, freq="12ME")
    ]
    panel = pd.concat(waves).drop(columns=["start", "end"])
    estimated = inside(sortscape.estimate(panel, **SMALL).model).baseline
    true = inside(west_germany).baseline
    for rate in ("job_loss_rate", "job_finding_rate", "job_to_job_rate"):
        assert getattr(estimated, rate) == pytest.approx(getattr(true, rate), rel=0.2)

    balanced = panel[panel["year"] > 2007].groupby("worker").filter(lambda rows: len(rows) == 11)
    warnings = " ".join(sortscape.estimate(balanced, **SMALL).warnings)
    assert "Hardly anyone leaves" in warnings
    assert "Fewer than 30 gaps" in warnings


def test_draws_spread_as_sampling_does_and_survive_every_format(spells, tmp_path):
    model = sortscape.estimate(spells, draws=20, worker_types=1, firm_types=1, starts=1).model
    gap = (spells["start"] - spells["end"].shift()).dt.days
    job_losses = (gap > 32)[spells["worker"].diff() == 0].sum()
    rates = [draw["separation_rate"][0][0] for draw in draws_of(model).values]
    assert np.std(rates) / np.mean(rates) == pytest.approx(job_losses**-0.5, rel=0.4)
    assert "Held fixed are the types" in draws_of(model).method

    # In so small a sample, some draws cannot finance a large subsidy. All must bear a marginal one.
    study = sortscape.robustness(model, Scenario(subsidy={"Poor": 0.01}), draws=True)
    results = results_of(study, RobustnessResults)
    assert results.solved.all()
    assert results.range_name == "90% confidence band"

    for suffix in (".json", ".xlsx", ".mat", ".npz"):
        path = tmp_path / f"model{suffix}"
        sortscape.save_model(model, path)
        assert sortscape.load_model(path).fingerprint == model.fingerprint


def test_an_interrupted_run_resumes_and_other_input_starts_afresh(spells, tmp_path, monkeypatch):
    whole = sortscape.estimate(spells, **SMALL)
    stages = tmp_path / "stages"

    def cancel_after_the_types(done):
        if done > 0.75:
            runner.cancel()

    runner = Runner(progress=cancel_after_the_types)
    with pytest.raises(CancelledError):
        sortscape.estimate(spells, stages=stages, runner=runner, **SMALL)
    assert stages.stat().st_mode & 0o077 == 0

    def refuse(*_):
        raise AssertionError("classified again")

    monkeypatch.setattr(pipeline, "classify", refuse)
    assert sortscape.estimate(spells, stages=stages, **SMALL).to_dict() == whole.to_dict()
    for other, options in ((spells[1:], SMALL), (spells, SMALL | {"firm_types": 3})):
        with pytest.raises(AssertionError, match="classified again"):
            sortscape.estimate(other, stages=stages, **options)


def test_the_commands_run_from_spells_to_a_solved_policy(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    simulate = ["simulate", "west-germany", "--workers", "3000", "--seed", "2", "-o", "s.dta"]
    assert main(simulate) == 0
    # The ids are made easy to spot in any output.
    spells = pd.read_stata("s.dta").rename(columns={"worker": "who"})
    spells["who"] = "W" + spells["who"].astype(str) + "x"
    spells["firm"] = "F" + spells["firm"].astype(str) + "x"
    spells.to_csv("s.csv", index=False)
    capsys.readouterr()

    command = ["estimate", "s.csv", "--column", "worker=who", "-o", "m.json", "--worker-types", "2"]
    command += ["--firm-types", "3", "--region-types", "3", "--starts", "1"]
    assert main([*command, "--export", "out", "--json"]) == 0
    assert main(command) == 0
    assert main(["akm", "s.csv", "--column", "worker=who", "--leave-out"]) == 0
    assert main(["solve", "m.json"]) == 0
    assert main(["fit", "m.json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out.splitlines()[0])["model"]["provenance"] == "estimated"
    assert "Data against model" in printed.out
    assert "By location" in printed.out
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
