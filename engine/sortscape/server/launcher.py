"""Starts the dashboard's server, which listens while the engine is still loading."""

import gc
import ipaddress
import os
import re
import socket
import sys
import threading
import webbrowser
from argparse import Namespace
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from sortscape.errors import InputError
from sortscape.files.disk import read_bytes
from sortscape.files.resources import APP_FOLDER
from sortscape.files.shortage import shortage_behind
from sortscape.files.text import decode
from sortscape.server import log
from sortscape.server.data_check import check_data_folder

#: The environment variable that gives the pages the address of a Dask scheduler.
SCHEDULER = "SORTSCAPE_SERVE_SCHEDULER"
#: The environment variable that tells the pages that access has been decided on.
LAUNCHED = "SORTSCAPE_SERVE_LAUNCHED"
_SHORTEST_PASSWORD = 8
_LONGEST_PASSWORD = 200
_LARGEST_PASSWORD_FILE = 2**20


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def serve(options: Namespace, prepare: Callable[[], None]) -> None:
    """Check the flags of `sortscape serve`, and serve until the process is stopped.

    `prepare` runs in the background meanwhile, and loads what the first page will need.
    """
    password = _read_password(options)
    base_path = _read_base_path(options.base_path)
    others_may_connect = bool(password or options.no_access_control)
    if not is_loopback(options.host) and not others_may_connect:
        raise InputError(
            f"--host {options.host} would let other computers in. Give a shared password with "
            "--password-file or SORTSCAPE_PASSWORD, or else add --no-access-control."
        )
    _check_address(options.host, options.port)
    if options.scheduler is not None:
        _check_scheduler(options.scheduler)
    log.start()
    check_data_folder()
    os.environ[SCHEDULER] = options.scheduler or ""
    os.environ[LAUNCHED] = "1"

    import streamlit as st

    from sortscape.server.adjustments import adjust_libraries

    adjust_libraries()

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        log.guard(is_shared=others_may_connect)
        if _has_screen() and not options.no_browser and is_loopback(options.host):
            _open_browser(options.host, st.get_option("server.port"), base_path)
        yield

    threading.Thread(target=_warm_up, args=(prepare,), daemon=True).start()
    script = APP_FOLDER / "app.py"
    sys.argv = [str(script)]  # Streamlit looks for its configuration file beside this
    middleware = _middleware(password, base_path)
    app = st.App(script, middleware=middleware, lifespan=lifespan, on_script_error=_show_shortage)
    app.run(config=_streamlit_settings(options, base_path, others_may_connect))


def _read_password(options: Namespace) -> str | None:
    password = os.environ.pop("SORTSCAPE_PASSWORD", None)  # so that no child process inherits it
    if options.password_file is not None:
        try:
            content = read_bytes(Path(options.password_file), _LARGEST_PASSWORD_FILE)
            password = decode(content, _LARGEST_PASSWORD_FILE).strip()
        except InputError as error:
            raise InputError(f"--password-file: {error}") from None
    if password is None:
        return None
    if options.no_access_control:
        raise InputError("SORTSCAPE_PASSWORD and --no-access-control conflict. Keep one of them.")
    if "\n" in password or not _SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise InputError(
            f"The password must be one line of {_SHORTEST_PASSWORD} to {_LONGEST_PASSWORD} "
            "characters. Change it."
        )
    return password


def _read_base_path(given: str) -> str:
    """Return the path with a slash at its start and none at its end. The root is empty."""
    path = f"/{given.strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/\w[\w.-]*)*", path, re.ASCII):
        raise InputError(f"--base-path is {given!r}. Write a path such as /sortscape.")
    return path


def _check_address(host: str, port: int | None) -> None:
    if port is not None and not 0 < port < 2**16:
        raise InputError(f"--port is {port}. Choose a number from 1 to 65535.")
    # Port 0 is any free one, so a failure there is the host's fault.
    _try_listening(host, 0, flag=f"--host {host}")
    _try_listening(host, port or 0, flag=f"--port {port}")


def _try_listening(host: str, port: int, flag: str) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(f"{flag} cannot be used ({reason}). Choose another.") from None


def _check_scheduler(address: str) -> None:
    from sortscape.running.cluster import connect  # slow to import

    connect(address).close()


def _streamlit_settings(
    options: Namespace, base_path: str, others_may_connect: bool
) -> dict[str, Any]:
    """Return the settings that outrank Streamlit's environment variables.

    Those in turn outrank `.streamlit/config.toml`, which holds all the other settings.
    """
    # Without a password, only a list of names stops a foreign page from posing as this host.
    hosts = ["*"] if others_may_connect else ["127.0.0.1", "localhost", options.host]
    settings = {
        "server.address": options.host,
        "server.baseUrlPath": base_path,
        "server.headless": True,
        "browser.gatherUsageStats": False,
        "server.allowedHosts": hosts,
        "logger.enableRich": False,  # it would print errors past `log.guard`
    }
    if options.port is not None:
        settings["server.port"] = options.port
    return settings


def _middleware(password: str | None, base_path: str) -> list[Any]:
    """Return what stands in front of Streamlit, from the outside in."""
    from starlette.middleware import Middleware

    from sortscape.server.browser_key import BrowserKey
    from sortscape.server.health import HealthCheck
    from sortscape.server.scripts import Scripts

    middleware = [Middleware(HealthCheck, base_path=base_path)]
    if password:
        from sortscape.server.access import PasswordGate

        middleware.append(Middleware(PasswordGate, password=password, base_path=base_path))
    middleware.append(Middleware(BrowserKey, base_path=base_path))
    middleware.append(Middleware(Scripts, base_path=base_path))
    return middleware


def _show_shortage(error: Exception) -> bool:
    """Tell a visitor if their page ran out of memory or disk space. Return whether it did."""
    import streamlit as st

    shortage = shortage_behind(error)
    log.failure("page", shortage or error)
    if shortage:
        st.error(str(shortage))
    return shortage is not None


def _has_screen() -> bool:
    return sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ


def _open_browser(host: str, port: int, base_path: str) -> None:
    if ":" in host:
        host = f"[{host}]"
    threading.Timer(0.2, webbrowser.open, [f"http://{host}:{port}{base_path}/"]).start()


def _warm_up(prepare: Callable[[], None]) -> None:
    """Load, or compile, the engine while the browser is still fetching the page."""
    usual_interval = sys.getswitchinterval()
    sys.setswitchinterval(2e-4)  # or the server would wait 5 ms for us after every read and write
    gc.disable()  # importing makes many objects and no garbage
    try:
        prepare()
    finally:
        gc.freeze()  # or the first collection would go through all of them
        gc.enable()
        sys.setswitchinterval(usual_interval)
