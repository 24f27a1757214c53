"""A real dashboard server on loopback, and a real Chromium to visit it."""

import json
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from sortscape.report.pdf import find_browser

ROOT = Path(__file__).parents[2]
PASSWORD = "pässword & more"
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--disable-gpu",
    "--force-prefers-reduced-motion",
    # No name but loopback's resolves. Intercepting requests instead would switch off the cache.
    "--host-resolver-rules=MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
#: A busy server can take longer to begin a run than any pause, and the page looks idle meanwhile.
_WATCH_REQUESTS = """() => {
    window.idleSince = null;
    if (window.unanswered) return;
    window.unanswered = new Set();
    const send = WebSocket.prototype.send;
    const answered = event => window.unanswered.delete(event.target);
    WebSocket.prototype.send = function (message) {
        window.unanswered.add(this);
        window.idleSince = null;
        this.addEventListener('message', answered);
        this.addEventListener('close', answered);
        send.call(this, message);
    };
}"""
_SETTLED = """quiet => {
    const fillsItsBox = chart =>
        Math.abs(chart.querySelector('.main-svg').clientWidth - chart.clientWidth) < 2;
    const idle = document.querySelector('[data-test-script-state="notRunning"] h1')
        && !window.unanswered?.size
        && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
        && !document.querySelector('.st-key-awaiting-path, .st-key-awaiting-ranges')
        && [...document.querySelectorAll('[class*="st-key-chart-"], .stPlotlyChart')]
            .every(chart => chart.querySelector('.gtitle') && fillsItsBox(chart));
    window.idleSince = idle ? window.idleSince ?? performance.now() : null;
    return idle && performance.now() - window.idleSince > quiet;
}"""


def serve_command(*flags):
    """Return `sortscape serve` with these flags, up to where the port goes."""
    return (sys.executable, "-m", "sortscape", "serve", "--no-browser", *flags, "--port")


def streamlit_command(script, *flags):
    """Return `streamlit run` with these flags, up to where the port goes."""
    flags = ("--server.headless=true", *flags, "--server.port")
    return (sys.executable, "-m", "streamlit", "run", script, *flags)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def server(command=None, port=None, **options):
    """Run a server and yield its address, before any page is requested.

    `command` ends where the port goes, and `options` are those of `subprocess.Popen`. A traceback
    in the server's log fails the test.
    """
    port = port or free_port()
    arguments = [*(command or serve_command()), str(port)]
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(arguments, stdout=log, stderr=log, **options)
        try:
            if not comes_to_listen(process, port):
                raise RuntimeError(f"The server did not start:\n{_whole(log)}")
            yield f"http://127.0.0.1:{port}"
        finally:
            _stop(process)
            output = _whole(log)
            if "Traceback" in output:
                print(output)  # also if the test has failed first
        assert "Traceback" not in output, output


def lab_server(folder, **options):
    """Return a `server` under the path /sortscape, with `PASSWORD` in a file in `folder`."""
    password_file = folder / "password"
    password_file.write_text(f"{PASSWORD}\n", "utf-8")
    command = serve_command("--base-path", "/sortscape", "--password-file", password_file)
    return server(command, **options)


def comes_to_listen(process, port):
    """Wait for the port to open. Return False if the process ends, or takes a minute."""
    deadline = time.monotonic() + 60
    while not listening(port):
        if process.poll() is not None or time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True


def _stop(process):
    process.terminate()
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        process.kill()


def _whole(log):
    log.seek(0)
    return log.read()


def http_client():
    """Return a client with no cookies, which ignores any proxy in the environment."""
    import requests  # most tests need no client, and all of them import this module

    client = requests.Session()
    client.trust_env = False
    return client


def stream_address(address):
    """Return where the pages of a server keep their WebSocket."""
    return f"{address.replace('http', 'ws')}/_stcore/stream"


def run_page(app, address):
    """Run a page of an `AppTest` once."""
    from streamlit.util import calc_hash  # slow to import

    app._page_hash = calc_hash(address)  # `switch_page` knows only pages that are files
    app.run()
    assert not app.exception


def show(app, address):
    """Run a page of an `AppTest` until its long work is done, and any path has come."""
    run_page(app, address)
    while app.get("progress") or any("Working out" in line.value for line in app.caption):
        for job in app.session_state["session"].jobs.values():
            job.wait(300)
        run_page(app, address)


def figures(app):
    """Return the figure of each chart in an `AppTest`, as JSON."""
    return [json.loads(chart.proto.json)["figure"] for chart in app.get("bidi_component")]


def labelled(elements, label):
    """Return the one element of an `AppTest` whose label begins so."""
    (element,) = (element for element in elements if element.proto.label.startswith(label))
    return element


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_browser(), args=CHROMIUM_FLAGS)


def settle(page, quiet=400):
    """Wait until the script has run, any path and ranges have come, and every chart is drawn.

    That must hold for `quiet` milliseconds, since a widget takes a moment to start the script.
    """
    page.evaluate(_WATCH_REQUESTS)
    page.wait_for_function(_SETTLED, arg=quiet, polling=50, timeout=240_000)
