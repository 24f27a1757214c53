import pytest

import sortscape


@pytest.fixture(scope="session")
def germany():
    return sortscape.load_model("germany-directed-search")
