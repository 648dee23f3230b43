"""`ga-hybrid`: two populations, one for each direction of time, that justify each other's children.

The idea of the two populations is Debels and Vanhoucke's (2007). A child is decoded in its parents'
direction, and its activities, latest finish first, join the other population. So every pass both evaluates a
child and begins to justify it. A newcomer competes with its nearest neighbour if that lies within a radius,
else with the worst, and may be a little longer than its rival. The radius, that allowance and the populations
shrink as the budget runs out: explore first, converge last.
"""

import math
from typing import NamedTuple

import numpy as np

from rcpsp.model.project import Project
from rcpsp.solvers.ga.kernels.decoder import decode
from rcpsp.solvers.ga.kernels.lists import copy, list_by_priority
from rcpsp.solvers.ga.kernels.network import FORWARD, Network, Scratch
from rcpsp.solvers.ga.kernels.random_numbers import below, uniform
from rcpsp.solvers.jit import Array, compiled, inlined
from rcpsp.solvers.options import Options

# Tuned on instances 1 and 2 of each PSPLIB group. docs/solvers.md lists what did not help.
_SIZE_PER_ROOT_SCHEDULE = 0.85
_LAST_SHARE_OF_SIZE = 0.15
_RADIUS_TIMES_ROOT_ACTIVITIES = 0.47
_ALLOWANCE_IN_MEAN_DURATIONS = 1.1
_SEEDING_NOISE = 0.3
_MUTATION_RATE, _MOST_SHIFTS = 0.4, 3
_SHORTEST_WINDOW, _LONGEST_WINDOW = 0.25, 0.75
_LONGEST_RUN = 1_000_000
_MAX_GENES = 2**23
_EMPTY = 2**62
_MADE, _RUN_BEGAN, _EXPECTED, _RECORD_PENDING = range(4)


class Population(NamedTuple):
    """The first axis is the direction. A list is sorted by its ``times``, which are shifted to fit 32 bits.

    ``living`` counts the slots that are still in use, which are the first ones.
    """

    lists: Array
    times: Array
    makespans: Array
    births: Array
    living: Array
    urgency: Array
    counters: Array
    generator: Array
    time_shift: int
    allowance: float
    order: Array
    listed: Array
    child_times: Array
    priorities: Array
    marks: Array
    buckets: Array


def new_population(project: Project, options: Options, generator: Array, expected: int) -> Population:
    count, length = project.num_activities, max(project.critical_path, 1)
    size = round(_SIZE_PER_ROOT_SCHEDULE * math.sqrt(min(expected, _LONGEST_RUN)))
    size = max(min(size, _MAX_GENES // count), 2)
    windows = project.time_windows(length)
    return Population(
        lists=np.zeros((2, size, count), dtype=np.uint32),
        times=np.zeros((2, size, count), dtype=np.int32),
        makespans=np.full((2, size), _EMPTY, dtype=np.int64),
        births=np.zeros((2, size), dtype=np.int64),
        living=np.full(2, size, dtype=np.int64),
        urgency=np.array([[length - start for start in windows.latest_start], windows.earliest_finish]) / length,
        counters=np.array([0, 0, expected, 0], dtype=np.int64),
        generator=generator,
        time_shift=max(sum(project.durations).bit_length() - 30, 0),
        allowance=_ALLOWANCE_IN_MEAN_DURATIONS * sum(project.durations) / count,
        order=np.zeros(count, dtype=np.uint32),
        listed=np.zeros(count, dtype=np.uint32),
        child_times=np.zeros(count, dtype=np.int32),
        priorities=np.zeros(count),
        marks=np.zeros(count, dtype=np.uint8),
        buckets=np.zeros(4 * count + 1, dtype=np.uint32),
    )


def expect(population: Population, schedules: int) -> None:
    """Set the number of schedules that the run will make in all, which under a time limit is known only late."""
    population.counters[_EXPECTED] = schedules


@compiled
def advance(
    network: Network, scratch: Scratch, population: Population, budget: int, record: int, starts: Array
) -> tuple[int, int]:
    """Breed this many schedules, as `steady_state.advance` does.

    Each pass, forward or backward, counts as one schedule.
    """
    counters, size = population.counters, population.makespans.shape[1]
    for made in range(1, budget + 1):
        if counters[_RECORD_PENDING]:  # found backwards; a forward pass makes it active, and no longer
            counters[_RECORD_PENDING] = 0
            return made, decode(network, scratch, FORWARD, population.listed, population.order, starts)
        age = counters[_MADE] - counters[_RUN_BEGAN]
        if age >= _LONGEST_RUN:  # it has converged, so start afresh
            counters[_RUN_BEGAN], age = counters[_MADE], 0
            population.living[0] = population.living[1] = size
            for slot in range(size):
                population.makespans[0, slot] = population.makespans[1, slot] = _EMPTY
        direction = int(age & 1)
        if age < 2 * size:
            _seed(population, direction, _SEEDING_NOISE if age >= 2 else 0.0)
        else:
            _breed(network, population, direction)
        makespan = decode(network, scratch, direction, population.listed, population.order, starts)
        _turn_round(network, population, starts, makespan)
        if age < 2 * size:
            slot = age // 2
        else:
            run_length = min(_LONGEST_RUN, counters[_EXPECTED] - counters[_RUN_BEGAN])
            share_left = max(1 - age / max(run_length, 1), 0.0)
            _thin_out(population, 1 - direction, share_left)
            slot = _rival(population, 1 - direction, makespan, share_left)
        if slot >= 0:
            copy(population.listed, population.lists[1 - direction, slot])
            copy(population.child_times, population.times[1 - direction, slot])
            population.makespans[1 - direction, slot] = makespan
            population.births[1 - direction, slot] = counters[_MADE]
        counters[_MADE] += 1
        if makespan < record and direction == FORWARD:
            return made, makespan
        counters[_RECORD_PENDING] = makespan < record
    return budget, record


@inlined
def _seed(population: Population, direction: int, noise: float) -> None:
    """List the activities by the latest-start priority rule, with noise."""
    for activity in range(len(population.order)):
        urgency = population.urgency[direction, activity] + noise * uniform(population.generator)
        population.priorities[activity] = urgency / (1.001 + noise)
    list_by_priority(population.priorities, population.listed, population.buckets)


@inlined
def _is_better(population: Population, direction: int, one: int, other: int) -> bool:
    """Return whether one beats the other. Of equals the younger does, so that a population drifts across plateaus."""
    makespans, births = population.makespans[direction], population.births[direction]
    return bool(
        makespans[one] < makespans[other] or (makespans[one] == makespans[other] and births[one] > births[other])
    )


@inlined
def _breed(network: Network, population: Population, direction: int) -> None:
    generator, size = population.generator, population.living[direction]
    father, mother, rival = below(generator, size), below(generator, size), below(generator, size)
    mother = rival if _is_better(population, direction, rival, mother) else mother
    length = float(population.makespans[direction, father] >> population.time_shift)
    width = length * (_SHORTEST_WINDOW + (_LONGEST_WINDOW - _SHORTEST_WINDOW) * uniform(generator))
    begin = min(max(length * uniform(generator) - width / 2, 0.0), length - width)
    lists, times = population.lists[direction], population.times[direction]
    window_crossover(
        lists[mother],
        times[mother],
        lists[father],
        times[father],
        begin,
        begin + width,
        population.listed,
        population.marks,
    )
    if father == mother or uniform(generator) < _MUTATION_RATE:
        for _ in range(1 + below(generator, _MOST_SHIFTS)):
            shift_mutation(generator, network, direction, population.listed, population.order)


@inlined
def _turn_round(network: Network, population: Population, starts: Array, makespan: int) -> None:
    """List the activities by latest finish. Ties keep the reverse of their order, which respects precedence."""
    order, listed, times, buckets = population.order, population.listed, population.child_times, population.buckets
    coarse = 0
    while makespan >> (population.time_shift + coarse) >= len(buckets) - 1:
        coarse += 1
    used = (makespan >> (population.time_shift + coarse)) + 2
    for bucket in range(used):
        buckets[bucket] = 0
    for activity in range(len(order)):
        times[activity] = (makespan - starts[activity] - network.durations[activity]) >> population.time_shift
        buckets[(times[activity] >> coarse) + 1] += 1
    for bucket in range(1, used):
        buckets[bucket] += buckets[bucket - 1]
    for position in range(len(order) - 1, -1, -1):
        moved = order[position]
        listed[buckets[times[moved] >> coarse]] = moved
        buckets[times[moved] >> coarse] += 1
    if coarse == 0:  # each bucket holds one time, so they are sorted
        return
    for position in range(1, len(listed)):
        moved, slot = listed[position], position
        while slot > 0 and times[listed[slot - 1]] > times[moved]:
            listed[slot] = listed[slot - 1]
            slot -= 1
        listed[slot] = moved


@inlined
def _worst(population: Population, direction: int) -> int:
    worst = 0
    for slot in range(population.living[direction]):
        if _is_better(population, direction, worst, slot):
            worst = slot
    return worst


@inlined
def _thin_out(population: Population, direction: int, share_left: float) -> None:
    """Drop the worst individual, if there are too many for this stage of the run."""
    wanted = population.makespans.shape[1] * (_LAST_SHARE_OF_SIZE + (1 - _LAST_SHARE_OF_SIZE) * share_left)
    last = population.living[direction] - 1
    if last < max(wanted, 2):
        return
    worst = _worst(population, direction)
    copy(population.lists[direction, last], population.lists[direction, worst])
    copy(population.times[direction, last], population.times[direction, worst])
    population.makespans[direction, worst] = population.makespans[direction, last]
    population.births[direction, worst] = population.births[direction, last]
    population.makespans[direction, last], population.living[direction] = _EMPTY, last


@inlined
def _rival(population: Population, direction: int, makespan: int, share_left: float) -> int:
    """Return the individual that the child replaces, or -1."""
    makespans, child = population.makespans[direction], population.child_times
    rival = _worst(population, direction)
    if makespan > makespans[rival]:
        return -1
    # Distance is the sum of the differences in time, so the radius is a share of the makespan for each activity.
    radius = share_left * _RADIUS_TIMES_ROOT_ACTIVITIES * math.sqrt(len(child)) * (makespan >> population.time_shift)
    shortest = makespans[rival]
    for slot in range(population.living[direction]):
        other, distance = population.times[direction, slot], 0
        for activity in range(len(child)):
            distance += int(abs(other[activity] - child[activity]))
        if distance <= radius:
            rival, radius = slot, float(distance)
        shortest = min(shortest, makespans[slot])
    allowance = 0 if makespans[rival] == shortest else int(share_left * population.allowance)
    return rival if makespan - makespans[rival] <= allowance else -1


@compiled
def window_crossover(
    mother: Array,
    mothers_times: Array,
    father: Array,
    fathers_times: Array,
    begin: float,
    end: float,
    child: Array,
    marks: Array,
) -> None:
    """Give the child the mother's order until ``begin``, the father's until ``end``, then hers again.

    The lists are sorted by their times, so each part is closed under precedence, and the child respects it.
    """
    taken = 0
    for activity in mother:
        marks[activity] = mothers_times[activity] < begin
        child[taken] = activity
        taken += int(marks[activity])
    for activity in father:
        if taken == len(child) or fathers_times[activity] >= end:
            break
        child[taken] = activity
        taken += 1 - int(marks[activity])
        marks[activity] = 1
    for activity in mother:
        if taken < len(child):
            child[taken] = activity
            taken += 1 - int(marks[activity])


@compiled
def shift_mutation(generator: Array, network: Network, direction: int, child: Array, positions: Array) -> None:
    """Move one activity to anywhere between its last predecessor and its first successor."""
    count = len(child)
    for position in range(count):
        positions[child[position]] = position
    position = below(generator, count)
    activity, lowest, highest = child[position], 0, count - 1
    for side in range(2):
        for arc in range(network.first_arc[side, activity], network.first_arc[side, activity + 1]):
            head = network.heads[side, arc]
            if head < count and side == direction:
                highest = min(highest, int(positions[head]) - 1)
            elif head < count:
                lowest = max(lowest, int(positions[head]) + 1)
    target = lowest + below(generator, highest - lowest + 1)
    step = 1 if target > position else -1
    for slot in range(position, target, step):
        child[slot] = child[slot + step]
    child[target] = activity
