"""A shared password in front of everything that the server sends or takes.

Streamlit checks no login on its upload and download routes, so this wraps the whole application.
"""

import hmac
import html
import secrets
import time
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import parse_qs, quote

from itsdangerous import BadSignature, TimestampSigner
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from sortscape.server import log
from sortscape.server.login_notice import LoginNotice

_LOGIN_SECONDS = 12 * 3600
#: After this many wrong passwords, an address must pause.
_MOST_FAILURES = 10
_PAUSE_SECONDS = 60.0
_LONGEST_FORM = 4096
#: Only the login is sent in this way, so no upload can count as a wrong password.
_FORM_TYPE = "application/x-www-form-urlencoded"
_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Sortscape</title>
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<form method="post" style="font: 16px system-ui; width: 20em; margin: 20vh auto; display: grid;
gap: .7em"><h1 style="margin: 0">Sortscape</h1><label for="password">The lab's password</label>
<input id="password" name="password" type="password" required autofocus
style="font: inherit; padding: .5em"><button style="font: inherit; padding: .5em; border: 0;
border-radius: 4px; color: white; background: #14669e">Log in</button>
<p role="alert" style="margin: 0; color: #d55e00">{message}</p></form></html>"""


@dataclass(frozen=True)
class _Failures:
    """The wrong passwords from one address."""

    count: int
    #: On the clock of `time.monotonic()`.
    latest: float


class PasswordGate:
    """ASGI middleware that lets a request through only if it carries the cookie of a login."""

    def __init__(self, app: ASGIApp, password: str, base_path: str) -> None:
        #: An open page asks here whether its login holds, and logs in again here.
        self._login_route = f"{base_path}/_login"
        self._app = LoginNotice(app, self._login_route)
        self._password = _comparable(password)
        self._path = base_path or "/"
        # A new key at each start ends all logins, and keeps the password out of the cookie.
        self._signer = TimestampSigner(secrets.token_bytes(32))
        self._failures: dict[str, _Failures] = {}
        #: By address and reason, when a refusal that tends to repeat was last logged.
        self._logged: dict[tuple[str, str], float] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            response = await self._own_answer(Request(scope, receive))
            if response is not None:
                response.headers["Cache-Control"] = "no-store"
                await response(scope, receive, send)
                return
        elif scope["type"] == "websocket" and not self._is_logged_in(HTTPConnection(scope)):
            self._log_now_and_then(HTTPConnection(scope), "no-login")
            await send({"type": "websocket.close", "code": 1008})
            return
        await self._app(scope, receive, send)

    async def _own_answer(self, request: Request) -> Response | None:
        """Return None for a request that may pass.

        The form is served and checked at the address asked for, so that a link survives the login.
        """
        content_type = request.headers.get("content-type", "")
        if request.method == "POST" and content_type.startswith(_FORM_TYPE):
            return await self._log_in(request)
        if not self._is_logged_in(request):
            self._log_now_and_then(request, "no-login")
            return _form("", 401)
        if request.scope["path"] == self._login_route:
            return Response(status_code=204)
        return None

    def _log_now_and_then(self, connection: HTTPConnection, reason: str) -> None:
        """Log a refusal once a minute for an address, since an open page keeps on asking."""
        now = time.monotonic()
        self._logged = {
            refusal: logged for refusal, logged in self._logged.items() if now - logged < 60
        }
        client = _client_of(connection)
        if (client, reason) not in self._logged:
            self._logged[client, reason] = now
            log.refusal(client, reason)

    def _is_logged_in(self, connection: HTTPConnection) -> bool:
        cookie = connection.cookies.get(_cookie_name(connection), "")
        try:
            self._signer.unsign(cookie, _LOGIN_SECONDS)
        except BadSignature:
            return False
        return True

    async def _log_in(self, request: Request) -> Response:
        body = b""
        with suppress(ClientDisconnect):
            async for chunk in request.stream():
                body += chunk
                if len(body) > _LONGEST_FORM:
                    self._log_now_and_then(request, "too-long")
                    return _form("That is too long for a password.", 413)
        password = parse_qs(body.decode(errors="replace")).get("password", [""])[0]
        return self._check(request, password)

    def _check(self, request: Request, password: str) -> Response:
        """Answer one try. Nothing is awaited here, so parallel guesses cannot outrun the count."""
        client = _client_of(request)
        now = time.monotonic()
        self._failures = {
            address: failures
            for address, failures in self._failures.items()
            if now - failures.latest < _PAUSE_SECONDS
        }
        count = self._failures[client].count if client in self._failures else 0
        if count >= _MOST_FAILURES:
            self._log_now_and_then(request, "too-many-tries")
            return _form("Too many wrong passwords. Wait a minute, and try again.", 429)
        if not hmac.compare_digest(_comparable(password), self._password):
            self._failures[client] = _Failures(count + 1, now)
            log.refusal(client, "wrong-password")
            return _form("That password is wrong. Ask whoever runs this server.", 401)
        log.login(client)
        return self._welcome(request)

    def _welcome(self, request: Request) -> Response:
        response = RedirectResponse(self._destination(request), 303)
        response.set_cookie(
            _cookie_name(request),
            self._signer.sign(b"in").decode(),
            path=self._path,
            secure=request.scope["scheme"] == "https",
            httponly=True,
            samesite="lax",
        )
        return response

    def _destination(self, request: Request) -> str:
        """Return the address that was asked for, unless the cookie would not be sent there."""
        path = request.scope["path"]
        if not path.startswith(self._path):
            return f"{self._path}/"
        address = "/" + quote(path.lstrip("/"))  # two slashes would lead to another host
        query = request.scope["query_string"].decode("latin-1")
        return f"{address}?{query}" if query else address


def _client_of(connection: HTTPConnection) -> str:
    return connection.client.host if connection.client else ""


def _comparable(password: str) -> bytes:
    """Return the same bytes however a keyboard composes the password's accents."""
    return unicodedata.normalize("NFC", password).encode(errors="replace")


def _cookie_name(connection: HTTPConnection) -> str:
    """Return a name with the port in it, since browsers share cookies between a host's ports."""
    _, port = connection.scope["server"]
    return f"sortscape_login_{port}"


def _form(message: str, status: int) -> Response:
    return HTMLResponse(_PAGE.format(message=html.escape(message)), status)
