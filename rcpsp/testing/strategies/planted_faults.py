"""Feasible schedules, and schedules with one known fault. Neither is made with the checker's help."""

from dataclasses import dataclass
from fractions import Fraction
from random import Random

from rcpsp.model.answer import Answer, Time
from rcpsp.model.project import Name, Project
from rcpsp.model.serial_decoder import decode_list
from rcpsp.testing.strategies.editable import Editable
from rcpsp.testing.strategies.transforms import arcs_of, changed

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
    """A ``project`` and an ``answer`` that deserves one finding, of this ``kind``, ``activities`` and ``resource``.

    The activities are sorted. With the kind wrong-makespan, the schedule is feasible.
    """

    project: Project
    answer: Answer
    kind: str
    activities: tuple[Name, ...]
    resource: Name | None = None


def random_schedule(project: Project, random: Random) -> list[int]:
    """Return a feasible schedule: activities in a random order, each with a little idle time after it."""
    listed = list(range(project.num_activities))
    random.shuffle(listed)
    idle = [random.randint(0, 2) if duration else 0 for duration in project.durations]
    longer = changed(project, durations=map(int.__add__, project.durations, idle))
    return list(map(int.__add__, decode_list(longer, listed), idle))


def plant_fault(project: Project, kind: str, random: Random) -> BrokenSchedule:
    sound = random_schedule(project, random)
    starts: list[Time | None] = list(sound)
    end = max(map(int.__add__, sound, project.durations), default=0)
    time, amount, resource = random.randint(0, end), random.randint(1, 3), None
    edited = Editable.plain(project.durations, project.demands, project.capacities, arcs_of(project))

    def added(start: Time, need: int = 0) -> int:
        """Add an activity of duration 1, and return its index."""
        nonlocal edited
        needs = [need * (index == resource) for index in range(len(edited.capacities))]
        edited = edited.beside(Editable.plain([1], [needs], edited.capacities))
        starts.append(start)
        return len(edited) - 1

    if kind == "precedence":
        timed = [activity for activity, duration in enumerate(project.durations) if duration]
        before = random.choice(timed) if timed else added(0)
        culprits = [before, added(sound[before] + random.randrange(project.durations[before]) if timed else 0)]
        edited = edited.with_precedences([*edited.pairs, (before, culprits[1])])
    elif kind == "resource":  # one new activity takes all that is left for one period, and another takes more
        edited = edited if any(edited.capacities) else edited.with_resources([*range(project.num_resources), None])
        resource = random.choice([index for index, capacity in enumerate(edited.capacities) if capacity])
        needs, capacity = edited.needs_of(resource), edited.capacities[resource]
        culprits = [j for j, start in enumerate(sound) if needs[j] and start <= time < start + project.durations[j]]
        left = capacity - sum(needs[activity] for activity in culprits)
        culprits += [added(time, need) for need in (left, random.randint(1, capacity)) if need]
    elif kind in ("negative-start", "fractional-start"):
        culprits = [added(-amount if kind == "negative-start" else time + Fraction(amount, 4))]
    else:
        culprits = [] if kind == "wrong-makespan" else [random.randrange(len(sound)) if sound else added(0)]
    if kind == "missing-activity":
        starts[culprits[0]] = None

    # The new activities go anywhere between the dummies.
    order = list(range(project.num_activities))
    for activity in range(project.num_activities, len(edited)):
        order.insert(len(order) - project.has_sink - random.randint(0, len(project.real_activities)), activity)
    finishes = tuple((starts[j] or 0) + edited.durations[j] + amount * (j in culprits) for j in order)
    answer = Answer(
        starts=tuple(starts[j] for j in order),
        finishes=finishes if kind == "wrong-duration" else None,
        makespan=end + amount if kind == "wrong-makespan" else None,
    )
    names, overloaded = tuple(sorted(order.index(j) + 1 for j in culprits)), None if resource is None else resource + 1
    return BrokenSchedule(
        project=edited.part(order).bare(), answer=answer, kind=kind, activities=names, resource=overloaded
    )
