"""Visitors' own models, kept in the server's memory so that they outlast a reload."""

import json
import threading
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field

import sortscape
from sortscape import Model
from sortscape.dashboard.session import MOST_UPLOADS, Session
from sortscape.files.disk import MEGABYTE
from sortscape.server.browser_key import key_in

__all__ = ["EXPIRED", "TERMS", "Keeper", "Locker", "key_in"]

_HOURS = 8
_MOST_BROWSERS = 200
_MOST_BYTES = 100 * MEGABYTE
_SECONDS_BETWEEN_SWEEPS = 60.0

TERMS = (
    f"Your own models are kept in the server's memory, for this browser alone, until {_HOURS} "
    "hours after you last use the dashboard. Closing the browser or restarting the server ends "
    "that sooner."
)
EXPIRED = (
    f"If this model was your own, it has expired. It was kept for {_HOURS} hours after your last "
    "visit, unless you had it forgotten, the browser was closed or the server was restarted. "
    "Only the browser that brought it could open it."
)
_NOT_KEPT = (
    "A reload would lose some of your own models, so download them under Models, About this model."
)


@dataclass
class _Shelf:
    """What is kept for one browser."""

    last_used: float
    #: Compressed JSON by fingerprint. Its size is known, and it holds no solution.
    models: dict[str, bytes] = field(default_factory=dict)


class Keeper:
    """The own models of all browsers. When it is full it takes no more, and evicts nobody's."""

    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self._clock = clock
        self._shelves: dict[str, _Shelf] = {}
        self._lock = threading.RLock()

    def keep(self, key: str, model: Model) -> None:
        """Keep a model for the browser with this key, if there is room."""
        packed = zlib.compress(json.dumps(model.to_dict()).encode())
        with self._lock:
            self.sweep()
            shelf = self._shelves.get(key) or _Shelf(self._clock())
            has_shelf = key in self._shelves or len(self._shelves) < _MOST_BROWSERS
            has_room = len(shelf.models) < MOST_UPLOADS and self.size + len(packed) <= _MOST_BYTES
            if has_shelf and has_room:
                shelf.models[model.fingerprint] = packed
                self._shelves[key] = shelf

    def use(self, key: str) -> dict[str, bytes]:
        """Return a browser's packed models by fingerprint, and start their time afresh."""
        with self._lock:
            self.sweep()
            shelf = self._shelves.get(key)
            if shelf is None:
                return {}
            shelf.last_used = self._clock()
            return dict(shelf.models)

    def forget(self, key: str) -> None:
        with self._lock:
            self._shelves.pop(key, None)

    @property
    def size(self) -> int:
        """The bytes that are kept."""
        with self._lock:
            shelves = self._shelves.values()
            return sum(len(packed) for shelf in shelves for packed in shelf.models.values())

    def sweep(self) -> None:
        """Drop whatever has outlived its time."""
        oldest = self._clock() - 3600 * _HOURS
        with self._lock:
            self._shelves = {
                key: shelf for key, shelf in self._shelves.items() if shelf.last_used > oldest
            }

    def sweep_for_good(self) -> None:
        """Sweep at intervals, so that models also go from a server that nobody visits."""
        while True:
            time.sleep(_SECONDS_BETWEEN_SWEEPS)
            self.sweep()


class Locker:
    """One tab's way to what is kept for its browser. A browser without a key keeps nothing."""

    def __init__(self, keeper: Keeper, key: str | None, state: Session) -> None:
        """Give the session the models that its browser brought before."""
        self._keeper = keeper
        self._key = key
        self._state = state
        for packed in self._use().values():
            model = sortscape.load_model(json.loads(zlib.decompress(packed)))
            state.uploads[model.fingerprint] = model
        # Each is offered once, or this tab would bring back what another has had forgotten.
        self._offered = set(state.uploads)

    def keep_new_models(self) -> str:
        """Keep what the visitor has brought since, and say what a reload would do to it."""
        uploads = dict(self._state.uploads)
        for fingerprint, model in uploads.items():
            if self._key and fingerprint not in self._offered:
                self._keeper.keep(self._key, model)
                self._offered.add(fingerprint)
        return TERMS if uploads.keys() <= self._use().keys() else _NOT_KEPT

    def remark_on(self, model: Model) -> str:
        """Say in a few words how long a model is kept, if it is."""
        if model.fingerprint not in self._use():
            return ""
        return f"Your own copy is kept for {_HOURS} hours after your last visit."

    def forget(self) -> None:
        if self._key:
            self._keeper.forget(self._key)
        self._state.forget_uploads()
        self._offered = set()

    def _use(self) -> dict[str, bytes]:
        return self._keeper.use(self._key) if self._key else {}
