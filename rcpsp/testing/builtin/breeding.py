"""Properties of the GAs' engines, which are stepped one child at a time from populations that we plant.

A GA with one dead part still beats random sampling, so its results alone would not show these faults.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from random import Random
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.project import Project
from rcpsp.model.serial_decoder import decode_list
from rcpsp.solvers.ga import hybrid, steady_state
from rcpsp.solvers.ga.kernels.network import FORWARD, build_network, new_scratch
from rcpsp.solvers.ga.kernels.random_numbers import new_generator
from rcpsp.solvers.options import GeneticSettings, Options
from rcpsp.testing.builtin.cross_check import solved
from rcpsp.testing.failure import by_name, require
from rcpsp.testing.strategies.benchmark_like import benchmark_like

METHODS = ("ga-perm", "ga-float", "ga-hybrid")
_PROJECTS, _CHILDREN, _STEPS = 10, 150, 400
_SIZE = 8
# Shares of the children. Each is about half of what a sound engine gives, or less.
_LEAST_COPIES, _LEAST_MUTANTS, _LEAST_MIXED, _LEAST_PREFERENCE = 0.15, 0.15, 0.07, 0.15


class _Parent(NamedTuple):
    order: list[int]
    starts: list[int]


class _Engine:
    """A full population that never restarts."""

    def __init__(self, project: Project, method: str, random: Random, mutation_rate: float = 0.7) -> None:
        self._project, self._method = project, method
        self._module: Any = hybrid if method == "ga-hybrid" else steady_state
        settings = GeneticSettings(population=_SIZE, restart_after=0, mutation_rate=mutation_rate)
        options, generator = Options(method=method, genetic=settings), new_generator(random.getrandbits(32))
        self.population = self._module.new_population(project, options, generator, _STEPS)
        self._network = build_network(project)
        self._scratch, self._starts = new_scratch(self._network), np.zeros(project.num_activities, np.int64)
        self.step(self.population.makespans.size)

    def step(self, children: int = 1) -> None:
        self._module.advance(self._network, self._scratch, self.population, children, 0, self._starts)

    def children(self, fitter: _Parent, other: _Parent) -> Iterator[list[int]]:
        """Yield children, each from a fresh population that is half the one parent and half the other."""
        population, length = self.population, int(makespan(self._project, fitter.starts))
        for slot in range(population.makespans.shape[-1]):
            self._plant(slot, other if slot % 2 else fitter, length + slot % 2)
        planted = [(part, part.copy()) for part in self._individuals()]
        for _ in range(_CHILDREN):
            self.step()
            yield population.order.tolist()
            if self._method == "ga-hybrid":
                self.step()  # the backward population's turn
            for part, saved in planted:
                part[...] = saved

    def _individuals(self) -> list[Any]:
        is_hybrid = self._method == "ga-hybrid"
        parts = ("lists", "times", "births", "living") if is_hybrid else ("permutations", "priorities")
        return [getattr(self.population, part) for part in ("makespans", *parts)]

    def _plant(self, slot: int, parent: _Parent, fitness: int) -> None:
        population = self.population
        if self._method == "ga-hybrid":
            population.lists[FORWARD, slot], population.times[FORWARD, slot] = parent
            population.makespans[FORWARD, slot], population.births[FORWARD, slot] = fitness, 0
            return
        population.makespans[slot] = fitness
        if self._method == "ga-perm":
            population.permutations[slot] = parent.order
        else:
            population.priorities[slot, parent.order] = np.linspace(0.99, 0.01, len(parent.order))


def _projects(random: Random) -> list[Project]:
    return [benchmark_like(20, random, resource_factor=1, resource_strength=0.1).project() for _ in range(_PROJECTS)]


def _parent(project: Project, random: Random) -> _Parent:
    starts = decode_list(project, random.sample(range(project.num_activities), project.num_activities))
    return _Parent(sorted(project.topological_order, key=starts.__getitem__), starts)


def _likenesses(children: Iterator[list[int]], one: _Parent, other: _Parent) -> list[float]:
    """Return, for each child, its share of the first parent's order among the pairs on which the parents differ."""
    pairs = np.array([(i, j) for i, j in combinations(one.order, 2) if other.order.index(j) < other.order.index(i)])
    places = np.argsort(list(children), axis=1)
    return list((places[:, pairs[:, 0]] < places[:, pairs[:, 1]]).mean(axis=1)) if len(pairs) else []


def _require_share(share: float, least: float, method: str, name: str, what: str) -> None:
    require(share >= least, method, name, f"{what}: {share:.0%}, where {least:.0%} is the least")


def children_inherit_and_mutate(random: Random) -> None:
    """Of identical parents, some children are copies and some are not."""
    name, projects = "children-inherit-and-mutate", _projects(random)
    for method in METHODS:
        copies = []
        for project in projects:
            parent = _parent(project, random)
            copies += [child == parent.order for child in _Engine(project, method, random).children(parent, parent)]
        _require_share(fmean(copies), _LEAST_COPIES, method, name, "children that equal their identical parents")
        _require_share(1 - fmean(copies), _LEAST_MUTANTS, method, name, "children unlike their identical parents")


def children_mix_their_parents_and_favour_the_fitter(random: Random) -> None:
    """Each share is set against the same parents in other roles, so that mutation and their shapes cancel out."""
    name, projects = "children-mix-their-parents-and-favour-the-fitter", _projects(random)
    for method in METHODS:
        broods: dict[tuple[int, int], list[float]] = {(0, 1): [], (1, 0): [], (0, 0): [], (1, 1): []}
        for project in projects:
            parents = _parent(project, random), _parent(project, random)
            engine = _Engine(project, method, random, mutation_rate=0)
            for (fitter, other), brood in broods.items():
                brood += _likenesses(engine.children(parents[fitter], parents[other]), *parents)
        mixed = _share_between(broods[0, 1] + broods[1, 0]) - _share_between(broods[0, 0] + broods[1, 1])
        _require_share(mixed, _LEAST_MIXED, method, name, "children that take after both parents")
        preference = fmean(broods[0, 1]) - fmean(broods[1, 0])
        _require_share(preference, _LEAST_PREFERENCE, method, name, "what children take more from a fitter parent")


def _share_between(likenesses: Sequence[float]) -> float:
    return fmean(0.2 < likeness < 0.8 for likeness in likenesses)


def each_crossover_makes_something_new(random: Random) -> None:
    """`ga-perm` has three, so the other two would hide a dead one."""
    generator, size = new_generator(random.getrandbits(32)), 20
    marks, spare, child = np.zeros(size, np.uint8), np.zeros(size + 1, np.uint32), np.zeros(size, np.uint32)
    for crossover in (steady_state.order_based_crossover, steady_state.slice_crossover, steady_state.cycle_crossover):
        new = []
        for _ in range(_CHILDREN):
            first, second = (np.array(random.sample(range(size), size), np.uint32) for _ in range(2))
            crossover(generator, first, second, child, marks, spare)
            new.append((child != first).any() and (child != second).any())
        what = f"children of {crossover.__name__} that are neither parent"
        _require_share(fmean(new), 0.3, "ga-perm", "each-crossover-makes-something-new", what)


def the_best_is_never_lost(random: Random) -> None:
    """The best schedule stays in the population until a restart, and in the answer even then."""
    name = "the-best-is-never-lost"
    for project in _projects(random):
        for method in METHODS:
            engine = _Engine(project, method, random)
            for _ in range(_STEPS):
                before = engine.population.makespans.min()
                engine.step()
                after = engine.population.makespans.min()
                require(after <= before, method, name, f"the best of its population went from {before} to {after}")
            restless = GeneticSettings(population=_SIZE, restart_after=1)
            options = Options(method=method, max_schedules=_STEPS, genetic=restless, seed=random.getrandbits(32))
            result = solved(project, options)
            found = min(point.makespan for point in result.convergence)
            require(result.makespan == found, method, name, f"it found {found}, and answered {result.makespan}")


PROPERTIES: dict[str, Callable[[Random], None]] = by_name(
    the_best_is_never_lost,
    each_crossover_makes_something_new,
    children_inherit_and_mutate,
    children_mix_their_parents_and_favour_the_fitter,
)
