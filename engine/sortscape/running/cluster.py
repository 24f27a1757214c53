"""Tasks on a Dask cluster. Dask itself runs a dead worker's tasks again."""

import concurrent.futures
import queue
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sortscape.errors import InputError, SolveError
from sortscape.running.result_cache import code_fingerprint

#: Seconds to wait for a scheduler to answer.
CONNECTING = 10.0
#: Seconds to wait for a cluster without workers to get one.
WITHOUT_WORKERS = 60.0
#: Seconds between two looks at whether the work is cancelled and the cluster alive.
_POLLING = 0.2


def connect(address: str) -> Any:
    """Return a Dask client of the scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "A scheduler needs Dask, which is not installed. Install Sortscape with its extra: "
            'pip install "sortscape[dask]", or in a checkout pip install -e ".[dask]".'
        ) from None
    try:
        return distributed.Client(address, timeout=CONNECTING, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from None


def on_cluster(
    address: str,
    function: Callable[..., Any],
    calls: Sequence[tuple[Any, ...]],
    check: Callable[[], None],
) -> Iterator[tuple[int, Any]]:
    """Give each call's index and result as it finishes. `check` raises to stop the work.

    Closing the client drops whatever is left.
    """
    with connect(address) as client:
        from distributed import KilledWorker

        pending = {
            client.submit(_Call(function, arguments).run, pure=False): index
            for index, arguments in enumerate(calls)
        }
        try:
            yield from _as_finished(client, address, pending, check)
        except (KilledWorker, concurrent.futures.CancelledError, OSError, ImportError) as error:
            raise SolveError(
                f"The cluster at {address} did not finish the work ({type(error).__name__}). Check "
                "that its scheduler runs, and that its workers have Sortscape and enough memory."
            ) from None


def _as_finished(
    client: Any, address: str, pending: dict[Any, int], check: Callable[[], None]
) -> Iterator[tuple[int, Any]]:
    """Take the futures out of `pending`, which holds their indexes, as they finish."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    for future in pending:
        future.add_done_callback(finished.put)
    last_had_workers = time.monotonic()
    while pending:
        check()
        try:
            future = finished.get(timeout=_POLLING)
        except queue.Empty:
            if client.status != "running":
                raise ConnectionError from None
            if client.nthreads():
                last_had_workers = time.monotonic()
            elif time.monotonic() - last_had_workers > WITHOUT_WORKERS:
                raise SolveError(
                    f"The cluster at {address} has no workers. Start some with `dask "
                    f"worker {address}`, or leave out the scheduler."
                ) from None
            continue
        try:
            result = future.result(timeout=1)
        except TimeoutError:  # its worker died holding the result, which is computed again
            finished.put(future)
            continue
        yield pending.pop(future), result


class _Call:
    """Hides a call from Dask, which would otherwise look for tasks and keys in its arguments."""

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._function = function
        self._arguments = arguments
        self._sender_code = code_fingerprint()

    def run(self) -> Any:
        if self._sender_code != code_fingerprint():
            raise InputError(
                "A Dask worker runs another version of Sortscape. Install the same one everywhere, "
                "and restart the workers."
            )
        return self._function(*self._arguments)
