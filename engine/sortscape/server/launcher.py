"""Starts the dashboard."""

import gc
import ipaddress
import os
import re
import socket
import sys
import threading
import webbrowser
from argparse import Namespace
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import sortscape
from sortscape.errors import InputError
from sortscape.files.disk import read_bytes
from sortscape.files.resources import APP_FOLDER, OPENING_MODEL
from sortscape.files.text import decode

#: How the pages learn of the scheduler, and that access has been decided on.
SCHEDULER, LAUNCHED = "SORTSCAPE_SERVE_SCHEDULER", "SORTSCAPE_SERVE_LAUNCHED"
_SHORTEST_PASSWORD = 8


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def serve(options: Namespace) -> None:
    """Blocks until the server is stopped. The other settings are in `.streamlit/config.toml`."""
    password, base_path = _password(options), _base_path(options.base_path)
    if not (is_loopback(options.host) or password or options.no_access_control):
        raise InputError(
            f"--host {options.host} would let other computers in. Give a shared password with "
            "--password-file or SORTSCAPE_PASSWORD, or else add --no-access-control."
        )
    _check_address(options.host, options.port)
    if options.scheduler is not None:
        from sortscape.running.cluster import connect

        connect(options.scheduler).close()
    os.environ |= {SCHEDULER: options.scheduler or "", LAUNCHED: "1"}

    import streamlit as st
    from streamlit import net_util

    # To vet a foreign origin, Streamlit would ask an outside service for this machine's address.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    # These outrank Streamlit's environment variables, which outrank the configuration file.
    settings = {
        "server.address": options.host,
        "server.baseUrlPath": base_path,
        "server.headless": True,
        "browser.gatherUsageStats": False,
        # Without a password, only a list of names stops a foreign page from posing as this host.
        "server.allowedHosts": ["*"]
        if password or options.no_access_control
        else ["127.0.0.1", "localhost", options.host],
    } | ({} if options.port is None else {"server.port": options.port})
    gates = []
    if password:
        from starlette.middleware import Middleware

        from sortscape.server.access import PasswordGate

        gates.append(Middleware(PasswordGate, password=password, base_path=base_path))

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
        if has_screen and not options.no_browser and is_loopback(options.host):
            host = f"[{options.host}]" if ":" in options.host else options.host
            address = f"http://{host}:{st.get_option('server.port')}{base_path}/"
            threading.Timer(0.2, webbrowser.open, [address]).start()
        yield

    threading.Thread(target=_warm_up, daemon=True).start()
    sys.argv = [str(APP_FOLDER / "app.py")]  # Streamlit looks for its settings beside this
    st.App(APP_FOLDER / "app.py", middleware=gates, lifespan=lifespan).run(config=settings)


def _password(options: Namespace) -> str | None:
    password = os.environ.pop("SORTSCAPE_PASSWORD", None)  # so that no child process inherits it
    if options.password_file is not None:
        try:
            password = decode(read_bytes(Path(options.password_file), 2**20), 2**20).strip()
        except InputError as error:
            raise InputError(f"--password-file: {error}") from None
    if password is not None and options.no_access_control:
        raise InputError("SORTSCAPE_PASSWORD and --no-access-control conflict. Keep one of them.")
    if password is not None and not re.fullmatch(f".{{{_SHORTEST_PASSWORD},200}}", password):
        raise InputError(
            f"The password must be one line of {_SHORTEST_PASSWORD} to 200 characters. Change it."
        )
    return password


def _base_path(given: str) -> str:
    path = f"/{given.strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/\w[\w.-]*)*", path, re.ASCII):
        raise InputError(f"--base-path is {given!r}. Write a path such as /sortscape.")
    return path


def _warm_up() -> None:
    """Load, or compile, the engine while the browser is still fetching the page."""
    usual_interval = sys.getswitchinterval()
    sys.setswitchinterval(2e-4)  # or the server would wait 5 ms for us after every read and write
    gc.disable()  # importing makes many objects and no garbage
    try:
        model = sortscape.load_model(OPENING_MODEL)
    finally:
        gc.enable()
        sys.setswitchinterval(usual_interval)
    sortscape.solve(model)


def _check_address(host: str, port: int | None) -> None:
    if port is not None and not 0 < port < 2**16:
        raise InputError(f"--port is {port}. Choose a number from 1 to 65535.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for flag, tried in ((f"--host {host}", 0), (f"--port {port}", port or 0)):
        try:
            socket.create_server((host, tried), family=family).close()
        except (OSError, TypeError) as error:
            reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
            raise InputError(f"{flag} cannot be used ({reason}). Choose another.") from None
