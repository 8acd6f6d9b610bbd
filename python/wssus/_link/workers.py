"""Independent trials on a few threads. The results do not depend on their number."""

import collections
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import TypeVar

from .. import _core
from .._base.machine import cores

_Input = TypeVar("_Input")
_Result = TypeVar("_Result")

# A shorter trial is mostly Python, which holds the GIL. Longer ones would multiply the memory.
_THREADED_SAMPLES = range(2**13, 2**21)
_MOST_THREADS = 4


def in_order(
    trial: Callable[[_Input], _Result], inputs: Iterable[_Input], samples: int
) -> Generator[_Result, None, None]:
    """Like ``map``, for trials of so many samples. Closing it stops those under way."""
    threads = min(cores(), _MOST_THREADS)
    if threads == 1 or samples not in _THREADED_SAMPLES:
        yield from map(trial, inputs)
        return
    stopped = threading.Event()

    def check() -> None:
        if stopped.is_set():
            raise CancelledError

    pool = ThreadPoolExecutor(threads, initializer=_core.stop_check.set, initargs=(check,))
    pending: collections.deque[Future[_Result]] = collections.deque()
    try:
        for each in inputs:
            pending.append(pool.submit(trial, each))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
