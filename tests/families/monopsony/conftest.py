import pytest

import sortscape


@pytest.fixture(scope="module")
def canada():
    return sortscape.load_model("canada")
