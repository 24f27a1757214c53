"""The monopsony family in the views and studies that are written once for all families."""

import numpy as np
import pytest

import sortscape
from sortscape import Scenario
from sortscape.core.model import variant_of
from tests.support.cities import city_model
from tests.support.internals import inside
from tests.support.views import assert_readable, exhibits


@pytest.mark.parametrize(("cities", "clusters", "skills"), [(2, 1, 2), (3, 2, 4), (12, 4, 30)])
def test_every_view_and_table_works_for_any_shape(cities, clusters, skills):
    model = city_model(seed=1, cities=cities, clusters=clusters, skills=skills)
    for scenario in (None, *model.presets, Scenario(optimal_policy="utilitarian")):
        assert_readable(sortscape.solve(model, scenario))


def test_without_a_policy_the_views_explain_why_an_assumption_changes_nothing():
    shown = exhibits(sortscape.solve(city_model(), Scenario(housing_elasticity=3)))
    for name in ("Overview", "Who gains and who pays"):
        assert "change nothing until a policy moves people" in shown[name].finding


@pytest.mark.parametrize(
    ("swept", "others", "at_the_end"),
    [
        (
            {"wage_subsidy.all.City 2": (-10, 20)},
            {"remote_work": 10},
            {
                "wage_subsidy": [
                    {"region": "City 2", "firm_type": k, "amount": 20} for k in (1, 2, 3)
                ]
            },
        ),
        ({"new_homes.City 2": (0, 20)}, {"home_cost": 200}, {"new_homes": {"City 2": 20}}),
        (
            {"housing_elasticity": (0.5, 3)},
            {"optimal_policy": "negishi"},
            {"housing_elasticity": 3},
        ),
    ],
)
def test_a_sweep_gives_what_single_solves_do(swept, others, at_the_end):
    model = city_model()
    points = sortscape.sweep(model, swept, Scenario(**others), points=7).table("points")
    last = points[points["measure"] == "output_per_resident"].iloc[-1]
    alone = sortscape.solve(model, Scenario(**others, **at_the_end))
    assert last["scenario"] == pytest.approx(inside(alone).after.output, rel=1e-8)


def test_the_optimiser_spends_its_budget_on_a_basic_income():
    study = sortscape.optimize(city_model(), {"basic_income": (0, 0.3)}, budget=0.1, frontier=None)
    assert study.table("best")["basic_income"].item() == pytest.approx(0.1, rel=1e-3)


def test_robustness_variants_keep_the_baseline():
    model = city_model()
    changes = {"city_labour_elasticity": 1.0, "firm_labour_elasticity": 3.0}
    variant = variant_of(model, changes, np.inf)
    workers = inside(model).baseline.workers
    np.testing.assert_allclose(inside(variant).baseline.workers, workers, rtol=1e-7)

    conclusions = sortscape.robustness(model, model.presets[0], samples=4).table("conclusions")
    assert (conclusions["solved"] == conclusions["tried"]).all()
    assert (conclusions["low"] < conclusions["high"]).any()


def test_a_briefing_names_its_model_and_has_the_map(canada, tmp_path):
    path = tmp_path / "briefing.html"
    sortscape.brief(canada, [canada.presets[1], canada.presets[6]], path)
    page = path.read_text(encoding="utf-8")
    assert "calibrated to published figures" in page
    assert "Toronto" in page
    assert "efficiency" in page
