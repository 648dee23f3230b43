"""A GA's search: one independent population on each thread, within the limits.

The kernels can stop and resume at any schedule, so how often the clock is read never changes a result.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from types import ModuleType

import numpy as np

from rcpsp.model.project import Project
from rcpsp.solvers.bounds import Conflicts
from rcpsp.solvers.ga import hybrid, steady_state
from rcpsp.solvers.ga.kernels.decoder import decode
from rcpsp.solvers.ga.kernels.network import FORWARD, Network, build_network, new_scratch
from rcpsp.solvers.ga.kernels.random_numbers import new_generator
from rcpsp.solvers.options import Improvement, Options, Outcome
from rcpsp.solvers.reduction import reduced
from rcpsp.system.parallel import awaited

_ENGINES = {"ga-perm": steady_state, "ga-float": steady_state, "ga-hybrid": hybrid}
_SLICE_SECONDS = 0.01
# Under a schedule budget, threads meet after fixed rounds, so that a reached target stops them repeatably.
_FIRST_ROUND, _LONGEST_ROUND = 64, 65_536
_SECONDS_PER_ACTIVITY = 4e-8
_MOST_EXPECTED = 2**60
_UNBEATEN = 2**63 - 1


class _Island:
    """One population and the best it has found."""

    def __init__(self, project: Project, network: Network, options: Options, index: int) -> None:
        self._engine, self._network = _ENGINES[options.method], network
        total = options.max_schedules
        self.budget = math.inf if total is None else (total + options.threads - 1 - index) // options.threads
        # A schedule budget sets the pace, so that the run can be repeated; unless it is far out of reach.
        guess = options.seconds / (_SECONDS_PER_ACTIVITY * (project.num_activities + 20))
        self._is_paced_by_clock = self.budget > 10 * guess
        expected = int(min(guess if self._is_paced_by_clock else self.budget, _MOST_EXPECTED))
        self._population = self._engine.new_population(project, options, new_generator(options.seed, index), expected)
        self._scratch = new_scratch(network)
        self._starts = np.zeros(project.num_activities, dtype=np.int64)
        self._slice, self._busy_seconds = 1, 0.0
        self.schedules = 0
        self.makespan = _UNBEATEN
        self.best: list[int] | None = None

    def run(self, until: float, watch: _Watch) -> None:
        """Breed until a limit is reached. A first schedule is always made, so that every limit gives an answer."""
        while self.schedules < min(until, self.budget) and self.makespan > watch.target:
            began = time.perf_counter()
            if self.best is not None and (began >= watch.deadline or watch.stop.is_set()):
                return
            allowed = int(min(self._slice, until - self.schedules, self.budget - self.schedules))
            made, makespan = self._engine.advance(
                self._network, self._scratch, self._population, allowed, self.makespan, self._starts
            )
            self.schedules += made
            if makespan < self.makespan:
                self.best, self.makespan = self._starts.tolist(), int(makespan)
                watch.record(self.makespan)
            now = time.perf_counter()
            rate, left = made / max(now - began, 1e-7), watch.deadline - now
            self._slice = max(1, int(min(4 * self._slice, rate * min(_SLICE_SECONDS, left / 2))))
            self._busy_seconds += max(now - began, 1e-7)
            if self._is_paced_by_clock:  # by the whole run's rate, so that one stall does not end the exploring
                expected = self.schedules * (1 + left / self._busy_seconds)
                self._engine.expect(self._population, int(min(expected, _MOST_EXPECTED)))


class _Watch:
    """What the islands share: when to stop, and the convergence curve."""

    def __init__(self, islands: list[_Island], options: Options, began: float, target: int, unit: int) -> None:
        self.target, self.deadline, self.stop = target, began + options.seconds, threading.Event()
        self.is_repeatable = options.max_schedules is not None
        self.convergence: list[Improvement] = []
        self._islands, self._began, self._unit, self._listener = islands, began, unit, options.on_improvement
        self._lock = threading.Lock()

    def record(self, makespan: int) -> None:
        if makespan <= self.target and not self.is_repeatable:
            self.stop.set()
        with self._lock:
            if not self.convergence or makespan * self._unit < self.convergence[-1].makespan:
                schedules = sum(island.schedules for island in self._islands)
                point = Improvement(time.perf_counter() - self._began, schedules, makespan * self._unit)
                self.convergence.append(point)
                if self._listener:
                    self._listener(point)

    def is_over(self) -> bool:
        return (
            any(island.makespan <= self.target for island in self._islands)
            or all(island.schedules >= island.budget for island in self._islands)
            or time.perf_counter() >= self.deadline
        )


def search(project: Project, options: Options) -> Outcome:
    if not any(project.durations):
        return Outcome(starts=project.durations)
    _load(_ENGINES[options.method])
    began = time.perf_counter()
    smaller, unit = reduced(project)
    bound = Conflicts(smaller).lower_bound() if options.method == "ga-hybrid" else smaller.critical_path
    network = build_network(smaller)
    islands = [_Island(smaller, network, options, index) for index in range(options.threads)]
    watch = _Watch(islands, options, began, max(bound, (options.target or 0) // unit), unit)
    interrupted = False
    try:
        if len(islands) == 1:
            islands[0].run(math.inf, watch)
        else:
            _run_in_rounds(islands, watch)
    except KeyboardInterrupt:
        interrupted = True
    best = min(islands, key=lambda island: island.makespan).best
    return Outcome(
        starts=None if best is None else tuple(start * unit for start in best),
        lower_bound=bound * unit,
        schedules=sum(island.schedules for island in islands),
        seconds=time.perf_counter() - began,
        convergence=tuple(watch.convergence),
        interrupted=interrupted,
    )


def left_justified(project: Project, starts: Sequence[int]) -> tuple[int, ...]:
    """Return the schedule with each activity as early as its order allows, as a planner wants it."""
    network = build_network(project)
    scratch, listed = (
        new_scratch(network),
        np.argsort(np.array(starts, dtype=np.int64), kind="stable").astype(np.uint32),
    )
    order, earlier = np.zeros_like(listed), np.zeros(len(listed), dtype=np.int64)
    decode(network, scratch, FORWARD, listed, order, earlier)
    return tuple(earlier.tolist())


def load_decoder() -> None:
    """Compile what `left_justified` needs, so that a caller can keep that off its clock."""
    left_justified(Project(durations=[1]), [0])


def _run_in_rounds(islands: list[_Island], watch: _Watch) -> None:
    with ThreadPoolExecutor(len(islands)) as pool:
        try:
            until = 0.0
            while until == 0 or not watch.is_over():
                until += min(max(until, _FIRST_ROUND), _LONGEST_ROUND) if watch.is_repeatable else math.inf
                futures = [pool.submit(island.run, until, watch) for island in islands]
                for future in futures:
                    awaited(future)
        finally:
            watch.stop.set()


@cache
def _load(engine: ModuleType) -> None:
    """Compile the engine, or load it from the cache, before the clock starts."""
    project = Project(durations=[1])
    network = build_network(project)
    population = engine.new_population(project, Options(method="ga-perm"), new_generator(0), 1)
    engine.advance(network, new_scratch(network), population, 1, _UNBEATEN, np.zeros(1, dtype=np.int64))
