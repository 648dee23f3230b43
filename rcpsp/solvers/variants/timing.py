"""Pulling a schedule together, by longest paths through its time lags."""

import operator
from collections.abc import Sequence
from itertools import permutations

from rcpsp.model.lags import Arc, earliest_starts
from rcpsp.model.project import Project
from rcpsp.solvers.bounds import MAX_PAIRED


def compacted(project: Project, starts: Sequence[int]) -> tuple[int, ...]:
    """Return a feasible single-mode schedule with each activity as early as the order on each resource allows."""
    if project.num_activities > MAX_PAIRED:
        return tuple(starts)
    p, needs = project.durations, project.demands
    kept_apart = [
        Arc(i, j, p[i])
        for i, j in permutations([j for j, duration in enumerate(p) if duration], 2)
        if starts[i] + p[i] <= starts[j] and any(map(operator.mul, needs[i], needs[j]))
    ]
    return tuple(earliest_starts([0] * len(p), [*project.arcs, *kept_apart])[0])
