"""Work on several cores, with the results in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from rcpsp.system.interrupts import WAKE_SECONDS

if TYPE_CHECKING:
    from concurrent.futures import Future

Output = TypeVar("Output")


def ordered_map(function: Callable[[Any], Output], tasks: Iterable[Any], jobs: int) -> Iterator[Output]:
    """Tasks are drawn as workers fall free, so they need not all be in memory."""
    if jobs == 1:
        yield from map(function, tasks)
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # Not forked: the solvers' threads would not survive it, and Windows cannot.
    pool = ProcessPoolExecutor(jobs, mp_context=get_context("spawn"))
    try:
        pending: deque[Future[Output]] = deque()
        for task in tasks:
            pending.append(pool.submit(function, task))
            if len(pending) > 8 * jobs:
                yield awaited(pending.popleft())
        while pending:
            yield awaited(pending.popleft())
    finally:
        pool.shutdown(cancel_futures=True)


def awaited(future: Future[Output]) -> Output:
    """Its result. Unlike ``future.result()``, this wait notices every Ctrl-C."""
    from concurrent.futures import wait

    while not future.done():
        wait([future], timeout=WAKE_SECONDS)
    return future.result()


def wind_down(futures: Iterable[Future[Any]], abort: Callable[[], None] = lambda: None) -> None:
    """Cancel what has not begun, and await the rest. ``abort`` is repeated, as a task may yet start a process."""
    from concurrent.futures import wait

    running = [future for future in futures if not future.cancel()]
    abort()
    while wait(running, timeout=0.05).not_done:
        abort()
