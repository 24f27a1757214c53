"""Printing a page to PDF with the Chrome or Chromium of this computer."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from sortscape.errors import InputError

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "microsoft-edge",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--no-pdf-header-footer",
    "--virtual-time-budget=20000",  # lets the charts be drawn first
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
_MOST_SECONDS = 90
_OTHER_WAY = "or save the HTML and print it from a browser."
NO_BROWSER = (
    "A PDF needs Chrome or Chromium, and none was found. Install one, set SORTSCAPE_CHROME to its "
    f"path, {_OTHER_WAY}"
)


def find_browser() -> str | None:
    """Return the path of the browser in SORTSCAPE_CHROME, or else of any that is installed."""
    if chosen := os.environ.get("SORTSCAPE_CHROME"):
        return shutil.which(chosen)
    for name in _BROWSERS:
        if path := shutil.which(name):
            return path
    return None


def print_page(html: bytes) -> bytes:
    browser = find_browser()
    if browser is None:
        raise InputError(NO_BROWSER)
    command = [browser, *_FLAGS]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # Chrome will not start as root with its sandbox
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        page = Path(folder, "page.html")
        pdf = Path(folder, "page.pdf")
        page.write_bytes(html)
        command += [f"--user-data-dir={folder}/profile", f"--print-to-pdf={pdf}", page.as_uri()]
        try:
            subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=_MOST_SECONDS,
                check=True,
            )
            return pdf.read_bytes()
        except (OSError, subprocess.SubprocessError) as error:
            raise InputError(
                f"{browser} made no PDF ({type(error).__name__}). One installed as a snap needs "
                f"TMPDIR in your home folder. Set SORTSCAPE_CHROME to another, {_OTHER_WAY}"
            ) from None
