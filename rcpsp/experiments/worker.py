"""Runs happen in a child process, so that a crash or a hang costs one run and not the campaign.

The same function serves local threads and Dask's workers. A child is kept for the next run, since loading
the solvers takes longer than many runs do.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from typing import IO

from rcpsp.experiments.task import Run, Task, failed, perform
from rcpsp.system.parallel import end_after

# For imports and a first compilation, which no limit counts.
_START_SECONDS = 90.0

_idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
_children: set[subprocess.Popen[bytes]] = set()


def run_isolated(task: Task) -> Run:
    child = _free_child()
    assert child.stdin is not None
    assert child.stdout is not None
    overdue = threading.Event()
    seconds = min((task.timeout or threading.TIMEOUT_MAX) + _START_SECONDS, threading.TIMEOUT_MAX)

    def expire() -> None:
        overdue.set()
        child.kill()

    timer = threading.Timer(seconds, expire)
    timer.daemon = True
    began = time.perf_counter()
    timer.start()
    try:
        pickle.dump(task, child.stdin)
        child.stdin.flush()
        run: Run = pickle.load(child.stdout)
    except (EOFError, OSError, ValueError, pickle.UnpicklingError):
        _dismiss(child)
        if overdue.is_set():
            return failed(task, "timeout", "it hung", time.perf_counter() - began)
        return failed(task, "crash", f"its process ended with code {child.returncode}", time.perf_counter() - began)
    finally:
        timer.cancel()
    _idle.put(child)
    return run


def _free_child() -> subprocess.Popen[bytes]:
    with suppress(queue.Empty):
        while (child := _idle.get_nowait()).poll() is not None:
            _dismiss(child)
        return child
    # It finds this package where this process did, and in a session of its own it is spared our Ctrl-C.
    program = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import serve; serve()"
    child = subprocess.Popen(
        [sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    )
    _children.add(child)
    return child


def _dismiss(child: subprocess.Popen[bytes]) -> None:
    assert child.stdin is not None
    assert child.stdout is not None
    with suppress(OSError):
        child.stdin.close()  # at which it ends its own programs, and then itself
    with suppress(subprocess.TimeoutExpired):
        child.wait(2)
    child.kill()
    with suppress(OSError):
        child.stdout.close()
    child.wait()
    _children.discard(child)


def dismiss_all() -> None:
    for child in list(_children):
        _dismiss(child)


def serve() -> None:
    """Perform tasks as the child process, which ends with its parent, even in mid-run and even after kill -9."""
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a native solver prints must not get into the results
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    end_after(partial(_listen, os.fdopen(os.dup(0), "rb"), tasks))
    while True:
        pickle.dump(perform(tasks.get()), results)
        results.flush()


def _listen(stream: IO[bytes], tasks: queue.SimpleQueue[Task]) -> None:
    while True:
        tasks.put(pickle.load(stream))
