"""The paper's operators, as its framework (ECF) defines them. ``marks`` and ``spare`` are scratch space.

Choices are made by arithmetic where they are random, since a mispredicted branch costs more than the work.
"""

from __future__ import annotations

from rcpsp.solvers.ga.chance import below, random_word, uniform
from rcpsp.solvers.ga.jit import Array, compiled, inlined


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
