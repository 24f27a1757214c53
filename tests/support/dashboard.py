"""A real dashboard server on loopback, and a real Chromium to visit it."""

import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager

from sortscape.report.pdf import find_browser

SERVE = (sys.executable, "-m", "sortscape", "serve", "--no-browser", "--port")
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


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_browser(), args=CHROMIUM_FLAGS)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def server(command=SERVE, port=None, **options):
    """Yields the address. `command` ends where the port goes. No page is requested meanwhile."""
    port = port or free_port()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen([*command, str(port)], stdout=log, stderr=log, **options)
        try:
            deadline = time.monotonic() + 60
            while not listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"The server did not start:\n{log.read()}")
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
            log.seek(0)
            if "Traceback" in (output := log.read()):
                print(output)  # also if the test has failed first
        assert "Traceback" not in output, output


def listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def settle(page):
    """Wait until the script has run and stayed idle, and every chart is drawn."""
    page.evaluate("window.idleSince = null")
    page.wait_for_function(
        """() => {
            const idle = document.querySelector('[data-test-script-state="notRunning"] h1')
                && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
                && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
                    .every(chart => chart.querySelector('.gtitle'));
            window.idleSince = idle ? window.idleSince ?? performance.now() : null;
            return idle && performance.now() - window.idleSince > 400;
        }""",
        polling=50,
        timeout=120_000,
    )
