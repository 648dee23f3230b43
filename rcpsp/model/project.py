"""The RCPSP instance of the paper's section III, its time windows (4)–(9), and its variants."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from itertools import product
from typing import Any

from rcpsp.model import validation
from rcpsp.model.errors import InvalidProjectError
from rcpsp.model.lags import Arc, Lag, checked_lags, earliest_starts
from rcpsp.model.modes import Mode, checked_modes, least_of
from rcpsp.model.packed_loads import PackedLoads
from rcpsp.model.validation import Name as Name


class Kind(StrEnum):
    """The kinds of project. One with modes or time lags is a variant, and may be both."""

    SINGLE_MODE = "plain"
    MODES = "modes"
    TIME_LAGS = "time lags"

    __repr__ = str.__repr__

    @property
    def label(self) -> str:
        """The word for a benchmark set of this kind."""
        return {SINGLE_MODE: "single-mode", MODES: "multi-mode"}.get(self, self.value)


SINGLE_MODE, MODES, TIME_LAGS = Kind.SINGLE_MODE, Kind.MODES, Kind.TIME_LAGS
_SAME_IN_ALL_MODES = ("successors", "capacities", "activity_names", "resource_names", "name", "source_at_zero")


@dataclass(frozen=True)
class TimeWindows:
    """When each activity can run if the project ends by ``horizon``, resources aside."""

    horizon: int
    earliest_start: tuple[int, ...]
    earliest_finish: tuple[int, ...]
    latest_start: tuple[int, ...]
    latest_finish: tuple[int, ...]

    def eligible(self, period: int) -> list[int]:
        """Return E(t) of (9): the activities that may run in period t, which is the interval [t−1, t)."""
        windows = enumerate(zip(self.earliest_start, self.latest_finish, strict=True))
        return [activity for activity, (start, finish) in windows if start + 1 <= period <= finish]


@dataclass(frozen=True, init=False, repr=False)
class Project:
    """An immutable, validated project. Activities and resources are indexed from 0.

    Dummies are ordinary activities of duration 0, and are optional. Each argument is an attribute too, and so is
    ``topological_order``.

    Args:
        durations: Each activity's duration; with modes, the least.
        successors: For each activity, those that start no earlier than it ends.
        demands: For each activity, what it needs of each resource; with modes, the least.
        capacities: What there is of each renewable resource.
        activity_names: The names in messages and findings. By default they count from 1.
        resource_names: Likewise.
        name: The project's name, which plays no part in comparisons.
        modes: Each activity's modes. `from_modes` is the easier way to give them.
        budgets: What there is of each non-renewable resource.
        budget_names: Their names.
        lags: Minimal and maximal time lags.
        source_at_zero: Whether the first activity must start at time 0.

    Raises:
        InvalidProjectError: A number is negative or not whole, a row is missing, or the precedences form a cycle.
    """

    durations: tuple[int, ...]
    successors: tuple[tuple[int, ...], ...]
    demands: tuple[tuple[int, ...], ...]
    capacities: tuple[int, ...]
    activity_names: tuple[Name, ...]
    resource_names: tuple[Name, ...]
    modes: tuple[tuple[Mode, ...], ...]
    budgets: tuple[int, ...]
    budget_names: tuple[Name, ...]
    lags: tuple[Lag, ...]
    source_at_zero: bool
    name: str = field(compare=False)
    topological_order: tuple[int, ...] = field(compare=False, init=False)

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
        modes: Iterable[Iterable[Mode]] = (),
        budgets: Iterable[int] = (),
        budget_names: Iterable[Name] | None = None,
        lags: Iterable[Lag] = (),
        source_at_zero: bool = False,
    ) -> None:
        durations, capacities, budgets = tuple(durations), tuple(capacities), tuple(budgets)
        names = validation.checked_names(activity_names, len(durations), "activity")
        resources = validation.checked_names(resource_names, len(capacities), "resource")
        if budget_names is None:
            budget_names = [f"N{number}" for number in range(1, len(budgets) + 1)]
        budgeted = validation.checked_names(budget_names, len(budgets), "budget")
        arcs = validation.checked_successors(validation.checked_rows(successors, names, "successors"), names)
        # Frozen: the dictionary is the only way in.
        vars(self).update(
            name=name,
            activity_names=names,
            resource_names=resources,
            durations=validation.checked_amounts(durations, names, "the duration of activity"),
            capacities=validation.checked_amounts(
                capacities, resources, "the capacity of resource", per_activity=False
            ),
            demands=validation.checked_demands(
                validation.checked_rows(demands, names, "demands"), names, len(capacities)
            ),
            successors=arcs,
            topological_order=validation.topological_order(arcs, names),
            modes=checked_modes(modes, names, len(capacities), len(budgets)),
            budgets=validation.checked_amounts(budgets, budgeted, "the budget", per_activity=False),
            budget_names=budgeted,
            source_at_zero=bool(source_at_zero and durations),
        )
        vars(self)["lags"] = checked_lags(lags, names, self.modes)
        least = [(mode.duration, mode.demands) for mode in map(least_of, self.modes)]
        if least and least != list(zip(self.durations, self.demands, strict=True)):
            raise InvalidProjectError("the durations and demands are not the modes' least: use Project.from_modes")

    @classmethod
    def from_modes(
        cls,
        modes: Iterable[Iterable[Mode]],
        *,
        capacities: Iterable[int] = (),
        budgets: Iterable[int] = (),
        **rest: Any,
    ) -> Project:
        """Return a project from each activity's `Mode`s. The rest is as for `Project`, less durations and demands."""
        rows, capacities, budgets = list(modes), tuple(capacities), tuple(budgets)
        if rest.get("activity_names") is not None:
            rest["activity_names"] = tuple(rest["activity_names"])
        names = validation.checked_names(rest.get("activity_names"), len(rows), "activity")
        checked = checked_modes(rows, names, len(capacities), len(budgets))
        least = list(map(least_of, checked))
        is_single_mode = not budgets and all(len(row) == 1 for row in checked)
        return cls(
            durations=[mode.duration for mode in least],
            demands=[mode.demands for mode in least],
            modes=() if is_single_mode else checked,
            capacities=capacities,
            budgets=budgets,
            **rest,
        )

    def __repr__(self) -> str:
        shown = ["modes", "successors", "budgets"] if self.modes else ["durations", "successors", "demands"]
        shown += ["capacities", *(name for name in ("lags", "source_at_zero") if getattr(self, name))]
        arguments = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
        return f"Project.from_modes({arguments})" if self.modes else f"Project({arguments})"

    @property
    def variants(self) -> tuple[Kind, ...]:
        """Which of "modes" and "time lags" it has. Whatever does not know one must refuse the project."""
        variants = (MODES,) if self.modes else ()
        return (*variants, TIME_LAGS) if self.lags or self.source_at_zero else variants

    @property
    def kind(self) -> Kind:
        """Its first variant, or single-mode if it has none."""
        return (*self.variants, SINGLE_MODE)[0]

    def modes_of(self, activity: int) -> tuple[Mode, ...]:
        """Return an activity's modes. In a single-mode project it has one."""
        return self.modes[activity] if self.modes else (Mode(self.durations[activity], self.demands[activity]),)

    @property
    def all_modes(self) -> list[Mode]:
        """The modes of every activity, in one list. This is internal."""
        return [mode for activity in range(self.num_activities) for mode in self.modes_of(activity)]

    def in_modes(self, choice: Sequence[int | None]) -> Project:
        """Return the single-mode project, without budgets, that these modes give.

        They count from 1; None is the least.
        """
        if not self.modes:
            return self
        rows = zip(self.modes, choice, strict=True)
        chosen = [least_of(row) if number is None else row[number - 1] for row, number in rows]
        return Project(
            durations=[mode.duration for mode in chosen],
            demands=[mode.demands for mode in chosen],
            lags=[lag.in_modes(choice[lag.before], choice[lag.after]) for lag in self.lags],
            **{name: getattr(self, name) for name in _SAME_IN_ALL_MODES},
        )

    @property
    def num_activities(self) -> int:
        """All activities, dummies included."""
        return len(self.durations)

    @property
    def num_resources(self) -> int:
        """The number of renewable resources."""
        return len(self.capacities)

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        """The activities that each one directly follows."""
        before: list[list[int]] = [[] for _ in self.durations]
        for activity, after in enumerate(self.successors):
            for successor in after:
                before[successor].append(activity)
        return tuple(map(tuple, before))

    @cached_property
    def packed_loads(self) -> PackedLoads:
        """The demands as the checker adds them up. This is internal."""
        return PackedLoads(self.demands, self.capacities)

    @cached_property
    def has_source(self) -> bool:
        """Whether the first activity is a dummy: it takes no time and waits for nothing."""
        return self._is_instant(0) and not any(after[:1] == (0,) for after in self.successors)

    @cached_property
    def has_sink(self) -> bool:
        """Whether the last activity is a dummy: it takes no time and nothing waits for it."""
        return self.num_activities > self.has_source and self._is_instant(-1) and not self.successors[-1]

    def _is_instant(self, activity: int) -> bool:
        modes = self.modes_of(activity) if self.durations else ()
        return len(modes) == 1 and not modes[0].duration and not any(modes[0].consumption)

    @property
    def real_activities(self) -> range:
        """The indices of all activities but the two dummies."""
        return range(self.has_source, self.num_activities - self.has_sink)

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """Precedences and lags alike, as start j ≥ start i + gap, in whatever modes. Each pair has its largest gap."""
        gaps = {(i, j): self.durations[i] for i in self.topological_order for j in self.successors[i]}
        more = [lag.as_arc(self.durations, self._longest) for lag in self.lags]
        if self.source_at_zero:  # since nothing starts before time 0
            more += [Arc(0, j, 0) for j in range(1, self.num_activities)]
        for i, j, gap in more:
            gaps[i, j] = max(gap, gaps.get((i, j), gap))
        return tuple(Arc(i, j, gap) for (i, j), gap in gaps.items())

    @cached_property
    def gaps_by_modes(self) -> dict[tuple[int, int], list[list[int]]]:
        """The gap of each pair of ``arcs``, by its first activity's mode and its second's, from 0. This is internal."""
        lags = [Lag(i, j, 0, from_finish=True) for i, after in enumerate(self.successors) for j in after]
        lags += [*self.lags, *(Lag(0, j, 0) for j in range(1, self.num_activities) if self.source_at_zero)]
        tables = {(i, j): [[gap] * len(self.modes_of(j)) for _ in self.modes_of(i)] for i, j, gap in self.arcs}
        for lag in lags:
            table = tables[lag.before, lag.after]
            for (m, first), (n, second) in product(*(enumerate(self.modes_of(j)) for j in (lag.before, lag.after))):
                least = lag.by_modes[m][n] if lag.by_modes else lag.least
                gap = least + lag.from_finish * first.duration - lag.to_finish * second.duration
                table[m][n] = max(table[m][n], gap)
        return tables

    @cached_property
    def _longest(self) -> tuple[int, ...]:
        return tuple(max(mode.duration for mode in row) for row in self.modes) or self.durations

    @cached_property
    def horizon(self) -> int:
        """A time by which some schedule ends, if there is any. docs/certificates.md says why."""
        spans = list(self._longest)
        for lag in self.lags:
            spans[lag.before] = max(spans[lag.before], lag.widest_gap(self.durations, self._longest))
        return sum(spans)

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
        """Why no schedule exists, if there is a short reason. Without variants, None means that one does."""
        if self.modes and (reason := self._why_no_choice):
            return reason
        if cycle := self.positive_cycle:
            shown = validation.shown_cycle([arc.before for arc in cycle], self.activity_names)
            excess = sum(arc.gap for arc in cycle)
            return f"the time lags contradict each other: the cycle {shown} asks for {excess} more than it allows"
        if all(map(operator.le, map(max, zip(*self.demands, strict=True)), self.capacities)):
            return None
        for name, duration, needs in zip(self.activity_names, self.durations, self.demands, strict=True):
            for resource, need, capacity in zip(self.resource_names, needs, self.capacities, strict=True):
                if duration and need > capacity:
                    return f"activity {name} needs {need} of resource {resource}, whose capacity is {capacity}"
        return None

    @property
    def positive_cycle(self) -> list[Arc]:
        """Arcs that would have an activity start after itself. Empty if there are none."""
        return self._longest_paths[1] if TIME_LAGS in self.variants else []

    @property
    def _why_no_choice(self) -> str | None:
        usable = [[mode for mode in row if mode.fits(self.capacities)] for row in self.modes]
        if [] in usable:
            return f"each mode of activity {self.activity_names[usable.index([])]} needs more than a capacity"
        for index, (name, budget) in enumerate(zip(self.budget_names, self.budgets, strict=True)):
            if (least := sum(min(mode.consumption[index] for mode in row) for row in usable)) > budget:
                return f"even in their thriftiest modes, the activities use {least} of {name}, whose budget is {budget}"
        return None

    def time_windows(self, horizon: int | None = None) -> TimeWindows:
        """Return the windows (5)–(8). The default ``horizon`` is (4), the sum of all durations, or what variants need.

        They have ``earliest_start``, ``earliest_finish``, ``latest_start``, ``latest_finish`` and ``eligible(t)``.
        A horizon below the critical path raises ValueError.
        """
        horizon = self.horizon if horizon is None else horizon
        if horizon < self.critical_path:
            raise ValueError(f"horizon {horizon} is shorter than the critical path, {self.critical_path}")
        if TIME_LAGS in self.variants:
            backwards = [Arc(j, i, gap) for i, j, gap in reversed(self.arcs)]
            latest = [horizon - tail for tail in earliest_starts(self.durations, backwards)[0]]
        else:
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
        """Return a copy with a new source and a new sink. It counts from 1 again, unless ``keep_names`` is set."""
        sink, nothing = self.num_activities + 1, (0,) * self.num_resources
        first = [activity + 1 for activity, before in enumerate(self.predecessors) if not before]
        shifted = [[successor + 1 for successor in after] or [sink] for after in self.successors]
        dummy = (Mode(0, nothing, (0,) * len(self.budgets)),)
        lags = [lag._replace(before=lag.before + 1, after=lag.after + 1) for lag in self.lags]
        return Project(
            durations=(0, *self.durations, 0),
            successors=(first or [sink], *shifted, ()),
            demands=(nothing, *self.demands, nothing),
            capacities=self.capacities,
            activity_names=("(source)", *self.activity_names, "(sink)") if keep_names else None,
            resource_names=self.resource_names,
            name=self.name,
            modes=self.modes and (dummy, *self.modes, dummy),
            budgets=self.budgets,
            budget_names=self.budget_names,
            lags=[*lags, Lag(1, 0, 0)] if self.source_at_zero else lags,
            source_at_zero=self.source_at_zero,
        )

    @cached_property
    def _longest_paths(self) -> tuple[list[int], list[Arc]]:
        return earliest_starts([0] * self.num_activities, self.arcs)

    @cached_property
    def _earliest_starts(self) -> tuple[int, ...]:
        if TIME_LAGS in self.variants:
            return tuple(self._longest_paths[0])
        earliest = [0] * self.num_activities
        for activity in self.topological_order:
            finish = earliest[activity] + self.durations[activity]
            for successor in self.successors[activity]:
                if earliest[successor] < finish:
                    earliest[successor] = finish
        return tuple(earliest)
