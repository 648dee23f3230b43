"""Relations between optima that need no oracle.

A relation makes related projects and says how to carry their schedules over to each other. If a carried
schedule checks, it refutes an answer that is longer and claims to be optimal, or that claims there is none.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from rcpsp.model.project import MODES, SINGLE_MODE, TIME_LAGS, Kind
from rcpsp.testing.strategies.editable import Editable
from rcpsp.testing.strategies.transforms import implied_arcs


class Placed(NamedTuple):
    start: int
    mode: int


Schedule = Sequence[Placed]
"""The start and the mode of each real activity."""


class Transfer(NamedTuple):
    """A way to ``carry`` the ``sources``' schedules over to the ``target``. The project itself is number 0."""

    sources: tuple[int, ...]
    target: int
    carry: Callable[..., Schedule]


class Relatives(NamedTuple):
    projects: list[Editable]
    transfers: list[Transfer]


class Relation(NamedTuple):
    relatives: Callable[[Editable, Random], Relatives]
    kinds: tuple[Kind, ...]


RELATIONS: dict[str, Relation] = {}


def _relation(*kinds: Kind) -> Callable[[Callable[[Editable, Random], Relatives]], None]:
    def register(relatives: Callable[[Editable, Random], Relatives]) -> None:
        RELATIONS[relatives.__name__.replace("_", "-")] = Relation(relatives, kinds or (SINGLE_MODE, MODES, TIME_LAGS))

    return register


def _equivalent(
    relative: Editable, there: Callable[[Schedule], Schedule] = list, back: Callable[[Schedule], Schedule] = list
) -> Relatives:
    return Relatives([relative], [Transfer((1,), 0, back), Transfer((0,), 1, there)])


def _easier(relative: Editable) -> Relatives:
    return Relatives([relative], [Transfer((0,), 1, list)])


def _ends(project: Editable, schedule: Schedule) -> list[int]:
    return [start + row[mode - 1].duration for (start, mode), row in zip(schedule, project.modes, strict=True)]


def _moved(schedule: Schedule, change: Callable[[int], int]) -> Schedule:
    return [Placed(change(start), mode) for start, mode in schedule]


@_relation()
def renumber_activities(project: Editable, random: Random) -> Relatives:
    """Renumber the activities, such that precedences that point to higher numbers still do."""
    order: list[int] = []
    left = random.sample(range(len(project)), len(project))
    while left:
        waiting = {j for i, j, gap in project.arcs if i < j and gap >= 0 and i in left}
        order.append(next(j for j in left if j not in waiting))
        left.remove(order[-1])
    back = sorted(range(len(order)), key=order.__getitem__)
    return _equivalent(project.part(order), lambda own: [own[j] for j in order], lambda other: [other[j] for j in back])


@_relation(MODES)
def renumber_modes(project: Editable, random: Random) -> Relatives:
    """Reverse the modes, so that a solver cannot count on the fastest coming first."""

    def carry(schedule: Schedule) -> Schedule:
        return [Placed(start, len(row) + 1 - mode) for (start, mode), row in zip(schedule, project.modes, strict=True)]

    return _equivalent(replace(project, modes=tuple(row[::-1] for row in project.modes)), carry, carry)


@_relation()
def renumber_resources(project: Editable, random: Random) -> Relatives:
    count = len(project.capacities)
    return _equivalent(project.with_resources(random.sample(range(count), count), range(len(project.budgets))[::-1]))


@_relation()
def reverse_arcs(project: Editable, random: Random) -> Relatives:
    def backwards(source: Editable, schedule: Schedule) -> Schedule:
        ends = _ends(source, schedule)
        return [Placed(max(ends) - end, mode) for end, (_, mode) in zip(ends, schedule, strict=True)][::-1]

    mirrored = project.mirrored()
    return _equivalent(mirrored, lambda own: backwards(project, own), lambda other: backwards(mirrored, other))


@_relation(SINGLE_MODE, MODES)
def add_implied_arc(project: Editable, random: Random) -> Relatives:
    absent = sorted(implied_arcs(project.bare()).difference(project.pairs))
    return _equivalent(project.with_precedences([*project.pairs, *random.sample(absent, min(len(absent), 1))]))


@_relation()
def add_slack_resource(project: Editable, random: Random) -> Relatives:
    needs = [random.randint(1, 3) for _ in project.modes]
    return _equivalent(project.with_resource(len(project.capacities), needs, sum(needs)))


@_relation()
def scale_resource(project: Editable, random: Random) -> Relatives:
    return _equivalent(project.with_amounts_scaled(random.randint(2, 3)))


@_relation()
def scale_durations(project: Editable, random: Random) -> Relatives:
    factor = random.randint(2, 3) if project.kind == SINGLE_MODE else 2
    return _equivalent(
        project.with_time_scaled(factor),
        lambda own: _moved(own, lambda start: start * factor),
        lambda other: _moved(other, lambda start: start // factor),
    )


@_relation()
def more_capacity(project: Editable, random: Random) -> Relatives:
    return _easier(replace(project, capacities=tuple(size + random.randint(0, 2) for size in project.capacities)))


@_relation(MODES)
def more_budget(project: Editable, random: Random) -> Relatives:
    return _easier(replace(project, budgets=tuple(size + random.randint(0, 5) for size in project.budgets)))


@_relation()
def fewer_arcs(project: Editable, random: Random) -> Relatives:
    return _easier(replace(project, arcs=tuple(random.sample(project.arcs, max(len(project.arcs) - 1, 0)))))


@_relation(SINGLE_MODE, MODES)
def shorter_duration(project: Editable, random: Random) -> Relatives:
    """Shorten an activity, but never to 0, which is a feature of its own."""
    activity = random.randrange(len(project))
    duration = project.durations[activity]
    return _easier(project.with_duration(activity, duration - (duration > 1)))


def _partner(project: Editable, random: Random) -> Editable:
    """Return a small part of the project, so that the two together stay easy."""
    return project.part(sorted(random.sample(range(len(project)), min(len(project), 2))))


@_relation(SINGLE_MODE)
def in_series(project: Editable, random: Random) -> Relatives:
    partner, count = _partner(project, random), len(project)
    transfers = [
        Transfer((2,), 0, lambda both: both[:count]),
        Transfer((2,), 1, lambda both: _moved(both[count:], lambda start: start - min(both[count:]).start)),
        Transfer((0, 1), 2, lambda own, other: [*own, *_moved(other, lambda start: start + max(_ends(project, own)))]),
    ]
    return Relatives([partner, project.followed_by(partner)], transfers)


@_relation(SINGLE_MODE)
def independent(project: Editable, random: Random) -> Relatives:
    partner, count = _partner(project, random), len(project)
    resources, unused = range(len(project.capacities)), [None] * len(project.capacities)
    both = project.with_resources([*resources, *unused]).beside(partner.with_resources([*unused, *resources]))
    transfers = [
        Transfer((2,), 0, lambda joint: joint[:count]),
        Transfer((2,), 1, lambda joint: joint[count:]),
        Transfer((0, 1), 2, lambda own, other: [*own, *other]),
    ]
    return Relatives([partner, replace(both, capacities=project.capacities * 2)], transfers)
