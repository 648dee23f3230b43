"""From a conflict to a nogood: the first unique implication point, minimised, with the hints that justify it."""

from rcpsp.solvers.jit import compiled, inlined
from rcpsp.solvers.prover.mode_rules import explain_mode_rule
from rcpsp.solvers.prover.propagation import negated, note, value_of
from rcpsp.solvers.prover.state import (
    AT_LEVEL,
    BY_ARC,
    BY_NOGOOD,
    BY_PAIR,
    CONFLICTS,
    DECIDED,
    DERIVED,
    DETAIL,
    FIRST,
    LAST_USED,
    LITERAL,
    NEEDED,
    REASON,
    SIZE,
    TRAIL,
    UNDERIVABLE,
    USED,
    Constraints,
    Modes,
    State,
)
from rcpsp.solvers.prover.work_rule import explain_work

# Rows of State.used: the entries whose reasons are hints, and all that bear a mark.
HINTS, _MARKED = 0, 1
_DEEPEST = 40


@compiled
def _explain(network: Constraints, state: State, modes: Modes | None, entry: int, literal: int, top: int) -> int:
    """Stack the weakest literals from which the entry's reason gives this one, and return the new top."""
    reason, value, mirror = state.trail[entry, REASON], value_of(network, literal), (1 << network.shift) - 2
    kind, index = reason & 3, reason >> 2
    if modes is not None:  # noqa: SIM102 (numba drops only a plain test for None)
        if kind != BY_NOGOOD:
            return explain_mode_rule(network, state, modes, entry, literal, top)
    if kind == BY_ARC:
        return note(network, state, top, network.arcs[index, 0], value - network.arcs[index, 2])
    if kind == BY_NOGOOD:
        state.nogoods[index, LAST_USED] = state.tally[CONFLICTS]
        denied, first = negated(network, state.trail[entry, LITERAL]), state.nogoods[index, FIRST]
        for at in range(first, first + state.nogoods[index, SIZE]):
            other = state.literals[at]
            if other != denied:
                top = note(network, state, top, other >> network.shift, value_of(network, other))
        return top
    if kind == BY_PAIR:
        pair, side, highest = index >> 1, index & 1, state.trail[entry, DETAIL]
        leader, follower = network.pairs[pair, side], network.pairs[pair, 1 - side]
        top = note(network, state, top, leader, value - network.pairs[pair, 2 + side])
        top = note(network, state, top, leader ^ 1, mirror - highest)
        return note(network, state, top, follower, highest - network.pairs[pair, 3 - side] + 1)
    if modes is None:  # noqa: SIM102
        if index >> network.shift >= len(network.uses):
            return explain_work(network, state, entry, top)
    return _explain_overload(network, state, entry, top)


@inlined
def _explain_overload(network: Constraints, state: State, entry: int, top: int) -> int:
    """Explain an overload at one point in time: the activity would run then, and enough others surely do."""
    index, mirror = state.trail[entry, REASON] >> 2, (1 << network.shift) - 2
    use, time = index >> network.shift, value_of(network, index)
    activity, resource = network.uses[use, 0], network.uses[use, 1]
    if state.trail[entry, LITERAL] >> network.shift & 1:
        top = note(network, state, top, 2 * activity + 1, mirror - time)
    else:
        top = note(network, state, top, 2 * activity, time - network.durations[activity] + 1)
    # First those that cost the nogood nothing, being facts or part of it already; then the greediest.
    room = network.capacities[resource] - network.uses[use, 2]
    for sweep in range(2):
        for user in range(network.user_first[resource], network.user_first[resource + 1]):
            other = network.users[user, 0]
            begun = ((2 * other + 1) << network.shift) + mirror - time
            if room < 0 or other == activity or state.place[begun] >= entry:
                continue
            unfinished = (2 * other << network.shift) + max(time - network.durations[other] + 1, 0)
            if state.place[unfinished] < entry and (_is_had(state, begun) and _is_had(state, unfinished)) != sweep:
                room -= network.users[user, 1]
                top = note(network, state, top, 2 * other + 1, mirror - time)
                top = note(network, state, top, 2 * other, value_of(network, unfinished))
    return top


@inlined
def _is_had(state: State, literal: int) -> bool:
    entry = state.place[literal]
    return bool(entry < state.level_first[1] or max(state.trail[entry, NEEDED], state.trail[entry, DERIVED]) >= literal)


@inlined
def _touch(state: State, entry: int, marked: int) -> int:
    """Remember the entry, so that its marks can be wiped."""
    if state.trail[entry, NEEDED] or state.trail[entry, DERIVED] or state.trail[entry, UNDERIVABLE]:
        return marked
    state.used[_MARKED, marked] = entry
    return marked + 1


@inlined
def _use(state: State, entry: int) -> None:
    state.used[HINTS, state.tally[USED]] = entry
    state.tally[USED] += 1


@inlined
def _reward(network: Constraints, state: State, literal: int) -> None:
    start = negated(network, literal) if literal >> network.shift & 1 else literal
    activity = start >> network.shift + 1
    state.score[start] += state.bump[0]
    state.top_score[activity] = max(state.top_score[activity], state.score[start])


@compiled
def _derive(network: Constraints, state: State, modes: Modes | None, literal: int, marked: int) -> tuple[bool, int]:
    """Return whether the nogood's other literals imply this one. If not, the hints tried are taken back."""
    frames, depth, hints = state.frames, 0, state.tally[USED]
    # A frame has the literal, and where its explanation begins and now ends on the stack.
    frames[0, 0], frames[0, 1] = literal, 0
    frames[0, 2] = _explain(network, state, modes, state.place[literal], literal, 0)
    while depth >= 0:
        if frames[depth, 2] == frames[depth, 1]:
            entry = state.place[frames[depth, 0]]
            marked = _touch(state, entry, marked)
            if not state.trail[entry, DERIVED]:
                _use(state, entry)
            else:  # it may be an earlier call's, which outlives a failure of this one, so its new causes must too
                hints = state.tally[USED]
            state.trail[entry, DERIVED] = max(state.trail[entry, DERIVED], frames[depth, 0])
            state.trail[entry, UNDERIVABLE] = state.trail[entry, UNDERIVABLE] or -1
            depth -= 1
            continue
        frames[depth, 2] -= 1
        cause = state.stack[frames[depth, 2]]
        if _is_had(state, cause):
            continue
        entry = state.place[cause]
        is_lost = state.trail[entry, REASON] == DECIDED or 0 < state.trail[entry, UNDERIVABLE] <= cause
        # A level that the nogood does not have has a decision that it does not have.
        if is_lost or depth == _DEEPEST or not _has_level(state, state.trail[entry, AT_LEVEL]):
            for frame in range(1, depth + 1):
                entry = state.place[frames[frame, 0]]
                marked = _touch(state, entry, marked)
                state.trail[entry, UNDERIVABLE] = frames[frame, 0]
            for hint in range(hints, state.tally[USED]):
                state.trail[state.used[HINTS, hint], DERIVED] = 0
            state.tally[USED] = hints
            return False, marked
        depth += 1
        frames[depth, 0], frames[depth, 1] = cause, frames[depth - 1, 2]
        frames[depth, 2] = _explain(network, state, modes, entry, cause, frames[depth, 1])
    return True, marked


@inlined
def _has_level(state: State, level: int) -> bool:
    return bool(state.level_seen[level] == state.tally[CONFLICTS])


@compiled
def analyse(network: Constraints, state: State, modes: Modes | None) -> int:
    """Leave a nogood in ``learnt``, with its highest literal first. Return its size, or 0 if facts alone conflict."""
    trail, entry = state.trail, state.tally[TRAIL]
    state.tally[USED] = 0
    _use(state, entry)
    top = _explain(network, state, modes, entry, trail[entry, LITERAL], 0)
    denial = negated(network, trail[entry, LITERAL])
    top = note(network, state, top, denial >> network.shift, value_of(network, denial))
    level = 0
    for at in range(top):
        level = max(level, trail[state.place[state.stack[at]], AT_LEVEL])
    if level == 0:
        return 0

    size, marked, waiting = 1, 0, 0
    while True:
        for at in range(top):
            literal = state.stack[at]
            cause = state.place[literal]
            if literal > trail[cause, NEEDED]:
                _reward(network, state, literal)
                if not trail[cause, NEEDED]:
                    marked = _touch(state, cause, marked)
                    if trail[cause, AT_LEVEL] == level:
                        waiting += 1
                    else:
                        state.learnt[size], size = cause, size + 1
                        state.level_seen[trail[cause, AT_LEVEL]] = state.tally[CONFLICTS]
                trail[cause, NEEDED] = literal
        entry -= 1
        while not trail[entry, NEEDED]:
            entry -= 1
        waiting -= 1
        if waiting == 0:
            break
        _use(state, entry)
        top = _explain(network, state, modes, entry, trail[entry, NEEDED], 0)

    state.learnt[0] = entry
    kept = 1
    for at in range(1, size):
        cause = state.learnt[at]
        is_implied = False
        if trail[cause, REASON] != DECIDED:
            is_implied, marked = _derive(network, state, modes, trail[cause, NEEDED], marked)
        if not is_implied:
            state.learnt[kept], kept = cause, kept + 1
    for at in range(kept):
        state.learnt[at] = trail[state.learnt[at], NEEDED]
    for at in range(marked):
        cause = state.used[_MARKED, at]
        trail[cause, NEEDED] = trail[cause, DERIVED] = trail[cause, UNDERIVABLE] = 0
    return _without_weaker(network, state, kept)


@inlined
def _without_weaker(network: Constraints, state: State, size: int) -> int:
    """Keep only the strongest literal of each view, which says it all."""
    for at in range(size):
        state.stack[state.learnt[at] >> network.shift] = 0
    for at in range(size):
        view = state.learnt[at] >> network.shift
        state.stack[view] = max(state.stack[view], state.learnt[at])
    kept = 0
    for at in range(size):
        if state.stack[state.learnt[at] >> network.shift] == state.learnt[at]:
            state.learnt[kept], kept = state.learnt[at], kept + 1
    return kept
