"""Giving a single-mode project modes and budgets, or time lags, that bite. Both take one without dummies."""

from __future__ import annotations

from itertools import permutations
from random import Random

from rcpsp.model.lags import Arc
from rcpsp.model.modes import Mode
from rcpsp.model.project import Project
from rcpsp.results.serial_decoder import decode_list
from rcpsp.testing.generate.drafts import USUAL_BUDGETS, USUAL_MODES, Draft
from rcpsp.testing.generate.features import PSPLIB_AMOUNT
from rcpsp.testing.generate.transforms import arcs_of, changed, with_resource


def with_modes(
    base: Project,
    random: Random,
    *,
    least_modes: int = USUAL_MODES,
    most_modes: int = USUAL_MODES,
    budgets: int = USUAL_BUDGETS,
    may_be_infeasible: bool = True,
) -> Draft:
    """The slower a mode, the less it consumes. The budgets are those of one choice of slow modes, or a little less."""
    rows = [
        _modes(base, j, random, random.randint(least_modes, most_modes), budgets) for j in range(len(base.durations))
    ]
    usable = [[mode for mode in row if mode.fits(base.capacities)] for row in rows]
    planted = [row[-1 - min(random.randrange(len(row)), random.randrange(len(row)))] for row in usable]
    limits = [sum(mode.consumption[index] for mode in planted) for index in range(budgets)]
    if may_be_infeasible and random.randint(0, 3) == 3:
        limits = [max(limit - random.randint(0, 1 + limit // 2), 0) for limit in limits]
    return Draft(
        modes=tuple(rows),
        arcs=tuple(Arc(i, j, 0) for i, j in arcs_of(base)),
        capacities=base.capacities,
        budgets=tuple(limits),
    )


def _modes(base: Project, activity: int, random: Random, count: int, budgets: int) -> tuple[Mode, ...]:
    """As in PSPLIB, a mode may spare a budget wholly, or need more than a capacity. The last always fits."""
    duration, demands = base.durations[activity], base.demands[activity]
    consumption = [PSPLIB_AMOUNT - random.randint(0, PSPLIB_AMOUNT - count) for _ in range(budgets)]
    modes = []
    for later in reversed(range(count)):
        spared = random.randrange(2 * budgets + 1) - budgets - 1
        excess = random.randint(0, 9) == 9 and later > 0
        modes.append(
            Mode(
                duration,
                tuple(size + 1 for size in base.capacities[:excess]) + demands[excess:],
                tuple(amount * (index != spared) for index, amount in enumerate(consumption)),
            )
        )
        if later:
            duration = min(duration + random.randint(1, 3), max(PSPLIB_AMOUNT, duration))
            demands = tuple(need - random.randint(0, need) for need in demands)
            consumption = [max(amount - random.randint(1, 1 + amount // 2), 0) for amount in consumption]
    return tuple(modes)


def with_lags(base: Project, random: Random, *, may_be_infeasible: bool = True) -> Draft:
    """The lags admit one schedule that does the activities in some order, unless one maximal lag is cut a little.

    The maximal ones go between activities that a good schedule would keep further apart.
    """
    count, p = base.num_activities, base.durations
    gaps = {(i, j): (p[i] + random.randint(0, 2 * p[i])) % (2 * p[i] + 1) for i, j in arcs_of(base)}
    spans = [max([p[i], *(gaps[i, j] for j in base.successors[i])]) for i in range(count)]
    roomy = changed(base, durations=spans)
    urgent_first = sorted(range(count), key=roomy.time_windows().latest_start.__getitem__)
    good = decode_list(roomy, urgent_first)
    arcs = [Arc(i, j, gap) for (i, j), gap in gaps.items()]
    planted = _worse_schedule(roomy, urgent_first, random)

    def most(first: int, second: int) -> int:
        return max(planted[second] - planted[first], 0)

    pairs = sorted(permutations(range(count), 2), key=lambda pair: most(*pair) - good[pair[1]] + good[pair[0]])
    for first, second in pairs[: count + random.randint(0, count)]:
        if random.randint(0, 3) < 3:
            arcs.append(Arc(second, first, -most(first, second)))
    if may_be_infeasible and count > 1 and random.randint(0, 3) == 3:
        first, second = sorted(random.sample(range(count), 2), key=planted.__getitem__)
        distance = max(min(most(first, second), p[first]) - random.randint(0, 2), 0)
        arcs += [Arc(second, first, -distance), Arc(first, second, 0)]
    return Draft(
        modes=tuple(map(base.modes_of, range(count))), arcs=tuple(arcs), capacities=base.capacities, has_lags=True
    )


def _worse_schedule(project: Project, urgent_first: list[int], random: Random) -> list[int]:
    """As if there were one worker more to share, who takes the less urgent activities first."""
    needs = [random.randint(0, 3) < 3 for _ in project.durations]
    crowded = with_resource(project, project.num_resources, map(int, needs), 1 + project.num_activities // 8)
    return decode_list(crowded, urgent_first[::-1])
