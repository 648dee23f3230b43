"""Copying and sorting activity lists, without allocating."""

from rcpsp.solvers.jit import Array, compiled, inlined


@inlined
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@compiled
def list_by_priority(priorities: Array, listed: Array, buckets: Array) -> None:
    """List the activities by falling priority, ties by index. Priorities lie in [0, 1), so buckets do most of it."""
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
