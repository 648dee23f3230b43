"""The serial schedule generation scheme in plain Python, for activity lists. It loads no compiler."""

import heapq
from bisect import bisect_left
from collections.abc import Sequence
from operator import le, sub

from rcpsp.model.errors import UnsupportedError
from rcpsp.model.project import Project


def decode_list(project: Project, listed: Sequence[int]) -> list[int]:
    """Start the earliest-listed eligible activity as early as it can, until all have started.

    ``listed`` is a permutation of the indices of a feasible project.
    """
    if project.variants:
        raise UnsupportedError(
            f"an activity list cannot be decoded for a project with {' and '.join(project.variants)}"
        )
    rank = {activity: position for position, activity in enumerate(listed)}
    waiting = list(map(len, project.predecessors))
    eligible = sorted(rank[activity] for activity in listed if not waiting[activity])
    starts = [0] * project.num_activities
    times, free = [0], [project.capacities]
    while eligible:
        activity = listed[heapq.heappop(eligible)]
        if duration := project.durations[activity]:
            starts[activity] = _place(times, free, project.demands[activity], starts[activity], duration)
        for successor in project.successors[activity]:
            starts[successor] = max(starts[successor], starts[activity] + duration)
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(eligible, rank[successor])
    return starts


def _place(times: list[int], free: list[tuple[int, ...]], needs: tuple[int, ...], earliest: int, duration: int) -> int:
    """Place an activity and return its start. ``free[k]`` is left from ``times[k]`` on; each finish is a time."""
    first = end = bisect_left(times, earliest)
    while end < len(times) and times[end] < times[first] + duration:
        end += 1
        if not all(map(le, needs, free[end - 1])):
            first = end
    finish = times[first] + duration
    if end == len(times) or times[end] > finish:
        times.insert(end, finish)
        free.insert(end, free[end - 1])
    free[first:end] = [tuple(map(sub, left, needs)) for left in free[first:end]]
    return times[first]
