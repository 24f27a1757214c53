"""A lab's server in real Chromium: behind nginx under a sub-path, or open to other computers.

Every request goes to loopback.
"""

import json
import os
import re
import shutil
import socket
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

import sortscape
from tests.support import dashboard
from tests.support.dashboard import PASSWORD, ROOT, http_client, settle
from tests.support.documents import document
from tests.support.programs import require
from tests.support.visitor import (
    assert_shows_gains,
    click,
    download,
    first_chart,
    photograph,
    text,
    upload,
    visit,
)

#: It holds back the page's next message to the server, until `release()`, and notes any run.
HOLD_NEXT_MESSAGE = """() => {
    new MutationObserver(() => window.hasRun = true)
        .observe(document.body, {subtree: true, attributeFilter: ["data-test-script-state"]});
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (message) {
        const copy = message.slice();
        WebSocket.prototype.send = send;
        window.release = () => this.send(copy);
    };
}"""


@pytest.fixture(scope="module")
def direct(tmp_path_factory):
    """A server whose browser for PDFs always fails."""
    environment = os.environ | {"SORTSCAPE_CHROME": "false"}
    with dashboard.lab_server(tmp_path_factory.mktemp("lab"), env=environment) as address:
        yield address


def nginx_configuration(folder, port, upstream):
    """Return a whole configuration around the very block that the manual gives."""
    manual = (ROOT / "docs" / "guide" / "server.md").read_text("utf-8")
    block = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
    block = block.replace("http://127.0.0.1:8501", upstream)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary_paths = " ".join(f"{kind}_temp_path {folder};" for kind in kinds)
    return (
        f"daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}\n"
        f"http {{ access_log off; {temporary_paths}\n"
        f"server {{ listen 127.0.0.1:{port}; {block} }} }}"
    )


@pytest.fixture(scope="module")
def proxy(direct, tmp_path_factory):
    nginx = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
    require("nginx", nginx)
    folder = tmp_path_factory.mktemp("nginx")
    port = dashboard.free_port()
    (folder / "nginx.conf").write_text(nginx_configuration(folder, port, direct))
    with subprocess.Popen([nginx, "-e", "stderr", "-p", folder, "-c", "nginx.conf"]) as process:
        try:
            assert dashboard.comes_to_listen(process, port)
            yield f"http://lab.localhost:{port}"
        finally:
            process.terminate()


def log_in(page, password):
    page.get_by_label("password").fill(password)
    photograph(page, "Login")
    page.get_by_role("button", name="Log in").click()


def test_a_link_survives_the_login_and_files_need_it(browser, proxy, direct, west_germany):
    scenario = west_germany.presets[1]
    link = sortscape.make_link(west_germany, scenario, f"{proxy}/sortscape/welfare")
    with visit(browser, link, wait=None) as page:
        log_in(page, "wrong")
        expect(page.get_by_role("alert")).to_contain_text("That password is wrong")
        log_in(page, PASSWORD)
        settle(page)
        expect(page.get_by_role("heading", level=1)).to_have_text("Who gains and who pays")
        click(page, "link", "Overview")
        assert_shows_gains(page, west_germany, scenario)

        padded = json.dumps(document("two_regions")) + " " * 2**21
        with page.expect_request(lambda request: request.method == "PUT") as sent:
            upload(page, "model", "large.json", padded)
        assert "Opened large.json" in text(page)
        with page.expect_download() as started:
            page.get_by_role("button", name="Download the model").click()
        assert json.loads(Path(started.value.path()).read_bytes()) == document("two_regions")

        cookies = page.context.cookies()
        (login,) = (cookie for cookie in cookies if cookie["name"].startswith("sortscape_login"))
        assert login["path"] == "/sortscape"
        assert login["httpOnly"] is True
        genuine = {login["name"]: login["value"]}
        forged = {login["name"]: "in.x.y"}
        for base in (proxy.replace("lab.localhost", "127.0.0.1"), direct):
            file = started.value.url.replace(proxy, base)
            assert http_client().get(file, cookies=genuine).status_code == 200
            assert http_client().get(file, cookies=forged).status_code == 401
            assert http_client().get(file).status_code == 401
            assert http_client().put(sent.value.url.replace(proxy, base), b"x").status_code == 401


def test_no_download_is_lost_or_fails_in_silence(browser, direct, west_germany):
    browser.clear_cookies()
    link = sortscape.make_link(west_germany, west_germany.presets[0], f"{direct}/sortscape/welfare")
    with visit(browser, link, wait=None) as page:
        log_in(page, PASSWORD)
        settle(page)
        address = page.url
        click(page, "button", "Download")

        # The click reaches the server only after a run has replaced its button.
        page.evaluate(HOLD_NEXT_MESSAGE)
        page.get_by_role("button", name="CSV").first.click()
        page.wait_for_function("() => Boolean(window.release)")
        page.keyboard.press("r")
        page.wait_for_function("() => window.hasRun")
        settle(page)
        with page.expect_download(timeout=20_000) as started:
            page.evaluate("window.release()")
        table = Path(started.value.path()).read_bytes()
        assert b"West Germany" in table

        browser.clear_cookies(name=re.compile("sortscape_login"))
        notice = page.get_by_role("dialog", name="Log in again")
        page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        log_in(page, "wrong")
        expect(notice).to_contain_text("That password is wrong")
        log_in(page, PASSWORD)
        expect(notice).to_be_hidden()
        assert page.evaluate("Boolean(window.release)")  # the page was not reloaded
        assert page.url == address
        click(page, "button", "Download")
        assert download(page, "CSV") == table

        page.get_by_role("button", name="Briefing as PDF").click()
        failure = page.get_by_role("dialog", name="The download failed")
        expect(failure).to_contain_text("print it from a browser")
        photograph(page, "Failed download")
        assert page.url == address


def connect_by_public_name(address):
    """Open the pages' WebSocket on loopback, under the name that a proxy would pass on."""
    stream = dashboard.stream_address(address).replace("127.0.0.1", "lab.localhost")
    return connect(stream, sock=socket.create_connection(("127.0.0.1", urlsplit(address).port)))


def test_a_proxy_s_public_name_needs_a_password():
    with dashboard.server() as address, pytest.raises(InvalidStatus, match="403"):
        connect_by_public_name(address)


def test_the_opt_out_admits_a_proxy_s_public_name(browser):
    command = dashboard.serve_command("--host", "0.0.0.0", "--no-access-control")
    with (
        dashboard.server(command) as address,
        connect_by_public_name(address),
        visit(browser, address) as page,
    ):
        assert len(first_chart(page)) == 7


def test_plain_streamlit_shows_nothing_beyond_loopback(browser, tmp_path):
    command = dashboard.streamlit_command(
        ROOT / "app.py", "--server.address=0.0.0.0", "--browser.serverAddress=localhost"
    )
    with (
        dashboard.server(command, cwd=tmp_path) as address,
        visit(browser, address, wait=None) as page,
    ):
        expect(page.get_by_test_id("stAlert")).to_contain_text("with no access control")
        assert not page.get_by_role("slider").count()
