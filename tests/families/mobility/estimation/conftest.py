import pytest

import sortscape
from tests.support.small_mobility import small_model


@pytest.fixture(scope="package")
def truth():
    return small_model(seed=3, years=12, per_year=52, rate=0.015)


@pytest.fixture(scope="package")
def spells(truth):
    return sortscape.simulate(truth, 30_000, truth=True)


@pytest.fixture(scope="package")
def few_spells(spells):
    return spells[spells["worker"] <= 1500]
