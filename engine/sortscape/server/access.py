"""A shared password in front of everything that the server sends or takes.

Streamlit checks no login on its upload and download routes, so this wraps the whole application.
"""

import hmac
import html
import secrets
import time
import unicodedata
from contextlib import suppress
from urllib.parse import parse_qs, quote

from itsdangerous import BadSignature, TimestampSigner
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

_LOGIN_LASTS = 12 * 3600
_MOST_TRIES, _PAUSE = 10, 60.0  # wrong passwords from one address, and seconds until it may go on
_LONGEST_FORM = 4096
_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Sortscape</title>
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<form method="post" style="font: 16px system-ui; width: 20em; margin: 20vh auto; display: grid;
gap: .7em"><h1 style="margin: 0">Sortscape</h1><label for="password">The lab's password</label>
<input id="password" name="password" type="password" required autofocus
style="font: inherit; padding: .5em"><button style="font: inherit; padding: .5em; border: 0;
border-radius: 4px; color: white; background: #14669e">Log in</button>
<p role="alert" style="margin: 0; color: #d55e00">{message}</p></form></html>"""


def _comparable(password: str) -> bytes:
    return unicodedata.normalize("NFC", password).encode(errors="replace")


class PasswordGate:
    def __init__(self, app: ASGIApp, password: str, base_path: str) -> None:
        self._app, self._password, self._path = app, _comparable(password), base_path or "/"
        # A new key at each start ends all logins, and keeps the password out of the cookie.
        self._signer = TimestampSigner(secrets.token_bytes(32))
        self._failures: dict[str, tuple[int, float]] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or self._logged_in(HTTPConnection(scope)):
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            response = await self._login(Request(scope, receive))
            response.headers["Cache-Control"] = "no-store"
            await response(scope, receive, send)

    @staticmethod
    def _cookie(connection: HTTPConnection) -> str:
        """Browsers share cookies between the ports of a host."""
        return f"sortscape_login_{connection.scope['server'][1]}"

    def _logged_in(self, connection: HTTPConnection) -> bool:
        try:
            self._signer.unsign(connection.cookies.get(self._cookie(connection), ""), _LOGIN_LASTS)
        except BadSignature:
            return False
        return True

    async def _login(self, request: Request) -> Response:
        """The form is served at the address asked for, so that a link survives the login."""
        if request.method != "POST":
            return _form("", 401)
        body = b""
        with suppress(ClientDisconnect):
            async for part in request.stream():
                if len(body := body + part) > _LONGEST_FORM:
                    return _form("That is too long for a password.", 413)

        # Nothing is awaited from here on, so parallel guesses cannot outrun the count.
        client, now = request.client.host if request.client else "", time.monotonic()
        self._failures = {c: f for c, f in self._failures.items() if now - f[1] < _PAUSE}
        tries = self._failures.get(client, (0, now))[0]
        if tries >= _MOST_TRIES:
            return _form("Too many wrong passwords. Wait a minute, and try again.", 429)
        given = parse_qs(body.decode(errors="replace")).get("password", [""])[0]
        if not hmac.compare_digest(_comparable(given), self._password):
            self._failures[client] = tries + 1, now
            return _form("That password is wrong. Ask whoever runs this server.", 401)

        query = request.scope["query_string"].decode("latin-1")
        here = "/" + quote(request.scope["path"].lstrip("/")) + (f"?{query}" if query else "")
        inside = request.scope["path"].startswith(self._path)  # or the cookie would not be sent
        response = RedirectResponse(here if inside else f"{self._path}/", 303)
        response.set_cookie(
            self._cookie(request),
            self._signer.sign(b"in").decode(),
            path=self._path,
            secure=request.scope["scheme"] == "https",
            httponly=True,
            samesite="lax",
        )
        return response


def _form(message: str, status: int) -> Response:
    return HTMLResponse(_PAGE.format(message=html.escape(message)), status)
