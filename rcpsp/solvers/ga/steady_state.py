"""The paper's two GAs (section VI-B): steady state, with a tournament of three, and a restart (section VI-D).

An individual is a permutation of the activities (`ga-perm`) or a priority for each (`ga-float`). The operators are
those of the paper's framework, ECF. They choose by arithmetic where they can, since a mispredicted branch costs more
than the work.
"""

from typing import NamedTuple

import numpy as np

from rcpsp.model.errors import SolverError
from rcpsp.model.project import Project
from rcpsp.solvers.ga.kernels.decoder import decode
from rcpsp.solvers.ga.kernels.lists import copy, list_by_priority
from rcpsp.solvers.ga.kernels.network import FORWARD, Network, Scratch
from rcpsp.solvers.ga.kernels.random_numbers import below, random_word, uniform
from rcpsp.solvers.jit import Array, compiled, inlined
from rcpsp.solvers.options import Options

_MAX_GENES = 2**28
_FILLED, _STALLED, _BEST_SINCE_RESTART = range(3)


class Population(NamedTuple):
    """The individuals are in ``permutations`` or in ``priorities``. The arrays from ``listed`` on are scratch space."""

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
    """Do nothing, since the paper's GAs search alike whatever their budget."""


@compiled
def advance(
    network: Network, scratch: Scratch, population: Population, budget: int, record: int, starts: Array
) -> tuple[int, int]:
    """Evaluate up to ``budget`` individuals, but stop at one that beats ``record``, with its ``starts``.

    Returns the number of schedules made, and the new record.
    """
    counters, generator = population.counters, population.generator
    for made in range(1, budget + 1):
        if counters[_FILLED] < len(population.makespans):
            # Initialisation
            child = counters[_FILLED]
            counters[_FILLED] += 1
            _randomise(population, child)
        else:
            # Selection: the child takes the place of the worst of three, and the other two are its parents.
            child, mother, father = tournament(generator, population.makespans)
            counters[_STALLED] += 1
            # Crossover and mutation
            _cross(population, mother, father, child)
            if uniform(generator) < population.mutation_rate:
                _mutate(population, child)

        # Evaluation, by the serial schedule generation scheme
        if len(population.priorities):
            listed = population.listed
            list_by_priority(population.priorities[child], listed, population.buckets)
        else:
            listed = population.permutations[child]
        makespan = population.makespans[child] = decode(network, scratch, FORWARD, listed, population.order, starts)
        if population.write_back:
            copy(population.order, listed)

        # Restart, after so many children without an improvement
        if counters[_FILLED] == 1 or makespan < counters[_BEST_SINCE_RESTART]:
            counters[_BEST_SINCE_RESTART], counters[_STALLED] = makespan, 0
        elif 0 < population.patience <= counters[_STALLED]:
            counters[_FILLED] = 0
        if makespan < record:
            return made, makespan
    return budget, record


@inlined
def tournament(generator: Array, makespans: Array) -> tuple[int, int, int]:
    """Return three different individuals, the worst first. The best of a population is therefore never lost."""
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
def _randomise(population: Population, child: int) -> None:
    if len(population.priorities):
        random_priorities(population.generator, population.priorities[child])
    else:
        random_permutation(population.generator, population.permutations[child])


@inlined
def _cross(population: Population, mother: int, father: int, child: int) -> None:
    generator, priorities, lists = population.generator, population.priorities, population.permutations
    if len(priorities):
        discrete_crossover(generator, priorities[mother], priorities[father], priorities[child])
        return
    choice, marks, spare = below(generator, 3), population.marks, population.spare
    if choice == 0:
        order_based_crossover(generator, lists[mother], lists[father], lists[child], marks, spare)
    elif choice == 1:
        slice_crossover(generator, lists[mother], lists[father], lists[child], marks, spare)
    else:
        cycle_crossover(generator, lists[mother], lists[father], lists[child], marks, spare)


@inlined
def _mutate(population: Population, child: int) -> None:
    if len(population.priorities):
        simple_mutation(population.generator, population.priorities[child])
    else:
        swap_mutation(population.generator, population.permutations[child])


@compiled
def random_permutation(generator: Array, child: Array) -> None:
    for position in range(len(child)):
        other = below(generator, position + 1)
        child[position] = child[other]
        child[other] = position


@compiled
def order_based_crossover(
    generator: Array, first: Array, second: Array, child: Array, marks: Array, spare: Array
) -> None:
    """OBX: the child is the second parent, with a random subset of the values reordered as in the first."""
    count = len(child)
    wanted, chosen = below(generator, count + 1), 0
    for position in range(count):
        take = below(generator, count - position) < wanted - chosen
        marks[first[position]] = take
        spare[chosen] = first[position]
        chosen += take
    used = 0
    for position in range(count):
        value, reordered = second[position], spare[used]
        child[position] = reordered if marks[value] else value
        used += int(marks[value])


@compiled
def slice_crossover(generator: Array, first: Array, second: Array, child: Array, marks: Array, spare: Array) -> None:
    """OX2: a random slice of the first parent stays in place; the rest follows the second's order."""
    count = len(child)
    one, other = below(generator, count), below(generator, count)
    begin, end = min(one, other), max(one, other) + 1
    for position in range(count):
        marks[first[position]] = begin <= position < end
    kept = 0
    for value in second:
        spare[kept] = value
        kept += 1 - int(marks[value])
    copy(spare[:begin], child)
    copy(first[begin:end], child[begin:])
    copy(spare[begin:kept], child[end:])


@compiled
def cycle_crossover(generator: Array, first: Array, second: Array, child: Array, marks: Array, spare: Array) -> None:
    """CX: the cycles of positions come from the parents alternately, and a coin picks who begins."""
    for position in range(len(child)):
        spare[first[position]] = position
        marks[position] = 0
    from_first = below(generator, 2)
    for begin in range(len(child)):
        if marks[begin]:
            continue
        position = begin
        while not marks[position]:
            marks[position] = 1
            child[position] = first[position] if from_first else second[position]
            position = int(spare[second[position]])
        from_first = 1 - from_first


@inlined
def swap_mutation(generator: Array, child: Array) -> None:
    one = below(generator, len(child))
    other = (one + 1 + below(generator, len(child) - 1)) % len(child)
    child[one], child[other] = child[other], child[one]


@compiled
def random_priorities(generator: Array, child: Array) -> None:
    for gene in range(len(child)):
        child[gene] = uniform(generator)


@compiled
def discrete_crossover(generator: Array, first: Array, second: Array, child: Array) -> None:
    coins = 0
    for gene in range(len(child)):
        if gene % 64 == 0:
            coins = random_word(generator)
        one, other = first[gene], second[gene]
        child[gene] = one if coins & 1 else other
        coins >>= 1


@inlined
def simple_mutation(generator: Array, child: Array) -> None:
    child[below(generator, len(child))] = uniform(generator)
