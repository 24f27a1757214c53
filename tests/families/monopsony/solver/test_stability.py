"""Several equilibria, as in the paper's appendix D, and unstable ones."""

import re

import numpy as np
import pytest

import sortscape
from sortscape import Scenario, SolveError
from sortscape.families.monopsony.policy import no_policy
from sortscape.families.monopsony.solver.baseline import find_baseline, measured_from
from sortscape.families.monopsony.solver.system import CitySystem
from sortscape.numerics.adjustment import settle
from sortscape.numerics.stability import largest_eigenvalue
from tests.support.cities import city_document
from tests.support.internals import inside


def appendix_d_document(elasticity, theta):
    """The appendix gives no βʷ, so it is that of Table 3."""
    return city_document(
        cities=2,
        clusters=2,
        skills=2,
        log_skill=[0.2, 1],
        skill_share=[0.5, 0.5],
        log_firm_productivity=[0, 0.5],
        skill_complementarity=[1, theta],
        firms_per_worker=[0.5, 0.5],
        log_firm_amenity=np.zeros((2, 2)),
        log_city_amenity=np.zeros((2, 2)),
        log_city_productivity=[0, 0],
        log_housing_supply=[0, 0],
        housing_elasticity=[1, 1],
        firm_labour_elasticity=elasticity,
        firm_location_elasticity=3,
        agglomeration=0,
        housing_share=0.3,
        floor_space_share=0,
    )


def appendix_d(elasticity, theta):
    """Return top firms' share in city 1 at each stable equilibrium, and the even one's eigenvalue.

    Only the top firms and the high-skilled can move.
    """
    parameters = inside(sortscape.load_model(appendix_d_document(elasticity, theta))).parameters
    only_the_top = np.array([0.0, 1.0])
    policy = no_policy(parameters)._replace(workers_move=only_the_top, firms_move=only_the_top)
    system = CitySystem(measured_from(find_baseline(parameters, None), policy), policy)
    top_firms_and_skills = [0, 1, 0, 1, 0]
    shares = set()
    for push in (-1.0, 1.0):
        rows = np.outer([push, -push], top_firms_and_skills)
        rest = settle(system, system.evaluate(system.economy.position(rows)))
        assert largest_eigenvalue(rest, system.guessed) < 1
        shares.add(round(rest.state.firms[0, 1] / 0.5, 5))
    return sorted(shares), largest_eigenvalue(system.evaluate_reference(), system.guessed)


def test_appendix_d_has_several_equilibria_with_strong_market_power_and_complementarity():
    (low, high), eigenvalue = appendix_d(elasticity=0.6, theta=3)
    assert low < 0.4
    assert low + high == pytest.approx(1, abs=2e-5)
    assert eigenvalue > 1
    for theta in (3, 1):
        shares, eigenvalue = appendix_d(elasticity=2, theta=theta)
        assert shares == [0.5]
        assert eigenvalue < 1
    _, with_complementarity = appendix_d(elasticity=1.1, theta=3)
    _, without = appendix_d(elasticity=1.1, theta=1)
    assert with_complementarity > without


def test_a_file_with_several_equilibria_says_so_and_its_start_selects_one():
    content = appendix_d_document(elasticity=1, theta=3)
    content["parameters"] |= {"housing_elasticity": [0, 0], "log_skill": [-1, 1]}
    warnings = " ".join(sortscape.solve(sortscape.load_model(content)).diagnostics.warnings)
    assert "no `start` to choose" in warnings
    assert "no distribution of tastes" in warnings

    starts_by_small_city = {
        0: {"firm_share": [[0.1, 0.3], [0.9, 0.7]], "rent": [1, 2]},
        1: {"firm_share": [[0.9, 0.7], [0.1, 0.3]], "rent": [2, 1]},
    }
    for small_city, start in starts_by_small_city.items():
        result = sortscape.solve(sortscape.load_model(content | {"start": start}))
        assert result.diagnostics.stable
        assert len(result.diagnostics.warnings) == 1
        assert inside(result).after.population[small_city] < 0.2


def test_amenities_that_make_the_baseline_unstable_are_named_with_their_limit(canada):
    advice = r"strength of amenities to under (\d+)%"
    with pytest.raises(SolveError, match=advice) as caught:
        sortscape.solve(canada, Scenario(amenities="endogenous", basic_income=1000))
    limit = int(re.search(advice, str(caught.value))[1])

    def is_stable(strength):
        scenario = Scenario(amenities="endogenous", amenity_strength=strength)
        return sortscape.solve(canada, scenario).diagnostics.stable

    assert is_stable(limit - 1)
    assert not is_stable(limit + 2)
