"""The distribution of wages, against closed forms and firms' own incentives."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import sortscape
from sortscape import Scenario
from sortscape.families.wage_posting.solver.ladder import Markets, profits_in_place, solve_ladders
from sortscape.families.wage_posting.solver.wages import wage_distribution
from tests.support.internals import inside


def closed_form_wage(parameters, k, q):
    """Return the wage (34) at the rank q among offers, where each firm has one vacancy."""
    shape = parameters.pareto_shape

    def integrand(u):
        z = (1 - 1 / shape) * (1 - u) ** (-1 / shape)
        return z * 2 * k * (1 + k * (1 - q)) ** 2 / (1 + k * (1 - u)) ** 3

    integral, _ = quad(integrand, 0, q)
    return parameters.benefit * ((1 + k * (1 - q)) / (1 + k)) ** 2 + integral


def test_wage_quantiles_have_the_closed_form_34(france):
    parameters = replace(
        inside(france).parameters,
        vacancy_curvature=1e9,
        search_advantage=1.0,
        productivity_points=400,
    )
    k = 7.0
    firms = parameters.firm_share[None]
    market = Markets(
        people=np.ones(1),
        tfp=np.ones(1),
        benefit=np.array([parameters.benefit]),
        contact_rate=np.array([k * parameters.turnover]),
    )
    ladder = solve_ladders(parameters, firms, profits_in_place(parameters, firms, market), market)
    wages = wage_distribution(parameters, firms, ladder, market.tfp)
    for q in (0.1, 0.5, 0.9, 0.99):
        rank_among_jobs = q / (1 + k * (1 - q))  # (31)
        wage = wages.quantiles(np.array([rank_among_jobs])).item() / parameters.wage_unit
        assert wage == pytest.approx(closed_form_wage(parameters, k, q), rel=2e-4)


@pytest.mark.parametrize("city", [0, 9])
def test_no_firm_gains_from_another_wage(france, city):
    after = inside(sortscape.solve(france, france.presets[1])).after
    parameters = after.parameters
    wage = after.wages.wage[city]
    product = after.wages.product[city]
    assert (np.diff(wage) > -1e-9).all()
    assert wage[0] > parameters.wage_unit * after.ladder.reservation_wage[city]

    nodes, _ = np.polynomial.legendre.leggauss(5)
    jobs = after.wages.jobs[city].reshape(-1, nodes.size).sum(axis=1)  # by productivity
    jobs_below = (np.cumsum(jobs) - jobs)[:, None] + np.outer(jobs, (1 + nodes) / 2)
    share_below = jobs_below.ravel() / jobs.sum()
    # Hires rise, and quits fall, with the share of jobs that pay less.
    size = (1 + after.ladder.contact_rate[city] / parameters.turnover * share_below) ** 2
    profit_at_any_wage = (product[:, None] - wage) * size
    assert_allclose((product - wage) * size, profit_at_any_wage.max(axis=1), rtol=1e-9)


def test_with_equal_search_every_skill_earns_its_multiple_of_the_same_wages(france):
    """This is the paper's proposition 7."""
    one_skill = inside(france).baseline.wages
    equal = inside(sortscape.solve(france, Scenario(skills="several", skill_search=0)))
    _, by_skill = equal.wages_by_skill
    for skill, wages in zip(inside(france).parameters.skill, by_skill, strict=True):
        assert_allclose(wages.wage, skill * one_skill.wage, rtol=1e-8)
    unequal = inside(sortscape.solve(france, Scenario(skills="several", skill_search=1)))
    assert unequal.wages[1].within > equal.wages[1].within > 2 * one_skill.within
