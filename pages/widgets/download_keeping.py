"""Keeps Streamlit from discarding a download between the click and the browser's fetch.

Each run gives a button a new id. Whenever any visitor's run ends, Streamlit discards the ids that
no session refers to, though a click with one of them may be on its way. A session refers to none
from the start of its run until it has drawn the button again. The file that a click has made is
referred to by no session at all.

All this uses private parts of Streamlit's `MediaFileManager`.
"""

import time
from collections import Counter
from collections.abc import Callable
from typing import Any

#: An id outlasts its last use by this much, which is longer than a run.
GRACE_SECONDS = 120.0
#: For each visitor. An old button holds on to the results that it would write.
MOST_OLD_BUTTONS = 200
#: Streamlit keeps whatever a session refers to, so the keeper poses as one.
_KEEPER = "kept for clicks under way"


class DownloadKeeper:
    """Makes a `MediaFileManager` keep old buttons and new files for a while."""

    def __init__(self, manager: Any, clock: Callable[[], float] = time.monotonic) -> None:
        self._manager = manager
        self._clock = clock
        #: By id, since when no session has referred to it.
        self._unused_since: dict[str, float] = {}
        self._find_unused_files: Callable[[], set[str]] = manager._get_inactive_file_ids
        # A sweep calls this first, and holds the manager's lock throughout.
        manager._get_inactive_file_ids = self._find_expired_files

    def _find_expired_files(self) -> set[str]:
        references = self._manager._files_by_session_and_coord
        references.pop(_KEEPER, None)
        in_use = {used for by_position in references.values() for used in by_position.values()}
        known = (*self._manager._file_metadata, *self._manager._deferred_callables)
        now = self._clock()
        self._unused_since = {
            file_id: self._unused_since.get(file_id, now)
            for file_id in known
            if file_id not in in_use
        }
        references[_KEEPER] = {file_id: file_id for file_id in self._worth_keeping(now)}
        return self._find_unused_files()

    def _worth_keeping(self, now: float) -> list[str]:
        kept = []
        buttons_by_session: Counter[str] = Counter()
        for file_id, since in reversed(self._unused_since.items()):  # the newest first
            if button := self._manager._deferred_callables.get(file_id):
                buttons_by_session[button["session_id"]] += 1
                if buttons_by_session[button["session_id"]] > MOST_OLD_BUTTONS:
                    continue
            if now - since < GRACE_SECONDS:
                kept.append(file_id)
        return kept
