import pytest

import sortscape


@pytest.fixture(scope="module")
def denmark():
    return sortscape.load_model("denmark")
