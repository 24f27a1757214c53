"""Starts the dashboard on loopback."""

import gc
import os
import socket
import sys
import threading

import sortscape
from sortscape.errors import InputError
from sortscape.resources import APP_FOLDER, OPENING_MODEL

_ADDRESS = "127.0.0.1"


def serve(port: int | None, open_browser: bool) -> None:
    """Blocks until the server is stopped. The other settings are in `.streamlit/config.toml`."""
    if port is not None:
        _check_port(port)
    from streamlit import net_util
    from streamlit.web import cli

    # To vet a foreign origin, Streamlit would ask an outside service for this machine's address.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]

    has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    # Flags, because Streamlit's environment variables would override the configuration file.
    flags = [
        f"--server.address={_ADDRESS}",
        "--browser.gatherUsageStats=false",
        f"--server.headless={not (open_browser and has_screen)}",
        *([] if port is None else [f"--server.port={port}"]),
    ]
    threading.Thread(target=_warm_up, daemon=True).start()
    cli.main(["run", str(APP_FOLDER / "app.py"), *flags], "streamlit", standalone_mode=False)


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


def _check_port(port: int) -> None:
    if not 0 < port < 2**16:
        raise InputError(f"--port is {port}. Choose a number from 1 to 65535.")
    try:
        socket.create_server((_ADDRESS, port)).close()
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"--port {port} cannot be used ({reason}). Choose another.") from None
