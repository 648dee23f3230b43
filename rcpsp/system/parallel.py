"""Work on several cores with the results in order, and work in a thread that Ctrl-C can cancel."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from rcpsp.system.interrupts import WAKE_SECONDS, caught_interrupts

if TYPE_CHECKING:
    from concurrent.futures import Future

Output = TypeVar("Output")


def ordered_map(function: Callable[[Any], Output], tasks: Iterable[Any], jobs: int) -> Iterator[Output]:
    """Yield the results in order. Tasks are drawn as workers fall free, so they need not all be in memory."""
    if jobs == 1:
        yield from map(function, tasks)
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # Not forked: the solvers' threads would not survive it, and Windows cannot.
    pool = ProcessPoolExecutor(jobs, mp_context=get_context("spawn"), initializer=_end_with_parent)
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


def _end_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        end_after(parent.join)


def end_after(wait: Callable[[], object]) -> None:
    """End this worker and its programs once ``wait`` returns or fails, even in the middle of a task.

    ``wait`` listens on a pipe from the parent, which closes however the parent ends, ``kill -9`` included.
    """
    from rcpsp.system import processes

    def watch() -> None:
        try:
            wait()
        finally:
            processes.end_all()
            os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def awaited(future: Future[Output]) -> Output:
    """Return the future's result. Unlike ``future.result()``, this wait notices every Ctrl-C."""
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


def run_cancellably(work: Callable[[], object], cancel: Callable[[], object]) -> bool:
    """Run a native solver's ``work`` in a thread, and call ``cancel`` on Ctrl-C. Return whether that happened."""
    from concurrent.futures import ThreadPoolExecutor, wait

    with caught_interrupts() as caught, ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        while wait([future], timeout=WAKE_SECONDS).not_done:
            if caught:
                cancel()
        future.result()
    return bool(caught)
