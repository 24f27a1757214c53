"""What all studies share: their public members, and that they need no optional ability."""

import dataclasses

import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import InputError, Runner, Scenario
from sortscape.report.text import study_text
from sortscape.running.result_cache import ResultCache
from tests.support.bare_family import bare_model

MODEL = bare_model()
GRANT = Scenario("Grant", grant=1)
DOCUMENTED = {"figures", "model", "scenario", "warnings", "table_names", "table", "to_dict"}


def compare(runner=None):
    return sortscape.compare(MODEL, [GRANT, Scenario(grant=4)], runner=runner)


def sweep(runner=None):
    return sortscape.sweep(MODEL, {"grant": (0, 3)}, points=7, runner=runner)


def sweep_two_levers(runner=None):
    return sortscape.sweep(MODEL, {"grant": (0, 2), "taste": (1, 2)}, points=2, runner=runner)


def optimize(runner=None):
    return sortscape.optimize(MODEL, {"grant": (0, 4)}, runner=runner)


def robustness(runner=None):
    ranges = {"taste": (0.25, 2)}
    return sortscape.robustness(MODEL, GRANT, assumptions=ranges, samples=2, runner=runner)


STUDIES = [compare, sweep, sweep_two_levers, optimize, robustness]


@pytest.mark.parametrize("run", STUDIES)
def test_a_study_shows_only_its_documented_members_and_cannot_be_changed(run):
    study = run()
    members = {name for name in dir(study) if not name.startswith("_")}
    assert members == (DOCUMENTED | {"equilibrium"} if run is optimize else DOCUMENTED)
    for name in ("warnings", "anything_else"):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(study, name, ())


def test_a_bare_family_s_studies_give_its_closed_form():
    assert_allclose(compare().table("outcomes")["change"], [2, -4])
    points = sweep().table("points")
    assert_allclose(points["scenario"], points["grant"] * (3 - points["grant"]))
    assert_allclose(sweep_two_levers().table("points")["scenario"], [0, 0, 0, 4])
    assert optimize().equilibrium.scenario.levers["grant"] == pytest.approx(1.5)
    (conclusion,) = robustness().table("conclusions").to_dict("records")
    assert (conclusion["low"], conclusion["high"], conclusion["verdict"]) == (-0.5, 3, "fragile")


@pytest.mark.parametrize("run", STUDIES)
def test_a_bare_family_s_studies_can_be_cached_printed_and_exported(run, tmp_path):
    runner = Runner()
    runner.cache = ResultCache(tmp_path / "cache")
    study = run(runner)
    assert run(runner).to_dict() == study.to_dict()
    assert "illustrative" in study_text(study).lower()
    for suffix in (".html", ".xlsx", ".csv"):
        sortscape.export(study, tmp_path / f"study{suffix}")


def test_what_a_bare_family_lacks_is_refused_in_words():
    with pytest.raises(InputError, match="no spending to cap"):
        sortscape.optimize(MODEL, {"grant": (0, 4)}, budget=1)
    with pytest.raises(InputError, match="Nothing is varied"):
        sortscape.robustness(MODEL, GRANT)
    with pytest.raises(InputError, match="has no stored draws"):
        sortscape.robustness(MODEL, GRANT, draws=True)
