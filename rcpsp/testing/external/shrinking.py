"""Shrinking by edits that know what a project is.

Hypothesis's own shrinker would serve, but spends hundreds of calls, and here a call may start a process.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations

from rcpsp.model.lags import Arc
from rcpsp.model.modes import Mode
from rcpsp.model.project import SINGLE_MODE, Project
from rcpsp.testing.strategies.editable import USUAL_BUDGETS, USUAL_RESOURCES, Editable
from rcpsp.testing.strategies.features import PSPLIB_AMOUNT, unusual_features
from rcpsp.testing.strategies.transforms import replaced

FirstFailing = Callable[[Iterable[Project]], Project | None]
_Edit = Callable[[Editable], Iterator[Editable]]
_MOST_FOR_PAIRS = 8


def size(project: Project) -> tuple[int, ...]:
    """Return the key to minimise. Unusual features count next to activities, so only the needed ones remain.

    A mode that repeats another does not count, so that a project can keep its three and still get simpler.
    """
    editable, features = Editable.of(project), unusual_features(project, without_search=True)
    amounts = [(*mode.demands, *mode.consumption) for mode in editable.all_modes]
    return (
        len(project.real_activities),
        len(features) + ("no-resources" in features),
        sum(len(set(row)) for row in editable.modes),
        sum(map(any, zip(*amounts, strict=True))),
        len(editable.arcs),
        len(amounts) + len(editable.capacities) + len(editable.budgets),
        sum(mode.duration for mode in editable.all_modes) + sum(abs(arc.gap) for arc in editable.arcs),
        sum(map(sum, amounts)) + sum(editable.capacities) + sum(editable.budgets),
    )


def shrink(project: Project, first_failing: FirstFailing, seconds: float) -> bool:
    """Offer ever smaller projects, and return whether it got to one that no edit makes smaller still.

    ``first_failing`` returns the first of the candidates that fails in the same way.
    """
    deadline = time.monotonic() + seconds

    def candidates(edit: _Edit, current: Project) -> Iterator[Project]:
        limit = size(current)
        for candidate in map(Editable.project, edit(Editable.of(current))):
            if time.monotonic() > deadline:
                return
            if candidate.variants == current.variants and size(candidate) < limit:
                yield candidate

    progressed = True
    while progressed and time.monotonic() < deadline:
        progressed = False
        for edit in _EDITS:
            while smaller := first_failing(candidates(edit, project)):
                project, progressed = smaller, True
        if not progressed and (smaller := first_failing(candidates(_remove_and_adjust, project))):
            project, progressed = smaller, True
    return time.monotonic() < deadline


def _lower_values(value: int) -> list[int]:
    """Return ever smaller steps down, so that a threshold is found by bisection."""
    steps = (value >> shift for shift in range(1, value.bit_length()))
    return [lower for lower in dict.fromkeys([0, 1, *(value - step for step in steps)]) if lower < value]


def _without(project: Editable, gone: range, *, bridge: bool = True) -> Editable:
    """Return the project without some activities. A bridge keeps what the paths through them asked of the others."""
    for activity in gone if bridge else ():
        entering = [arc for arc in project.arcs if arc.after == activity]
        leaving = [arc for arc in project.arcs if arc.before == activity]
        bridges = (Arc(i, j, first + second) for i, _, first in entering for _, j, second in leaving if i != j)
        project = replace(project, arcs=tuple(dict.fromkeys([*project.arcs, *bridges])))
    kept = project.part([j for j in range(len(project)) if j not in gone])
    return kept.without_implied_arcs() if bridge else kept


def _remove_activities(project: Editable) -> Iterator[Editable]:
    count = len(project)
    length = max(count // 2, project.kind == SINGLE_MODE)
    while length:
        for first in range(count - length, -1, -length):
            gone = range(first, first + length)
            for rest in (_without(project, gone), _without(project, gone, bridge=False)):
                for mode in (-1, 0) if project.budgets else ():
                    columns = zip(project.budgets, *(project.modes[j][mode].consumption for j in gone), strict=True)
                    yield replace(rest, budgets=tuple(max(budget - sum(spent), 0) for budget, *spent in columns))
                yield rest
        length //= 2


def _make_ordinary(project: Editable) -> Iterator[Editable]:
    yield replace(project, dummies="linked")
    yield project.in_ascending_order()
    yield project.without_implied_arcs()
    yield project.with_usual_modes(project.kind)
    usual = USUAL_RESOURCES[project.kind]
    kept, budgets = (
        [*range(len(limits)), *[None] * count][:count]
        for limits, count in ((project.capacities, usual), (project.budgets, USUAL_BUDGETS[project.kind]))
    )
    yield project.with_resources(kept, budgets)
    yield project.with_resources([*[None] * usual, *range(len(project.capacities))][-usual:], budgets)
    yield replace(project, capacities=tuple(capacity or 1 for capacity in project.capacities))
    yield project.with_each_mode(
        lambda mode: mode if mode.duration else mode._replace(demands=(0,) * len(mode.demands))
    )
    fitting = project.with_each_mode(
        lambda mode: mode._replace(demands=tuple(map(min, mode.demands, project.capacities)))
    )
    yield from (fitting, fitting.with_each_duration(lambda duration: duration or 1))
    longest = max([PSPLIB_AMOUNT, *(mode.duration for mode in project.all_modes)])
    yield project.with_each_duration(lambda duration: -(-duration * PSPLIB_AMOUNT // longest))
    for resource, capacity in enumerate(project.capacities):
        if capacity > PSPLIB_AMOUNT:
            project = _with_limit(
                project, "demands", resource, PSPLIB_AMOUNT, partial(_rounded_up, PSPLIB_AMOUNT, capacity)
            )
    yield project


def _remove_modes(project: Editable) -> Iterator[Editable]:
    for activity, row in enumerate(project.modes):
        for kept in row if len(set(row)) > 1 else ():
            yield project.with_modes_of(activity, [kept] * len(row))
        for index in range(len(row)) if len(row) > 1 else ():
            yield project.with_modes_of(activity, replaced(row, index, row[index - 1]))
            yield project.with_modes_of(activity, row[:index] + row[index + 1 :])


def _remove_resources(project: Editable) -> Iterator[Editable]:
    capacities, budgets = range(len(project.capacities)), range(len(project.budgets))
    yield from (project.with_resources([it if it == index else None for it in capacities]) for index in capacities)
    for index in capacities:
        yield project.with_resources([other for other in capacities if other != index])
        yield project.with_resources(replaced(capacities, index, None))
    for index in budgets:
        yield project.with_resources(capacities, replaced(budgets, index, None))
        yield project.with_resources(capacities, [other for other in budgets if other != index])


def _remove_arcs(project: Editable) -> Iterator[Editable]:
    yield replace(project, arcs=())
    for removed in project.arcs:
        yield replace(project, arcs=tuple(arc for arc in project.arcs if arc != removed))


def _with_mode(project: Editable, activity: int, old: Mode, new: Mode) -> Editable:
    return project.with_modes_of(activity, [new if mode == old else mode for mode in project.modes[activity]])


def _lower_times(project: Editable) -> Iterator[Editable]:
    yield project.with_each_duration(lambda duration: min(duration, 1))
    halved = project.with_each_duration(lambda duration: (duration + 1) // 2)
    yield replace(halved, arcs=tuple(arc._replace(gap=int(arc.gap / 2)) for arc in project.arcs))
    yield project.with_each_duration(lambda duration: duration - (duration > 1))
    for index, arc in enumerate(project.arcs):
        for lower in _lower_values(abs(arc.gap)):
            nearer = arc._replace(gap=lower if arc.gap > 0 else -lower)
            yield replace(project, arcs=tuple(replaced(project.arcs, index, nearer)))
    for activity, row in enumerate(project.modes):
        for mode in dict.fromkeys(row):
            yield from (
                _with_mode(project, activity, mode, mode._replace(duration=p)) for p in _lower_values(mode.duration)
            )
    p = project.durations
    for i, j in combinations(range(len(p)), 2) if len(p) <= _MOST_FOR_PAIRS else ():
        yield project.with_duration(i, p[i] - (p[i] > 1)).with_duration(j, p[j] - (p[j] > 1))


def _rounded_up(times: int, over: int, amount: int) -> int:
    return -(-amount * times // over)


def _rounded_down(times: int, over: int, amount: int) -> int:
    return amount * times // over


def _with_amount(amounts: str, index: int, change: Callable[[int], int], mode: Mode) -> Mode:
    values = getattr(mode, amounts)
    return mode._replace(**{amounts: tuple(replaced(values, index, change(values[index])))})  # type: ignore[arg-type]


def _with_limit(project: Editable, amounts: str, index: int, limit: int, change: Callable[[int], int]) -> Editable:
    """Return it with another capacity or budget, and with the ``amounts`` of each mode changed to suit."""
    project = project.with_each_mode(partial(_with_amount, amounts, index, change))
    if amounts == "demands":
        return replace(project, capacities=tuple(replaced(project.capacities, index, limit)))
    return replace(project, budgets=tuple(replaced(project.budgets, index, limit)))


def _lower_amounts(project: Editable) -> Iterator[Editable]:
    for limits, amounts in ((project.capacities, "demands"), (project.budgets, "consumption")):
        for index, limit in enumerate(limits):
            for lower in _lower_values(limit):
                changes = (
                    partial(min, lower),
                    partial(_rounded_up, lower, limit),
                    partial(_rounded_down, lower, limit),
                    int,
                )
                yield from (_with_limit(project, amounts, index, lower, change) for change in changes)
            for activity, row in enumerate(project.modes):
                for mode in dict.fromkeys(row):
                    for lower in _lower_values(getattr(mode, amounts)[index]):
                        yield _with_mode(
                            project, activity, mode, _with_amount(amounts, index, partial(min, lower), mode)
                        )


def _remove_and_adjust(project: Editable) -> Iterator[Editable]:
    """Yield projects in which an activity goes, and a neighbour takes over its time or the rest change places."""
    p = project.durations
    for activity in range(len(p)) if 1 < len(p) <= _MOST_FOR_PAIRS else ():
        gone = range(activity, activity + 1)
        for heir in (i + j - activity for i, j in project.pairs if activity in (i, j)):
            yield _without(project.with_duration(heir, p[heir] + p[activity]), gone)
        rest = _without(project, gone)
        yield rest.mirrored()
        yield from (rest.with_duration(other, duration + 2) for other, duration in enumerate(rest.durations))


_EDITS = (
    _remove_activities,
    _make_ordinary,
    _remove_modes,
    _remove_resources,
    _remove_arcs,
    _lower_times,
    _lower_amounts,
)
