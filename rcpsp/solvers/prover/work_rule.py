"""Energetic reasoning on a derived resource, over the time before or after each activity's bound.

The views of one side (starts, or mirrored starts) push work past a point in time. An activity has ``value - base``
periods there, within 0 and its duration.
"""

from rcpsp.solvers.jit import compiled, inlined
from rcpsp.solvers.prover.propagation import imply, negated, note, value_of
from rcpsp.solvers.prover.state import BY_OVERLOAD, NEVER, REASON, Constraints, State


@inlined
def _base(network: Constraints, view: int, time: int) -> int:
    return (1 << network.shift) - 2 - time if view & 1 else time - int(network.durations[view >> 1])


@inlined
def _periods(network: Constraints, view: int, value: int, time: int) -> int:
    return max(0, min(value - _base(network, view, time), int(network.durations[view >> 1])))


@compiled
def apply_work_rule(network: Constraints, state: State) -> bool:
    """Keep each activity from adding more work than there is room for, and return False on a conflict."""
    views, width = 2 * len(network.weights), 1 << network.shift
    for pivot in range(views):
        side = pivot & 1
        time = width - 2 - state.lowest[pivot] + network.durations[pivot >> 1] if side else state.lowest[pivot]
        spare = network.room[side, time]
        if network.weights[pivot >> 1] == 0 or spare < 0:  # the latter marks an empty interval
            continue
        for view in range(side, views, 2):
            spare -= network.weights[view >> 1] * _periods(network, view, state.lowest[view], time)
        for view in range(side, views, 2):
            weight, periods = network.weights[view >> 1], _periods(network, view, state.lowest[view], time)
            fits_anywhere = weight * (network.durations[view >> 1] - periods) <= spare
            if fits_anywhere or weight == 0 or (spare < 0 and periods == 0):
                continue
            # If the room is exceeded already, this denies a bound that holds, which is the conflict.
            value = _base(network, view, time) + (periods if spare < 0 else periods + spare // weight + 1)
            too_much = (view << network.shift) + value
            if value < width and state.place[negated(network, too_much)] == NEVER:
                reason = (((len(network.uses) + too_much) << network.shift) + time) << 2 | BY_OVERLOAD
                if not imply(network, state, negated(network, too_much), reason, 0):
                    return False
    return True


@inlined
def _periods_before(network: Constraints, state: State, view: int, time: int, entry: int) -> int:
    """Return an activity's periods past the time, as they were when the trail had this length."""
    periods, base = _periods(network, view, state.lowest[view], time), _base(network, view, time)
    while periods and state.place[(view << network.shift) + base + periods] >= entry:
        periods -= 1
    return periods


@compiled
def explain_work(network: Constraints, state: State, entry: int, top: int) -> int:
    """Stack the bounds that leave no room for the entry's opposite. The excess lets some go unmentioned."""
    index = state.trail[entry, REASON] >> 2
    too_much, time = (index >> network.shift) - len(network.uses), value_of(network, index)
    own, views = too_much >> network.shift, 2 * len(network.weights)
    side = own & 1
    excess = network.weights[own >> 1] * _periods(network, own, value_of(network, too_much), time)
    excess -= network.room[side, time] + 1
    for view in range(side, views, 2):
        if view != own:
            excess += network.weights[view >> 1] * _periods_before(network, state, view, time, entry)
    for view in range(side, views, 2):
        weight = network.weights[view >> 1]
        if view == own or weight == 0:
            continue
        periods = _periods_before(network, state, view, time, entry)
        given = _periods_before(network, state, view, time, min(entry, state.level_first[1]))
        spared = min(periods - given, excess // weight)
        excess -= spared * weight
        if periods - spared > given:
            top = note(network, state, top, view, _base(network, view, time) + periods - spared)
    return top
