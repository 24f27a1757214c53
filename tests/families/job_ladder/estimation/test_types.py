"""LANCE against a plain version, and what is said when types or places cannot be told apart."""

import numpy as np
import pandas as pd
import pytest

import sortscape
from sortscape.estimation.data.matches import Matches
from sortscape.families.job_ladder.estimation.lance import Market, descend
from tests.support.internals import inside
from tests.support.panels import public_data
from tests.support.recovery import share_right

SMALL = {"worker_types": 3, "firm_types": 3, "starts": 3}


def plain_lance(table, types, counts):
    """Appendix A.1, with a dense regression and a loop over candidates."""
    while True:
        pair = [types[side][table[name]] for side, name in enumerate(("worker", "firm"))]
        cell = np.ravel_multi_index((table["period"], *pair), (2, *counts))
        terms = np.hstack([np.eye(2 * np.prod(counts))[cell], np.eye(3)[table["site"]]])
        slopes = np.linalg.lstsq(terms, table["y"], rcond=None)[0]
        yield types, np.sqrt(np.mean((table["y"] - terms @ slopes) ** 2))
        side = yield
        wages, net = slopes[:-3].reshape(2, *counts), table["y"] - slopes[-3:][table["site"]]
        costs = []
        for candidate in range(counts[side]):
            pair[side] = candidate
            misses = (net - wages[table["period"], *pair]) ** 2
            costs.append(np.bincount(table[("worker", "firm")[side]], misses))
        types = [np.argmin(costs, axis=0) if each == side else types[each] for each in range(2)]


@pytest.mark.parametrize("counts", [(3, 4), (9, 2)])
def test_lance_takes_the_steps_of_a_plain_version_and_its_error_never_rises(counts):
    rng, sizes = np.random.default_rng(0), (900, 120)
    worker = np.repeat(np.arange(sizes[0], dtype=np.int32), 6)
    firm, period = (
        rng.integers(sizes[1], size=worker.size, dtype=np.int32),
        rng.random(worker.size) < 0.5,
    )
    truth = [rng.integers(count, size=size) for count, size in zip(counts, sizes, strict=True)]
    k, m = truth[0][worker], truth[1][firm]
    y = 0.4 * k + 0.3 * m + 0.02 * k * m * period + 0.1 * (firm % 3) + rng.normal(0, 0.15, k.size)
    table = {"worker": worker, "firm": firm, "period": period * 1, "site": firm % 3, "y": y}
    start = [
        np.where(rng.random(t.size) < 0.3, rng.permutation(t), t).astype(np.int8) for t in truth
    ]

    market = Market.of(Matches(worker, firm, firm % 3, worker), period, firm % 3, 3, y)
    found = descend(market, tuple(start), lambda _: None)
    steps = plain_lance(table, start, counts)
    types, error = next(steps)
    errors = [error]
    for _ in found.errors[1:]:
        for side in (0, 1):
            next(steps)
            types, error = steps.send(side)
        errors.append(error)
    assert found.errors == pytest.approx(errors, rel=1e-3)
    assert (np.diff(found.errors) <= 1e-9).all()
    assert all((own == plain).mean() > 0.995 for own, plain in zip(found.types, types, strict=True))


@pytest.fixture(scope="module")
def spells(west_germany):
    return sortscape.simulate(west_germany, 8000, truth=True)


def with_wages(spells, log_wage, noise=0.1):
    rng = np.random.default_rng(1)
    return spells.assign(wage=np.exp(4 + log_wage + rng.normal(0, noise, len(spells))))


@pytest.mark.parametrize(("alike", "other"), [("worker", "firm"), ("firm", "worker")])
def test_without_heterogeneity_there_are_no_types(spells, alike, other):
    """Nor do places, age or a change over time pass for any."""
    rng, later = (
        np.random.default_rng(2),
        spells["start"] + (spells["end"] - spells["start"]) / 2 > "1997",
    )
    log_wage = (0.1 + 0.05 * later) * spells[f"true_{other}_type"] + rng.normal(0, 0.1, 109)[
        spells["location"]
    ]
    born = spells.groupby("worker")["start"].transform("min").dt.year - 20
    table = with_wages(spells, log_wage).assign(birth_year=born)
    found = sortscape.estimate(table, split_year=1997, **SMALL)
    assert found.to_dict()["types"][f"{alike}_types"] == 1
    assert found.to_dict()["types"][f"{other}_types"] == 3
    assert found.table(f"{alike}s")["confidence"].isna().all()
    warning = f"no clear, sizeable differences between {alike}s"
    assert warning in " ".join(sortscape.solve(found.model).diagnostics.warnings)


def test_faint_heterogeneity_gives_no_confident_types(spells):
    log_wage = 0.015 * spells["true_worker_type"] + 0.1 * spells["true_firm_type"]
    found = sortscape.estimate(with_wages(spells, log_wage), firm_types=3, starts=2)
    assert found.to_dict()["types"]["worker_types"] == 7
    assert found.table("workers")["confidence"].mean() < 0.4
    assert "The worker types are weakly identified" in " ".join(found.warnings)


def test_two_types_cut_from_one_are_not_confident(spells):
    log_wage = 0.01 * spells["true_worker_type"] + 0.1 * spells["true_firm_type"]
    found = sortscape.estimate(with_wages(spells, log_wage), worker_types=2, starts=1)
    assert "The worker types are weakly identified" in " ".join(found.warnings)


def test_a_type_that_ends_up_empty_is_dropped_and_named(spells):
    log_wage = 0.5 * (spells["true_worker_type"] > 3) + 0.3 * (spells["true_firm_type"] > 4)
    found = sortscape.estimate(with_wages(spells, log_wage, noise=0), **SMALL)
    assert inside(found.model).parameters.shape == (2, 2, 2)
    assert "Of 3 worker types, 1 ended up empty" in " ".join(found.warnings)
    assert found.table("wages")["log_wage"].to_numpy() == pytest.approx(
        [4, 4.3, 4.5, 4.8], abs=2e-3
    )


def test_large_location_effects_are_told_from_firm_types(west_germany):
    spells = sortscape.simulate(west_germany, 20_000, truth=True)
    spells["true_firm_type"] = np.digitize(spells["true_firm_type"], [4, 6]) + 1
    spells["true_worker_type"] = np.digitize(spells["true_worker_type"], [3, 6]) + 1
    effect = np.random.default_rng(0).normal(0, 0.2, 109)
    log_wage = (
        0.3 * spells["true_worker_type"]
        + 0.2 * spells["true_firm_type"]
        + effect[spells["location"]]
    )
    found = sortscape.estimate(with_wages(spells, log_wage, 0.05), **SMALL)
    assert share_right(found, spells, "firm") > 0.97
    places = found.table("regions").dropna()
    assert len(places) > 100
    assert np.std(places["effect"] - effect[places["location"]]) < 0.02


def test_shuffled_locations_give_no_confident_regions(spells):
    place = np.random.default_rng(0).integers(40, size=spells["firm"].max() + 1)
    found = sortscape.estimate(spells.assign(location=place[spells["firm"]]), **SMALL)
    assert "The region types are weakly identified" in " ".join(found.warnings)


def test_baseball_runs_and_says_that_firms_and_places_are_barely_separable():
    columns = {"worker": "playerID", "firm": "franchID", "location": "metro", "year": "yearID"}
    path = public_data("baseball_salaries.csv")
    found = sortscape.estimate(sortscape.Spells(path, columns=columns))
    result = sortscape.solve(found.model, found.model.presets[0])
    assert "Firm and place effects are barely separable" in " ".join(result.diagnostics.warnings)
    assert found.table("regions")["effect"].isna().all()
    assert (
        found.model.to_dict()["provenance"]["parameters"]["log_region_productivity"]["origin"]
        == "assumed"
    )
    table = pd.read_csv(path).query("salary > 0")
    assert found.to_dict()["rows_used"] == len(table.drop_duplicates(["playerID", "yearID"]))
    assert found.model.units.time == "year"
