"""Brute force for every kind of project. It assumes no horizon, and shares nothing with the checker or the solvers."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count, permutations, product
from typing import NamedTuple

from rcpsp.model.modes import Mode
from rcpsp.model.project import Project

TINY = 6
"""Up to this many real activities, brute force is quick, and the GAs must reach the optimum."""
_Gap = tuple[int, int, int]


class TooLargeError(Exception):
    """Brute force has used up its steps."""


class Optimum(NamedTuple):
    makespan: int
    starts: tuple[int, ...]
    modes: tuple[int, ...]


@lru_cache(maxsize=4096)
def brute_force(project: Project, most_steps: int | None = None) -> Optimum | None:
    """Return a shortest schedule, or None if there is none. Raises TooLargeError."""
    best, steps = None, iter(count() if most_steps is None else range(most_steps))
    if most_steps and math.prod(map(len, project.modes)) > most_steps:
        raise TooLargeError
    for choice in _affordable_choices(project):
        modes = [project.modes_of(activity)[number - 1] for activity, number in enumerate(choice)]
        found = _shortest(project, modes, _gaps(project, choice, modes), best.makespan if best else math.inf, steps)
        if found is not None:
            best = Optimum(_end(modes, found), tuple(found), choice)
    return best


def brute_force_optimum(project: Project) -> int:
    """Return the optimum of a project that has a schedule."""
    best = brute_force(project)
    assert best is not None
    return best.makespan


def _affordable_choices(project: Project) -> Iterator[tuple[int, ...]]:
    rows = [project.modes_of(activity) for activity in range(project.num_activities)]
    numbers = [
        [number for number, mode in enumerate(row, 1) if project.lags or mode not in row[: number - 1]] for row in rows
    ]
    for choice in product(*numbers):
        consumption = (row[number - 1].consumption for row, number in zip(rows, choice, strict=True))
        if all(sum(used) <= budget for budget, *used in zip(project.budgets, *consumption, strict=True)):
            yield choice


def _gaps(project: Project, choice: Sequence[int], modes: Sequence[Mode]) -> list[_Gap]:
    gaps = [(i, j, modes[i].duration) for i, after in enumerate(project.successors) for j in after]
    for i, j, least, from_finish, to_finish, table in project.lags:
        lag = table[choice[i] - 1][choice[j] - 1] if table else least
        if from_finish:
            lag += modes[i].duration
        if to_finish:
            lag -= modes[j].duration
        gaps.append((i, j, lag))
    if project.source_at_zero:
        gaps += [(0, j, 0) for j in range(len(modes))]
    return gaps


def _end(modes: Sequence[Mode], starts: Sequence[int]) -> int:
    return max((start + mode.duration for start, mode in zip(starts, modes, strict=True)), default=0)


def _shortest(
    project: Project, modes: Sequence[Mode], gaps: list[_Gap], to_beat: float, steps: Iterator[int]
) -> list[int] | None:
    """Return the shortest schedule.

    Of activities that overload a resource some two must be apart, so each two are tried.
    """
    if next(steps, None) is None:
        raise TooLargeError
    starts = _earliest(len(modes), gaps)
    if starts is None or _end(modes, starts) >= to_beat:
        return None
    crowd = _crowd(project, modes, starts)
    if crowd is None:
        return starts
    best = None
    for i, j in permutations(crowd, 2):
        if found := _shortest(project, modes, [*gaps, (i, j, modes[i].duration)], to_beat, steps):
            best, to_beat = found, _end(modes, found)
        gaps = [*gaps, (j, i, 1 - modes[i].duration)]  # the other branches need not try that order again
    return best


def _earliest(size: int, gaps: Sequence[_Gap]) -> list[int] | None:
    """Return the earliest starts, or None if they would rise for ever."""
    starts = [0] * size
    for _ in range(size + 1):
        before = starts.copy()
        for i, j, gap in gaps:
            starts[j] = max(starts[j], starts[i] + gap)
        if starts == before:
            return starts
    return None


def _crowd(project: Project, modes: Sequence[Mode], starts: Sequence[int]) -> list[int] | None:
    for time in sorted(starts):
        running = [j for j, start in enumerate(starts) if start <= time < start + modes[j].duration]
        for resource, capacity in enumerate(project.capacities):
            crowd, load = [], 0
            for j in sorted(running, key=lambda j: -modes[j].demands[resource]):
                crowd.append(j)
                load += modes[j].demands[resource]
                if load > capacity:
                    return crowd
    return None
