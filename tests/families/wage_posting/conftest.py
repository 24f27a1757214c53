import pytest

import sortscape
from tests.support.towns import towns


@pytest.fixture(scope="session")
def france():
    return sortscape.load_model("france")


@pytest.fixture(scope="session")
def three_towns(france):
    return towns(
        france, productivity_points=6, firm_mobility=1.0, search_advantage=1.5, pareto_shape=14.0
    )
