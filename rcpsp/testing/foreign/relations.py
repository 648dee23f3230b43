"""Relations between optima that need no oracle.

A relation makes related projects and says how to carry their schedules over to each other. If a carried
schedule checks and is shorter than an answer that claims to be optimal, it refutes that claim.
All projects here are without dummies.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.project import Project
from rcpsp.testing.generate import transforms
from rcpsp.testing.generate.transforms import (
    arcs_of,
    changed,
    needs_of,
    replaced,
    with_arcs,
    with_resource,
    with_resources,
)
from rcpsp.testing.names import by_name

Starts = Sequence[int]


class Family(NamedTuple):
    """``carry`` takes a schedule for the project and each relative, and gives one for each, or None."""

    relatives: list[Project]
    carry: Callable[..., Sequence[Starts | None]]


def _same_schedules(relative: Project) -> Family:
    return Family([relative], lambda own, other: (other, own))


def _easier(relative: Project) -> Family:
    return Family([relative], lambda own, _: (None, own))


def renumber_activities(project: Project, random: Random) -> Family:
    """In another ascending order if it was in one."""
    order = random.sample(range(project.num_activities), project.num_activities)
    if transforms.in_ascending_order(project) is project:
        order = [order[index] for index in transforms.renumbered(project, order).topological_order]
    back = sorted(range(len(order)), key=order.__getitem__)
    relative = transforms.renumbered(project, order)
    return Family([relative], lambda own, other: ([other[j] for j in back], [own[j] for j in order]))


def renumber_resources(project: Project, random: Random) -> Family:
    return _same_schedules(with_resources(project, random.sample(range(project.num_resources), project.num_resources)))


def reverse_arcs(project: Project, random: Random) -> Family:
    def backwards(source: Project, starts: Starts) -> list[int]:
        end = int(makespan(source, starts))
        return [end - start - duration for start, duration in zip(starts, source.durations, strict=True)][::-1]

    relative = transforms.mirrored(project)
    return Family([relative], lambda own, other: (backwards(relative, other), backwards(project, own)))


def add_implied_arc(project: Project, random: Random) -> Family:
    absent = sorted(transforms.implied_arcs(project).difference(arcs_of(project)))
    return _same_schedules(with_arcs(project, [*arcs_of(project), *random.sample(absent, min(len(absent), 1))]))


def add_slack_resource(project: Project, random: Random) -> Family:
    needs = [random.randint(1, 3) for _ in project.durations]
    return _same_schedules(with_resource(project, project.num_resources, needs, sum(needs)))


def scale_resource(project: Project, random: Random) -> Family:
    if not project.capacities:
        return _same_schedules(project)
    resource, factor = random.randrange(project.num_resources), random.randint(2, 3)
    needs = [need * factor for need in needs_of(project, resource)]
    return _same_schedules(with_resource(project, resource, needs, project.capacities[resource] * factor))


def scale_durations(project: Project, random: Random) -> Family:
    factor = random.randint(2, 3)
    relative = changed(project, durations=[duration * factor for duration in project.durations])
    return Family(
        [relative], lambda own, other: ([start // factor for start in other], [start * factor for start in own])
    )


def more_capacity(project: Project, random: Random) -> Family:
    return _easier(changed(project, capacities=[capacity + random.randint(0, 2) for capacity in project.capacities]))


def fewer_arcs(project: Project, random: Random) -> Family:
    arcs = arcs_of(project)
    return _easier(with_arcs(project, random.sample(arcs, max(len(arcs) - 1, 0))))


def shorter_duration(project: Project, random: Random) -> Family:
    activity = random.randrange(project.num_activities)
    duration = project.durations[activity]
    return _easier(changed(project, durations=replaced(project.durations, activity, transforms.one_shorter(duration))))


def _partner(project: Project, random: Random) -> Project:
    """A small part of the project, so that the two together stay easy."""
    part = random.sample(range(project.num_activities), min(project.num_activities, 2))
    return transforms.renumbered(project, sorted(part))


def in_series(project: Project, random: Random) -> Family:
    partner, count = _partner(project, random), project.num_activities

    def carry(own: Starts, other: Starts, both: Starts) -> Sequence[Starts]:
        second = [start - min(both[count:]) for start in both[count:]]
        return both[:count], second, [*own, *(start + int(makespan(project, own)) for start in other)]

    return Family([partner, transforms.joined(project, partner, in_series=True)], carry)


def independent(project: Project, random: Random) -> Family:
    partner, count = _partner(project, random), project.num_activities
    resources, unused = list(range(project.num_resources)), [None] * project.num_resources
    both = transforms.joined(
        changed(with_resources(project, [*resources, *unused]), capacities=project.capacities * 2),
        with_resources(partner, [*unused, *resources]),
        in_series=False,
    )
    return Family([partner, both], lambda own, other, joint: (joint[:count], joint[count:], [*own, *other]))


RELATIONS: dict[str, Callable[[Project, Random], Family]] = by_name(
    renumber_activities,
    renumber_resources,
    reverse_arcs,
    add_implied_arc,
    add_slack_resource,
    scale_resource,
    scale_durations,
    more_capacity,
    fewer_arcs,
    shorter_duration,
    in_series,
    independent,
)
