"""Calls of the solver under test: one for each project, within the time-out and the run's budget."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from rcpsp.adapters.reply import Reply, Solver
from rcpsp.model.project import Project

_DEMANDING_SECONDS = 10.0
_QUICK = 5
"""So many of its longest call fit into the time-out."""
_SHARE_FOR_ONE_DEMANDING = 0.25


class OutOfBudgetError(Exception):
    """The run's time is over. That says nothing about the solver."""


class _Call(NamedTuple):
    reply: Reply
    limit: float


class Calls:
    """The calls of a solver. ``is_hurried`` picks the projects on which a hang is expected, and cut short."""

    def __init__(
        self, solver: Solver, timeout: float | None, budget: float | None, is_demanding: Callable[[Project], bool]
    ) -> None:
        self.solver, self.timeout, self.is_demanding = solver, timeout, is_demanding
        self.is_hurried: Callable[[Project], bool] = lambda _: False
        self.durations: list[float] = []
        self.has_stalled = self._has_retried = False
        self._timeout, self._budget = timeout or math.inf, budget or math.inf
        self._deadline = time.monotonic() + self._budget
        self._made: dict[Project, _Call] = {}
        self._asking: dict[Project, threading.Lock] = {}

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @contextmanager
    def not_counting_beyond(self, seconds: float) -> Iterator[None]:
        """Give back to the budget what our own work takes beyond so many seconds."""
        began = time.monotonic()
        yield
        self._deadline += max(time.monotonic() - began - seconds, 0)

    def remember(self, project: Project, reply: Reply) -> None:
        self._made[project] = _Call(reply, math.inf)

    def reply(self, project: Project) -> Reply:
        with self._asking.setdefault(project, threading.Lock()):
            made, limit = self._made.get(project), self._limit(project)
            if made is None or (made.reply.breakdown == "timeout" and made.limit < limit):
                made = self._made[project] = _Call(self._forgiving_one_stall(project), limit)
        return made.reply

    def _forgiving_one_stall(self, project: Project) -> Reply:
        """Call the solver, and once more after a quick one's first time-out: a busy machine can hold up any call."""
        reply = self.again(project)
        if reply.breakdown != "timeout" or self._has_retried or self.is_demanding(project):
            return reply
        if not self.durations or _QUICK * max(self.durations) > self._timeout:
            return reply
        self._has_retried = True
        second = self.again(project)
        self.has_stalled = second.breakdown != "timeout"
        return second

    def again(self, project: Project) -> Reply:
        """Call the solver afresh. Raises OutOfBudgetError."""
        limit, left, began = self._limit(project), self.seconds_left, time.monotonic()
        if left <= 0:
            raise OutOfBudgetError
        seconds = min(limit, left)
        if self.is_demanding(project):
            reply = self.solver.contained(project, seconds)
        else:
            reply = self.solver(project, None if math.isinf(seconds) else seconds)
        if reply.breakdown == "timeout" and left < limit:
            raise OutOfBudgetError
        if not reply.breakdown and not self.is_demanding(project):
            self.durations.append(time.monotonic() - began)
        return reply

    def _limit(self, project: Project) -> float:
        is_demanding = self.is_demanding(project)
        if not (is_demanding or self.is_hurried(project)):
            return self._timeout
        ample = max(0.3, 5 * max(self.durations, default=0)) if self.durations else math.inf
        if not is_demanding:
            return min(self._timeout, ample)
        usual = _DEMANDING_SECONDS if math.isinf(self._timeout) else self._timeout
        return min(usual, max(ample, _SHARE_FOR_ONE_DEMANDING * self._budget))
