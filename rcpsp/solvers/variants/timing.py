"""Longest paths through time lags: to pull a schedule together, and to say why there is none."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from itertools import combinations, permutations

from rcpsp.model.lags import Arc, earliest_starts
from rcpsp.model.project import Project
from rcpsp.solvers.bounds import MAX_PAIRED


def compacted(project: Project, starts: Sequence[int]) -> tuple[int, ...]:
    """A feasible single-mode schedule with each activity as early as it can be, if those that share a resource and
    are apart stay so. An exact method may leave activities later than they need be, which no planner wants."""
    if project.num_activities > MAX_PAIRED:
        return tuple(starts)
    p, needs = project.durations, project.demands
    kept_apart = [
        Arc(i, j, p[i])
        for i, j in permutations([j for j, duration in enumerate(p) if duration], 2)
        if starts[i] + p[i] <= starts[j] and any(map(operator.mul, needs[i], needs[j]))
    ]
    return tuple(earliest_starts([0] * len(p), [*project.arcs, *kept_apart])[0])


def forced_overlap(project: Project) -> str | None:
    """Two activities that the lags hold together and a resource keeps apart, in a single-mode project."""
    count, p, names = project.num_activities, project.durations, project.activity_names
    if count > MAX_PAIRED:
        return None
    unrelated = -2 * project.horizon - 1
    least_after = [
        earliest_starts([0 if j == i else unrelated for j in range(count)], project.arcs)[0] for i in range(count)
    ]
    for i, j in combinations([j for j, duration in enumerate(p) if duration], 2):
        if least_after[i][j] > -p[j] and least_after[j][i] > -p[i]:
            needs = map(operator.add, project.demands[i], project.demands[j])
            for resource, need, capacity in zip(project.resource_names, needs, project.capacities, strict=True):
                if need > capacity:
                    return (
                        f"the time lags make activities {names[i]} and {names[j]} overlap, "
                        f"but together they need {need} of resource {resource}, whose capacity is {capacity}"
                    )
    return None
