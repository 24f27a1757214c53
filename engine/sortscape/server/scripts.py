"""Hands out Streamlit's scripts, of which a first visit needs a hundred.

Streamlit reads each in several steps on other threads, and while the engine loads, every step must
wait its turn.
"""

from pathlib import Path

import streamlit
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

_FOLDER = Path(streamlit.__file__).parent / "static" / "static" / "js"
#: A script's name holds a hash of its content, so a browser may keep it for a year.
_HEADERS = {"Cache-Control": "public, immutable, max-age=31536000"}


class Scripts:
    """ASGI middleware. It answers only for the exact addresses of the files that it has listed."""

    def __init__(self, app: ASGIApp, base_path: str) -> None:
        self._app = app
        self._files = {f"{base_path}/static/js/{file.name}": file for file in _FOLDER.glob("*.js")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_read = scope["type"] == "http" and scope["method"] == "GET"
        if is_read and (file := self._files.get(scope["path"])):
            answer = Response(file.read_bytes(), media_type="text/javascript", headers=_HEADERS)
            await answer(scope, receive, send)
        else:
            await self._app(scope, receive, send)
