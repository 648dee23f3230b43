"""The search loop: decide, propagate, learn, restart, forget. It can stop and resume at any conflict."""

from rcpsp.solvers.jit import Array, compiled, inlined
from rcpsp.solvers.prover.learning import HINTS, analyse
from rcpsp.solvers.prover.mode_rules import apply_mode_rules
from rcpsp.solvers.prover.propagation import backtrack, imply, latest_start, negated, propagate
from rcpsp.solvers.prover.state import (
    AT_LEVEL,
    BY_NOGOOD,
    CONFLICTS,
    DECIDED,
    FACTS_LOGGED,
    FIRST,
    HORIZON,
    KEPT_NOGOODS,
    LAST_USED,
    LEVEL,
    LEVELS,
    LITERALS,
    LOGGED,
    NEVER,
    NEXT_RESTART,
    NOGOODS,
    PROPAGATED,
    REASON,
    RESTARTS,
    SIZE,
    STEP,
    STEPS,
    TRAIL,
    USED,
    Constraints,
    Modes,
    State,
)
from rcpsp.solvers.prover.work_rule import apply_work_rule

PAUSED, REFUTED, FOUND, LOG_FULL = range(4)
_RESTART_CONFLICTS = 50
_DECAY = 0.95
_FEW_LEVELS = 3
_FIRST_KEPT, _MORE_KEPT = 2000, 100


@compiled
def _log(state: State, size: int) -> None:
    """Write a record: the numbers of literals and of hints, then both. One without literals is a line of facts."""
    at, hints = state.tally[LOGGED], state.tally[USED]
    if len(state.log) == 0:
        return
    state.log[at], state.log[at + 1] = size, hints
    for index in range(size):
        state.log[at + 2 + index] = state.learnt[index]
    entries = state.used[HINTS]
    for index in range(1, hints):  # into the order of the trail, latest first, which most of them have
        entry, hole = entries[index], index
        while hole and entries[hole - 1] < entry:
            entries[hole], hole = entries[hole - 1], hole - 1
        entries[hole] = entry
    state.tally[LOGGED] = end = at + 2 + size + hints
    for index in range(hints):
        reason = state.trail[entries[index], REASON]
        if reason & 3 == BY_NOGOOD:
            reason = state.nogoods[reason >> 2, STEP] << 2 | BY_NOGOOD
        state.log[end - 1 - index] = reason
    state.tally[STEPS] += 1


@inlined
def _log_facts(state: State, end: int) -> None:
    """Write the entries before any decision that are not yet in the log. The horizon needs no reason."""
    state.tally[USED] = 0
    for entry in range(end - 1, state.tally[FACTS_LOGGED] - 1, -1):
        if state.trail[entry, REASON] != DECIDED:
            state.used[HINTS, state.tally[USED]] = entry
            state.tally[USED] += 1
    state.tally[FACTS_LOGGED] = end
    if state.tally[USED]:
        _log(state, 0)


@inlined
def _watch(network: Constraints, state: State, nogood: int) -> None:
    first = state.nogoods[nogood, FIRST]
    for side in range(2):
        literal, watch = state.literals[first + side], 2 * nogood + side
        state.watches[watch, 0], state.watch_first[literal] = state.watch_first[literal], watch
        state.watches[watch, 1] = negated(network, state.literals[first + 1 - side])


@compiled
def _learn(network: Constraints, state: State, size: int) -> None:
    """Keep the nogood, go back to where all but its first literal hold, and deny that one."""
    nogood, first = state.tally[NOGOODS], state.tally[LITERALS]
    level, levels = 0, 1
    for index in range(1, size):
        its_level = state.trail[state.place[state.learnt[index]], AT_LEVEL]
        if state.level_seen[its_level] != -state.tally[CONFLICTS]:
            state.level_seen[its_level], levels = -state.tally[CONFLICTS], levels + 1
        if its_level > level:
            level = its_level
            state.learnt[1], state.learnt[index] = state.learnt[index], state.learnt[1]
    state.nogoods[nogood, FIRST], state.nogoods[nogood, SIZE] = first, size
    state.nogoods[nogood, STEP], state.nogoods[nogood, LEVELS] = state.tally[STEPS], levels
    state.nogoods[nogood, LAST_USED] = state.tally[CONFLICTS]
    for index in range(size):
        state.literals[first + index] = state.learnt[index]
    state.tally[NOGOODS], state.tally[LITERALS] = nogood + 1, first + size
    _log(state, size)
    if size > 1:
        _watch(network, state, nogood)
    backtrack(network, state, level)
    imply(network, state, negated(network, state.learnt[0]), nogood << 2 | BY_NOGOOD, 0)


@compiled
def _forget(network: Constraints, state: State, is_full: bool) -> None:
    """Keep only the nogoods of few levels and the recently used, shortened by facts. No decision may be open."""
    count = state.tally[NOGOODS]
    oldest = state.tally[CONFLICTS] - count // (8 if is_full else 4)
    for nogood in range(count):
        for side in range(min(2, state.nogoods[nogood, SIZE])):
            state.watch_first[state.literals[state.nogoods[nogood, FIRST] + side]] = -1
    kept = end = 0
    for nogood in range(count):
        is_wanted = state.nogoods[nogood, LAST_USED] > oldest
        is_wanted = is_wanted or (state.nogoods[nogood, LEVELS] <= _FEW_LEVELS and not is_full)
        first, size = state.nogoods[nogood, FIRST], 0
        for at in range(first, first + state.nogoods[nogood, SIZE] if is_wanted else first):
            literal = state.literals[at]
            is_wanted = is_wanted and state.place[negated(network, literal)] == NEVER
            if state.place[literal] == NEVER:
                state.literals[end + size], size = literal, size + 1
        if is_wanted and 2 * (end + size) < len(state.literals) and 2 * kept < len(state.nogoods):
            for column in range(LAST_USED + 1):
                state.nogoods[kept, column] = state.nogoods[nogood, column]
            state.nogoods[kept, FIRST], state.nogoods[kept, SIZE] = end, size
            _watch(network, state, kept)
            kept, end = kept + 1, end + size
    state.tally[NOGOODS], state.tally[LITERALS] = kept, end
    state.tally[KEPT_NOGOODS] = max(state.tally[KEPT_NOGOODS], kept) + _MORE_KEPT


@inlined
def _luby(index: int) -> int:
    """Return Luby's sequence 1, 1, 2, 1, 1, 2, 4, ... from index 1."""
    while index & (index + 1):
        power = 1
        while 2 * power <= index:
            power *= 2
        index -= power - 1
    return (index + 1) // 2


@inlined
def _decision(network: Constraints, state: State) -> int:
    """Return the open bound that was in most recent conflicts, as it last stood; else the earliest activity, at once.

    -1 if every start is fixed.
    """
    best, best_score, soonest, soonest_time = -1, 0.0, -1, NEVER
    for activity in range(len(network.durations)):
        earliest, latest = state.lowest[2 * activity], latest_start(network, state, activity)
        if earliest == latest:
            continue
        base = 2 * activity << network.shift
        if (earliest << network.shift) + latest < soonest_time:
            soonest, soonest_time = base + earliest + 1, (earliest << network.shift) + latest
        if state.top_score[activity] > best_score:
            for literal in range(base + earliest + 1, base + latest + 1):
                if state.score[literal] > best_score:
                    best, best_score = literal, state.score[literal]
    if best >= 0:
        return best if state.phase[best] else negated(network, best)
    return negated(network, soonest) if soonest >= 0 else -1


@inlined
def _decay(state: State) -> None:
    state.bump[0] /= _DECAY
    if state.bump[0] > 1e100:
        for literal in range(len(state.score)):
            state.score[literal] *= 1e-100
        for activity in range(len(state.top_score)):
            state.top_score[activity] *= 1e-100
        state.bump[0] *= 1e-100


@compiled
def advance(network: Constraints, state: State, modes: Modes | None, horizon: int, until: int) -> int:
    """Search for a schedule that ends by the horizon, until that many conflicts in all.

    The horizon may fall between calls, but not rise. No activity is longer than it. It is compiled apart for projects
    with modes.
    """
    if horizon != state.tally[HORIZON]:
        state.tally[HORIZON] = horizon
        backtrack(network, state, 0)
        for activity in range(len(network.durations)):
            highest = horizon - network.durations[activity]
            if modes is not None:
                highest = highest if activity < len(modes.least) else 1
            literal = negated(network, (2 * activity << network.shift) + highest + 1)
            if state.place[literal] == NEVER and not imply(network, state, literal, DECIDED, 0):
                _log_facts(state, state.tally[TRAIL])
                return REFUTED
    while True:
        if 0 < len(state.log) < state.tally[LOGGED] + 3 * len(state.trail):
            return LOG_FULL
        is_consistent = propagate(network, state)
        while is_consistent:
            if modes is not None:
                is_consistent = apply_mode_rules(network, state, modes)
            else:
                is_consistent = apply_work_rule(network, state)
            if not is_consistent or state.tally[PROPAGATED] == state.tally[TRAIL]:
                break
            is_consistent = propagate(network, state)
        if state.tally[LEVEL] == 0:
            _log_facts(state, state.tally[TRAIL] + (not is_consistent))
            if not is_consistent:
                return REFUTED
        if not is_consistent:
            state.tally[CONFLICTS] += 1
            size = analyse(network, state, modes)
            if size == 0:
                _log(state, 0)
                return REFUTED
            _learn(network, state, size)
            _decay(state)
            if _is_full(state):
                backtrack(network, state, 0)
            if state.tally[CONFLICTS] >= until:
                return PAUSED
        elif state.tally[LEVEL] > 0 and state.tally[CONFLICTS] >= state.tally[NEXT_RESTART]:
            backtrack(network, state, 0)
        else:
            if state.tally[LEVEL] == 0:
                _restart(network, state)
            literal = _decision(network, state)
            if literal < 0:
                return FOUND
            state.tally[LEVEL] += 1
            state.level_first[state.tally[LEVEL]] = state.tally[TRAIL]
            imply(network, state, literal, DECIDED, 0)


@inlined
def _is_full(state: State) -> bool:
    is_out_of_literals = state.tally[LITERALS] + 2 * len(state.lowest) > len(state.literals)
    return bool(is_out_of_literals or state.tally[NOGOODS] + 1 >= len(state.nogoods))


@inlined
def _restart(network: Constraints, state: State) -> None:
    if state.tally[CONFLICTS] >= state.tally[NEXT_RESTART]:
        state.tally[RESTARTS] += 1
        state.tally[NEXT_RESTART] = state.tally[CONFLICTS] + _RESTART_CONFLICTS * _luby(state.tally[RESTARTS])
    if _is_full(state) or state.tally[NOGOODS] > _FIRST_KEPT + state.tally[KEPT_NOGOODS]:
        _forget(network, state, _is_full(state))


@compiled
def trim(log: Array, firsts: Array, last_use: Array) -> None:
    """Find where each record begins, and the last record that needs it. That is 0 for one that none needs."""
    at = 0
    for step in range(len(firsts)):
        firsts[step] = at
        at += 2 + log[at] + log[at + 1]
    for step in range(len(firsts) - 1, -1, -1):
        at = firsts[step]
        if log[at] == 0:
            last_use[step] = len(firsts)
        if last_use[step]:
            for hint in range(at + 2 + log[at], at + 2 + log[at] + log[at + 1]):
                if log[hint] & 3 == BY_NOGOOD and not last_use[log[hint] >> 2]:
                    last_use[log[hint] >> 2] = step
