"""Drawing the consequences of bounds: along arcs and pairs, through nogoods, and around what surely runs."""

from rcpsp.solvers.jit import compiled, inlined
from rcpsp.solvers.prover.state import (
    AT_LEVEL,
    BEFORE,
    BY_ARC,
    BY_NOGOOD,
    BY_OVERLOAD,
    BY_PAIR,
    CHANGED_FROM,
    CHANGED_TO,
    DETAIL,
    FIRST,
    LEVEL,
    LITERAL,
    NEVER,
    PROPAGATED,
    REASON,
    SIZE,
    TRAIL,
    Constraints,
    State,
)


@inlined
def negated(network: Constraints, literal: int) -> int:
    return literal ^ ((2 << network.shift) - 1)


@inlined
def value_of(network: Constraints, literal: int) -> int:
    return literal & ((1 << network.shift) - 1)


@inlined
def latest_start(network: Constraints, state: State, activity: int) -> int:
    return (1 << network.shift) - 2 - int(state.lowest[2 * activity + 1])


@inlined
def note(network: Constraints, state: State, top: int, view: int, value: int) -> int:
    """Put a literal on the stack, unless it is a fact."""
    if value > 0:
        literal = (view << network.shift) + value
        if state.place[literal] >= state.level_first[1]:
            state.stack[top] = literal
            return top + 1
    return top


@inlined
def _occupy(network: Constraints, state: State, view: int, before: int, after: int, sign: int) -> None:
    """Add to the profile what a bound adds to the compulsory part, from the latest start to the earliest finish."""
    activity, mirror = view >> 1, (1 << network.shift) - 2
    duration = network.durations[activity]
    if view & 1:
        begin, end = mirror - after, min(mirror - before, state.lowest[view - 1] + duration)
    else:
        begin, end = max(before + duration, mirror - state.lowest[view + 1]), after + duration
    if begin < end:
        for use in range(network.use_first[activity], network.use_first[activity + 1]):
            for time in range(begin, end):
                state.free[time, network.uses[use, 1]] -= sign * network.uses[use, 2]
        state.tally[CHANGED_FROM] = min(state.tally[CHANGED_FROM], begin)
        state.tally[CHANGED_TO] = max(state.tally[CHANGED_TO], end)


@inlined
def imply(network: Constraints, state: State, literal: int, reason: int, detail: int) -> bool:
    """Make a literal hold that does not hold yet.

    On a conflict it returns False, and leaves it just above the trail.
    """
    top, view = state.tally[TRAIL], literal >> network.shift
    before = state.lowest[view]
    state.trail[top, LITERAL], state.trail[top, BEFORE] = literal, before
    state.trail[top, REASON], state.trail[top, DETAIL] = reason, detail
    state.trail[top, AT_LEVEL] = state.tally[LEVEL]
    if state.place[negated(network, literal)] != NEVER:
        return False
    for weaker in range((view << network.shift) + before + 1, literal + 1):
        state.place[weaker] = top
    _occupy(network, state, view, before, value_of(network, literal), 1)
    state.lowest[view] = value_of(network, literal)
    state.moved[view >> 1] = 1
    state.tally[TRAIL] = top + 1
    return True


@compiled
def backtrack(network: Constraints, state: State, level: int) -> None:
    if state.tally[LEVEL] <= level:
        return
    kept = state.level_first[level + 1]
    for entry in range(state.tally[TRAIL] - 1, kept - 1, -1):
        literal, before = state.trail[entry, LITERAL], state.trail[entry, BEFORE]
        view = literal >> network.shift
        for weaker in range((view << network.shift) + before + 1, literal + 1):
            state.place[weaker] = NEVER
            state.phase[negated(network, weaker) if view & 1 else weaker] = 1 - (view & 1)
        state.lowest[view] = before
        _occupy(network, state, view, before, value_of(network, literal), -1)
    state.tally[TRAIL] = state.tally[PROPAGATED] = kept
    state.tally[LEVEL] = level
    state.tally[CHANGED_FROM], state.tally[CHANGED_TO] = NEVER, 0
    for activity in range(len(state.moved)):
        state.moved[activity] = 0


@inlined
def at_least(network: Constraints, view: int, value: int) -> int:
    """Return the literal. No view reaches the last value, so anything beyond it is a conflict all the same."""
    return (view << network.shift) + min(value, (1 << network.shift) - 1)


@inlined
def _follow_arcs(network: Constraints, state: State, view: int) -> bool:
    for arc in range(network.arc_first[view], network.arc_first[view + 1]):
        target, value = network.arcs[arc, 1], state.lowest[view] + network.arcs[arc, 2]
        if value > state.lowest[target]:  # noqa: SIM102 (numba would compile a combined test twice over)
            if not imply(network, state, at_least(network, target, value), arc << 2 | BY_ARC, 0):
                return False
    return True


@inlined
def _order_pairs(network: Constraints, state: State, view: int) -> bool:
    """Put second each rival that cannot go first. Mirrored, "first" is last."""
    mirror = (1 << network.shift) - 2
    for pair in range(network.pair_first[view], network.pair_first[view + 1]):
        other, lag, other_lag = network.pairs[pair, 1], network.pairs[pair, 2], network.pairs[pair, 3]
        mine, theirs = state.lowest[view], state.lowest[other]
        if mine + lag <= theirs or (theirs + other_lag <= mine and mine + lag <= mirror - state.lowest[other ^ 1]):
            continue
        highest, others_highest = mirror - state.lowest[view ^ 1], mirror - state.lowest[other ^ 1]
        if theirs + other_lag > highest:
            literal, reason, detail = at_least(network, other, mine + lag), pair << 3, highest
        elif mine + lag > others_highest and theirs + other_lag > mine:
            literal, reason, detail = at_least(network, view, theirs + other_lag), pair << 3 | 4, others_highest
        else:
            continue
        if not imply(network, state, literal, reason | BY_PAIR, detail):
            return False
    return True


@inlined
def _visit_watches(network: Constraints, state: State, literal: int) -> bool:
    """Visit the nogoods that watch a literal. Each watches two that do not hold, at its first two places."""
    previous, watch = -1, state.watch_first[literal]
    while watch >= 0:
        following = state.watches[watch, 0]
        if state.place[state.watches[watch, 1]] != NEVER:
            previous, watch = watch, following
            continue
        first, side = state.nogoods[watch >> 1, FIRST], watch & 1
        denial = negated(network, state.literals[first + 1 - side])
        state.watches[watch, 1] = denial
        if state.place[denial] != NEVER:
            previous, watch = watch, following
            continue
        index, end = first + 2, first + state.nogoods[watch >> 1, SIZE]
        while index < end and state.place[state.literals[index]] != NEVER:
            index += 1
        if index < end:
            replacement = state.literals[index]
            state.literals[first + side], state.literals[index] = replacement, literal
            if previous < 0:
                state.watch_first[literal] = following
            else:
                state.watches[previous, 0] = following
            state.watches[watch, 0], state.watch_first[replacement] = state.watch_first[replacement], watch
        elif imply(network, state, denial, (watch >> 1) << 2 | BY_NOGOOD, 0):
            previous = watch
        else:
            return False
        watch = following
    return True


@inlined
def _make_room(network: Constraints, state: State, activity: int) -> bool:
    """Move each of its bounds past one period in which it does not fit. Its own compulsory part is in the profile."""
    duration, earliest = network.durations[activity], state.lowest[2 * activity]
    latest = latest_start(network, state, activity)
    last_full, first_full, use_for_last, use_for_first = -1, NEVER, 0, 0
    for use in range(network.use_first[activity], network.use_first[activity + 1]):
        resource, demand = network.uses[use, 1], network.uses[use, 2]
        for time in range(earliest + duration - 1, max(earliest - 1, last_full), -1):
            if state.free[time, resource] < (demand if time < latest else 0):
                last_full, use_for_last = time, use
                break
        for time in range(max(latest, earliest + duration), min(latest + duration, first_full)):
            if state.free[time, resource] < demand:
                first_full, use_for_first = time, use
                break
    if last_full >= 0:
        literal, use, time = (2 * activity << network.shift) + last_full + 1, use_for_last, last_full
    elif first_full != NEVER:
        literal = negated(network, (2 * activity << network.shift) + first_full - duration + 1)
        use, time = use_for_first, first_full
    else:
        return True
    return imply(network, state, literal, ((use << network.shift) + time) << 2 | BY_OVERLOAD, 0)


@compiled
def propagate(network: Constraints, state: State) -> bool:
    """Return False on a conflict. The resources wait until the cheaper rules have nothing more to say."""
    while True:
        while state.tally[PROPAGATED] < state.tally[TRAIL]:
            entry = state.tally[PROPAGATED]
            state.tally[PROPAGATED] += 1
            literal = state.trail[entry, LITERAL]
            view = literal >> network.shift
            is_current = value_of(network, literal) == state.lowest[view]
            if is_current and not _follow_arcs(network, state, view):
                return False
            for weaker in range((view << network.shift) + state.trail[entry, BEFORE] + 1, literal + 1):
                if not _visit_watches(network, state, weaker):
                    return False
            if is_current and not _order_pairs(network, state, view):
                return False
        begin, end = state.tally[CHANGED_FROM], state.tally[CHANGED_TO]
        state.tally[CHANGED_FROM], state.tally[CHANGED_TO] = NEVER, 0
        for activity in range(len(network.durations)):
            earliest, latest = state.lowest[2 * activity], latest_start(network, state, activity)
            duration = network.durations[activity]
            is_touched = (earliest < end and earliest + duration > begin) or (
                latest < end and latest + duration > begin
            )
            if state.moved[activity] or (is_touched and earliest < latest):
                state.moved[activity] = 0
                if not _make_room(network, state, activity):
                    return False
        if state.tally[PROPAGATED] == state.tally[TRAIL]:
            return True
