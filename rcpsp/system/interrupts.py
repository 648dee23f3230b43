"""Ctrl-C, which may come between any two steps, and to any thread."""

from __future__ import annotations

import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from types import FrameType

WAKE_SECONDS = 0.1
"""The longest that the main thread may wait at a stretch. It alone handles signals, and is not woken by one that
the system hands to another thread, nor by any on Windows."""
_ECHO_SECONDS = 0.5


def take_over_signals() -> None:
    """Have each request to stop raise KeyboardInterrupt, once. This is for the command line."""
    latest = -math.inf

    def interrupt(*_: object) -> None:
        # `timeout` signals us and then our group, and the echo would cut the clean-up short.
        nonlocal latest
        if (now := time.monotonic()) > latest + _ECHO_SECONDS:
            latest = now
            raise KeyboardInterrupt

    def repeat_if_lost(lost: sys.UnraisableHookArgs) -> None:
        # Python discards an interrupt that arrives in a finaliser, or in Hypothesis's callback of the collector.
        nonlocal latest
        if lost.exc_type is KeyboardInterrupt:
            latest = -math.inf
            threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGTERM)).start()
        else:
            sys.__unraisablehook__(lost)

    # A solver's processes are in a group of their own, so they end only if we live to end them.
    signal.signal(signal.SIGTERM, interrupt)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a shell's background job ignores it
        signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = repeat_if_lost


def comes_within(seconds: float, wait: Callable[[float], object]) -> bool:
    """Return whether ``wait``, which is given short stretches of the time, sees what it waits for."""
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        if wait(min(left, WAKE_SECONDS)):
            return True
    return bool(wait(0))  # this thread may have been the slow one


@contextmanager
def caught_interrupts() -> Iterator[list[KeyboardInterrupt]]:
    """Yield a list that takes what a signal's handler would raise in the block."""
    caught: list[KeyboardInterrupt] = []

    def catching(handler: Callable[[int, FrameType | None], object], number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except KeyboardInterrupt as interrupt:
            caught.append(interrupt)

    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if callable(handler := signal.getsignal(number)):
                    restore.callback(signal.signal, number, handler)
                    signal.signal(number, partial(catching, handler))
        yield caught


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put Ctrl-C off until the block ends, so that whatever it starts is on record, and can be stopped."""
    caught: list[KeyboardInterrupt] = []
    try:
        with caught_interrupts() as caught:
            yield
    finally:
        if caught:
            raise caught[0]
