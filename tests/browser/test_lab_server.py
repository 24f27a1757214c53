"""The password, behind a real nginx under a sub-path. Every request goes to loopback."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import requests
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

import sortscape
from tests.support import dashboard
from tests.support.dashboard import settle
from tests.support.documents import document
from tests.support.internals import inside
from tests.support.programs import require
from tests.support.visitor import first_chart, photograph, text, upload, visit

ROOT = Path(__file__).parents[2]
PASSWORD = "pässword & more"


def serve(*flags):
    return (*dashboard.SERVE[:-1], *flags, "--port")


def client():
    session = requests.Session()
    session.trust_env = False  # no proxy
    return session


@pytest.fixture(scope="module")
def direct(tmp_path_factory):
    (secret := tmp_path_factory.mktemp("lab") / "password").write_text(f"{PASSWORD}\n", "utf-8")
    with dashboard.server(serve("--base-path", "/sortscape", "--password-file", secret)) as address:
        yield address


@pytest.fixture(scope="module")
def proxy(direct, tmp_path_factory):
    """nginx, with the very block that the manual gives."""
    nginx = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
    require("nginx", nginx)
    manual = (ROOT / "docs" / "server.md").read_text("utf-8")
    block = re.search(r"```nginx\n(.*?)```", manual, re.S)[1].replace(
        "http://127.0.0.1:8501", direct
    )
    folder, port = tmp_path_factory.mktemp("nginx"), dashboard.free_port()
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}\n"
        f"http {{ access_log off; {' '.join(f'{kind}_temp_path {folder};' for kind in kinds)}\n"
        f"server {{ listen 127.0.0.1:{port}; {block} }} }}"
    )
    with subprocess.Popen([nginx, "-e", "stderr", "-p", folder, "-c", "nginx.conf"]) as process:
        try:
            while not dashboard.listening(port):
                assert process.poll() is None
                time.sleep(0.02)
            yield f"http://lab.localhost:{port}"
        finally:
            process.terminate()


def test_a_link_survives_the_login_and_files_need_it(browser, proxy, direct, west_germany):
    scenario = west_germany.presets[1]
    link = sortscape.make_link(west_germany, scenario, f"{proxy}/sortscape/welfare")
    with visit(browser, link, wait=lambda page: None) as page:
        for password in ("wrong", PASSWORD):
            photograph(page, "Login")
            page.get_by_label("password").fill(password)
            page.get_by_role("button", name="Log in").click()
            if password == "wrong":
                expect(page.get_by_role("alert")).to_contain_text("That password is wrong")
        settle(page)
        expected = inside(sortscape.solve(west_germany, scenario)).birth_value_change
        assert first_chart(page) == pytest.approx(list(expected), abs=1e-7)

        with page.expect_request(lambda request: request.method == "PUT") as sent:
            upload(page, "model", "large.json", json.dumps(document("two_regions")) + " " * 2**21)
        assert "Opened large.json" in text(page)
        with page.expect_download() as started:
            page.get_by_role("button", name="Download the model").click()
        assert json.loads(Path(started.value.path()).read_bytes()) == document("two_regions")

        (login,) = (c for c in page.context.cookies() if c["name"].startswith("sortscape_login"))
        assert (login["path"], login["httpOnly"]) == ("/sortscape", True)
        for base in (proxy.replace("lab.localhost", "127.0.0.1"), direct):
            file = started.value.url.replace(proxy, base)
            assert client().get(file, cookies={login["name"]: login["value"]}).status_code == 200
            assert client().get(file, cookies={login["name"]: "in.x.y"}).status_code == 401
            assert client().get(file).status_code == 401
            assert client().put(sent.value.url.replace(proxy, base), b"x").status_code == 401


def test_nothing_answers_without_the_password(direct):
    for path in (
        "",
        "sweep",
        "_stcore/health",
        "_stcore/metrics",
        "_stcore/host-config",
        "favicon.png",
    ):
        assert client().get(f"{direct}/sortscape/{path}").status_code == 401
    with pytest.raises(InvalidStatus, match="403"):
        connect(f"{direct.replace('http', 'ws')}/sortscape/_stcore/stream", proxy=None)


def test_the_login_stays_on_this_server_and_guessing_is_slowed(direct):
    def log_in(password, path="/sortscape/", **headers):
        return client().post(
            direct + path, {"password": password}, headers=headers, allow_redirects=False
        )

    welcome = log_in(PASSWORD, "//localhost/x?a=b", **{"X-Forwarded-Proto": "https"})
    assert welcome.headers["Location"] == "/sortscape/"
    assert "secure" in welcome.headers["Set-Cookie"].lower()
    assert log_in("x" * 10_000).status_code == 413
    guesser = {"X-Forwarded-For": "127.0.0.9"}
    assert [log_in("guess", **guesser).status_code for _ in range(11)] == [401] * 10 + [429]
    assert (log_in(PASSWORD, **guesser).status_code, log_in(PASSWORD).status_code) == (429, 303)


def test_a_weak_password_is_refused():
    weak = os.environ | {"SORTSCAPE_PASSWORD": ""}
    result = subprocess.run(
        dashboard.SERVE[:-1], env=weak, capture_output=True, text=True, timeout=60
    )
    assert (result.returncode, "8 to 200 characters" in result.stderr) == (2, True)


@pytest.mark.parametrize("flags", [(), ("--host", "0.0.0.0", "--no-access-control")])
def test_a_proxy_s_public_name_needs_a_password_or_the_opt_out(browser, flags):
    with dashboard.server(serve(*flags)) as address:
        stream = f"{address.replace('http', 'ws')}/_stcore/stream".replace(
            "127.0.0.1", "lab.localhost"
        )
        link = socket.create_connection(("127.0.0.1", int(address.rsplit(":", 1)[1])))
        if flags:
            with connect(stream, sock=link), visit(browser, address) as page:
                assert len(first_chart(page)) == 7
        else:
            with pytest.raises(InvalidStatus, match="403"):
                connect(stream, sock=link)


def test_plain_streamlit_shows_nothing_beyond_loopback(browser, tmp_path):
    flags = (
        "--server.headless=true",
        "--server.address=0.0.0.0",
        "--browser.serverAddress=localhost",
    )
    command = (sys.executable, "-m", "streamlit", "run", ROOT / "app.py", *flags, "--server.port")
    with (
        dashboard.server(command, cwd=tmp_path) as address,
        visit(browser, address, lambda _: None) as page,
    ):
        expect(page.get_by_test_id("stAlert")).to_contain_text("with no access control")
        assert not page.get_by_role("slider").count()
