"""Turning what a caller gives into a project's data, or saying what is wrong with it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, TypeAlias

from rcpsp.model.errors import InvalidProjectError, excerpt

Name: TypeAlias = int | str


def checked_names(given: Iterable[Name] | None, count: int, kind: str) -> tuple[Name, ...]:
    if given is None:
        return tuple(range(1, count + 1))
    names = tuple(given)
    if len(names) != count:
        raise InvalidProjectError(f"{len(names)} {kind} names are given, but {count} are needed")
    for name in names:
        if type(name) not in (int, str) or name == "":
            raise InvalidProjectError(f"{kind} name {excerpt(name)} is neither text nor an integer")
    for text, uses in Counter(map(str, names)).items():
        if uses > 1:
            raise InvalidProjectError(f"{kind} name {excerpt(text)} is used {uses} times")
    return names


def checked_rows(given: Iterable[Iterable[int]] | None, names: Sequence[Name], what: str) -> list[tuple[int, ...]]:
    try:
        rows = [()] * len(names) if given is None else list(map(tuple, given))
    except TypeError:
        raise InvalidProjectError(f"{what} must hold one list for each activity") from None
    if len(rows) != len(names):
        raise InvalidProjectError(f"there are {len(names)} durations but {len(rows)} rows of {what}")
    return rows  # type: ignore[return-value]


def _all_plain(values: Sequence[int]) -> bool:
    """Return whether all are plain integers. This is tested in bulk, since there may be a million activities."""
    return set(map(type, values)) <= {int} and min(values, default=0) >= 0


def whole(value: Any, what: str, activity: int | None) -> int:
    try:
        if not isinstance(value, bool) and int(value) == value and value >= 0:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InvalidProjectError(f"{what} is {excerpt(value)}, not a whole number of 0 or more", activity)


def checked_amounts(
    values: tuple[int, ...], names: Sequence[Name], what: str, *, per_activity: bool = True
) -> tuple[int, ...]:
    if _all_plain(values):
        return values
    return tuple(
        whole(value, f"{what} {names[index]}", index if per_activity else None) for index, value in enumerate(values)
    )


def _whole_rows(rows: list[tuple[int, ...]], names: Sequence[Name], what: str) -> list[tuple[int, ...]]:
    if _all_plain(list(chain.from_iterable(rows))):
        return rows
    return [
        tuple(whole(value, f"{what} of activity {names[activity]}", activity) for value in row)
        for activity, row in enumerate(rows)
    ]


def checked_demands(rows: list[tuple[int, ...]], names: Sequence[Name], width: int) -> tuple[tuple[int, ...], ...]:
    for activity, row in enumerate(rows):
        if len(row) != width:
            message = f"activity {names[activity]} has {len(row)} demands, but there are {width} resources"
            raise InvalidProjectError(message, activity)
    return tuple(_whole_rows(rows, names, "a demand"))


def checked_successors(rows: list[tuple[int, ...]], names: Sequence[Name]) -> tuple[tuple[int, ...], ...]:
    arcs = tuple([row if len(row) < 2 else tuple(sorted(set(row))) for row in _whole_rows(rows, names, "a successor")])
    for activity, row in enumerate(arcs):
        if row and row[-1] >= len(names):
            message = (
                f"activity {names[activity]} has the unknown successor {row[-1]}: "
                f"indices run from 0 to {len(names) - 1}"
            )
            raise InvalidProjectError(message, activity)
    return arcs


def topological_order(successors: Sequence[Sequence[int]], names: Sequence[Name]) -> tuple[int, ...]:
    waiting = [0] * len(names)
    for successor in chain.from_iterable(successors):
        waiting[successor] += 1
    order = [activity for activity, count in enumerate(waiting) if count == 0]
    for activity in order:
        for successor in successors[activity]:
            waiting[successor] -= 1
            if waiting[successor] == 0:
                order.append(successor)
    if len(order) < len(names):
        cycle = _cycle(successors, [activity for activity, count in enumerate(waiting) if count])
        raise InvalidProjectError(f"the precedences form a cycle: {shown_cycle(cycle, names)}", cycle[-1])
    return tuple(order)


def shown_cycle(cycle: Sequence[int], names: Sequence[Name]) -> str:
    path = [str(names[activity]) for activity in (*cycle, cycle[0])]
    return " -> ".join(path if len(path) <= 50 else [*path[:40], "...", *path[-5:]])


def _cycle(successors: Sequence[Sequence[int]], stuck: list[int]) -> list[int]:
    """Return a cycle. Every stuck activity has a stuck predecessor, so walking backwards must come round."""
    before = {successor: activity for activity in stuck for successor in successors[activity]}
    visited: dict[int, int] = {}
    activity = stuck[0]
    while activity not in visited:
        visited[activity] = len(visited)
        activity = before[activity]
    cycle = list(visited)[visited[activity] :][::-1]
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[:first]
