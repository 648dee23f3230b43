"""The serial schedule generation scheme: each activity in turn starts as early as it can."""

from rcpsp.solvers.ga.kernels.machine import (
    LANES,
    at_least,
    leading_zeros,
    multiply_add,
    shifted_left,
    shifted_right,
    subtract,
    trailing_zeros,
)
from rcpsp.solvers.ga.kernels.network import ARC_GROUP, BYTE_LANES, PERIODS, Network, Scratch
from rcpsp.solvers.jit import Array, compiled, inlined

_NEVER = 2**63 - 1


@compiled
def decode(network: Network, scratch: Scratch, direction: int, listed: Array, order: Array, starts: Array) -> int:
    """Schedule any permutation into ``starts``, and return the makespan.

    The earliest-listed eligible activity always goes next; ``order`` receives that sequence. Backwards, the
    arcs are reversed and time runs from the end of the project.
    """
    first_arc, heads, kind = network.first_arc[direction], network.heads[direction], network.profile_kind
    ready, waiting, rank, eligible = scratch.ready, scratch.waiting, scratch.rank, scratch.eligible
    for activity in range(len(ready)):
        ready[activity] = 0
        waiting[activity] = network.in_degree[direction, activity]
    for position in range(len(listed)):
        rank[listed[position]] = position
    for opener in network.openers[direction]:
        eligible[rank[opener] >> 6] |= shifted_left(1, rank[opener] & 63)
    scratch.event_times[0], scratch.event_times[1] = 0, _NEVER
    makespan, events = 0, 1

    for placed in range(len(listed)):
        word = int(eligible[0] == 0)
        while eligible[word] == 0:
            word += 1
        activity = listed[word * 64 + trailing_zeros(eligible[word])]
        eligible[word] &= multiply_add(eligible[word], 1, -1)
        order[placed] = activity
        for group in range(first_arc[activity], first_arc[activity + 1], ARC_GROUP):
            for arc in range(ARC_GROUP):
                head = heads[group + arc]
                waiting[head] -= 1
                eligible[rank[head] >> 6] |= shifted_left(waiting[head] == 0, rank[head] & 63)

        start, duration = ready[activity], network.durations[activity]
        if duration > 0:
            needs = network.demands[activity]
            if kind == BYTE_LANES:
                start = _place_in_lanes(scratch.free_bytes, network.profile_length, needs, start, duration)
            elif kind == PERIODS:
                start = _place_in_periods(scratch.free, needs, start, duration)
            else:
                start, events = _place_in_events(scratch.free, scratch.event_times, events, needs, start, duration)
        starts[activity] = start
        finish = start + duration
        makespan = max(makespan, finish)
        for group in range(first_arc[activity], first_arc[activity + 1], ARC_GROUP):
            for arc in range(ARC_GROUP):
                head = heads[group + arc]
                ready[head] = max(ready[head], finish)

    for resource in range(len(network.capacities)):
        capacity = network.capacities[resource]
        if kind == BYTE_LANES:
            used = scratch.free_bytes[resource * network.profile_length :]
            for period in range(makespan):
                used[period] = capacity
        else:
            for row in range(makespan if kind == PERIODS else 1):
                scratch.free[row, resource] = capacity
    return makespan


@inlined
def _place_in_lanes(free: Array, length: int, needs: Array, start: int, duration: int) -> int:
    """Place an activity in a profile with a byte for each resource and period; one instruction tests 64 periods."""
    while True:
        enough = -1
        for resource in range(len(needs)):
            enough &= at_least(free, resource * length + start, needs[resource])
        # Doubling the length each time leaves the periods that begin a long enough run.
        fits, run = enough, 1
        for _ in range(6):
            step = min(run, duration - run)
            fits &= shifted_right(fits, step)
            run += step
        if fits:
            break
        start += LANES - leading_zeros(~enough)
    start += trailing_zeros(fits)
    for resource in range(len(needs)):
        subtract(free, resource * length + start, needs[resource], duration)
    return start


@inlined
def _is_short(free: Array, row: int, needs: Array) -> bool:
    left = 0
    for resource in range(len(needs)):
        left |= free[row, resource] - needs[resource]
    return left < 0


@inlined
def _take(free: Array, first: int, end: int, needs: Array) -> None:
    for row in range(first, end):
        for resource in range(len(needs)):
            free[row, resource] -= needs[resource]


@inlined
def _place_in_periods(free: Array, needs: Array, start: int, duration: int) -> int:
    """Place an activity in a profile with a row for each period. Testing from the far end allows the longest jump."""
    period = start + duration - 1
    while period >= start:
        if _is_short(free, period, needs):
            start = period + 1
            period += duration
        else:
            period -= 1
    _take(free, start, start + duration, needs)
    return start


@inlined
def _place_in_events(
    free: Array, times: Array, events: int, needs: Array, earliest: int, duration: int
) -> tuple[int, int]:
    """Place an activity in a profile with a row for each stretch between finishes, so long durations cost nothing."""
    first, above = 0, events
    while times[first] < earliest:  # a predecessor's finish, so it is among the times
        middle = (first + above + 1) // 2
        if times[middle] <= earliest:
            first = middle
        else:
            above = middle - 1
    end = first
    while times[end] < times[first] + duration:
        end += 1
        if _is_short(free, end - 1, needs):
            first = end
    finish = times[first] + duration
    if times[end] > finish:
        times[events + 1] = _NEVER
        for row in range(events, end - 1, -1):
            times[row] = times[row - 1]
            for resource in range(len(needs)):
                free[row, resource] = free[row - 1, resource]
        times[end] = finish
        events += 1
    _take(free, first, end, needs)
    return times[first], events
