"""The paper's two GAs (section VI-B): steady state, with a tournament of three."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rcpsp.model.errors import SolverError
from rcpsp.model.project import Project
from rcpsp.solvers.ga import operators
from rcpsp.solvers.ga.chance import below, uniform
from rcpsp.solvers.ga.decoder import decode
from rcpsp.solvers.ga.network import FORWARD, Network, Scratch
from rcpsp.solvers.jit import Array, compiled, inlined
from rcpsp.solvers.options import Options

_MAX_GENES = 2**28
_FILLED, _STALLED, _BEST_SINCE_RESTART = range(3)


class Population(NamedTuple):
    """Either ``permutations`` or ``priorities`` has the individuals; the other has no rows."""

    permutations: Array
    priorities: Array
    makespans: Array
    counters: Array
    generator: Array
    mutation_rate: float
    patience: int
    write_back: bool
    listed: Array
    order: Array
    marks: Array
    spare: Array
    buckets: Array


def new_population(project: Project, options: Options, generator: Array, expected: int) -> Population:
    settings, count = options.genetic, project.num_activities
    size, floats = settings.population, options.method == "ga-float"
    if size * count * options.threads > _MAX_GENES:
        raise SolverError(f"{size:,} individuals of {count:,} genes need too much memory. Use fewer.")
    return Population(
        permutations=np.zeros((0 if floats else size, count), dtype=np.uint32),
        priorities=np.zeros((size if floats else 0, count)),
        makespans=np.zeros(size, dtype=np.int64),
        counters=np.zeros(3, dtype=np.int64),
        generator=generator,
        mutation_rate=float(settings.mutation_rate),
        patience=min(int(settings.restart_after * size), 2**62),
        write_back=bool(settings.write_back),
        listed=np.zeros(count, dtype=np.uint32),
        order=np.zeros(count, dtype=np.uint32),
        marks=np.zeros(count, dtype=np.uint8),
        spare=np.zeros(count + 1, dtype=np.uint32),
        buckets=np.zeros(4 * count + 1, dtype=np.uint32),
    )


def expect(population: Population, schedules: int) -> None:
    """The paper's GAs search alike whatever their budget."""


@compiled
def advance(
    network: Network, scratch: Scratch, population: Population, budget: int, record: int, starts: Array
) -> tuple[int, int]:
    """Evaluate up to ``budget`` individuals, but stop at one that beats ``record``, with its ``starts``.

    Returns the number of schedules made, and the new record.
    """
    counters = population.counters
    for made in range(1, budget + 1):
        if counters[_FILLED] < len(population.makespans):
            slot, first, second = counters[_FILLED], -1, -1
            counters[_FILLED] += 1
        else:
            slot, first, second = tournament(population.generator, population.makespans)
            counters[_STALLED] += 1

        if len(population.priorities):
            _breed_priorities(population, slot, first, second)
            operators.list_by_priority(population.priorities[slot], population.listed, population.buckets)
            listed = population.listed
        else:
            _breed_permutation(population, slot, first, second)
            listed = population.permutations[slot]
        makespan = decode(network, scratch, FORWARD, listed, population.order, starts)
        if population.write_back:
            operators.copy(population.order, listed)
        population.makespans[slot] = makespan

        if counters[_FILLED] == 1 or makespan < counters[_BEST_SINCE_RESTART]:
            counters[_BEST_SINCE_RESTART], counters[_STALLED] = makespan, 0
        elif 0 < population.patience <= counters[_STALLED]:
            counters[_FILLED] = 0
        if makespan < record:
            return made, makespan
    return budget, record


@inlined
def tournament(generator: Array, makespans: Array) -> tuple[int, int, int]:
    """Three different individuals, the worst first. The best of a population is therefore never lost."""
    worst = first = second = below(generator, len(makespans))
    while first == worst:
        first = below(generator, len(makespans))
    while second in (worst, first):
        second = below(generator, len(makespans))
    if makespans[first] > makespans[worst]:
        worst, first = first, worst
    if makespans[second] > makespans[worst]:
        worst, second = second, worst
    return worst, first, second


@inlined
def _breed_permutation(population: Population, slot: int, first: int, second: int) -> None:
    generator, child = population.generator, population.permutations[slot]
    if first < 0:
        operators.random_permutation(generator, child)
        return
    mother, father = population.permutations[first], population.permutations[second]
    choice = below(generator, 3)
    if choice == 0:
        operators.order_based_crossover(generator, mother, father, child, population.marks, population.spare)
    elif choice == 1:
        operators.slice_crossover(generator, mother, father, child, population.marks, population.spare)
    else:
        operators.cycle_crossover(generator, mother, father, child, population.marks, population.spare)
    if uniform(generator) < population.mutation_rate:
        operators.swap_mutation(generator, child)


@inlined
def _breed_priorities(population: Population, slot: int, first: int, second: int) -> None:
    generator, child = population.generator, population.priorities[slot]
    if first < 0:
        operators.random_priorities(generator, child)
        return
    operators.discrete_crossover(generator, population.priorities[first], population.priorities[second], child)
    if uniform(generator) < population.mutation_rate:
        operators.simple_mutation(generator, child)
