"""The password in front of a real server. Every request goes to loopback."""

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.support.dashboard import PASSWORD, http_client, lab_server, stream_address

ROUTES = ("", "sweep", "_stcore/health", "_stcore/metrics", "_stcore/host-config", "favicon.png")


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with lab_server(tmp_path_factory.mktemp("lab")) as address:
        yield address


def log_in(address, password, path="/sortscape/", headers=None):
    form = {"password": password}
    return http_client().post(address + path, form, headers=headers, allow_redirects=False)


def test_nothing_answers_without_the_password(address):
    for route in ROUTES:
        assert http_client().get(f"{address}/sortscape/{route}").status_code == 401
    with pytest.raises(InvalidStatus, match="403"):
        connect(stream_address(f"{address}/sortscape"), proxy=None)


def test_the_login_stays_on_this_server_and_guessing_is_slowed(address):
    welcome = log_in(address, PASSWORD, "//localhost/x?a=b", {"X-Forwarded-Proto": "https"})
    assert welcome.headers["Location"] == "/sortscape/"
    assert "secure" in welcome.headers["Set-Cookie"].lower()
    assert log_in(address, "x" * 10_000).status_code == 413

    guesser = {"X-Forwarded-For": "127.0.0.9"}
    answers = [log_in(address, "guess", headers=guesser).status_code for _ in range(11)]
    assert answers == [401] * 10 + [429]
    assert log_in(address, PASSWORD, headers=guesser).status_code == 429
    assert log_in(address, PASSWORD).status_code == 303
