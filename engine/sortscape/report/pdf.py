"""Printing a page to PDF with the Chrome, Chromium or Edge of this computer."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from sortscape.errors import InputError
from sortscape.files.shortage import reporting_shortage

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "microsoft-edge",
    "microsoft-edge-stable",
    "msedge",
)
_MAC_APPLICATIONS = ("Google Chrome", "Chromium", "Microsoft Edge")
_WINDOWS_PROGRAMS = (
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
)
#: The environment variables that name Windows's folders of programs: for all users, and for one.
_WINDOWS_FOLDERS = ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")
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
    "A PDF needs Chrome or Chromium (or Edge), and none was found. Install one, set "
    f"SORTSCAPE_CHROME to its path, {_OTHER_WAY}"
)


def find_browser() -> str | None:
    """Return the path of the browser in SORTSCAPE_CHROME, or else of any that is installed."""
    if chosen := os.environ.get("SORTSCAPE_CHROME"):
        return shutil.which(chosen)
    for name in (*_BROWSERS, *_usual_paths()):
        if path := shutil.which(name):
            return path
    return None


def _usual_paths() -> Iterator[str]:
    """Yield where macOS and Windows keep browsers, which are not on the PATH there."""
    for name in _MAC_APPLICATIONS:
        for folder in ("/Applications", "~/Applications"):
            path = f"{folder}/{name}.app/Contents/MacOS/{name}"
            yield os.path.expanduser(path)  # noqa: PTH111 (Path's raises if there is no home)
    for program in _WINDOWS_PROGRAMS:
        for variable in _WINDOWS_FOLDERS:
            if folder := os.environ.get(variable, ""):
                yield str(Path(folder, program))


def print_page(html: bytes) -> bytes:
    browser = find_browser()
    if browser is None:
        raise InputError(NO_BROWSER)
    command = [browser, *_FLAGS]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # Chrome will not start as root with its sandbox
    with reporting_shortage(), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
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
            content = pdf.read_bytes()
        except (OSError, subprocess.SubprocessError) as error:
            raise _no_pdf(browser, type(error).__name__) from None
    if b"%%EOF" not in content[-1024:]:
        raise _no_pdf(browser, "it was cut short")
    return content


def _no_pdf(browser: str, reason: str) -> InputError:
    return InputError(
        f"{browser} made no PDF ({reason}). It needs memory and room in the temporary folder, and "
        "one installed as a snap needs TMPDIR in your home folder. Set SORTSCAPE_CHROME to "
        f"another, {_OTHER_WAY}"
    )
