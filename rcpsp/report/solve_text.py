"""`solve` on the terminal. What it prints is a schedule that `check` reads."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rcpsp.model.project import Project
from rcpsp.results.schedule_writer import format_schedule
from rcpsp.solvers.options import Improvement, Result
from rcpsp.system.terminal import counted, say

_TICK_SECONDS = 2.0


@contextmanager
def convergence_display() -> Iterator[Callable[[Improvement], None]]:
    """Yield a listener that says on stderr how far a long search has come."""
    import threading

    began, done = time.monotonic(), threading.Event()
    latest: list[Improvement] = []

    def tick() -> None:
        pause = _TICK_SECONDS
        while not done.wait(pause):
            best = (
                f"best makespan {latest[-1].makespan}, found after {latest[-1].schedules:,} schedules"
                if latest
                else "working"
            )
            say(f"{time.monotonic() - began:.0f} s: {best}", err=True)
            pause = min(1.5 * pause, 60)

    thread = threading.Thread(target=tick, daemon=True)
    thread.start()
    try:
        yield latest.append
    finally:
        done.set()
        thread.join()


def show_result(project: Project, result: Result) -> None:
    effort = f"{result.seconds:.2f} s" + (f", {counted(result.schedules, 'schedule')}" if result.schedules else "")
    if result.presolve_seconds is not None:
        effort += f", presolve {result.presolve_seconds:.2f} s"
    if result.solve_seconds is not None:
        effort += f", solve {result.solve_seconds:.2f} s"
    text = format_schedule(
        project,
        result.starts,
        modes=result.modes,
        instance=project.name,
        method=result.method + (f" on {result.backend}" if result.backend not in (None, result.method) else ""),
        effort=effort + (", interrupted" if result.interrupted else ""),
        status=result.status,
        makespan=result.makespan,
        lower_bound=result.lower_bound,
    )
    for line in text.removesuffix("\n").split("\n"):
        say(line)
