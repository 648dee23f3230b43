"""New projects from old. All but `renumbered` and `core` take and give projects without dummies."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

from rcpsp.model.project import Project

PSPLIB_FAN = 3
"""The most successors, or predecessors, that an activity has there."""


def changed(project: Project, **changes: Any) -> Project:
    """With default names, since the number of activities or resources may change."""
    data = {name: getattr(project, name) for name in ("durations", "successors", "demands", "capacities")}
    return Project(**(data | changes))


def replaced(values: Sequence[Any], index: int, value: Any) -> list[Any]:
    return [*values[:index], value, *values[index + 1 :]]


def only_at(index: int, amounts: Sequence[int]) -> list[int]:
    """That one of the amounts, and 0 for the others."""
    return replaced([0] * len(amounts), index, amounts[index])


def one_shorter(duration: int) -> int:
    """But never down to 0, which is a feature of its own."""
    return duration - 1 if duration > 1 else duration


def lower_values(value: int) -> list[int]:
    """Ever smaller steps down, so that a threshold is found by bisection."""
    steps = (value >> shift for shift in range(1, value.bit_length()))
    return [lower for lower in dict.fromkeys([0, 1, *(value - step for step in steps)]) if lower < value]


def renumbered(project: Project, kept: Sequence[int]) -> Project:
    """Just these activities, in this order, with the arcs between them."""
    position = {activity: index for index, activity in enumerate(kept)}
    return changed(
        project,
        durations=[project.durations[activity] for activity in kept],
        demands=[project.demands[activity] for activity in kept],
        successors=[
            [position[after] for after in project.successors[activity] if after in position] for activity in kept
        ],
    )


def core(project: Project) -> Project:
    return renumbered(project, project.real_activities)


def with_resources(project: Project, kept: Iterable[int | None]) -> Project:
    """These resources, in this order. None is a new one that nothing uses."""
    kept = list(kept)
    return changed(
        project,
        capacities=[1 if resource is None else project.capacities[resource] for resource in kept],
        demands=[[0 if resource is None else needs[resource] for resource in kept] for needs in project.demands],
    )


def with_resource(project: Project, resource: int, needs: Iterable[int], capacity: int) -> Project:
    """One resource replaced, or added if it is one past the last."""
    return changed(
        project,
        capacities=replaced(project.capacities, resource, capacity),
        demands=[replaced(row, resource, need) for row, need in zip(project.demands, needs, strict=True)],
    )


def needs_of(project: Project, resource: int) -> list[int]:
    return [row[resource] for row in project.demands]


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
    """The real activities that no path joins."""
    below = descendants(project)
    return [(i, j) for i, j in combinations(project.real_activities, 2) if j not in below[i] and i not in below[j]]


def implied_arcs(project: Project) -> set[tuple[int, int]]:
    """The pairs that a path of two or more arcs joins, whether or not they are arcs too."""
    below = descendants(project)
    return {(before, far) for before, after in arcs_of(project) for far in below[after]}


def without_implied_arcs(project: Project) -> Project:
    implied = implied_arcs(project)
    return with_arcs(project, [arc for arc in arcs_of(project) if arc not in implied]) if implied else project


def in_ascending_order(project: Project) -> Project:
    is_ascending = all(before < after for before, after in arcs_of(project))
    return project if is_ascending else renumbered(project, project.topological_order)


def with_arcs_reversed(project: Project) -> Project:
    return changed(project, successors=project.predecessors)


def mirrored(project: Project) -> Project:
    """All arcs reversed, and the numbering too, so that an ascending one stays so."""
    return renumbered(with_arcs_reversed(project), range(project.num_activities)[::-1])


def narrowed(project: Project) -> Project:
    """No implied arcs, and no wider than PSPLIB after the source and before the sink. For ascending numbers."""
    for _ in range(2):
        openers = [j for j, before in enumerate(project.predecessors) if not before]
        extra = [(openers[index % PSPLIB_FAN], j) for index, j in enumerate(openers[PSPLIB_FAN:])]
        project = mirrored(with_arcs(project, [*arcs_of(project), *extra]))
    return without_implied_arcs(project)


def joined(first: Project, second: Project, *, in_series: bool) -> Project:
    """Both in one project with the same resources: the second after the first, or side by side."""
    shift = first.num_activities
    openers = [activity + shift for activity, before in enumerate(second.predecessors) if not before and in_series]
    return changed(
        first,
        durations=first.durations + second.durations,
        demands=first.demands + second.demands,
        successors=[
            *(after or openers for after in first.successors),
            *([successor + shift for successor in after] for after in second.successors),
        ],
    )


def between_unlinked_dummies(project: Project) -> Project:
    return with_arcs(project.with_dummies(), [(before + 1, after + 1) for before, after in arcs_of(project)])
