"""A cookie that tells one browser from another, so that a reload finds the visitor's own models.

It is no login, and never appears in an address.
"""

import re
import secrets
from collections.abc import Mapping

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_COOKIE = "sortscape_browser"
_KEY_BYTES = 32


def key_in(cookies: Mapping[str, str]) -> str | None:
    """Return the browser's key, or None if it has none of the kind that we give."""
    key = str(cookies.get(_COOKIE, ""))
    return key if re.fullmatch(f"[0-9a-f]{{{2 * _KEY_BYTES}}}", key) else None


class BrowserKey:
    """ASGI middleware that sends a new key with a page, if the browser has none yet."""

    def __init__(self, app: ASGIApp, base_path: str) -> None:
        self._app = app
        self._path = base_path or "/"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_key(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.append("Set-Cookie", self._new_cookie(scope))
                headers["Cache-Control"] = "no-store"  # or a proxy could hand the key to others
            await send(message)

        await self._app(scope, receive, send_with_key if _needs_key(scope) else send)

    def _new_cookie(self, scope: Scope) -> str:
        key = secrets.token_hex(_KEY_BYTES)
        cookie = f"{_COOKIE}={key}; Path={self._path}; HttpOnly; SameSite=Lax"
        return f"{cookie}; Secure" if scope["scheme"] == "https" else cookie


def _needs_key(scope: Scope) -> bool:
    if scope["type"] != "http":
        return False
    connection = HTTPConnection(scope)
    asks_for_page = "text/html" in connection.headers.get("accept", "")
    return asks_for_page and key_in(connection.cookies) is None
