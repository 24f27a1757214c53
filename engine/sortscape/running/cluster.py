"""Tasks on a Dask cluster. Dask itself runs a dead worker's tasks again."""

import concurrent.futures
import queue
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sortscape.errors import InputError, SolveError
from sortscape.running.result_cache import code_fingerprint

#: Seconds to wait for a scheduler, and for a cluster without workers to get one.
CONNECTING, WITHOUT_WORKERS = 10.0, 60.0


def connect(address: str) -> Any:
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
    """Each call's place and result, as they finish. Closing the client drops whatever is left."""
    with connect(address) as client:
        from distributed import KilledWorker

        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        places = {}
        for place, call in enumerate(calls):
            future = client.submit(_Call(function, call).run, pure=False)
            places[future] = place
            future.add_done_callback(finished.put)
        staffed = time.monotonic()
        try:
            while places:
                check()
                try:
                    future = finished.get(timeout=0.2)
                except queue.Empty:
                    if client.status != "running":
                        raise ConnectionError from None
                    if client.nthreads():
                        staffed = time.monotonic()
                    elif time.monotonic() - staffed > WITHOUT_WORKERS:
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
                yield places.pop(future), result
        except (KilledWorker, concurrent.futures.CancelledError, OSError, ImportError) as error:
            raise SolveError(
                f"The cluster at {address} did not finish the work ({type(error).__name__}). Check "
                "that its scheduler runs, and that its workers have Sortscape and enough memory."
            ) from None


class _Call:
    """Opaque to Dask, which would otherwise look for tasks and keys inside the arguments."""

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._function, self._arguments, self._code = function, arguments, code_fingerprint()

    def run(self) -> Any:
        if self._code != code_fingerprint():
            raise InputError(
                "A Dask worker runs another version of Sortscape. Install the same one everywhere, "
                "and restart the workers."
            )
        return self._function(*self._arguments)
