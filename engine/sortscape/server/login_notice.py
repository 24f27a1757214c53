"""Adds to the dashboard's page a form that appears when the visitor's login has ended.

Streamlit knows nothing of the login, so its downloads and uploads would fail with no reason given.
"""

from pathlib import Path

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

#: With these, the page could come packed, in part or not at all, and nothing could be added.
_SHORTCUTS = ("accept-encoding", "if-modified-since", "if-none-match", "range")


class LoginNotice:
    """ASGI middleware. The form asks `route` whether the login holds, and logs in there."""

    def __init__(self, app: ASGIApp, route: str) -> None:
        self._app = app
        template = Path(__file__).with_name("login_notice.html").read_text("utf-8")
        self._notice = template.replace("LOGIN_ROUTE", route).encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not _asks_for_page(scope):
            await self._app(scope, receive, send)
            return
        asked = MutableHeaders(scope=scope)
        for name in _SHORTCUTS:
            del asked[name]
        is_page = False

        async def send_with_notice(message: Message) -> None:
            nonlocal is_page
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                is_page = _is_page(headers)
                if is_page:
                    del headers["content-length"]
            elif is_page and not message.get("more_body"):
                message["body"] = message.get("body", b"") + self._notice
            await send(message)

        await self._app(scope, receive, send_with_notice)


def _asks_for_page(scope: Scope) -> bool:
    is_read = scope["type"] == "http" and scope["method"] == "GET"
    return is_read and "text/html" in Headers(scope=scope).get("accept", "")


def _is_page(headers: Headers) -> bool:
    """Return False for a download, such as a briefing as HTML."""
    is_html = headers.get("content-type", "").startswith("text/html")
    return is_html and "content-disposition" not in headers
