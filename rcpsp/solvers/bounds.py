"""Lower bounds and narrowed time windows, from activities that cannot run side by side.

Sets of activities are integers, with bit j for activity j.
"""

import operator
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from rcpsp.model.project import Project, TimeWindows

# The reasoning on pairs is quadratic, and is left out above this many activities.
MAX_PAIRED = 400
_MAX_PROFILED_HORIZON = 2000


def members(activities: int) -> Iterator[int]:
    while activities:
        lowest = activities & -activities
        yield lowest.bit_length() - 1
        activities ^= lowest


class Narrowed(NamedTuple):
    """Narrowed time windows. ``arcs`` are those beyond the project's own."""

    windows: TimeWindows
    arcs: list[tuple[int, int]]


class Conflicts:
    """The activities of a feasible project that cannot overlap, and what follows from that."""

    def __init__(self, project: Project) -> None:
        self.project = project

    @cached_property
    def _ordered(self) -> list[int]:
        """For each activity, those that precedence puts before or after it."""
        project, related = self.project, [0] * self.project.num_activities
        for arcs, order in (
            (project.predecessors, project.topological_order),
            (project.successors, project.topological_order[::-1]),
        ):
            reach = [0] * project.num_activities
            for activity in order:
                for other in arcs[activity]:
                    reach[activity] |= reach[other] | 1 << other
            related = list(map(operator.or_, related, reach))
        return related

    @cached_property
    def rivals(self) -> list[int]:
        """For each activity, those that only a resource keeps from overlapping it."""
        project, rivals = self.project, [0] * self.project.num_activities
        if project.num_activities > MAX_PAIRED:
            return rivals
        timed = [activity for activity, duration in enumerate(project.durations) if duration]
        for capacity, needs in zip(project.capacities, zip(*project.demands, strict=True), strict=False):
            greediest = sorted(timed, key=needs.__getitem__)
            too_large = 0
            for activity in greediest.copy():
                while greediest and needs[greediest[-1]] + needs[activity] > capacity:
                    too_large |= 1 << greediest.pop()
                rivals[activity] |= too_large
        return [
            rival & ~ordered & ~(1 << j) for j, (rival, ordered) in enumerate(zip(rivals, self._ordered, strict=True))
        ]

    @cached_property
    def apart(self) -> list[int]:
        """For each activity, those that a resource or precedence keeps from overlapping it."""
        return list(map(operator.or_, self.rivals, self._ordered))

    @cached_property
    def cliques(self) -> list[list[int]]:
        """Sets of which no two can overlap, grown greedily from each activity; the longest in total first."""
        durations, found = self.project.durations, set()
        contested = [j for j, rivals in enumerate(self.rivals) if rivals]
        if not contested:
            return []
        apart = self.apart
        timed = [j for j, duration in enumerate(durations) if duration]
        for weight in (durations.__getitem__, lambda j: durations[j] * (1 + self.rivals[j].bit_count())):
            preferred = sorted(timed, key=weight, reverse=True)
            for seed in contested:
                clique, possible = 1 << seed, apart[seed]
                for activity in preferred:
                    if possible >> activity & 1:
                        clique, possible = clique | 1 << activity, possible & apart[activity]
                found.add(clique)
        return sorted(
            (list(members(clique)) for clique in sorted(found)), key=lambda clique: -sum(durations[j] for j in clique)
        )

    def cuts(self, most: int) -> list[list[int]]:
        """Return the fullest cliques, each with some pair of rivals that no earlier one has."""
        cuts: list[list[int]] = []
        covered = [0] * self.project.num_activities
        for clique in self.cliques:
            mask = sum(1 << activity for activity in clique)
            if len(cuts) < most and any(self.rivals[j] & mask & ~covered[j] for j in clique):
                cuts.append(clique)
                for activity in clique:
                    covered[activity] |= mask
        return cuts

    def lower_bound(self) -> int:
        project = self.project
        if project.num_activities > MAX_PAIRED:
            return max(project.critical_path, project.work_bound)
        heads, tails = heads_and_tails(project)
        p = project.durations
        loads = [({j: p[j] for j in clique}, 1) for clique in self.cliques[:5]]
        for capacity, needs in zip(project.capacities, zip(*project.demands, strict=True), strict=False):
            loads.append(({j: need * p[j] for j, need in enumerate(needs) if need and p[j]}, capacity))
        bounds = (
            bound
            for work, capacity in loads
            for ends in ((heads, tails), (tails, heads))
            for bound, _, _ in squeezes(work, capacity, *ends)
        )
        return max([project.critical_path, *bounds])

    def narrowed(self, horizon: int) -> Narrowed | None:
        """Return the windows and further arcs of every schedule that ends by the horizon; None if there is none."""
        if horizon < self.project.critical_path:
            return None
        windows, durations = self.project.time_windows(horizon), self.project.durations
        if len(durations) > MAX_PAIRED:
            return Narrowed(windows, [])
        first, last = list(windows.earliest_start), list(windows.latest_start)
        arcs = [(i, j) for i in self.project.topological_order for j in self.project.successors[i]]
        given = len(arcs)
        pairs = [(i, j) for i, rivals in enumerate(self.rivals) for j in members(rivals) if i < j]
        # Each round is sound by itself; the cap only keeps long durations from creeping.
        for _ in range(4 * len(durations)):
            before = (first.copy(), last.copy())
            pairs = _order_pairs(pairs, first, last, durations, arcs)
            if horizon <= _MAX_PROFILED_HORIZON and all(map(operator.le, first, last)):
                self._avoid_compulsory_parts(first, last, horizon)
            while all(map(operator.le, first, last)) and _follow_arcs(arcs, first, last, durations):
                pass
            if any(map(operator.gt, first, last)):
                return None
            if (first, last) == before:
                break
        earliest_finish, latest_finish = (tuple(map(operator.add, starts, durations)) for starts in (first, last))
        return Narrowed(TimeWindows(horizon, tuple(first), earliest_finish, tuple(last), latest_finish), arcs[given:])

    def _avoid_compulsory_parts(self, first: list[int], last: list[int], horizon: int) -> None:
        """Fit each activity around the others' compulsory parts, from their latest start to their earliest finish."""
        durations = self.project.durations
        for capacity, needs in zip(self.project.capacities, zip(*self.project.demands, strict=True), strict=False):
            sure = {j: range(last[j], first[j] + durations[j]) for j, need in enumerate(needs) if need}
            free = [capacity] * horizon
            for activity, periods in sure.items():
                for period in periods:
                    free[period] -= needs[activity]
            least = min(free, default=capacity)
            for activity, periods in sure.items():
                if needs[activity] <= least:
                    continue
                window = range(first[activity], last[activity] + durations[activity])
                # Where it surely runs, its own demand is taken off already.
                full = [t for t in window if free[t] < (0 if t in periods else needs[activity])]
                for period in full:
                    if period < first[activity] + durations[activity]:
                        first[activity] = period + 1
                for period in reversed(full):
                    if period >= last[activity]:
                        last[activity] = period - durations[activity]
                if first[activity] > last[activity]:
                    return


def heads_and_tails(project: Project) -> tuple[Sequence[int], Sequence[int]]:
    """Return how long the project runs at least before each activity starts, and after it ends."""
    windows = project.time_windows(project.critical_path)
    return windows.earliest_start, [windows.horizon - finish for finish in windows.latest_finish]


def squeezes(
    work: Mapping[int, int], capacity: int, heads: Sequence[int], tails: Sequence[int]
) -> Iterator[tuple[int, int, int]]:
    """Yield bounds: what cannot start before some time still has all its work to do, and then the shortest tail.

    Gives each such bound, with its head and its tail.
    """
    total, tail = 0, None
    for j in sorted(work, key=lambda j: -heads[j]):
        total += work[j]
        tail = tails[j] if tail is None else min(tail, tails[j])
        yield heads[j] - (-total // capacity) + tail, heads[j], tail


def _order_pairs(
    pairs: list[tuple[int, int]],
    first: list[int],
    last: list[int],
    durations: Sequence[int],
    arcs: list[tuple[int, int]],
) -> list[tuple[int, int]]:
    """Put second each rival that cannot go first, and return the pairs that are still open."""
    still_open = []
    for i, j in pairs:
        if first[i] + durations[i] > last[j]:
            arcs.append((j, i))
        elif first[j] + durations[j] > last[i]:
            arcs.append((i, j))
        else:
            still_open.append((i, j))
    return still_open


def _follow_arcs(arcs: list[tuple[int, int]], first: list[int], last: list[int], durations: Sequence[int]) -> bool:
    """Follow the arcs once each way, and return whether a window shrank."""
    shrank = False
    for i, j in arcs:
        if first[j] < first[i] + durations[i]:
            first[j], shrank = first[i] + durations[i], True
    for i, j in reversed(arcs):
        if last[i] > last[j] - durations[i]:
            last[i], shrank = last[j] - durations[i], True
    return shrank
