import pytest


@pytest.fixture(autouse=True)
def _a_new_visitor(request):
    """The server keeps a visitor's own models by a cookie, which must not reach the next test."""
    if "browser" in request.fixturenames:
        request.getfixturevalue("browser").clear_cookies()
