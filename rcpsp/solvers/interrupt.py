"""Ctrl-C for native solvers, which do not return to Python while they work."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from rcpsp.system.interrupts import WAKE_SECONDS, caught_interrupts


def run_cancellably(work: Callable[[], object], cancel: Callable[[], object]) -> bool:
    """Run ``work`` in a thread, and call ``cancel`` on Ctrl-C. Returns whether that happened."""
    with caught_interrupts() as caught, ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        while wait([future], timeout=WAKE_SECONDS).not_done:
            if caught:
                cancel()
        future.result()
    return bool(caught)
