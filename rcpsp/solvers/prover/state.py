"""The prover's arrays.

Each activity j has two views: 2j is its start, and 2j + 1 its mirrored start, ``width - 2 - start``. So every bound
is "this view is at least that", the *literal* ``view * width + value``. The width is a power of two, which makes a
literal's negation its bits flipped. A *nogood* is a set of literals that cannot all hold.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from rcpsp.model.project import Project
from rcpsp.solvers.jit import Array
from rcpsp.solvers.prover.budget_sums import use_of, weighted
from rcpsp.solvers.prover.problem import shift_for

# A reason is (index << 2 | kind). It is also the hint that the log keeps, but for a nogood's, which is its step.
BY_ARC, BY_PAIR, BY_OVERLOAD, BY_NOGOOD = range(4)
# With modes, every reason but a nogood is ((index * RULES + rule) << 2), plus 1 for an overload that moves a bound.
CHOICE, END, LAG, BUDGET, TOO_WIDE, OVERLOAD, RULES = range(7)
# An overload of a derived resource has, in place of a use, the number of uses plus the literal that is ruled out.
DECIDED = -1
NEVER = 2**31 - 1
"""The place on the trail of a literal that does not hold."""
GIVEN = -1
"""That of one that holds from the outset."""

# Places in State.tally
(
    TRAIL,
    PROPAGATED,
    LEVEL,
    NOGOODS,
    LITERALS,
    CONFLICTS,
    LOGGED,
    STEPS,
    FACTS_LOGGED,
    CHANGED_FROM,
    CHANGED_TO,
    RESTARTS,
    NEXT_RESTART,
    KEPT_NOGOODS,
    HORIZON,
    USED,
) = range(16)
# Columns of State.trail
LITERAL, BEFORE, REASON, DETAIL, AT_LEVEL, NEEDED, DERIVED, UNDERIVABLE = range(8)
# Columns of State.nogoods
FIRST, SIZE, STEP, LEVELS, LAST_USED = range(5)

MOST_NOGOODS = 60_000
_MOST_LITERALS = 6_000_000


class Constraints(NamedTuple):
    """What does not change. Each ``*_first`` says where a view's or an activity's rows begin in the table after it."""

    shift: int
    durations: Array
    capacities: Array
    arc_first: Array
    arcs: Array  # from view, to view, lag
    pair_first: Array
    pairs: Array  # from view, to view, lag if it goes first, lag if the other does
    use_first: Array
    uses: Array  # activity, resource, demand
    user_first: Array
    users: Array  # activity, demand; by resource, greediest first
    weights: Array  # by activity, on a derived resource; empty without one
    room: Array  # by side and time: the work that it has room for after or before then, or -1 where that is no interval


class Modes(NamedTuple):
    """The tables of a project with modes, whose Network has no arcs or resources.

    A column is the duration, then each resource, then each weighted sum of the budgets.
    """

    resources: int
    first: Array  # by activity: its first mode
    activity: Array  # by mode
    amounts: Array  # by mode and column
    limits: Array  # by column; those of the sums depend on the horizon
    arcs: Array  # from activity, to activity, where its gaps begin, its least and widest gap in the modes left
    gaps: Array  # for each arc, by the first activity's mode and the second's
    least: Array  # by activity and column, as the rules last saw it
    free: Array  # by time
    scratch: Array  # by activity
    was_left: Array  # by mode: whether it was not off when the rules last looked
    are_budgets_due: Array  # one flag: whether modes or the horizon have changed since the budgets were looked at


class State(NamedTuple):
    tally: Array
    lowest: Array  # by view
    place: Array  # by literal: where on the trail it came to hold
    trail: Array
    level_first: Array
    level_seen: Array
    free: Array  # by time and resource: what the parts that surely run leave
    moved: Array  # by activity: whether a bound changed since the resources were last looked at
    nogoods: Array
    literals: Array
    watch_first: Array  # by literal
    watches: Array  # by 2 * nogood + side: the next watch, and a literal whose negation would make the visit needless
    score: Array  # by literal of a start
    top_score: Array  # by activity
    bump: Array
    phase: Array  # by literal of a start: whether it last held
    learnt: Array
    used: Array
    stack: Array
    frames: Array
    log: Array


def build_constraints(project: Project, rivals: Sequence[Sequence[int]], horizon: int) -> Constraints:
    """Build the tables. ``rivals`` are, for each activity, those that a resource keeps from overlapping it."""
    durations, count = project.durations, project.num_activities
    arcs: list[list[tuple[int, ...]]] = [[] for _ in range(2 * count)]
    pairs: list[list[tuple[int, ...]]] = [[] for _ in range(2 * count)]
    for i, j, gap in sorted(project.arcs):
        if i != j and gap > -horizon:  # the others hold whatever the starts
            arcs[2 * i].append((2 * i, 2 * j, gap))
            arcs[2 * j + 1].append((2 * j + 1, 2 * i + 1, gap))
    for i in range(count):
        for j in rivals[i]:
            pairs[2 * i].append((2 * i, 2 * j, durations[i], durations[j]))
            pairs[2 * i + 1].append((2 * i + 1, 2 * j + 1, durations[j], durations[i]))
    uses = [[(j, r, need) for r, need in enumerate(project.demands[j]) if need and durations[j]] for j in range(count)]
    users: list[list[tuple[int, ...]]] = [[] for _ in project.capacities]
    for j, resource, need in sorted((use for rows in uses for use in rows), key=lambda use: -use[2]):
        users[resource].append((j, need))
    return Constraints(
        shift_for(horizon),
        np.array(durations, dtype=np.int64),
        np.array(project.capacities, dtype=np.int64),
        *_by_row(arcs, 3),
        *_by_row(pairs, 4),
        *_by_row(uses, 3),
        *_by_row(users, 2),
        np.zeros(0, dtype=np.int64),
        np.zeros((2, 0), dtype=np.int64),
    )


def build_modes(project: Project, unit: int, sums: Sequence[Sequence[int]], horizon: int) -> tuple[Constraints, Modes]:
    """Build the tables.

    ``sums`` multiply the budgets. Times beyond the width are cut to it, which rules out as much.
    """
    modes, width = project.all_modes, 1 << shift_for(horizon)
    amounts = [
        [
            min(mode.duration // unit, width),
            *(need if mode.duration else 0 for need in mode.demands),
            *(weighted(multipliers, use_of(mode)) for multipliers in sums),
        ]
        for mode in modes
    ]
    limits = [0, *project.capacities, *(0 for _ in sums)]
    arcs: list[tuple[int, ...]] = []
    gaps: list[int] = []
    for (i, j), table in project.gaps_by_modes.items():
        cells = [
            max(-width, min(gap // unit, width)) if i != j or m == n else width
            for m, row in enumerate(table)
            for n, gap in enumerate(row)
        ]
        arcs.append((i, j, len(gaps), min(cells), max(cells)))
        gaps += cells
    durations = [duration // unit for duration in project.durations] + [0] * len(modes)
    return build_constraints(Project(durations=durations), [()] * len(durations), horizon), Modes(
        project.num_resources,
        np.array(list(accumulate(map(len, project.modes), initial=0)), dtype=np.int64),
        np.array([j for j, row in enumerate(project.modes) for _ in row], dtype=np.int64),
        np.array(amounts, dtype=np.int64),
        np.array([min(limit, 1 << 62) for limit in limits], dtype=np.int64),
        np.array(arcs, dtype=np.int64).reshape(-1, 5),
        np.array(gaps, dtype=np.int64),
        np.zeros((project.num_activities, len(limits)), dtype=np.int64),
        np.zeros(width, dtype=np.int64),
        np.zeros(project.num_activities, dtype=np.int64),
        np.zeros(len(modes), dtype=np.int64),
        np.ones(1, dtype=np.int64),
    )


def _by_row(groups: Sequence[Sequence[tuple[int, ...]]], width: int) -> tuple[Array, Array]:
    firsts = np.array(list(accumulate(map(len, groups), initial=0)), dtype=np.int64)
    return firsts, np.array([row for group in groups for row in group], dtype=np.int64).reshape(-1, width)


def new_state(network: Constraints, log_words: int, most_modes: int = 0) -> State:
    """Allocate the arrays as large as they could ever need to be: memory that is never written costs nothing."""
    count, width = len(network.durations), 1 << network.shift
    literals = 2 * count * width
    longest_trail = count * width + 2

    def integers(*shape: int) -> Array:
        return np.zeros(shape, dtype=np.int64)

    place = np.full(literals, NEVER, dtype=np.int32)
    place[::width] = GIVEN
    return State(
        tally=np.zeros(USED + 1, dtype=np.int64),
        lowest=integers(2 * count),
        place=place,
        trail=integers(longest_trail, UNDERIVABLE + 1),
        level_first=integers(longest_trail),
        level_seen=integers(longest_trail),
        free=np.tile(network.capacities, (width, 1)),
        moved=np.ones(count, dtype=np.uint8),
        nogoods=np.empty((MOST_NOGOODS, LAST_USED + 1), dtype=np.int32),
        literals=np.empty(_MOST_LITERALS, dtype=np.int32),
        watch_first=np.full(literals, -1, dtype=np.int32),
        watches=np.empty((2 * MOST_NOGOODS, 2), dtype=np.int32),
        score=np.zeros(literals, dtype=np.float64),
        top_score=np.zeros(count, dtype=np.float64),
        bump=np.ones(1, dtype=np.float64),
        phase=np.zeros(literals, dtype=np.uint8),
        learnt=integers(longest_trail),
        used=integers(2, longest_trail),
        stack=integers(64 * (2 * count + 4) + 64 * most_modes**2),
        frames=integers(64, 4),
        log=np.empty(log_words, dtype=np.int32),
    )
