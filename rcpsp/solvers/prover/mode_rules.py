"""Propagation with modes, and its explanations, after Szeredi and Schutt.

Each mode is one more variable after the starts, which is 1 if the mode is *off* and 0 if it is *on*. The rules use the
least duration, demand and consumption among the modes that are not off, and switch off those that no longer fit.
A rule may *assume* a mode: it then shows that this mode cannot be on.
"""

from rcpsp.solvers.jit import compiled, inlined
from rcpsp.solvers.prover.propagation import at_least, imply, latest_start, negated, note, value_of
from rcpsp.solvers.prover.state import (
    BUDGET,
    CHOICE,
    DETAIL,
    END,
    HORIZON,
    LAG,
    LITERAL,
    NEVER,
    OVERLOAD,
    REASON,
    RULES,
    TOO_WIDE,
    TRAIL,
    Constraints,
    Modes,
    State,
)

_NONE = -1


@inlined
def _off(network: Constraints, modes: Modes, mode: int) -> int:
    return (2 * (len(modes.first) - 1 + mode) << network.shift) + 1


@inlined
def _is_left(network: Constraints, state: State, modes: Modes, mode: int, entry: int, assumed: int) -> bool:
    """Return whether the mode was still possible when the trail had this length."""
    if assumed != _NONE and modes.activity[assumed] == modes.activity[mode]:
        return mode == assumed
    return bool(state.place[_off(network, modes, mode)] >= entry)


@inlined
def _reason(rule: int, index: int) -> int:
    return (index * RULES + rule) << 2


@compiled
def _imply(network: Constraints, state: State, literal: int, reason: int, detail: int) -> bool:
    return imply(network, state, literal, reason, detail)


@inlined
def _ensure(network: Constraints, state: State, literal: int, reason: int, detail: int) -> bool:
    """Make the literal hold. A call passes every array, which costs far more than the test before it."""
    return bool(state.place[literal] != NEVER or _imply(network, state, literal, reason, detail))


@compiled
def _switch_off(network: Constraints, state: State, modes: Modes, mode: int, reason: int, detail: int) -> bool:
    """Switch off a mode that is left. The last one gives a conflict at once, so no rule meets an empty choice."""
    off, activity = _off(network, modes, mode), modes.activity[mode]
    if not _imply(network, state, off, reason, detail):
        return False
    for other in range(modes.first[activity], modes.first[activity + 1]):
        if state.place[_off(network, modes, other)] == NEVER:
            return True
    return _imply(network, state, negated(network, off), _reason(CHOICE, 0), mode)


@inlined
def _least(network: Constraints, state: State, modes: Modes, activity: int, column: int, entry: int) -> int:
    least = 1 << 62
    for mode in range(modes.first[activity], modes.first[activity + 1]):
        if state.place[_off(network, modes, mode)] >= entry:
            least = min(least, modes.amounts[mode, column])
    return least


@inlined
def _gap(network: Constraints, state: State, modes: Modes, arc: int, entry: int, assumed: int) -> int:
    """Return the least that an arc asks between two starts."""
    i, j, at = modes.arcs[arc, 0], modes.arcs[arc, 1], modes.arcs[arc, 2]
    least = 1 << network.shift
    for m in range(modes.first[i], modes.first[i + 1]):
        if _is_left(network, state, modes, m, entry, assumed):
            for n in range(modes.first[j], modes.first[j + 1]):
                if _is_left(network, state, modes, n, entry, assumed):
                    least = min(least, modes.gaps[at + n - modes.first[j]])
        at += modes.first[j + 1] - modes.first[j]
    return least


@inlined
def _refresh(network: Constraints, state: State, modes: Modes) -> None:
    """Bring the least amounts and the arcs' gaps up to date, for the activities whose modes have changed.

    The rules may then read them while more modes go off: they only err on the low side.
    """
    has_changed = False
    for activity in range(len(modes.least)):
        modes.scratch[activity] = 0
        for mode in range(modes.first[activity], modes.first[activity + 1]):
            is_left = int(state.place[_off(network, modes, mode)] == NEVER)
            if is_left != modes.was_left[mode]:
                modes.was_left[mode], modes.scratch[activity], has_changed = is_left, 1, True
        for column in range(len(modes.limits) if modes.scratch[activity] else 0):
            modes.least[activity, column] = _least(network, state, modes, activity, column, NEVER)
    if not has_changed:
        return
    modes.are_budgets_due[0] = 1
    for arc in range(len(modes.arcs)):
        i, j, at = modes.arcs[arc, 0], modes.arcs[arc, 1], modes.arcs[arc, 2]
        if modes.scratch[i] or modes.scratch[j]:
            least, widest = 1 << network.shift, -(1 << network.shift)
            for m in range(modes.first[i], modes.first[i + 1]):
                for n in range(modes.first[j], modes.first[j + 1]):
                    if modes.was_left[m] and modes.was_left[n]:
                        least, widest = min(least, modes.gaps[at]), max(widest, modes.gaps[at])
                    at += 1
            modes.arcs[arc, 3], modes.arcs[arc, 4] = least, widest


@inlined
def _choose(network: Constraints, state: State, modes: Modes, activity: int) -> bool:
    """Keep exactly one mode on, and let the activity end by the horizon."""
    begin, end = modes.first[activity], modes.first[activity + 1]
    chosen, last, count = _NONE, begin, 0
    for mode in range(begin, end):
        if state.place[negated(network, _off(network, modes, mode))] != NEVER:
            chosen = mode
    for mode in range(begin, end):
        off = _off(network, modes, mode)
        if chosen not in (_NONE, mode):
            if not _ensure(network, state, off, _reason(CHOICE, 0), chosen):
                return False
        elif state.lowest[2 * activity] + modes.amounts[mode, 0] > state.tally[HORIZON]:
            if not _ensure(network, state, off, _reason(END, mode + 1), 0):
                return False
        elif state.place[off] == NEVER:
            last, count = mode, count + 1
    on = negated(network, _off(network, modes, last))
    if count <= 1 and not _ensure(network, state, on, _reason(CHOICE, 0), last):
        return False
    too_late = (2 * activity << network.shift) + state.tally[HORIZON] - modes.least[activity, 0] + 1
    return _ensure(network, state, negated(network, too_late), _reason(END, 0), 0)


@inlined
def _follow_arc(network: Constraints, state: State, modes: Modes, arc: int) -> bool:
    i, j, gap, widest = modes.arcs[arc, 0], modes.arcs[arc, 1], modes.arcs[arc, 3], modes.arcs[arc, 4]
    for side in range(2):
        source, target = (2 * j + 1, 2 * i + 1) if side else (2 * i, 2 * j)
        value, reason = state.lowest[source] + gap, _reason(LAG, arc * (len(modes.activity) + 1))
        if value > state.lowest[target] and not _ensure(network, state, at_least(network, target, value), reason, 0):
            return False
    latest = latest_start(network, state, j)
    if state.lowest[2 * i] + widest > latest:
        for activity in (i, j):
            for mode in range(modes.first[activity], modes.first[activity + 1]):
                off = _off(network, modes, mode)
                if state.place[off] != NEVER:
                    continue
                if state.lowest[2 * i] + _gap(network, state, modes, arc, state.tally[TRAIL], mode) > latest:
                    reason = _reason(LAG, arc * (len(modes.activity) + 1) + mode + 1)
                    if not _switch_off(network, state, modes, mode, reason, latest):
                        return False
    return True


@inlined
def _keep_budget(network: Constraints, state: State, modes: Modes, column: int) -> bool:
    spare = modes.limits[column]
    for activity in range(len(modes.least)):
        spare -= modes.least[activity, column]
    for mode in range(len(modes.activity)):
        if modes.amounts[mode, column] - modes.least[modes.activity[mode], column] > spare:
            reason = _reason(BUDGET, column * len(modes.activity) + mode)
            if state.place[_off(network, modes, mode)] == NEVER and not _switch_off(
                network, state, modes, mode, reason, 0
            ):
                return False
    return True


@inlined
def _keep_capacity(network: Constraints, state: State, modes: Modes, column: int) -> bool:
    """Apply the time table of one resource."""
    free, count = modes.free, len(modes.activity) + 1
    scarcest = modes.limits[column]
    for time in range(state.tally[HORIZON]):
        free[time] = scarcest
    for activity in range(len(modes.least)):
        for time in range(
            latest_start(network, state, activity), state.lowest[2 * activity] + modes.least[activity, 0]
        ):
            free[time] -= modes.least[activity, column]
            scarcest = min(scarcest, free[time])
    for activity in range(len(modes.least)):
        earliest, latest = state.lowest[2 * activity], latest_start(network, state, activity)
        duration, demand = modes.least[activity, 0], modes.least[activity, column]
        for mode in range(modes.first[activity], modes.first[activity + 1]):
            off, need = _off(network, modes, mode), modes.amounts[mode, column]
            if need <= scarcest or need == 0 or state.place[off] != NEVER:
                continue
            reason = _reason(TOO_WIDE, column * count + mode + 1) if need > modes.limits[column] else _NONE
            finish = min(earliest + modes.amounts[mode, 0], state.tally[HORIZON])
            for time in range(latest, finish if reason == _NONE else latest):
                if free[time] + (demand if time < earliest + duration else 0) < need:
                    reason = _reason(OVERLOAD, ((column * count + mode + 1) << network.shift) + time)
            if reason != _NONE and not _switch_off(network, state, modes, mode, reason, 0):
                return False
        if demand > max(scarcest, 0) and earliest < latest:
            literal, full = _NONE, 0
            for time in range(latest + duration - 1, max(latest, earliest + duration) - 1, -1):
                if free[time] < demand:
                    literal, full = negated(network, (2 * activity << network.shift) + time - duration + 1), time
            for time in range(earliest, min(latest, earliest + duration)):
                if free[time] < demand:
                    literal, full = (2 * activity << network.shift) + time + 1, time
            reason = _reason(OVERLOAD, ((column * count + modes.first[activity] + 1) << network.shift) + full)
            if literal != _NONE and not _ensure(network, state, literal, reason | 1, 0):
                return False
    return True


@compiled
def apply_mode_rules(network: Constraints, state: State, modes: Modes) -> bool:
    """Apply each rule once, and return False on a conflict."""
    _refresh(network, state, modes)
    top = state.tally[TRAIL]
    for activity in range(len(modes.least)):
        if not _choose(network, state, modes, activity):
            return False
    if state.tally[TRAIL] > top:  # the other rules do better with fresh amounts
        return True
    if modes.are_budgets_due[0]:
        for column in range(modes.resources + 1, len(modes.limits)):
            if not _keep_budget(network, state, modes, column):
                return False
        modes.are_budgets_due[0] = state.tally[TRAIL] > top
    for turn in range(2 * len(modes.arcs)):  # forward for the earliest starts, and back for the latest
        if not _follow_arc(network, state, modes, min(turn, 2 * len(modes.arcs) - 1 - turn)):
            return False
    for column in range(1, modes.resources + 1):  # noqa: SIM110 (numba compiles no generator)
        if not _keep_capacity(network, state, modes, column):
            return False
    return True


@inlined
def _note_least(
    network: Constraints, state: State, modes: Modes, top: int, activity: int, column: int, least: int
) -> int:
    """Stack the modes that must be off for an activity's amount to be at least this."""
    for mode in range(modes.first[activity], modes.first[activity + 1]):
        if modes.amounts[mode, column] < least:
            top = note(network, state, top, _off(network, modes, mode) >> network.shift, 1)
    return top


@compiled
def explain_mode_rule(network: Constraints, state: State, modes: Modes, entry: int, literal: int, top: int) -> int:
    """Stack the literals from which the entry's rule gives this one, and return the new top."""
    index, rule = divmod(state.trail[entry, REASON] >> 2, RULES)
    view, mirror, count = literal >> network.shift, (1 << network.shift) - 2, len(modes.activity) + 1
    if rule == CHOICE:
        chosen = state.trail[entry, DETAIL]
        on = negated(network, _off(network, modes, chosen))
        if literal != on:
            return note(network, state, top, on >> network.shift, value_of(network, on))
        for mode in range(modes.first[modes.activity[chosen]], modes.first[modes.activity[chosen] + 1]):
            if mode != chosen:
                top = note(network, state, top, _off(network, modes, mode) >> network.shift, 1)
    elif rule == END and index:
        start = state.tally[HORIZON] - modes.amounts[index - 1, 0] + 1
        top = note(network, state, top, 2 * modes.activity[index - 1], start)
    elif rule == END:
        duration = state.tally[HORIZON] - (mirror - value_of(network, literal))
        top = _note_least(network, state, modes, top, view >> 1, 0, duration)
    elif rule == LAG:
        top = _explain_arc(network, state, modes, entry, literal, top, index // count, index % count - 1)
    elif rule == BUDGET:
        top = _explain_budget(network, state, modes, entry, top, index // (count - 1), index % (count - 1))
    elif rule == OVERLOAD:
        column, mode = divmod(index >> network.shift, count)
        top = _explain_overload(network, state, modes, entry, top, column, mode - 1, value_of(network, index))
    return top


@inlined
def _explain_arc(
    network: Constraints, state: State, modes: Modes, entry: int, literal: int, top: int, arc: int, assumed: int
) -> int:
    i, j, at = modes.arcs[arc, 0], modes.arcs[arc, 1], modes.arcs[arc, 2]
    gap = _gap(network, state, modes, arc, entry, assumed)
    if assumed != _NONE:
        latest = state.trail[entry, DETAIL]
        top = note(network, state, top, 2 * j + 1, (1 << network.shift) - 2 - latest)
        top = note(network, state, top, 2 * i, latest - gap + 1)
    else:
        top = note(
            network, state, top, 2 * j + 1 if literal >> network.shift & 1 else 2 * i, value_of(network, literal) - gap
        )
    fixed = _NONE if assumed == _NONE else modes.activity[assumed]
    for m in range(modes.first[i], modes.first[i + 1]):
        is_off = not _is_left(network, state, modes, m, entry, assumed)
        for n in range(modes.first[j], modes.first[j + 1]):
            is_excluded = (i == fixed and m != assumed) or (j == fixed and n != assumed)
            if modes.gaps[at + n - modes.first[j]] < gap and not is_excluded:
                top = note(network, state, top, _off(network, modes, m if is_off else n) >> network.shift, 1)
                if is_off:
                    break
        at += modes.first[j + 1] - modes.first[j]
    return top


@inlined
def _explain_budget(
    network: Constraints, state: State, modes: Modes, entry: int, top: int, column: int, assumed: int
) -> int:
    """Explain an exceeded budget. The excess lets some activities go unmentioned."""
    excess = modes.amounts[assumed, column] - modes.limits[column] - 1
    for activity in range(len(modes.least)):
        if activity != modes.activity[assumed]:
            excess += _least(network, state, modes, activity, column, entry)
    for activity in range(len(modes.least)):
        least = _least(network, state, modes, activity, column, entry)
        gain = least - _least(network, state, modes, activity, column, state.level_first[1])
        if activity == modes.activity[assumed]:
            continue
        if gain <= excess:
            excess -= gain
        else:
            top = _note_least(network, state, modes, top, activity, column, least - excess)
            excess = 0
    return top


@inlined
def _explain_overload(
    network: Constraints, state: State, modes: Modes, entry: int, top: int, column: int, mode: int, time: int
) -> int:
    """Explain an overload at one point in time: the activity would run then, and enough others surely do."""
    activity, mirror, view = (
        modes.activity[mode],
        (1 << network.shift) - 2,
        state.trail[entry, LITERAL] >> network.shift,
    )
    duration, demand = modes.amounts[mode, 0], modes.amounts[mode, column]
    if view >> 1 == activity:  # it moves a bound, and assumes no mode
        duration = _least(network, state, modes, activity, 0, entry)
        demand = _least(network, state, modes, activity, column, entry)
        top = _note_least(network, state, modes, top, activity, 0, duration)
        top = _note_least(network, state, modes, top, activity, column, demand)
    if view != 2 * activity:
        top = note(network, state, top, 2 * activity + 1, mirror - time)
    if view != 2 * activity + 1:
        top = note(network, state, top, 2 * activity, time - duration + 1)
    room, needs = modes.limits[column] - demand, modes.scratch
    for other in range(len(needs)):
        needs[other] = 0
        if other != activity and state.place[((2 * other + 1) << network.shift) + mirror - time] < entry:
            length = _least(network, state, modes, other, 0, entry)
            if state.place[(2 * other << network.shift) + max(time - length + 1, 0)] < entry:
                needs[other] = _least(network, state, modes, other, column, entry)
    for _ in range(len(needs)):  # the greediest first, for a short nogood
        other = 0
        for candidate in range(len(needs)):
            other = candidate if needs[candidate] > needs[other] else other
        if room < 0:
            break
        length = _least(network, state, modes, other, 0, entry)
        top = note(network, state, top, 2 * other + 1, mirror - time)
        top = note(network, state, top, 2 * other, time - length + 1)
        top = _note_least(network, state, modes, top, other, 0, min(length, time + 1))
        top = _note_least(network, state, modes, top, other, column, min(needs[other], room + 1))
        room, needs[other] = room - needs[other], 0
    return top
