"""The steps of the classification EM algorithm, against the likelihood in plain loops."""

import numpy as np
import pytest

from sortscape.families.mobility.estimation.sample import Sample
from sortscape.families.mobility.estimation.search import Search
from sortscape.families.mobility.estimation.starts import first_posterior
from tests.oracles import mobility as oracle
from tests.support.mobility_careers import careers_of


def search_from_random_types(table, caution, seed=0):
    sample = Sample(careers_of(table, experience_classes=2))
    rng = np.random.default_rng(seed)
    firm_type = rng.permutation(sample.firms) % 3
    posterior = first_posterior(sample, firm_type, count=3, noise=1.0, rng=rng)
    return Search(sample, firm_type, posterior, caution)


def test_the_likelihood_is_that_of_plain_loops(spells):
    search = search_from_random_types(spells[spells["worker"] <= 150], caution=1e-12)
    search.iterate()
    assert search.likelihood[-1] == pytest.approx(oracle.log_likelihood(search), abs=1e-6)


@pytest.mark.parametrize("caution", [1.0, 1e-12])
@pytest.mark.parametrize("seed", range(3))
def test_the_likelihood_never_falls(few_spells, caution, seed):
    """This holds with the priors and without. With one MM step at a time, no fall can hide."""
    with_traits = few_spells.assign(gender=few_spells["worker"] % 2, sector=few_spells["firm"] % 3)
    search = search_from_random_types(with_traits, caution, seed)
    changed = 0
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
    best = oracle.log_likelihood(search)
    best_state = search.state.copy()
    not_last_of_their_type = np.bincount(best_state)[best_state] > 1
    for firm in np.flatnonzero(not_last_of_their_type):
        search.state = best_state.copy()
        search.state[firm] = 2 if best_state[firm] == 1 else 1
        assert oracle.log_likelihood(search) < best
