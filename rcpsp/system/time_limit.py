"""Time limits for a Python function."""

from __future__ import annotations

import os
import pickle
import select
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import IO, TypeVar

from rcpsp.system.interrupts import comes_within, uninterrupted

Value = TypeVar("Value")

_RING_AGAIN_SECONDS = 0.1
_LONGEST_TIMER = 1e8
# Elsewhere, system libraries do not survive a fork.
CAN_FORK = sys.platform == "linux"


class OverdueError(BaseException):
    """A call is out of time. This is no Exception, so that the function's own handlers let it through."""


def can_interrupt() -> bool:
    return hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()


def within(seconds: float | None, function: Callable[[], Value]) -> Value:
    """Call the function. Raises OverdueError: on time if it can be interrupted, and otherwise once it ends."""
    if seconds is None or seconds > _LONGEST_TIMER:
        return function()
    began = time.monotonic()
    try:
        value = _with_alarm(seconds, function) if can_interrupt() else function()
    except (Exception, SystemExit):
        # A late error may be the alarm's own doing: it leaves numba, for one, with a half-compiled function.
        if time.monotonic() - began >= seconds:
            raise OverdueError from None
        raise
    if time.monotonic() - began > seconds:
        raise OverdueError
    return value


def _with_alarm(seconds: float, function: Callable[[], Value]) -> Value:
    """Call it under an alarm that keeps ringing, since Python discards an exception in a finaliser."""
    is_armed = True

    def ring(*_: object) -> None:
        if is_armed:
            raise OverdueError

    def unless_overdue(lost: sys.UnraisableHookArgs) -> None:
        if lost.exc_type is not OverdueError:
            hook(lost)

    hook, sys.unraisablehook = sys.unraisablehook, unless_overdue
    handler = signal.signal(signal.SIGALRM, ring)
    earlier = signal.getitimer(signal.ITIMER_REAL)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds, _RING_AGAIN_SECONDS)
        return function()
    finally:
        is_armed = False
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, *earlier)  # pytest-timeout's, for one
        sys.unraisablehook = hook


def in_a_fork(seconds: float, function: Callable[[], Value]) -> Value | None:
    """Call it in a fork, which stops native code too. Raises OverdueError; returns None if the process died."""
    with ExitStack() as cleanup:
        with uninterrupted():
            child, answer = _forked(function)
            cleanup.callback(_end, child)
            cleanup.enter_context(answer)
        if not comes_within(seconds, lambda stretch: select.select([answer], [], [], stretch)[0]):
            raise OverdueError
        try:
            value: Value = pickle.load(answer)
        except (EOFError, pickle.UnpicklingError):
            return None
        return value


def _forked(function: Callable[[], object]) -> tuple[int, IO[bytes]]:
    """Return the child's id, and the pipe on which its pickled value comes."""
    reading, writing = os.pipe()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # a deadlock is only a time-out here
        child = os.fork()
    if child == 0:
        try:
            os.setsid()
            with os.fdopen(writing, "wb") as stream:
                pickle.dump(function(), stream)
        finally:
            os._exit(0)
    os.close(writing)
    return child, os.fdopen(reading, "rb")


def _end(child: int) -> None:
    os.kill(child, signal.SIGKILL)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(child, signal.SIGKILL)
    os.waitpid(child, 0)
