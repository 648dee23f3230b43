"""Questions about a project's network, and plain copies of a single-mode project."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

from rcpsp.model.project import Project

PSPLIB_FAN = 3
"""The most successors, or predecessors, that an activity has there."""


def changed(project: Project, **changes: Any) -> Project:
    """Return a changed copy with default names, since the number of activities or resources may change."""
    data = {name: getattr(project, name) for name in ("durations", "successors", "demands", "capacities")}
    return Project(**(data | changes))


def replaced(values: Sequence[Any], index: int, value: Any) -> list[Any]:
    return [*values[:index], value, *values[index + 1 :]]


def core(project: Project) -> Project:
    """Return it without its dummies."""
    real = project.real_activities
    successors = [[after - real.start for after in project.successors[j] if after in real] for j in real]
    durations, demands = project.durations[real.start : real.stop], project.demands[real.start : real.stop]
    return changed(project, durations=durations, demands=demands, successors=successors)


def arcs_of(project: Project) -> list[tuple[int, int]]:
    return [(before, after) for before, row in enumerate(project.successors) for after in row]


def with_arcs(project: Project, arcs: Iterable[tuple[int, int]]) -> Project:
    successors: list[list[int]] = [[] for _ in project.durations]
    for before, after in arcs:
        successors[before].append(after)
    return changed(project, successors=successors)


def descendants(project: Project) -> list[set[int]]:
    below: list[set[int]] = [set() for _ in project.durations]
    for activity in reversed(project.topological_order):
        for successor in project.successors[activity]:
            below[activity] |= {successor, *below[successor]}
    return below


def unordered_pairs(project: Project) -> list[tuple[int, int]]:
    """Return the pairs of real activities that no path joins."""
    below = descendants(project)
    return [(i, j) for i, j in combinations(project.real_activities, 2) if j not in below[i] and i not in below[j]]


def implied_arcs(project: Project) -> set[tuple[int, int]]:
    """Return the pairs that a path of two or more arcs joins, whether or not they are arcs too."""
    below = descendants(project)
    return {(before, far) for before, after in arcs_of(project) for far in below[after]}


def with_arcs_reversed(project: Project) -> Project:
    return changed(project, successors=project.predecessors)
