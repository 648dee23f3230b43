"""Feasible schedules, and schedules with one known fault. Neither is made with the checker's help."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from random import Random

from rcpsp.model.answer import Answer, Time
from rcpsp.model.project import Name, Project
from rcpsp.model.serial_decoder import decode_list
from rcpsp.testing.strategies.transforms import arcs_of, changed, needs_of, renumbered, with_arcs, with_resources

FAULT_KINDS = (
    "precedence",
    "resource",
    "missing-activity",
    "negative-start",
    "fractional-start",
    "wrong-duration",
    "wrong-makespan",
)


@dataclass(frozen=True, kw_only=True)
class BrokenSchedule:
    """The one finding that ``answer`` deserves has this kind, these activities (sorted) and this resource."""

    project: Project
    answer: Answer
    kind: str
    activities: tuple[Name, ...]
    resource: Name | None = None


def random_schedule(project: Project, random: Random) -> list[int]:
    """Activities are decoded in a random order with a little added to their durations, which is then idle."""
    listed = list(range(project.num_activities))
    random.shuffle(listed)
    idle = [random.randint(0, 2) if duration else 0 for duration in project.durations]
    longer = changed(project, durations=map(int.__add__, project.durations, idle))
    return list(map(int.__add__, decode_list(longer, listed), idle))


class _Draft:
    """A project and its schedule, to which the activities of a fault are added."""

    def __init__(self, project: Project, starts: list[int]) -> None:
        self.project = project
        self.starts: list[Time | None] = list(starts)

    def add(self, start: Time | None, duration: int, resource: int | None = None, need: int = 0) -> int:
        project = self.project
        needs = [need if index == resource else 0 for index in range(project.num_resources)]
        self.project = changed(
            project,
            durations=(*project.durations, duration),
            demands=(*project.demands, needs),
            successors=(*project.successors, ()),
        )
        self.starts.append(start)
        return project.num_activities


def plant_fault(project: Project, kind: str, random: Random) -> BrokenSchedule:
    starts = random_schedule(project, random)
    finishes = list(map(int.__add__, starts, project.durations))
    editable, end = _Draft(project, starts), max(finishes, default=0)
    time, amount = random.randint(0, end), random.randint(1, 3)
    resource = None
    if kind == "precedence":
        culprits = _plant_early_start(editable, starts, random)
    elif kind == "resource":
        resource, culprits = _plant_overload(editable, starts, time, random)
    elif kind in ("negative-start", "fractional-start"):
        culprits = [editable.add(-amount if kind == "negative-start" else time + Fraction(amount, 4), 1)]
    elif kind == "wrong-makespan":
        culprits = []
    else:
        culprits = [random.randrange(len(starts)) if starts else editable.add(0, 1)]
    if kind == "missing-activity":
        editable.starts[culprits[0]] = None

    # The new activities go anywhere between the dummies.
    order = list(range(project.num_activities))
    for activity in range(project.num_activities, editable.project.num_activities):
        order.insert(len(order) - project.has_sink - random.randint(0, len(project.real_activities)), activity)
    final = renumbered(editable.project, order)
    times = tuple(editable.starts[activity] for activity in order)
    stated_finishes = tuple(
        (start or 0) + duration + (amount if activity in culprits else 0)
        for activity, start, duration in zip(order, times, final.durations, strict=True)
    )
    answer = Answer(
        starts=times,
        finishes=stated_finishes if kind == "wrong-duration" else None,
        makespan=end + amount if kind == "wrong-makespan" else None,
    )
    names = tuple(sorted(order.index(activity) + 1 for activity in culprits))
    return BrokenSchedule(project=final, answer=answer, kind=kind, activities=names, resource=resource)


def _plant_early_start(editable: _Draft, starts: list[int], random: Random) -> list[int]:
    durations = editable.project.durations
    timed = [activity for activity, duration in enumerate(durations) if duration]
    before = random.choice(timed) if timed else editable.add(0, 1)
    start = starts[before] + random.randrange(durations[before]) if timed else 0
    after = editable.add(start, 1)
    editable.project = with_arcs(editable.project, [*arcs_of(editable.project), (before, after)])
    return [before, after]


def _plant_overload(editable: _Draft, starts: list[int], time: int, random: Random) -> tuple[int, list[int]]:
    """One new activity takes all that is left for one period, and another takes more."""
    if not any(editable.project.capacities):
        editable.project = with_resources(editable.project, [*range(editable.project.num_resources), None])
    project = editable.project
    resource = random.choice([index for index, capacity in enumerate(project.capacities) if capacity])
    needs, capacity = needs_of(project, resource), project.capacities[resource]
    running = [j for j, start in enumerate(starts) if needs[j] and start <= time < start + project.durations[j]]
    if left := capacity - sum(needs[activity] for activity in running):
        running.append(editable.add(time, 1, resource, left))
    return resource + 1, [*running, editable.add(time, 1, resource, random.randint(1, capacity))]
