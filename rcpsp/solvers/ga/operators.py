"""The paper's operators, as its framework (ECF) defines them, and then the hybrid's.

``marks`` and ``spare`` are scratch space. Choices are made by arithmetic where they are random, since a
mispredicted branch costs more than the work.
"""

from __future__ import annotations

from rcpsp.solvers.ga.chance import below, random_word, uniform
from rcpsp.solvers.ga.network import Network
from rcpsp.solvers.jit import Array, compiled, inlined


@inlined
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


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
    """OBX: the second parent, with a random subset of the values reordered as in the first."""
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
    """The cycles of positions come from the parents alternately; a coin picks who begins."""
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


@compiled
def list_by_priority(priorities: Array, listed: Array, buckets: Array) -> None:
    """Highest priority first, ties by index. Priorities lie in [0, 1), so buckets do most of the sorting."""
    top = len(buckets) - 1
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    for priority in priorities:
        buckets[top - int(priority * top)] += 1
    total = 0
    for bucket in range(len(buckets)):
        size = buckets[bucket]
        buckets[bucket] = total
        total += size
    for activity in range(len(priorities)):
        bucket = top - int(priorities[activity] * top)
        listed[buckets[bucket]] = activity
        buckets[bucket] += 1
    for position in range(1, len(listed)):
        moved, slot = listed[position], position
        while slot > 0 and priorities[listed[slot - 1]] < priorities[moved]:
            listed[slot] = listed[slot - 1]
            slot -= 1
        listed[slot] = moved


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
    """For `ga-hybrid`: the mother's order until ``begin``, the father's until ``end``, then hers again.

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
    """For `ga-hybrid`: move one activity to anywhere between its last predecessor and its first successor."""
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
