"""The weighted sums of budgets that the modes come nearest to exceeding.

The work that a resource can do by the horizon counts as one more budget, after the project's own.
"""

import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product

from rcpsp.model.modes import Mode
from rcpsp.model.project import Project

_MOST_CANDIDATES = 130
_LARGEST_MULTIPLIER = 10
_LARGEST_DUAL = 1000
_Consumptions = tuple[tuple[tuple[int, ...], ...], ...]
"""By activity, then by mode that fits the capacities, then by budget."""


def weighted(multipliers: Sequence[int], amounts: Sequence[int]) -> int:
    return sum(map(operator.mul, multipliers, amounts))


def use_of(mode: Mode) -> tuple[int, ...]:
    return (*mode.consumption, *(need * mode.duration for need in mode.demands))


def available(project: Project, horizon: int) -> tuple[int, ...]:
    return (*project.budgets, *(capacity * horizon for capacity in project.capacities))


def spare(project: Project, multipliers: Sequence[int]) -> int:
    """Return what the thriftiest modes that fit the capacities leave of this sum. Each activity must have one."""
    return _spare(project.budgets, _consumptions(project), multipliers)


def _consumptions(project: Project) -> _Consumptions:
    return tuple(tuple(mode.consumption for mode in row if mode.fits(project.capacities)) for row in project.modes)


def _spare(budgets: Sequence[int], consumptions: _Consumptions, multipliers: Sequence[int]) -> int:
    used = sum(min(weighted(multipliers, amounts) for amounts in row) for row in consumptions)
    return weighted(multipliers, budgets) - used


def budget_sums(project: Project) -> list[tuple[int, ...]]:
    """Return the multipliers of each budget alone, and of the two tightest sums of several."""
    count = len(project.budgets)
    alone = [tuple(int(index == budget) for index in range(count)) for budget in range(count)]
    return alone if count < 2 else alone + _tightest_sums(project.budgets, _consumptions(project))


@lru_cache(maxsize=4)
def _tightest_sums(budgets: tuple[int, ...], consumptions: _Consumptions) -> list[tuple[int, ...]]:
    """Return the two sums with the least to spare. Every search of one project asks for them."""
    largest = min(int(_MOST_CANDIDATES ** (1 / len(budgets))) - 1, _LARGEST_MULTIPLIER)
    candidates = product(range(largest + 1), repeat=len(budgets)) if largest else [(1,) * len(budgets)]
    mixed = [row for row in candidates if math.gcd(*row) == 1 and sum(row) > 1]
    return sorted(mixed, key=lambda row: Fraction(_spare(budgets, consumptions, row), sum(row)))[:2]


def work_sums(project: Project) -> list[tuple[int, ...]]:
    """Return the multipliers of each resource's work alone, and those that show the longest horizon to be needed.

    The latter are the dual of the LP that mixes modes for the least horizon.
    """
    import highspy

    budgets, count = len(project.budgets), len(project.budgets) + project.num_resources
    sums = [tuple(int(index == column) for index in range(count)) for column in range(budgets, count)]
    if not sums:
        return sums
    highs = highspy.Highs()
    highs.silent()
    for limit in available(project, 0):
        highs.addRow(-highspy.kHighsInf, min(limit, 1 << 62), 0, [], [])
    highs.addCol(
        1, 0, highspy.kHighsInf, len(sums), range(budgets, count), [-min(c, 1 << 62) for c in project.capacities]
    )
    for row, modes in enumerate(project.modes, count):
        highs.addRow(1, 1, 0, [], [])
        for mode in modes:
            if mode.fits(project.capacities):
                highs.addCol(
                    0, 0, 1, count + 1, [*range(count), row], [*(min(use, 1 << 62) for use in use_of(mode)), 1]
                )
    highs.run()
    highs.resetThreadScheduler(True)  # else the IPs could not choose their number of threads
    duals = [max(-dual, 0) for dual in highs.getSolution().row_dual[:count]]
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal and sum(map(bool, duals)) > 1:
        sums.append(tuple(round(_LARGEST_DUAL * dual / max(duals)) for dual in duals))
    return sums
