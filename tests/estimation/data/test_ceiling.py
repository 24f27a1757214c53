"""Finding ceilings, and imputing the wages above them."""

import numpy as np
import pytest
from scipy import optimize, stats

import sortscape
from sortscape.estimation.data.ceiling import ceiling_warnings, impute_top_coded
from sortscape.estimation.data.piles import find_ceilings
from sortscape.estimation.data.preparation import prepare
from sortscape.estimation.data.tobit import fit_tobit
from tests.support.panels import random_panel
from tests.support.register_careers import register_careers

COUNT = 30_000


# Of a firm with ten wages, one cannot always tell which ceiling it has.
@pytest.mark.parametrize(("regions", "found", "mistaken"), [(10, 0.97, 0.001), (3000, 0.9, 0.01)])
@pytest.mark.parametrize(("blur", "escaping"), [(0, 0), (0, 0.1), (0.02, 0)])
def test_ceilings_by_year_and_region_are_found(regions, found, mistaken, blur, escaping):
    rng = np.random.default_rng(0)
    year = rng.integers(3, size=COUNT)
    region = rng.integers(regions, size=COUNT)
    is_east = region < 0.3 * regions
    log_wage = rng.normal(4.6 - 0.15 * is_east, 0.4)
    limit = 5.05 + 0.03 * year - 0.15 * is_east
    is_cut = (log_wage > limit) & (rng.random(COUNT) >= escaping)
    seen = np.where(is_cut, limit - blur * rng.random(COUNT), log_wage)
    is_found = seen >= find_ceilings(seen, year, region)
    assert is_found[is_cut & ~is_east].mean() > 0.97
    assert is_found[is_cut & is_east].mean() > found
    assert is_found[log_wage < limit - 0.05].mean() < mistaken


@pytest.mark.parametrize("count", [300, COUNT])
@pytest.mark.parametrize("step", [1, 100, 500, 1000])
def test_heaps_at_round_numbers_and_a_minimum_wage_are_no_ceiling(count, step):
    rng = np.random.default_rng(step)
    wage = rng.lognormal(8, 0.5, count)
    for rounding in (0.4, 1.0):
        heaped = np.where(rng.random(count) < rounding, step * np.round(wage / step), wage)
        log_wage = np.log(heaped.clip(1800))
        ceiling = find_ceilings(log_wage, np.zeros(count, int), np.arange(count) // 5)
        assert np.isinf(ceiling).all()


@pytest.mark.parametrize("noise", [0, 0.003, 0.05])
def test_simulated_types_are_no_ceiling(west_germany, noise):
    spells = sortscape.simulate(west_germany, 3000, wage_noise=noise)
    assert not list(ceiling_warnings(prepare(spells, for_model=False)))


def test_the_tobit_maximises_the_likelihood_and_draws_from_its_tail():
    rng = np.random.default_rng(0)
    regressors = np.c_[np.ones(500), rng.normal(size=500)]
    response = np.minimum(regressors @ [0.2, 0.5] + rng.normal(0, 0.3, 500), 0.4)
    is_censored = response == 0.4

    def cost(unknowns):
        errors = stats.norm(regressors @ unknowns[:2], unknowns[2])
        return -np.where(is_censored, errors.logsf(response), errors.logpdf(response)).sum()

    best = optimize.minimize(cost, [0.2, 0.5, 0.3], method="Nelder-Mead").x
    tobit = fit_tobit(regressors, response, is_censored)
    assert [*tobit.slopes, tobit.spread] == pytest.approx(best, abs=3e-4)
    drawn = tobit.draw_above(np.tile([1.0, 0.0], (5000, 1)), np.full(5000, 0.6), rng)
    tail = stats.truncnorm((0.6 - best[0]) / best[2], np.inf, best[0], best[2])
    assert stats.kstest(drawn, tail.cdf).pvalue > 0.01


def test_imputing_recovers_the_uncensored_variances():
    register = register_careers(workers=2500, firms_per_worker=0.1, top_coded=0.15)
    uncensored = register.spells.assign(wage=np.exp(register.parts["log_wage"]))
    right = sortscape.akm(uncensored, adjust=True).to_dict()
    censored = sortscape.akm(register.spells, adjust=True).to_dict()
    imputed = sortscape.akm(register.spells, adjust=True, impute_top_coded=True).to_dict()
    for name in ("var_log_wage", "var_worker", "var_firm", "var_residual"):
        assert censored[name] < 0.87 * right[name]
        assert imputed[name] == pytest.approx(right[name], rel=0.04)
    assert any("--impute-top-coded" in warning for warning in censored["warnings"])
    assert not any("ceiling" in warning for warning in imputed["warnings"])


def test_only_top_coded_wages_change_and_the_seed_settles_how():
    panel = random_panel(workers=300)
    records = prepare(panel.assign(wage=panel["wage"].clip(upper=150)), for_model=False)
    first, again, other = (impute_top_coded(records, seed).log_wage for seed in (1, 1, 2))
    is_below = records.log_wage < np.log(148)
    assert (first[is_below] == records.log_wage[is_below]).all()
    assert (first[records.log_wage == records.log_wage.max()] > np.log(149)).all()
    assert (first == again).all()
    assert (first != other).any()
    untouched = impute_top_coded(prepare(panel, for_model=False), 0)
    assert "No ceiling was found" in untouched.warnings[-1]
