"""A route for monitors, which needs no password and says only that the server answers."""

from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send


class HealthCheck:
    """ASGI middleware that answers `health` under the base path."""

    def __init__(self, app: ASGIApp, base_path: str) -> None:
        self._app = app
        self._path = f"{base_path}/health"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_read = scope["type"] == "http" and scope["method"] in ("GET", "HEAD")
        if is_read and scope["path"].rstrip("/") == self._path:
            response = PlainTextResponse("ok\n", headers={"Cache-Control": "no-store"})
            await response(scope, receive, send)
        else:
            await self._app(scope, receive, send)
