"""Giving a single-mode project modes and budgets, or time lags, that bite. Both take one without dummies."""

from collections.abc import Mapping
from itertools import permutations
from random import Random
from typing import NamedTuple

from rcpsp.model.lags import Arc, earliest_starts
from rcpsp.model.modes import Mode
from rcpsp.model.project import MODES, Project
from rcpsp.model.serial_decoder import decode_list
from rcpsp.testing.strategies.editable import USUAL_BUDGETS, USUAL_MODES, Editable
from rcpsp.testing.strategies.features import PSPLIB_AMOUNT
from rcpsp.testing.strategies.transforms import arcs_of, changed, descendants, with_arcs

_MOST_SEARCHED = 20


def with_modes(
    base: Project,
    random: Random,
    *,
    least_modes: int = USUAL_MODES,
    most_modes: int = USUAL_MODES,
    budgets: int = USUAL_BUDGETS[MODES],
    may_be_infeasible: bool = True,
) -> Editable:
    """Add modes that consume less the slower they are. The budgets fit one choice of slow modes, or nearly."""
    rows = [
        _modes(base, j, random, random.randint(least_modes, most_modes), budgets) for j in range(len(base.durations))
    ]
    usable = [[mode for mode in row if mode.fits(base.capacities)] for row in rows]
    planted = [row[-1 - min(random.randrange(len(row)), random.randrange(len(row)))] for row in usable]
    limits = [sum(mode.consumption[index] for mode in planted) for index in range(budgets)]
    if may_be_infeasible and random.randint(0, 3) == 3:
        limits = [max(limit - random.randint(0, 1 + limit // 2), 0) for limit in limits]
    return Editable(
        modes=tuple(rows),
        arcs=tuple(Arc(i, j, 0) for i, j in arcs_of(base)),
        capacities=base.capacities,
        budgets=tuple(limits),
    )


def _modes(base: Project, activity: int, random: Random, count: int, budgets: int) -> tuple[Mode, ...]:
    """Return modes. As in PSPLIB, one may spare a budget wholly, or exceed a capacity. The last always fits."""
    duration, demands = base.durations[activity], base.demands[activity]
    consumption = [PSPLIB_AMOUNT - random.randint(0, PSPLIB_AMOUNT - count) for _ in range(budgets)]
    modes = []
    for later in reversed(range(count)):
        spared = random.randrange(2 * budgets + 1) - budgets - 1
        mode = Mode(duration, demands, tuple(0 if index == spared else n for index, n in enumerate(consumption)))
        if random.randint(0, 9) == 9 and later and demands:
            mode = mode._replace(demands=(base.capacities[0] + 1, *demands[1:]))
        modes.append(mode)
        if later:
            duration = min(duration + random.randint(1, 3), max(PSPLIB_AMOUNT, duration))
            demands = tuple(need - random.randint(0, max(need - 1, 0)) for need in demands)
            consumption = [max(amount - random.randint(1, 1 + amount // 2), 0) for amount in consumption]
    return tuple(modes)


def with_lags(base: Project, random: Random, *, may_be_infeasible: bool = True) -> Editable:
    """Add lags that admit one planted schedule, unless two activities are then tied closer than it has them.

    The maximal ones hold that schedule tightly, and it is not the one that would be best without them.
    """
    count, p = base.num_activities, base.durations
    gaps = {(i, j): (p[i] + random.randint(0, 2 * p[i])) % (2 * p[i] + 1) for i, j in arcs_of(base)}
    maximal, order = [], list(gaps)
    if random.randint(0, 9) < 9 and (tie := _late_tie(base, gaps, random)):
        gaps[tie.opener, tie.late] = tie.wait
        maximal.append(Arc(tie.late, tie.held, -tie.most))
        order = [*gaps, (tie.late, tie.held)]
    spans = [max([p[i], *(gap for (before, _), gap in gaps.items() if before == i)]) for i in range(count)]
    planted = decode_list(with_arcs(changed(base, durations=spans), order), random.sample(range(count), count))

    def two_in_order() -> list[int]:
        return sorted(random.sample(range(count), 2), key=planted.__getitem__)

    for _ in range(random.randint(1, count) if count > 1 else 0):
        first, second = two_in_order()
        maximal.append(Arc(second, first, planted[first] - planted[second] - random.randint(0, 1)))
    if may_be_infeasible and count > 1 and random.randint(0, 3) == 3:
        first, second = two_in_order()
        most = max(min(planted[second] - planted[first], p[first]) - random.randint(0, 2), 0)
        maximal += [Arc(second, first, -most), Arc(first, second, 0)]
    arcs = (*(Arc(i, j, gap) for (i, j), gap in gaps.items()), *maximal)
    return Editable(modes=tuple(map(base.modes_of, range(count))), arcs=arcs, capacities=base.capacities, has_lags=True)


class _Tie(NamedTuple):
    """A maximal lag: ``late`` waits long after ``opener``, and starts at most ``most`` after ``held``."""

    opener: int
    late: int
    held: int
    wait: int
    most: int


def _late_tie(base: Project, gaps: Mapping[tuple[int, int], int], random: Random) -> _Tie | None:
    """Return a maximal lag that holds back an activity which could otherwise run in the shadow of a long wait."""
    below, activities = descendants(base), range(base.num_activities)
    tails = earliest_starts(base.durations, [Arc(j, i, gap) for (i, j), gap in gaps.items()])[0]
    triples = [
        (opener, late, held)
        for opener, late, held in permutations(activities[:_MOST_SEARCHED], 3)
        if opener < late and tails[held] > tails[late] and not ({opener, late} & below[held] or opener in below[late])
    ]
    if not triples:
        return None
    opener, late, held = random.choice(triples)
    serial = sum(base.durations)
    wait = serial - random.randint(0, serial // 3)
    return _Tie(opener, late, held, wait, random.randint(0, tails[held] - tails[late] - 1))
