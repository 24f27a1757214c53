"""A browser tab without the browser: it speaks Streamlit's protocol, and draws nothing."""

import json
import time
from typing import Any
from urllib.parse import urlsplit

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection


class Tab:
    def __init__(self, socket: ClientConnection, link: str) -> None:
        address = urlsplit(link)
        self._socket = socket
        self._page = address.path.strip("/")
        self._query = address.query
        self._elements: list[Any] = []

    def all(self, kind: str) -> list[Any]:
        """Return the page's elements of one kind, such as "slider"."""
        return [getattr(element, kind) for element in self._elements if element.HasField(kind)]

    @property
    def errors(self) -> int:
        alerts = sum(alert.format == Alert.ERROR for alert in self.all("alert"))
        return alerts + len(self.all("exception"))

    @property
    def figures(self) -> list[str]:
        """The JSON of each chart. The idle page has Streamlit's, and the dashboard its own."""
        mounted = self.all("bidi_component")
        own = [json.loads(chart.json)["figure"] for chart in mounted if chart.json]
        return own or [chart.spec for chart in self.all("plotly_chart")]

    @property
    def first_chart(self) -> list[float]:
        values: list[float] = json.loads(self.figures[0])["data"][0]["y"]
        return values

    async def run(self, slider: float | None = None, button: Any = None) -> float:
        """Move the first slider or press a button, and return the seconds until the answer."""
        request = BackMsg()
        state = request.rerun_script
        state.page_name = self._page
        state.query_string = self._query
        if slider is not None:
            moved = state.widget_states.widgets.add(id=self.all("slider")[0].id)
            moved.double_array_value.data.append(slider)
        if button is not None:
            state.widget_states.widgets.add(id=button.id, trigger_value=True)
        start = time.perf_counter()
        await self._socket.send(request.SerializeToString())
        await self._receive_page()
        return time.perf_counter() - start

    async def _receive_page(self) -> None:
        while True:
            message = ForwardMsg.FromString(await self._socket.recv(decode=False))
            kind = message.WhichOneof("type")
            if kind == "new_session":
                self._elements = []
            elif kind == "page_info_changed":
                self._query = message.page_info_changed.query_string
            elif kind == "delta":
                self._elements.append(message.delta.new_element)
            elif (
                kind == "script_finished"
                and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
            ):
                return
