"""Shrinking by edits that know what a project is.

Hypothesis's own shrinker would serve, but spends hundreds of calls, and here a call may start a process.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import combinations

from rcpsp.model.project import Project
from rcpsp.testing.foreign import variant_shrinking
from rcpsp.testing.generate import transforms
from rcpsp.testing.generate.features import PSPLIB_AMOUNT, PSPLIB_RESOURCES, unusual_features
from rcpsp.testing.generate.transforms import (
    arcs_of,
    changed,
    lower_values,
    needs_of,
    one_shorter,
    replaced,
    with_arcs,
    with_resource,
    with_resources,
)

FirstFailing = Callable[[Iterable[Project]], Project | None]


def size(project: Project) -> tuple[int, ...]:
    """Unusual features count next to activities, so those that remain are those that the failure needs."""
    needs = [need for row in project.demands for need in row]
    used = sum(map(any, zip(*project.demands, strict=True)))
    features = unusual_features(project)
    return (
        len(project.real_activities),
        len(features) + ("no-resources" in features),
        used,
        len(arcs_of(transforms.core(project))),
        project.num_resources,
        sum(project.durations) + sum(needs) + sum(project.capacities),
    )


def shrink(project: Project, first_failing: FirstFailing, seconds: float) -> bool:
    """Offers ever smaller projects, and returns whether it got to one that no edit makes smaller still.

    ``first_failing`` returns the first of the candidates that fails in the same way.
    """
    deadline = time.monotonic() + seconds
    if project.variants:
        measure, usual_edits, last_resort = (
            variant_shrinking.size,
            variant_shrinking.EDITS,
            variant_shrinking.LAST_RESORT,
        )
    else:
        measure, usual_edits, last_resort = size, _EDITS, _LAST_RESORT

    def candidates(edit: Callable[[Project], Iterator[Project]], current: Project) -> Iterator[Project]:
        limit = measure(current)
        for candidate in edit(current):
            if time.monotonic() > deadline:
                return
            if measure(candidate) < limit:
                yield candidate

    progressed = True
    while progressed and time.monotonic() < deadline:
        progressed = False
        for edit in usual_edits:
            while smaller := first_failing(candidates(edit, project)):
                project, progressed = smaller, True
        if not progressed and (smaller := first_failing(candidates(last_resort, project))):
            project, progressed = smaller, True
    return time.monotonic() < deadline


def _with_same_dummies(edit: Callable[[Project], Iterator[Project]], project: Project) -> Iterator[Project]:
    """Edits work between the dummies. A project whose dummies are unusual is also edited as it stands."""
    inner = transforms.core(project)
    if inner.with_dummies() != project:
        yield inner.with_dummies()
        yield from edit(project)
    yield from (candidate.with_dummies() for candidate in edit(inner))


def _without(project: Project, removed: Iterable[int], *, bridge: bool) -> Project:
    gone = set(removed)
    for activity in gone if bridge else ():
        bridges = [
            (before, after) for before in project.predecessors[activity] for after in project.successors[activity]
        ]
        project = with_arcs(project, [*arcs_of(project), *bridges])
    kept = transforms.renumbered(project, [j for j in range(project.num_activities) if j not in gone])
    return transforms.without_implied_arcs(kept) if bridge else kept


def _remove_activities(project: Project) -> Iterator[Project]:
    count = project.num_activities
    length = max(count // 2, 1)
    while length:
        for first in range(count - length, -1, -length):
            yield _without(project, range(first, first + length), bridge=True)
            yield _without(project, range(first, first + length), bridge=False)
        length //= 2


def _make_ordinary(project: Project) -> Iterator[Project]:
    yield transforms.in_ascending_order(project)
    yield transforms.without_implied_arcs(project)
    resources = list(range(project.num_resources))
    padding = [None] * (PSPLIB_RESOURCES - len(resources))
    yield with_resources(project, [*resources, *padding])
    yield with_resources(project, [*padding, *resources])
    yield changed(project, capacities=[capacity or 1 for capacity in project.capacities])
    rows = list(zip(project.durations, project.demands, strict=True))
    yield changed(project, demands=[needs if duration else [0] * len(needs) for duration, needs in rows])
    fitting = [list(map(min, needs, project.capacities)) for needs in project.demands]
    yield changed(project, durations=[duration or 1 for duration in project.durations], demands=fitting)
    yield changed(project, durations=map(partial(_scaled_down, max(project.durations, default=0)), project.durations))
    for resource, capacity in enumerate(project.capacities):
        needs = map(partial(_scaled_down, capacity), needs_of(project, resource))
        project = with_resource(project, resource, needs, _scaled_down(capacity, capacity))
    yield project


def _scaled_down(largest: int, value: int) -> int:
    return value if largest <= PSPLIB_AMOUNT else -(-value * PSPLIB_AMOUNT // largest)


def _remove_resources(project: Project) -> Iterator[Project]:
    resources = range(project.num_resources)
    for resource in resources:
        yield with_resources(project, [other if other == resource else None for other in resources])
    for resource in resources:
        yield with_resources(project, [other for other in resources if other != resource])
        yield with_resources(project, replaced(resources, resource, None))


def _remove_arcs(project: Project) -> Iterator[Project]:
    arcs = arcs_of(project)
    yield with_arcs(project, [])
    for removed in arcs:
        yield with_arcs(project, [arc for arc in arcs if arc != removed])


def _lower_durations(project: Project) -> Iterator[Project]:
    yield changed(project, durations=[min(duration, 1) for duration in project.durations])
    yield changed(project, durations=[(duration + 1) // 2 for duration in project.durations])
    yield changed(project, durations=map(one_shorter, project.durations))
    for activity, duration in enumerate(project.durations):
        yield from (
            changed(project, durations=replaced(project.durations, activity, lower)) for lower in lower_values(duration)
        )
    for pair in combinations(range(project.num_activities), 2) if project.num_activities <= 6 else ():
        yield changed(project, durations=[one_shorter(p) if j in pair else p for j, p in enumerate(project.durations)])


def _lower_amounts(project: Project) -> Iterator[Project]:
    for resource, capacity in enumerate(project.capacities):
        needs = needs_of(project, resource)
        for lower in lower_values(capacity):
            yield with_resource(project, resource, [min(need, lower) for need in needs], lower)
            yield with_resource(project, resource, [-(-need * lower // capacity) for need in needs], lower)
            yield with_resource(project, resource, [need * lower // capacity for need in needs], lower)
        for activity, need in enumerate(needs):
            yield from (
                with_resource(project, resource, replaced(needs, activity, lower), capacity)
                for lower in lower_values(need)
            )


def _remove_and_adjust(project: Project) -> Iterator[Project]:
    """The last resort: an activity goes, and a neighbour takes over its time, or the rest change places."""
    for activity in range(project.num_activities if project.num_activities <= 8 else 0):
        for heir in (*project.predecessors[activity], *project.successors[activity]):
            longer = replaced(project.durations, heir, project.durations[heir] + project.durations[activity])
            yield _without(changed(project, durations=longer), [activity], bridge=True)
        rest = _without(project, [activity], bridge=True)
        yield transforms.mirrored(rest)
        for other, duration in enumerate(rest.durations):
            yield changed(rest, durations=replaced(rest.durations, other, duration + 2))


_EDITS = [
    partial(_with_same_dummies, edit)
    for edit in (_remove_activities, _make_ordinary, _remove_resources, _remove_arcs, _lower_durations, _lower_amounts)
]
_LAST_RESORT = partial(_with_same_dummies, _remove_and_adjust)
