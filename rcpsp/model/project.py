"""The RCPSP instance of the paper's section III, and its time windows (4)–(9)."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias

from rcpsp.model.errors import InvalidProjectError, excerpt
from rcpsp.model.lanes import Lanes

Name: TypeAlias = int | str


@dataclass(frozen=True)
class TimeWindows:
    """When each activity can run if the project ends by ``horizon``, resources aside."""

    horizon: int
    earliest_start: tuple[int, ...]
    earliest_finish: tuple[int, ...]
    latest_start: tuple[int, ...]
    latest_finish: tuple[int, ...]

    def eligible(self, period: int) -> list[int]:
        """E(t) of (9): the activities that may run in period t, which is the interval [t−1, t)."""
        windows = enumerate(zip(self.earliest_start, self.latest_finish, strict=True))
        return [activity for activity, (start, finish) in windows if start + 1 <= period <= finish]


@dataclass(frozen=True, init=False)
class Project:
    """An immutable, validated project.

    Activities and resources are indexed from 0. ``demands[j][r]`` is what activity ``j`` needs of resource
    ``r``. Messages and findings use ``activity_names`` and ``resource_names``, which count from 1 by default.
    Dummies are ordinary activities of duration 0, and are optional.
    """

    durations: tuple[int, ...]
    successors: tuple[tuple[int, ...], ...]
    demands: tuple[tuple[int, ...], ...]
    capacities: tuple[int, ...]
    activity_names: tuple[Name, ...] = field(repr=False)
    resource_names: tuple[Name, ...] = field(repr=False)
    name: str = field(compare=False, repr=False)
    topological_order: tuple[int, ...] = field(compare=False, repr=False, init=False)

    def __init__(
        self,
        *,
        durations: Iterable[int],
        successors: Iterable[Iterable[int]] | None = None,
        demands: Iterable[Iterable[int]] | None = None,
        capacities: Iterable[int] = (),
        activity_names: Iterable[Name] | None = None,
        resource_names: Iterable[Name] | None = None,
        name: str = "",
    ) -> None:
        durations, capacities = tuple(durations), tuple(capacities)
        names = _names(activity_names, len(durations), "activity")
        resources = _names(resource_names, len(capacities), "resource")
        arcs = _successors(_rows(successors, names, "successors"), names)
        # Frozen: the dictionary is the only way in.
        vars(self).update(
            name=name,
            activity_names=names,
            resource_names=resources,
            durations=_amounts(durations, names, "the duration of activity"),
            capacities=_amounts(capacities, resources, "the capacity of resource", per_activity=False),
            demands=_demands(_rows(demands, names, "demands"), names, len(capacities)),
            successors=arcs,
            topological_order=_topological_order(arcs, names),
        )

    @property
    def num_activities(self) -> int:
        """All activities, dummies included."""
        return len(self.durations)

    @property
    def num_resources(self) -> int:
        return len(self.capacities)

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        before: list[list[int]] = [[] for _ in self.durations]
        for activity, after in enumerate(self.successors):
            for successor in after:
                before[successor].append(activity)
        return tuple(map(tuple, before))

    @cached_property
    def lanes(self) -> Lanes:
        """Internal: the demands as the checker adds them up."""
        return Lanes(self.demands, self.capacities)

    @cached_property
    def has_source(self) -> bool:
        """Whether the first activity is a dummy: it takes no time and waits for nothing."""
        return self.durations[:1] == (0,) and not any(after[:1] == (0,) for after in self.successors)

    @cached_property
    def has_sink(self) -> bool:
        """Whether the last activity is a dummy: it takes no time and nothing waits for it."""
        return self.num_activities > self.has_source and self.durations[-1] == 0 and not self.successors[-1]

    @property
    def real_activities(self) -> range:
        """The indices of all activities but the two dummies."""
        return range(self.has_source, self.num_activities - self.has_sink)

    @cached_property
    def critical_path(self) -> int:
        """The shortest makespan if resources were unlimited."""
        return max(map(operator.add, self._earliest_starts, self.durations), default=0)

    @cached_property
    def work_bound(self) -> int:
        """The time that the busiest resource needs even if it is never idle."""
        work = (sum(map(operator.mul, needs, self.durations)) for needs in zip(*self.demands, strict=True))
        return max((-(-total // size) for total, size in zip(work, self.capacities, strict=False) if size), default=0)

    @cached_property
    def why_infeasible(self) -> str | None:
        """Why no schedule exists, or None. Unless one demand is too large, one activity at a time works."""
        if all(map(operator.le, map(max, zip(*self.demands, strict=True)), self.capacities)):
            return None
        for name, duration, needs in zip(self.activity_names, self.durations, self.demands, strict=True):
            if duration and any(map(operator.gt, needs, self.capacities)):
                amounts = zip(self.resource_names, needs, self.capacities, strict=True)
                resource, need, capacity = next(amount for amount in amounts if amount[1] > amount[2])
                return f"activity {name} needs {need} of resource {resource}, whose capacity is {capacity}"
        return None

    def time_windows(self, horizon: int | None = None) -> TimeWindows:
        """The windows (5)–(8). The default horizon is (4), the sum of all durations."""
        horizon = sum(self.durations) if horizon is None else horizon
        if horizon < self.critical_path:
            raise ValueError(f"horizon {horizon} is shorter than the critical path, {self.critical_path}")
        latest = [0] * self.num_activities
        for activity in reversed(self.topological_order):
            finish = min((latest[successor] for successor in self.successors[activity]), default=horizon)
            latest[activity] = finish - self.durations[activity]
        return TimeWindows(
            horizon=horizon,
            earliest_start=self._earliest_starts,
            earliest_finish=tuple(map(operator.add, self._earliest_starts, self.durations)),
            latest_start=tuple(latest),
            latest_finish=tuple(map(operator.add, latest, self.durations)),
        )

    def with_dummies(self, *, keep_names: bool = False) -> Project:
        """A copy with a new source before, and a new sink after, all activities. It counts from 1 again,
        unless ``keep_names`` is set."""
        sink, nothing = self.num_activities + 1, (0,) * self.num_resources
        first = [activity + 1 for activity, before in enumerate(self.predecessors) if not before]
        shifted = [[successor + 1 for successor in after] or [sink] for after in self.successors]
        return Project(
            durations=(0, *self.durations, 0),
            successors=(first or [sink], *shifted, ()),
            demands=(nothing, *self.demands, nothing),
            capacities=self.capacities,
            activity_names=("(source)", *self.activity_names, "(sink)") if keep_names else None,
            resource_names=self.resource_names,
            name=self.name,
        )

    @cached_property
    def _earliest_starts(self) -> tuple[int, ...]:
        earliest = [0] * self.num_activities
        for activity in self.topological_order:
            finish = earliest[activity] + self.durations[activity]
            for successor in self.successors[activity]:
                if earliest[successor] < finish:
                    earliest[successor] = finish
        return tuple(earliest)


def _names(given: Iterable[Name] | None, count: int, kind: str) -> tuple[Name, ...]:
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


def _rows(given: Iterable[Iterable[int]] | None, names: Sequence[Name], what: str) -> list[tuple[int, ...]]:
    try:
        rows = [()] * len(names) if given is None else list(map(tuple, given))
    except TypeError:
        raise InvalidProjectError(f"{what} must hold one list for each activity") from None
    if len(rows) != len(names):
        raise InvalidProjectError(f"there are {len(names)} durations but {len(rows)} rows of {what}")
    return rows  # type: ignore[return-value]


def _all_plain(values: Sequence[int]) -> bool:
    """The usual case, tested in bulk: a million activities should not cost a million calls."""
    return set(map(type, values)) <= {int} and min(values, default=0) >= 0


def _whole(value: Any, what: str, activity: int | None) -> int:
    try:
        if not isinstance(value, bool) and int(value) == value and value >= 0:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InvalidProjectError(f"{what} is {excerpt(value)}, not a whole number of 0 or more", activity)


def _amounts(
    values: tuple[int, ...], names: Sequence[Name], what: str, *, per_activity: bool = True
) -> tuple[int, ...]:
    if _all_plain(values):
        return values
    return tuple(
        _whole(value, f"{what} {names[index]}", index if per_activity else None) for index, value in enumerate(values)
    )


def _whole_rows(rows: list[tuple[int, ...]], names: Sequence[Name], what: str) -> list[tuple[int, ...]]:
    if _all_plain(list(chain.from_iterable(rows))):
        return rows
    return [
        tuple(_whole(value, f"{what} of activity {names[activity]}", activity) for value in row)
        for activity, row in enumerate(rows)
    ]


def _demands(rows: list[tuple[int, ...]], names: Sequence[Name], width: int) -> tuple[tuple[int, ...], ...]:
    for activity, row in enumerate(rows):
        if len(row) != width:
            message = f"activity {names[activity]} has {len(row)} demands, but there are {width} resources"
            raise InvalidProjectError(message, activity)
    return tuple(_whole_rows(rows, names, "a demand"))


def _successors(rows: list[tuple[int, ...]], names: Sequence[Name]) -> tuple[tuple[int, ...], ...]:
    arcs = tuple(row if len(row) < 2 else tuple(sorted(set(row))) for row in _whole_rows(rows, names, "a successor"))
    for activity, row in enumerate(arcs):
        if row and row[-1] >= len(names):
            message = (
                f"activity {names[activity]} has the unknown successor {row[-1]}: "
                f"indices run from 0 to {len(names) - 1}"
            )
            raise InvalidProjectError(message, activity)
    return arcs


def _topological_order(successors: Sequence[Sequence[int]], names: Sequence[Name]) -> tuple[int, ...]:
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
        path = [str(names[activity]) for activity in (*cycle, cycle[0])]
        shown = path if len(path) <= 50 else [*path[:40], "...", *path[-5:]]
        raise InvalidProjectError(f"the precedences form a cycle: {' -> '.join(shown)}", cycle[-1])
    return tuple(order)


def _cycle(successors: Sequence[Sequence[int]], stuck: list[int]) -> list[int]:
    """Every stuck activity has a stuck predecessor, so walking backwards must come round."""
    before = {successor: activity for activity in stuck for successor in successors[activity]}
    visited: dict[int, int] = {}
    activity = stuck[0]
    while activity not in visited:
        visited[activity] = len(visited)
        activity = before[activity]
    cycle = list(visited)[visited[activity] :][::-1]
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[:first]
