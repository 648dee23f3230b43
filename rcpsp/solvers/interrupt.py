"""Ctrl-C for native solvers, which do not return to Python while they work."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait


def run_cancellably(work: Callable[[], object], cancel: Callable[[], object]) -> bool:
    """Run ``work`` in a thread, and call ``cancel`` on Ctrl-C. Returns whether that happened."""
    interrupted = False
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        while not future.done():
            try:
                wait([future], timeout=0.1)  # Windows delivers no signal during an endless wait
            except KeyboardInterrupt:
                interrupted = True
            if interrupted:
                cancel()
        future.result()
    return interrupted
