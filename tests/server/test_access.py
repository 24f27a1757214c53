"""The password in front of a real server. Every request goes to loopback."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest.mock import AsyncMock

import pytest
import streamlit
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from sortscape.server.access import PasswordGate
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


def test_scripts_need_the_password_and_are_streamlit_s_own(address):
    script = next((Path(streamlit.__file__).parent / "static/static/js").glob("PlotlyChart.*.js"))
    route = f"{address}/sortscape/static/js/{script.name}"
    assert http_client().get(route).status_code == 401
    answer = http_client().get(route, cookies=log_in(address, PASSWORD).cookies)
    assert answer.content == script.read_bytes()
    assert answer.headers["Content-Type"].startswith("text/javascript")
    assert "immutable" in answer.headers["Cache-Control"]


def test_the_health_check_needs_no_password_and_says_nothing_more(address):
    answer = http_client().get(f"{address}/sortscape/health")
    assert (answer.status_code, answer.text) == (200, "ok\n")
    assert not answer.cookies
    assert http_client().get(f"{address}/sortscape/health/more").status_code == 401


def test_an_upload_without_a_login_is_no_wrong_password(address):
    visitor = {"X-Forwarded-For": "127.0.0.8"}
    route = f"{address}/sortscape/_stcore/upload_file/a/b"
    for method in ("PUT", "POST") * 11:
        answer = http_client().request(method, route, files={"file": b"rows"}, headers=visitor)
        assert answer.status_code == 401
    assert log_in(address, PASSWORD, headers=visitor).status_code == 303


def test_logins_and_refusals_are_logged_without_what_was_sent(caplog):
    caplog.set_level(logging.INFO, "sortscape")
    gate = PasswordGate(AsyncMock(), "right-password", "")

    def ask(method, body=b""):
        scope = {
            "type": "http",
            "scheme": "http",
            "method": method,
            "path": "/map",
            "query_string": b"place=Cottbus",
            "headers": [(b"content-type", b"application/x-www-form-urlencoded")],
            "client": ("127.0.0.9", 1),
            "server": ("127.0.0.1", 2),
        }
        receive = AsyncMock(return_value={"type": "http.request", "body": body})
        with ThreadPoolExecutor(1) as thread:  # a browser test may have left a loop in this one
            thread.submit(asyncio.run, gate(scope, receive, AsyncMock())).result()

    ask("GET")
    ask("GET")
    ask("POST", b"password=guess")
    ask("POST", b"password=right-password")
    assert caplog.messages == [
        "refused reason=no-login address=127.0.0.9",
        "refused reason=wrong-password address=127.0.0.9",
        "login address=127.0.0.9",
    ]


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
