"""The mobility family's cohort, against plain loops, closed forms and simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sortscape
from cached_models import denmark as recipe
from sortscape import InputError, Scenario
from sortscape.core.model import family_of
from sortscape.families.mobility import values, wages
from sortscape.families.mobility.policy import FADES
from sortscape.report.figures import draw
from tests.oracles import mobility as plain
from tests.oracles.mobility import small_document, small_model
from tests.support.internals import inside

ALL_OFF = dict.fromkeys(FADES, 100)


@pytest.fixture(scope="module")
def denmark():
    return sortscape.load_model("denmark")


@settings(max_examples=15)
@given(
    st.integers(0, 99),
    st.sampled_from([1, 4, 12]),
    st.lists(st.floats(0, 100), min_size=4, max_size=4),
    st.sampled_from(["both", "workers", "firms"]),
)
def test_the_cohort_is_that_of_plain_loops(seed, per_year, fades, across):
    model = small_model(seed, 2 + seed % 2, 2 + seed % 3, per_year=per_year, rate=0.1)
    after = inside(
        sortscape.solve(model, Scenario(across=across, **dict(zip(FADES, fades, strict=True))))
    ).after
    people, residual = plain.cohort(after.parameters)
    assert_allclose(after.people, people, atol=1e-13)
    assert_allclose(after.residual, residual, rtol=1e-10)
    assert after.error < 1e-13


def test_equal_rates_give_the_closed_form_of_two_states():
    shape, (layoff, hiring, rho) = (3, 3, 2, 2), (0.02, 0.15, 0.5)
    model = small_model(
        layoff_rate=np.full(shape, layoff),
        hiring_rate=np.full(shape, hiring / 3),
        new_job_spread=np.full(shape[:3], 0.2),
        stayer_spread=np.full(shape, 0.2 * (1 - rho**2) ** 0.5),
    )
    idle = layoff / (layoff + hiring) * (1 - (1 - layoff - hiring) ** np.arange(72))
    assert_allclose(
        1 - inside(model).baseline.employed, idle.reshape(6, 12).mean(axis=1), rtol=1e-12
    )
    assert_allclose(inside(model).baseline.residual, 0.04, rtol=1e-12)


def test_present_values_are_those_of_following_one_job_forwards():
    model = small_model(1, per_year=4, rate=0.1)
    found = values.present_values(
        inside(model).baseline, np.exp(inside(model).parameters.mean_log_wage)
    )
    for job in (0, 2, 0, 0), (1, 0, 1, 0), (2, 1, 0, 1), (2, 2, 1, 1):
        assert found[job] == pytest.approx(
            plain.present_value(inside(model).parameters, *job), rel=1e-12
        )


def test_simulated_workers_have_the_cohort_s_matches_moves_and_wages():
    model = small_model(2, years=6, per_year=52, rate=0.01)
    rows, cohort = sortscape.simulate(model, 30_000, years=4, truth=True), inside(model).baseline
    assert rows["worker"].nunique() == 30_000
    weeks = ((rows["end"] - rows["start"]).dt.days + 1) / 7
    year = rows["start"].dt.year - rows["birth_year"] - 20
    found = weeks.groupby([year, rows["true_worker_type"], rows["true_firm_type"]]).sum()
    found = found.to_numpy().reshape(cohort.matches.shape)
    shares = cohort.matches / cohort.employed[:, None, None]
    assert_allclose(found / found.sum(axis=(1, 2), keepdims=True), shares, atol=0.012)
    logs = np.log(rows["wage"])
    mean = np.average(logs, weights=weeks)
    assert np.exp(mean) == pytest.approx(cohort.typical_wage, rel=0.015)
    spread = np.average((logs - mean) ** 2, weights=weeks)
    assert spread == pytest.approx(cohort.wage_variance, rel=0.02)


def test_the_effects_are_those_of_a_regression_and_the_parts_add_up(denmark):
    jobs, log_wage = inside(denmark).baseline.jobs, inside(denmark).parameters.mean_log_wage
    k, firm, x = np.indices((24, 22, 8)).reshape(3, -1)
    design, root = np.hstack([np.eye(24)[k], np.eye(22)[firm], np.eye(8)[x]]), jobs.ravel() ** 0.5
    fitted = np.linalg.lstsq(root[:, None] * design, root * log_wage.ravel(), rcond=1e-12)[0]
    covariance = np.cov(
        [fitted[k], fitted[24 + firm], log_wage.ravel()], aweights=jobs.ravel(), ddof=0
    )
    parts = inside(denmark).baseline.variance_parts
    wanted = covariance[0, 0], covariance[1, 1], 2 * covariance[0, 1]
    assert_allclose([parts[name] for name in ("worker", "firm", "sorting")], wanted, rtol=1e-8)
    assert sum(parts.values()) - parts["residual"] == pytest.approx(covariance[2, 2], rel=1e-10)


def test_the_measures_at_their_extremes():
    effects = wages.Effects(np.array([-1.0, 0, 1]), np.array([-2.0, 0, 2]), np.zeros(1))
    for matches, expected in (
        (np.eye(3), (1, 1)),
        (np.eye(3)[::-1], (-1, 1)),
        (np.ones((3, 3)), (0, 0)),
    ):
        found = wages.wage_sorting(matches, effects), wages.type_sorting(matches)
        assert found == pytest.approx(expected, abs=1e-12)
    value = np.ones((3, 3, 2, 2))
    value[0, 0] = 1e14
    intensity = values.intensity(inside(small_model(job_value=value)).parameters)
    assert_allclose(intensity[:, 0, 0], [np.log(3), 0, 0], atol=1e-11)


def test_with_all_channels_off_new_matches_are_not_sorted(denmark):
    result = sortscape.solve(denmark, Scenario(**ALL_OFF))
    assert inside(result).before.new_sorting.min() > 0.01
    assert_allclose(inside(result).after.new_sorting, 0, atol=1e-12)
    assert inside(result).after.sorting[0].min() > 0.01  # from first jobs, which fade away
    assert_allclose(inside(result).after.sorting[-1], 0, atol=1e-3)
    for lever in FADES:
        alone = inside(sortscape.solve(denmark, Scenario(**ALL_OFF | {lever: 0}))).after
        assert alone.career_sorting[1] > inside(result).after.career_sorting[1] + 1e-3


def test_the_orders_are_the_sliders_steps_and_their_mean_is_shapley_s(denmark):
    table = sortscape.solve(denmark).table("channels").query("measure == 'type_sorting'")
    added = table.pivot_table("contribution", "order", "channel", sort=False)
    assert len(added) == 25
    assert_allclose(added.drop("shapley").mean(), added.loc["shapley"], atol=1e-14)
    steps = [
        sortscape.solve(
            denmark, Scenario(**dict.fromkeys([FADES[c] for c in (3, 0, 2, 1)[:n]], 100))
        )
        for n in range(5)
    ]
    falls = -np.diff([each.after.career_sorting[1] for each in steps])
    assert_allclose(added.loc["4132"].iloc[[3, 0, 2, 1]], falls, atol=1e-14)


def test_chances_that_fading_pushes_past_one_are_scaled_with_a_warning():
    offer, layoff = np.full((2, 3, 3, 2, 2), 1e-3)
    offer[0], layoff[1:] = 0.333, 0.99
    model = small_model(offer_rate=offer, layoff_rate=layoff)
    assert not sortscape.solve(model).diagnostics.warnings
    result = sortscape.solve(model, Scenario(layoff_fade=100))
    assert "scaled down" in result.diagnostics.warnings[0] and inside(result).after.error < 1e-12
    checked = sortscape.robustness(model, Scenario(preference_fade=100), samples=4)
    assert set(checked.table("variants")["status"]) == {"stable"}
    with pytest.raises(InputError, match="no welfare or output"):
        sortscape.optimize(model, {"offer_fade": (0, 100)})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hiring_rate": np.full((3, 3, 2, 2), 0.4)}, "hiring_rate sum to 1.2"),
        ({"offer_rate": np.full((3, 3, 2, 2), 0.34)}, "all of offer_rate"),
        ({"class_start": [0, 6]}, "below the 6 years"),
        ({"periods_per_year": 2.5}, "whole numbers"),
        ({"first_job": [[0.5, 0.5, 0], [0, 0, 0], [0, 0, 0]]}, "every worker type"),
        ({"job_value": np.ones((3, 3, 2))}, "short and long tenure"),
    ],
)
def test_faulty_files_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        sortscape.load_model(small_document(**changes))


@pytest.mark.parametrize("fades", [{}, ALL_OFF])
@pytest.mark.parametrize("changes", [{}, {"mean_log_wage": np.ones((2, 2, 2, 2))}])
def test_every_view_and_table_is_finite_or_says_why_not(fades, changes):
    model = small_model(workers=2, firms=2, **changes)
    result = sortscape.solve(model, Scenario(**fades))
    for view in family_of(model).views:
        panel = view.build(result, {option.name: option.default for option in view.options})
        assert "n/a" not in panel.finding
        assert all(draw(chart).data and chart.data.notna().all(axis=None) for chart in panel.charts)
    for name in set(result.table_names) - {"channels"}:
        assert result.table(name).notna().all(axis=None)


def test_denmark_is_its_recipe_and_says_what_it_is(denmark):
    rebuilt = recipe.document()["parameters"]
    for name, stored in denmark.to_dict()["parameters"].items():
        assert_allclose(rebuilt[name], stored, rtol=2e-4)
    assert denmark.provenance.kind == "illustrative"
    assert {each.parameter for each in denmark.provenance.parameters} == set(rebuilt)
    assert sortscape.fit(denmark).query("not held_out")["met"].all()
