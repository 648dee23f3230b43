"""Progress on stderr: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from rcpsp.system.terminal import printable, say

Progress = Callable[[str, int, int], None]
"""A function of a label, the number of items that are done, and their total."""

_QUIET_SECONDS = 0.5
_LOG_SECONDS = 5.0
_SHARE_FOR_AN_ESTIMATE = 0.02  # the first few are slow, as they load the solvers


@contextmanager
def progress_display() -> Iterator[Progress]:
    """Yield the function that updates the display. A short job shows nothing, and does not load rich."""
    began = logged = time.monotonic()
    bars: dict[str, Any] = {}
    display: Any = None
    on_terminal = sys.stderr.isatty()  # asked once, since rich replaces the stream
    with ExitStack() as stack:

        def update(label: str, done: int, total: int) -> None:
            nonlocal display, logged
            now = time.monotonic()
            if not on_terminal:
                first_time, first_done = bars.setdefault(label, (now, done))
                if now - logged > max(_LOG_SECONDS, (now - began) / 20) and done < total:
                    left = (
                        f", about {(now - first_time) / (done - first_done) * (total - done):.0f} s left"
                        if done - first_done > total * _SHARE_FOR_AN_ESTIMATE
                        else ""
                    )
                    say(f"{label}: {done:,} of {total:,}{left}", err=True)
                    logged = now
                return
            if now - began < _QUIET_SECONDS and done:
                return
            display = display or stack.enter_context(_bars())
            if label not in bars:
                bars[label] = display.add_task(printable(label), total=total, completed=done)
            display.update(bars[label], completed=done, total=total)

        yield update


def _bars() -> Any:
    from rich import progress
    from rich.console import Console

    columns = [progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()]
    label = progress.TextColumn("{task.description}", markup=False)
    return progress.Progress(label, *columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
