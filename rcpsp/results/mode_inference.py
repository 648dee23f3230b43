"""Which modes a schedule can have, when it gives only times."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from operator import add, le
from typing import NamedTuple

from rcpsp.judge.schedule_checker import check
from rcpsp.model.answer import Answer, Time
from rcpsp.model.project import Project

_MOST_STEPS = 40_000
_Times = Sequence[Time | None]


class Inference(NamedTuple):
    """Inferred modes.

    ``modes`` are feasible if any are, and else as good as could be found. ``choices`` counts those that fit the times.
    Unless it ``is_settled``, the search was given up.
    """

    modes: list[int]
    choices: int
    is_settled: bool


class _TooLongError(Exception):
    pass


def inferred_modes(project: Project, starts: _Times, finishes: _Times | None, end: Time | None) -> Inference:
    """Infer the modes from the times. An activity without a finish should be done by ``end``, the stated makespan."""
    options = [
        _options(project, j, starts, finishes[j] if finishes else None, end) for j in range(project.num_activities)
    ]
    choices = math.prod(map(len, options))
    search = _ModeSearch(project, starts, options)
    try:
        if found := search.first(capacities=True, budgets=True):
            return Inference(found, choices, is_settled=True)
    except _TooLongError:
        return Inference([modes[0] for modes in options], choices, is_settled=False)
    for capacities in (True, False):  # so that the findings show what no choice avoids
        with suppress(_TooLongError):
            if found := search.first(capacities=capacities, budgets=not capacities):
                return Inference(found, choices, is_settled=True)
    return Inference([modes[0] for modes in options], choices, is_settled=True)


def _options(project: Project, activity: int, starts: _Times, finish: Time | None, end: Time | None) -> list[int]:
    """Return the modes that fit its times, the thriftiest first; or else the shortest, so that the checker says why."""
    modes, start = dict(enumerate(project.modes[activity], 1)), starts[activity]
    fitting = list(modes)
    if start is not None and finish is not None:
        fitting = [number for number, mode in modes.items() if start + mode.duration == finish]
    elif start is not None:
        limits = [time for after in project.successors[activity] if (time := starts[after]) is not None]
        fitting = [number for number, mode in modes.items() if all(start + mode.duration <= time for time in limits)]
        fitting = [number for number in fitting if end is None or start + modes[number].duration <= end] or fitting
    fitting = fitting or [min(modes, key=lambda number: modes[number].duration)]
    return sorted(
        fitting, key=lambda number: (not modes[number].fits(project.capacities), sum(modes[number].consumption))
    )


class _ModeSearch:
    """A depth-first search in the order of the starts, since a load can rise only where an activity starts."""

    def __init__(self, project: Project, starts: _Times, options: list[list[int]]) -> None:
        self._project, self._options = project, options
        self._starts = [start or 0 for start in starts]
        self._is_complete = None not in starts
        self._order = sorted(range(project.num_activities), key=self._starts.__getitem__)
        self._least_left = [(0,) * len(project.budgets)]
        for activity in reversed(self._order):
            amounts = (project.modes[activity][number - 1].consumption for number in options[activity])
            self._least_left.insert(0, tuple(map(add, self._least_left[0], map(min, zip(*amounts, strict=True)))))

    def first(self, *, capacities: bool, budgets: bool) -> list[int] | None:
        project, chosen = self._project, [0] * self._project.num_activities
        stack = [self._extensions(0, chosen, (0,) * len(project.budgets), capacities, budgets)]
        for _ in range(_MOST_STEPS + 2 * project.num_activities):
            if not stack:
                return None
            if (used := next(stack[-1], None)) is None:
                stack.pop()
            elif len(stack) < len(self._order):
                stack.append(self._extensions(len(stack), chosen, used, capacities, budgets))
            elif not (project.lags and capacities and budgets and self._breaks_a_lag(chosen)):
                return chosen
        raise _TooLongError

    def _breaks_a_lag(self, chosen: list[int]) -> bool:
        answer = Answer(starts=tuple(self._starts), modes=tuple(chosen))
        return self._is_complete and any(finding.kind == "time-lag" for finding in check(self._project, answer))

    def _extensions(
        self, depth: int, chosen: list[int], used: tuple[int, ...], capacities: bool, budgets: bool
    ) -> Iterator[tuple[int, ...]]:
        """Put each possible mode of the next activity into ``chosen``, and yield what is then consumed."""
        project, activity = self._project, self._order[depth]
        earlier = ((self._starts[other], project.modes[other][chosen[other] - 1]) for other in self._order[:depth])
        running = [mode.demands for start, mode in earlier if start + mode.duration > self._starts[activity]]
        for number in self._options[activity]:
            mode = project.modes[activity][number - 1]
            total = tuple(map(add, used, mode.consumption))
            load = map(sum, zip(mode.demands, *running, strict=True))
            if budgets and not all(map(le, map(add, total, self._least_left[depth + 1]), project.budgets)):
                continue
            if capacities and mode.duration and not all(map(le, load, project.capacities)):
                continue
            chosen[activity] = number
            yield total
