"""A derived resource, from the dual of the LP over the sets of activities that can run together.

The LP is Mingozzi's, with pre-emption allowed, and is solved by column generation. After Brucker and Knust, the time
near the project's start and end is cut into zones, in which fewer activities can run. Floating point only proposes the
weights: each limit is found, and its tree written, in whole numbers.
"""

import operator
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import highspy
import numpy as np

from rcpsp.model.project import Project
from rcpsp.solvers.bounds import Conflicts, heads_and_tails
from rcpsp.solvers.jit import Array
from rcpsp.solvers.options import Budget
from rcpsp.solvers.prover.direct import window_facts
from rcpsp.solvers.prover.heaviest_set import BY_SUM, MOST_FOUND, Packing, Workspace, branch, fill

_SCALE = 1 << 24
"""The weight of a set that the LP's dual values at 1."""
_TOLERANCE = 1e-5
_LONGEST_TREE = 400_000
_EFFORT = 3_000_000
_LARGEST_KNAPSACK = 250
_MOST_ZONES = 8
_GREEDY_SETS = 40
_CONFLICTS_PER_ROUND = 20
"""What a round of column generation takes from a budget of conflicts."""


class Zone(NamedTuple):
    """The periods from ``near`` to ``far``, counted from the project's start or back from its end."""

    near: int
    far: int
    is_at_end: bool
    eligible: Array


class Limit(NamedTuple):
    weight: int
    tree: Array


class DerivedBound(NamedTuple):
    """A derived resource's bound. ``limit`` holds at all times, and each of ``lower_limits`` in its zone."""

    bound: int
    weights: Array
    limit: Limit
    lower_limits: list[tuple[Zone, Limit]]

    def lines(self, project: Project, bound: int) -> Iterator[str]:
        """Yield the lines of a certificate for this bound or a lower one."""
        horizon = min(bound - 1, project.horizon)
        yield from self.definition(project, horizon)
        yield f"fact w{project.num_resources + 1},0,{horizon}"

    def definition(self, project: Project, horizon: int) -> Iterator[str]:
        """Yield the lines that add the resource and its limits."""
        resources = project.num_resources
        closers = ["k", *(f"k{'0,' * r}1" for r in range(resources)), f"k{','.join('1' * resources)}"]

        def words(tree: Array) -> str:
            return " ".join(str(word + 1) if word >= 0 else closers[BY_SUM - word] for word in tree.tolist())

        yield from window_facts(project)
        weights = " ".join(f"{j + 1},{weight}" for j, weight in enumerate(self.weights.tolist()) if weight)
        yield f"resource {self.limit.weight} {weights} : {words(self.limit.tree)}"
        for begin, end, limit in self._intervals(horizon):
            yield f"limit {limit.weight} {begin},{end} : {words(limit.tree)}"

    def room(self, horizon: int, width: int) -> Array:
        """Return the work that fits after each time, and before it; -1 where that is no interval."""
        capacities = np.full(horizon, self.limit.weight, dtype=np.int64)
        for begin, end, limit in self._intervals(horizon):
            capacities[begin:end] = limit.weight
        room = np.full((2, width), -1, dtype=np.int64)
        room[0, :horizon], room[1, 1 : horizon + 1] = np.cumsum(capacities[::-1])[::-1], np.cumsum(capacities)
        return room

    def _intervals(self, horizon: int) -> Iterator[tuple[int, int, Limit]]:
        reached = 0
        for zone, limit in self.lower_limits:
            begin, end = (horizon - zone.far, horizon - zone.near) if zone.is_at_end else (zone.near, zone.far)
            if (begin := max(begin, reached)) < end:
                yield begin, end, limit
                reached = end


class _Sets:
    """A search for heavy sets of activities that can run together."""

    def __init__(self, project: Project) -> None:
        count, apart = project.num_activities, Conflicts(project).apart
        needs = np.array([(*row, sum(row)) for row in project.demands], dtype=np.int64)
        sizes = np.array([*project.capacities, sum(project.capacities)], dtype=np.int64)
        together = np.array([[not mask >> j & 1 for j in range(count)] for mask in apart], dtype=np.uint8)
        self._packing = Packing(together, needs, sizes, np.flatnonzero(sizes <= _LARGEST_KNAPSACK))
        self._random = np.random.default_rng(0)
        self._shares = (needs[:, :-1] / np.maximum(sizes[:-1], 1)).sum(axis=1) + 1e-3
        depths = count + 2
        shapes = [*[(depths, count + 1)] * 3, (depths, 3), (depths, len(sizes)), _LARGEST_KNAPSACK + 1, _LONGEST_TREE]
        self._work = Workspace(*(np.zeros(shape, dtype=np.int64) for shape in [*shapes, (MOST_FOUND, count)]))

    def greedy(self, weights: Array, eligible: Array, count: int) -> Array:
        """Return sets that take the activities by weight, or by weight for their size, with noise."""
        merit = (weights[eligible] + 1e-9) / self._shares[eligible] ** self._random.random((count, 1))
        noise = 1 + self._random.random((count, 1)) * self._random.random((count, len(eligible)))
        taken = np.zeros((count, len(weights)), dtype=np.int64)
        fill(self._packing, self._work, np.ascontiguousarray(eligible[np.argsort(-merit * noise, axis=1)]), taken)
        return taken

    def above(self, weights: Array, eligible: Array, limit: int) -> tuple[Array, Limit | None]:
        """Return some sets that weigh more than the limit and, unless the search gave up, a limit that holds."""
        others = eligible[weights[eligible] > 0]
        self._work.others[0, : len(others)] = others[np.argsort(-weights[others], kind="stable")]
        weight, found, length = branch(self._packing, self._work, weights, len(others), limit, _EFFORT)
        proved = Limit(int(weight), self._work.tree[:length].copy()) if length >= 0 else None
        return self._work.found[:found].copy(), proved

    def limit(self, weights: Array, eligible: Array, guess: int, budget: Budget) -> Limit | None:
        """Return the weight of the heaviest set, or the guess if that is more; None if that takes too long."""
        found, proved = self.above(weights, eligible, guess)
        while proved is None and len(found) and not budget.is_spent:
            found, proved = self.above(weights, eligible, int((found @ weights).max()))
        return proved


class _Master:
    """The LP: how long each set runs, for the least time outside the zones."""

    def __init__(self, project: Project, zones: Sequence[Zone]) -> None:
        self._highs, self._count = highspy.Highs(), project.num_activities
        self._highs.silent()
        self._highs.setOptionValue("simplex_strategy", 4)  # primal, since only columns are added
        self._highs.setOptionValue("presolve", "off")
        longest = max(project.durations)
        for amount in [*project.durations, *(zone.near - zone.far for zone in zones)]:
            self._highs.addRow(amount / longest, highspy.kHighsInf, 0, np.zeros(0, dtype=np.int32), np.zeros(0))

    def add(self, sets: Array, zone: int | None) -> None:
        for flags in sets:
            rows, entries = np.flatnonzero(flags).tolist(), [1.0] * int(flags.sum())
            if zone is not None:
                rows, entries = [*rows, self._count + zone], [*entries, -1.0]
            cost, indices = float(zone is None), np.array(rows, dtype=np.int32)
            self._highs.addCol(cost, 0, highspy.kHighsInf, len(rows), indices, np.array(entries))

    def duals(self) -> Array:
        """Return whole weights for the activities, followed by a limit for each zone."""
        self._highs.run()
        self._highs.resetThreadScheduler(True)  # else the IPs could not choose their number of threads
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:  # no weights, which ends the rounds
            return np.zeros(self._highs.getNumRow(), dtype=np.int64)
        duals = np.clip(self._highs.getSolution().row_dual, 0, 1)
        return np.array(np.rint(duals * _SCALE), dtype=np.int64)


def derived_bound(project: Project, lower: int, wanted: int, budget: Budget) -> DerivedBound | None:
    """Return a bound above ``lower``, if one is found. The project is single-mode and may be feasible."""
    sets, timed = _Sets(project), np.flatnonzero([duration > 0 for duration in project.durations])
    zones = _zones(project, timed, lower)
    master, best = _Master(project, zones), None
    master.add(np.eye(project.num_activities, dtype=np.int64)[timed], None)
    is_open = True
    # The zones take sets only once the LP without them is solved, since that is quick and often enough.
    places: list[tuple[int | None, Array]] = [(None, timed)]
    while is_open and lower < wanted and not budget.is_spent:
        budget.conflicts -= _CONFLICTS_PER_ROUND
        duals = master.duals()
        weights, limits = duals[: project.num_activities], duals[project.num_activities :].tolist()
        weights[np.setdiff1d(np.arange(len(weights)), timed)] = 0
        prices = [(_SCALE if zone is None else limits[zone]) + int(_TOLERANCE * _SCALE) for zone, _ in places]
        is_last = len(places) > len(zones)
        if is_last and _bound(project, weights, _SCALE, zones, limits) <= lower:
            break
        new = [
            _heavier(sets.greedy(weights, among, _GREEDY_SETS), weights, price)
            for (_, among), price in zip(places, prices, strict=True)
        ]
        if not any(map(len, new)):
            searched = [sets.above(weights, among, price) for (_, among), price in zip(places, prices, strict=True)]
            new, limit = [found for found, _ in searched], searched[0][1]
            is_final = not any(map(len, new))
            if limit is not None or is_final:
                found = _proved(project, sets, weights, limit, zones, lower, budget)
                best, lower = (found, found.bound) if found else (best, lower)
            is_open = not is_final or (limit is not None and not is_last)
            if is_final:
                places = [(None, timed), *enumerate(zone.eligible for zone in zones)]
                continue
        for (zone, _), found_sets in zip(places, new, strict=True):
            master.add(found_sets, zone)
    return best


def _heavier(sets: Array, weights: Array, price: int) -> Array:
    totals, firsts = np.unique(sets @ weights, return_index=True)
    return sets[firsts[totals > price][-MOST_FOUND:]]


def _zones(project: Project, timed: Array, lower: int) -> list[Zone]:
    """Return zones in the order of time, within the first and last half of the bound so far."""
    zones = []
    for is_at_end, times in enumerate(heads_and_tails(project)):
        cuts = sorted({times[j] for j in timed if 2 * times[j] < lower} | {0})
        # Nearer the edge, one more activity makes more of a difference.
        places = (
            {round((len(cuts) - 1) ** (step / (_MOST_ZONES - 1))) for step in range(_MOST_ZONES)} if cuts[1:] else set()
        )
        edges = [0, *(cuts[place] for place in sorted(places))]
        side = [
            Zone(near, far, bool(is_at_end), timed[[times[j] < far for j in timed]]) for near, far in pairwise(edges)
        ]
        zones += side[::-1] if is_at_end else side
    return zones


def _bound(project: Project, weights: Array, limit: int, zones: Sequence[Zone], lower_limits: Sequence[int]) -> int:
    """Return the time that the weighted work needs."""
    work = sum(map(operator.mul, weights.tolist(), project.durations))
    work += sum(
        (limit - min(own, limit)) * (zone.far - zone.near) for zone, own in zip(zones, lower_limits, strict=True)
    )
    return -(-work // limit)


def _proved(
    project: Project,
    sets: _Sets,
    weights: Array,
    limit: Limit | None,
    zones: Sequence[Zone],
    lower: int,
    budget: Budget,
) -> DerivedBound | None:
    """Return the bound that these weights give, if it is above ``lower``. A higher limit has a smaller tree."""
    timed = np.flatnonzero(weights)
    for excess in (0.002, 0.005, 0.01, 0.02, 0.05):
        guess = int(_SCALE * (1 + excess))
        if limit is None and not budget.is_spent and _bound(project, weights, guess, [], []) > lower:
            limit = sets.limit(weights, timed, guess, budget)
    if limit is None:
        return None
    tried = [(zone, sets.limit(weights, zone.eligible, 0, budget)) for zone in zones]
    lower_limits = [(zone, own) for zone, own in tried if own is not None and own.weight < limit.weight]
    bound = _bound(
        project, weights, limit.weight, [zone for zone, _ in lower_limits], [own.weight for _, own in lower_limits]
    )
    return DerivedBound(bound, weights.copy(), limit, lower_limits) if bound > lower else None


@cache
def load() -> None:
    """Compile the kernels, or load them from the cache, before any clock starts."""
    derived_bound(Project(durations=[1, 1], demands=[[1], [1]], capacities=[1]), 1, 2, Budget())
