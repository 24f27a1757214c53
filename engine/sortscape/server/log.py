"""The server's log on standard error: a line for each event, with none of the visitors' data."""

import ipaddress
import logging
import threading
import time
import traceback
import warnings
from pathlib import Path
from typing import Any

from sortscape.files.shortage import shortage_behind

_EVENTS = logging.getLogger("sortscape.server")
_EVENTS.addHandler(logging.NullHandler())  # nothing is logged unless a server has started


def start() -> None:
    """Write Sortscape's events from now on, each with its time in UTC."""
    formatter = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    logger = logging.getLogger("sortscape")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logging.raiseExceptions = False  # the log itself may be on a full disk


def login(client: str) -> None:
    _EVENTS.info(f"login address={_address(client)}")


def refusal(client: str, reason: str) -> None:
    _EVENTS.warning(f"refused reason={reason} address={_address(client)}")


def failure(work: str, error: BaseException) -> None:
    """Log only the kind of error, since its message can name a file or a place."""
    _EVENTS.warning(f"failed work={work} error={type(error).__name__}")


def fault(work: str, error: BaseException) -> None:
    """Log an error that Sortscape did not expect, with where it arose."""
    _EVENTS.error(f"failed work={work} error={type(error).__name__}", exc_info=error)


def _address(client: str) -> str:
    """Return an IP address and nothing else, since a proxy may pass on whatever it was sent."""
    without_zone, _, _ = client.partition("%")
    try:
        return str(ipaddress.ip_address(without_zone))
    except ValueError:
        return "unknown"


def guard(is_shared: bool) -> None:
    """Keep the tracebacks of shortages out of all libraries' logs.

    On a server that `is_shared`, also keep out any text that may have come from a visitor.
    """
    usual_record = logging.getLogRecordFactory()

    def guarded_record(*arguments: Any, **options: Any) -> logging.LogRecord:
        record = usual_record(*arguments, **options)
        error = record.exc_info[1] if record.exc_info else None
        if error is not None and shortage_behind(error):
            record.exc_info = None
        if is_shared:
            _leave_out_data(record)
        return record

    logging.setLogRecordFactory(guarded_record)
    threading.excepthook = _log_end_of_thread
    if is_shared:
        warnings.showwarning = _log_warning


def _leave_out_data(record: logging.LogRecord) -> None:
    """Keep a message's own words without what is filled in, and a traceback without its text."""
    first_line, _, _ = str(record.msg).strip().partition("\n")
    record.msg = first_line.replace("%s", "...").replace("%r", "...")
    record.args = ()
    error = record.exc_info[1] if record.exc_info else None
    if error is not None:
        frames = "".join(traceback.format_tb(error.__traceback__))
        record.exc_text = f"Traceback (most recent call last):\n{frames}{type(error).__name__}"
    record.exc_info = None


def _log_end_of_thread(ended: threading.ExceptHookArgs) -> None:
    if ended.exc_value is not None:
        fault("background", ended.exc_value)


def _log_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: object = None,
    line: str | None = None,
) -> None:
    _EVENTS.warning(f"warning kind={category.__name__} code={Path(filename).name}:{lineno}")
