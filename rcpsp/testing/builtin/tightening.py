"""The bound, the windows, the added arcs and the cliques that tighten the IPs, held against feasible schedules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from random import Random

from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.project import Project
from rcpsp.model.serial_decoder import decode_list
from rcpsp.solvers.bounds import Conflicts
from rcpsp.testing.failure import PropertyError
from rcpsp.testing.strategies.planted_faults import random_schedule
from rcpsp.testing.strategies.transforms import with_arcs_reversed

PROPERTY = "tightening-loses-no-schedule"
_LISTS = 20


def require_nothing_lost(project: Project, random: Random, known: Iterable[Sequence[int]] = ()) -> None:
    """For a feasible project. Tries a schedule with idle time, and the known ones and random active ones with
    everything as early and as late as it can be."""
    activities = range(project.num_activities)
    early = [*known, *(decode_list(project, random.sample(activities, len(activities))) for _ in range(_LISTS))]
    reverse = with_arcs_reversed(project)
    late = [_right_justified(reverse, starts) for starts in early]
    conflicts, p = Conflicts(project), project.durations
    lower_bound, narrowed_to = conflicts.lower_bound(), cache(conflicts.narrowed)
    apart = {pair for clique in conflicts.cliques for pair in combinations(clique, 2)}
    for starts in (random_schedule(project, random), *early, *late):
        length = int(makespan(project, starts))
        narrowed = narrowed_to(length)
        holds = (
            narrowed is not None
            and lower_bound <= length
            and all(
                narrowed.windows.earliest_start[j] <= starts[j] <= narrowed.windows.latest_start[j] for j in activities
            )
            and all(starts[i] + p[i] <= starts[j] for i, j in narrowed.arcs)
            and all(starts[i] + p[i] <= starts[j] or starts[j] + p[j] <= starts[i] for i, j in apart)
        )
        if not holds:
            message = f"it rules out the schedule {list(starts)}"
            raise PropertyError(solver="tightening", property=PROPERTY, message=message)


def _right_justified(reverse: Project, starts: Sequence[int]) -> list[int]:
    """``reverse`` is the schedule's project with its arcs reversed."""
    latest_first = sorted(range(reverse.num_activities), key=lambda j: -starts[j] - reverse.durations[j])
    backwards = decode_list(reverse, latest_first)
    end = int(makespan(reverse, backwards))
    return [end - start - duration for start, duration in zip(backwards, reverse.durations, strict=True)]
