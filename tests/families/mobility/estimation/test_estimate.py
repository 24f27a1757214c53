"""The classification EM estimator, and the careers that it is given."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import InputError, Scenario
from sortscape.cli import main
from sortscape.estimation.data.careers import prepare_careers
from sortscape.estimation.data.reading import read_rows
from sortscape.estimation.data.records import clean
from sortscape.estimation.options import CareerOptions
from sortscape.families.mobility.estimation.sample import Sample
from sortscape.families.mobility.estimation.search import Search
from sortscape.families.mobility.estimation.starts import first_posterior
from sortscape.families.mobility.measures import job_values as values
from sortscape.numerics.clusters import agrees, calinski_harabasz
from tests.oracles import mobility as plain
from tests.support.internals import inside
from tests.support.panels import public_data
from tests.support.small_mobility import small_model

SMALL = {
    "family": "mobility",
    "worker_types": 3,
    "firm_types": 3,
    "experience_classes": 2,
    "career_years": 12,
    "starts": 2,
}


@pytest.fixture(scope="module")
def truth():
    return small_model(seed=3, years=12, per_year=52, rate=0.015)


@pytest.fixture(scope="module")
def spells(truth):
    return sortscape.simulate(truth, 30_000, truth=True)


@pytest.fixture(scope="module")
def few(spells):
    return spells[spells["worker"] <= 1500]


@pytest.fixture(scope="module")
def estimate(spells):
    return sortscape.estimate(spells, **SMALL)


def careers_of(table, **options):
    records = clean(read_rows(sortscape.Spells(table), ("year",), traits=True), for_model=True)
    options = CareerOptions(family="mobility", **options)
    return prepare_careers(records, records.log_wage, options).careers


def search_in(table, caution, seed=0):
    sample, rng = Sample(careers_of(table, experience_classes=2)), np.random.default_rng(seed)
    firm_type = rng.permutation(sample.firms) % 3
    return Search(sample, firm_type, first_posterior(sample, firm_type, 3, 1.0, rng), caution)


def test_spells_are_cut_as_by_hand():
    rows = [
        (1, "A", "2000-01-01", "2000-12-31", 100),
        (1, "A", "2001-01-01", "2001-06-30", 110),
        (1, "B", "2001-07-03", "2001-12-31", 120),  # after a weekend
        (1, "B", "2002-01-01", "2003-12-31", 130),  # one wage for two years
        (2, "B", "2000-01-01", "2000-04-01", 50),
        (2, "B", "2001-01-01", "2001-12-31", 60),  # a recall
        (2, "A", "2002-01-01", "2002-12-31", np.nan),  # hides what follows
        (2, "A", "2003-01-01", "2003-10-01", 70),
    ]
    table = pd.DataFrame(rows, columns=["worker", "firm", "start", "end", "wage"])
    twins = pd.concat([table.assign(worker=table["worker"] + 2 * n) for n in range(3)])
    c = careers_of(twins.assign(birth_year=1979))
    columns = c.firm, c.experience, c.tenure, c.periods, c.stays, c.to, c.earlier
    assert np.column_stack(columns)[: c.bounds[2]].tolist() == [
        [1, 1, 2, 52, 52, -1, -1],
        [1, 2, 2, 26, 25, 2, 0],
        [2, 2, 0, 26, 26, -1, -1],
        [2, 3, 0, 52, 52, -1, 2],
        [2, 4, 0, 22, 22, -1, -2],
        [2, 4, 1, 30, 29, -1, -2],
        [2, 1, 2, 13, 12, 0, -1],
        [0, 1, 0, 26, 26, -1, -2],
        [0, 1, 1, 13, 12, 2, -2],
        [2, 2, 0, 52, 51, -1, -1],
        [1, 4, 0, 39, 38, 0, -1],
        [0, 4, 0, 13, 12, -1, -2],
    ]
    assert_allclose(np.exp(c.log_wage[:7]), [100, 110, 120, 130, 130, 130, 50])


def test_the_likelihood_is_that_of_plain_loops(spells):
    search = search_in(spells[spells["worker"] <= 150], caution=1e-12)
    search.iterate()
    assert search.likelihood[-1] == pytest.approx(plain.log_likelihood(search), abs=1e-6)


@pytest.mark.parametrize("caution", [1.0, 1e-12])
@pytest.mark.parametrize("seed", range(3))
def test_the_likelihood_never_falls(few, caution, seed):
    """With the priors, and without. One MM step at a time, so that none can hide in the next."""
    traits = few.assign(gender=few["worker"] % 2, sector=few["firm"] % 3)
    search, changed = search_in(traits, caution, seed), 0
    for _ in range(25):
        search.iterate(steps=1)
        changed += search.reclassify()
    assert changed > search.sample.firms / 2
    assert np.diff(search.likelihood).min() > -1e-7


def test_the_c_step_leaves_no_firm_a_better_type(spells):
    """With one worker type, its criterion is the likelihood itself."""
    table = spells[spells["worker"] <= 40]
    sample = Sample(careers_of(table.assign(firm=table["firm"] % 9), experience_classes=1))
    search = Search(sample, np.arange(sample.firms) % 2, np.ones((sample.workers, 1)))
    search.iterate()
    while search.reclassify():
        pass
    best, kept = plain.log_likelihood(search), search.state.copy()
    for firm in np.flatnonzero(np.bincount(kept)[kept] > 1):
        search.state = kept.copy()
        search.state[firm] = 3 - kept[firm]
        assert plain.log_likelihood(search) < best


def test_the_parameters_are_recovered(truth, estimate):
    found, true = inside(estimate.model).parameters, inside(truth).parameters
    assert not estimate.warnings and sortscape.fit(estimate.model)["met"].all()
    assert np.diff(estimate.table("likelihood")["log_likelihood"]).min() > -1e-7
    assert found.wage_persistence == pytest.approx(0.5, abs=0.02)
    assert_allclose(found.first_job, true.first_job, atol=0.015)
    assert_allclose(found.mean_log_wage, true.mean_log_wage, atol=0.04)
    weights = inside(truth).baseline.jobs
    for name, error in {
        "stayer_spread": 0.02,
        "layoff_rate": 0.08,
        "offer_rate": 0.12,
        "hiring_rate": 0.12,
    }.items():
        gaps = np.abs(np.log(getattr(found, name) / getattr(true, name)))
        assert np.average(gaps, weights=weights) < error, name
    gaps = np.abs(values.normalised(found) - values.normalised(true))
    assert np.average(gaps, weights=weights) < 0.04
    for scenario in Scenario(), Scenario(preference_fade=100):
        own, wanted = (
            inside(sortscape.solve(m, scenario)).after.sorting for m in (estimate.model, truth)
        )
        assert_allclose(own, wanted, atol=0.025)


def test_types_are_recovered_and_firms_beat_their_k_means_start(spells, estimate):
    workers, firms = (
        estimate.table(f"{side}s").join(spells.groupby(side)[f"true_{side}_type"].first(), on=side)
        for side in ("worker", "firm")
    )
    assert (workers["type"] == workers["true_worker_type"]).mean() > 0.97
    right = (firms["type"] == firms["true_firm_type"]).mean()
    at_start = agrees(firms["k_means_class"].to_numpy(), firms["true_firm_type"].to_numpy()).mean()
    assert right > 0.98 and 1 - right < (1 - at_start) / 4


def test_traits_are_reported_and_tell_types_apart(few):
    noisy = few.assign(wage=few["wage"] * np.random.default_rng(0).lognormal(0, 0.6, len(few)))
    told = noisy.assign(
        education=np.array(["basic", "=high", "high"])[few["true_worker_type"] - 1],
        sector=np.where(few["true_firm_type"] == 1, "public", None),
    )
    true = few.groupby("worker")["true_worker_type"].first().to_numpy()
    plain_one, with_traits = (sortscape.estimate(table, **SMALL) for table in (noisy, told))
    right = [(e.table("workers")["type"] == true).mean() for e in (plain_one, with_traits)]
    assert right[1] > 0.95 > right[0] + 0.1
    shares = with_traits.table("traits").set_index(["trait", "type", "value"])["share"]
    assert min(shares["education", 1, "basic"], shares["sector", 1, "public"]) > 0.9
    assert plain_one.table("traits").empty


def test_the_index_peaks_at_the_true_number_of_groups():
    rng, centres = np.random.default_rng(0), np.array([[0, 0], [9, 0], [0, 9], [9, 9]])
    groups = centres[:, None] + rng.normal(size=(4, 50, 2))
    points = groups.reshape(200, 2)
    indices = [calinski_harabasz(points, np.ones(200), count, rng) for count in range(2, 9)]
    between, within = 200 * groups.mean(axis=1).var(axis=0).sum(), 50 * groups.var(axis=1).sum()
    assert max(indices) == indices[2] == pytest.approx(between / 3 / (within / 196))


def test_a_yearly_panel_gives_yearly_chances():
    truth = small_model(seed=3, years=12, per_year=1, rate=0.15)
    found = sortscape.estimate(sortscape.simulate(truth, 15_000), **SMALL)
    assert inside(found.model).parameters.per_year == 1 and "yearly panel" in found.warnings[0]
    for rate in "job_to_job_rate", "layoff_rate", "nonemployment":
        own, wanted = (getattr(inside(model).baseline, rate) for model in (found.model, truth))
        assert own == pytest.approx(wanted, rel=0.06)


@pytest.mark.parametrize(
    ("edit", "options"),
    [
        (lambda t: t[t["start"].dt.year - t["birth_year"] < 28], {}),
        (lambda t: t, {"entry_age": 23}),
        (lambda t: t.assign(birth_year=t["birth_year"].mask(t["worker"] % 3 == 0)), {}),
    ],
)
def test_the_limits_of_a_sample_s_ages_are_no_layoffs(truth, spells, edit, options):
    found = sortscape.estimate(edit(spells[spells["worker"] <= 5000]), **SMALL | options).model
    assert found.baseline.nonemployment == pytest.approx(
        inside(truth).baseline.nonemployment, abs=0.012
    )
    assert found.parameters.job_share.max() < 1.2 * found.parameters.job_share.mean()


def test_a_few_early_dates_do_not_make_old_jobs_new(few):
    early = few["start"].eq(few["start"].min()) & (few["worker"] < 60)
    moved = few.assign(start=few["start"].mask(early, few["start"] - pd.Timedelta(days=14)))
    before, after = (careers_of(table, career_years=12) for table in (few, moved))
    assert (after.tenure[after.bounds[:-1]] == 2).sum() == (
        before.tenure[before.bounds[:-1]] == 2
    ).sum()


@pytest.mark.parametrize(
    ("edit", "warning"),
    [
        (
            lambda t: t.assign(**{n: t[n].dt.strftime("%Y-%m") for n in ("start", "end")}),
            "steps of 28 days",
        ),
        (lambda t: t.drop(columns="birth_year"), "one class of experience"),
        (lambda t: t.assign(wage=t["wage"].mask(t.index % 9 == 0)), "rates of leaving a job"),
        (
            lambda t: t.groupby((t["firm"].diff().ne(0) | t["worker"].diff().ne(0)).cumsum()).agg(
                dict.fromkeys(t, "first") | {"end": "last"}
            ),
            "one wage for several years",
        ),
        (lambda t: t, "firms with fewer than 10"),
        (lambda t: t[t["worker"] <= 200], "moves for each job value"),
    ],
)
def test_weak_data_gives_a_warning(few, edit, warning):
    assert warning in " ".join(sortscape.estimate(edit(few), **SMALL | {"starts": 1}).warnings)


@pytest.mark.parametrize(
    ("edit", "options", "message"),
    [
        (lambda t: t[t["start"] >= "2017"], {}, "at least four years"),
        (lambda t: t.assign(wage=100), {}, "All wages of a year are the same"),
        (lambda t: t.assign(birth_year=t["birth_year"] - 8), {"career_years": 30}, "--entry-age"),
        (lambda t: t.assign(firm=t["firm"] % 7), {}, "at least 9 firms"),
        (lambda t: t.assign(industry=t["firm"]), {}, "Use coarser groups"),
        (lambda t: t, {"worker_types": 31}, "worker_types"),
        (lambda t: t, {"draws": 10}, "takes no draws"),
    ],
)
def test_what_cannot_be_estimated_is_refused_with_a_remedy(few, edit, options, message):
    with pytest.raises(InputError, match=message):
        sortscape.estimate(edit(few), **SMALL | options)


def test_the_command_runs_on_baseball_salaries(tmp_path, capsys):
    roles = "worker=playerID firm=franchID year=yearID birth_year=birthYear"
    columns = [part for role in roles.split() for part in ("--column", role)]
    model, source = str(tmp_path / "m.xlsx"), str(public_data("baseball_salaries.csv"))
    assert main(["estimate", source, "--family", "mobility", *columns, "-o", model, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["firms"] == 30 and "yearly panel" in " ".join(found["warnings"])
    assert np.diff([row["log_likelihood"] for row in found["tables"]["likelihood"]]).min() > -1e-7
    best = max(found["tables"]["calinski_harabasz"], key=lambda row: row["index"])
    assert found["firm_types"] == best["firm_types"]
    assert main(["solve", model, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["diagnostics"]["residual"] < 1e-12
