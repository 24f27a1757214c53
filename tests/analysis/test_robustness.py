"""Robustness checks, against models that are edited and solved here."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import root

import sortscape
from sortscape import InputError, Scenario, robustness, solve
from sortscape.core.equilibrium import overview_of
from sortscape.report.document import document_of
from sortscape.report.exhibits.robustness import with_bands
from sortscape.report.sheets import chart_csv
from sortscape.report.text import exhibit_text
from tests.oracles.job_ladder import PlainEconomy
from tests.support import census
from tests.support.documents import with_draws
from tests.support.internals import inside

SUBSIDY = Scenario(subsidy={"Poor": 5})


def gains(table):
    return table[table["measure"] == "birth_value"]


def test_an_assumption_s_ends_are_ordinary_solves(west_germany):
    study = robustness(
        west_germany, SUBSIDY, assumptions={"housing_elasticity": (0, 1.5)}, samples=6
    )
    scenarios = [Scenario(subsidy={"Poor": 5}, housing_elasticity=end) for end in (0, 1.5)]
    solutions = [inside(solve(west_germany, scenario)) for scenario in scenarios]
    ends = np.array([solution.birth_value_change for solution in solutions])
    assert_allclose(gains(study.table("tornado"))["change"], ends.ravel(), atol=1e-8)
    conclusions = gains(study.table("conclusions"))
    # With a fixed stock all types gain, so the top type's loss does not survive.
    assert list(conclusions["verdict"].iloc[[0, -1]]) == ["holds", "fragile"]
    assert list(conclusions["direction"].iloc[[0, -1]]) == ["rises", "falls"]
    assert_allclose(conclusions[["low", "high"]].iloc[0], ends[:, 0])
    band = with_bands(overview_of(solve(west_germany, SUBSIDY)), study).charts[0].band
    assert_allclose(np.c_[band.low, band.high], conclusions[["low", "high"]])


def test_a_varied_parameter_matches_a_refit_in_plain_numpy(west_germany):
    """One more unknown, the poor regions' amenity, holds their population. Nothing tips."""
    parameters = west_germany.to_dict()["parameters"]
    baseline = inside(west_germany).baseline
    people = baseline.population

    def economy(cost_factor, amenity_shift, **levers):
        poor, rich = parameters["amenity"]
        changed = {
            "moving_cost": np.multiply(parameters["moving_cost"], cost_factor),
            "amenity": [poor + amenity_shift, rich],
        }
        return PlainEconomy(parameters | changed, people, **levers)

    def conditions(unknowns, cost_factor):
        position = unknowns[:-1]
        plain = economy(cost_factor, unknowns[-1], housing_elasticity=math.inf)
        extra_people = plain.state(position).mass[..., 0].sum() - people[0]
        return np.append(plain.residual(position), extra_people)

    unknowns = np.append(census.pack(PlainEconomy(parameters), baseline), 0.0)
    for cost_factor in (0.95, 0.9):
        unknowns = root(conditions, unknowns, (cost_factor,), tol=1e-12).x
    assert np.abs(conditions(unknowns, 0.9)).max() < 1e-9
    position = unknowns[:-1]
    amenity_shift = unknowns[-1]
    for subsidy in range(1, 6):
        plain = economy(
            0.9, amenity_shift, subsidy=[subsidy, 0], financing="others", housing_elasticity=1.25
        )
        position = plain.solve(position.round(9))  # MINPACK's differences fail at nearly zero
    moved = plain.state(position).mass[..., 0].sum() - people[0]

    study = robustness(west_germany, SUBSIDY, parameters={"moving_cost": (-10, 10)}, samples=0)
    tornado = study.table("tornado").query("outcome == 'population_share.Poor'")
    assert list(tornado["status"]) == ["stable", "stable"]
    assert tornado["change"].iloc[0] == pytest.approx(moved, rel=1e-6)


def test_variants_without_an_equilibrium_are_counted_and_weaken_the_verdict(west_germany):
    study = robustness(west_germany, SUBSIDY, assumptions={"housing_elasticity": (1, 4)}, samples=0)
    assert "In 1 of the 2 variants the policy has no equilibrium" in study.warnings[0]
    assert "holds" not in set(study.table("conclusions")["verdict"])


def test_the_usual_ranges_cover_their_box_and_are_no_confidence_interval(west_germany):
    study = robustness(west_germany, Scenario(subsidy={"Poor": 1}), samples=6)
    variants = study.table("variants")
    assert variants["variant"].nunique() == 2 * 7 + 6
    assert set(variants["status"]) == {"stable"}
    assert variants["moving_cost_percent"].min() == -20
    assert variants["housing_elasticity"].max() == 2
    document = document_of(study)
    csv = b"".join(chart_csv(chart, west_germany, "") for chart in document.charts).decode()
    for words in (exhibit_text(document.sections[0].exhibit).lower(), csv):
        assert "sensitivity range" in words
        assert "confidence" not in words


def test_stored_draws_are_solved_as_the_models_that_they_are():
    content = with_draws()
    model = sortscape.load_model(content)
    expected = []
    for draw in range(11):
        drawn = {name: values[draw] for name, values in content["draws"]["parameters"].items()}
        edited = sortscape.load_model(content | {"parameters": content["parameters"] | drawn})
        expected.append(inside(solve(edited, model.presets[0])).birth_value_change)
    study = robustness(model, model.presets[0], draws=True)
    assert_allclose(gains(study.table("variants"))["change"], np.ravel(expected), atol=1e-8)
    ends = gains(study.table("conclusions"))[["low", "high"]]
    assert_allclose(ends, np.percentile(expected, [5, 95], axis=0).T, atol=1e-8)
    assert "Made up for a test." in exhibit_text(document_of(study).sections[0].exhibit)


def drop_a_draw(drawn):
    drawn["amenity"].pop()


def make_a_cost_negative(drawn):
    drawn["moving_cost"][2][0] = -1


def misspell_a_parameter(drawn):
    drawn["amenty"] = []


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (drop_a_draw, "the same number of draws"),
        (make_a_cost_negative, "Draw 3: draws.parameters.moving_cost"),
        (misspell_a_parameter, "Did you mean 'amenity'"),
    ],
)
def test_faulty_draws_are_refused_when_the_model_is_read(spoil, message):
    content = with_draws()
    spoil(content["draws"]["parameters"])
    with pytest.raises(InputError, match=message):
        sortscape.load_model(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": {"moving_cots": (-1, 1)}}, "Did you mean 'moving_cost'?"),
        ({"parameters": {"worker_share": (0, 150)}}, "With worker_share at +150%"),
        ({"parameters": {"rent": (-100, 0)}}, "above -100"),
        ({"parameters": {}}, "Nothing is varied"),
        ({"assumptions": {"subsidy.Poor": (0, 1)}}, "Sweep it instead"),
        ({"draws": True}, "has no stored draws"),
        ({"samples": 10**6}, "at most 2000"),
    ],
)
def test_faulty_requests_name_the_cause(west_germany, options, message):
    with pytest.raises(InputError) as raised:
        robustness(west_germany, SUBSIDY, **options)
    assert message in str(raised.value)


def test_a_range_that_leaves_out_the_scenario_s_own_value_is_flagged(west_germany):
    scenario = Scenario(subsidy={"Poor": 0.1}, housing_elasticity=math.inf)
    study = robustness(
        west_germany, scenario, assumptions={"housing_elasticity": (1, 2)}, samples=0
    )
    assert "leaves out the scenario's own value" in study.warnings[0]
