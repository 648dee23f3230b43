"""Choosing modes with time left aside: those that a shortest schedule can need, and a first choice of them."""

import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction

from rcpsp.model.modes import Mode, least_of
from rcpsp.model.project import Project
from rcpsp.solvers.options import Budget
from rcpsp.solvers.prover.bound_search import BoundSearch

_UNCHANGED = ("successors", "capacities", "budgets", "activity_names", "budget_names", "source_at_zero")


def promising_choice(project: Project, budget: Budget) -> tuple[tuple[int, ...] | None, bool]:
    """Return modes that keep the budgets, if the prover finds any, and whether it has shown that there are none.

    The prover tries an activity's modes in their order, so short ones that leave room for others are put first.
    """

    def cost(mode: Mode) -> Fraction:
        shares = (Fraction(need, size) for need, size in zip(mode.demands, project.capacities, strict=True) if size)
        return mode.duration * (1 + sum(shares, Fraction()))

    fitting = [[mode for mode in row if mode.fits(project.capacities)] for row in project.modes]
    ranked = [sorted(row, key=cost) for row in fitting]
    numbers = [1] * len(ranked)
    if project.budgets:
        rows = [[Mode(0, (), mode.consumption) for mode in row] for row in ranked]
        search = BoundSearch(Project.from_modes(rows, budgets=project.budgets), certify=False)
        found = search.shorter_than(1, budget) if not search.is_infeasible and search.can_search(1) else None
        if found is None or found.modes is None:
            return None, search.is_infeasible
        numbers = list(found.modes)
    return tuple(
        row.index(order[n - 1]) + 1 for row, order, n in zip(project.modes, ranked, numbers, strict=True)
    ), False


def usable_modes(project: Project) -> list[list[int]]:
    """Return the numbers of each activity's modes that are left. If some list is empty, there is no schedule.

    A mode goes if it needs more than a capacity, or than the others can leave of a budget. Without lags, so does one
    that another mode beats in every respect; with them, a longer mode may be the only one that fits.
    """
    kept = [
        {number: mode for number, mode in enumerate(project.modes_of(j), 1) if mode.fits(project.capacities)}
        for j in range(project.num_activities)
    ]
    while all(kept):
        least = [list(map(min, zip(*(mode.consumption for mode in row.values()), strict=True))) for row in kept]
        spare = [budget - sum(amounts) for budget, *amounts in zip(project.budgets, *least, strict=True)]
        affordable = [
            {number: mode for number, mode in row.items() if _at_most(mode.consumption, map(operator.add, own, spare))}
            for row, own in zip(kept, least, strict=True)
        ]
        if affordable == kept:
            break
        kept = affordable
    return [[number for number in row if project.lags or not _is_beaten(number, row)] for row in kept]


def _at_most(amounts: Sequence[int], limits: Iterable[int]) -> bool:
    return all(map(operator.le, amounts, limits))


def _is_beaten(number: int, modes: dict[int, Mode]) -> bool:
    """Return whether another mode is no worse than this one. Of equal modes, the first stays."""
    costs = {key: (mode.duration, *mode.demands, *mode.consumption) for key, mode in modes.items()}
    return any(
        _at_most(cost, costs[number]) and (cost, other) < (costs[number], number) for other, cost in costs.items()
    )


def with_only(project: Project, numbers: Sequence[Sequence[int]]) -> Project:
    """Return the project with just these modes."""
    if not project.modes:
        return project

    rows = [tuple(row[number - 1] for number in kept) for row, kept in zip(project.modes, numbers, strict=True)]
    lags = []
    for lag in project.lags:
        table = [tuple(lag.in_modes(m, n).least for n in numbers[lag.after]) for m in numbers[lag.before]]
        lags.append(lag._replace(by_modes=tuple(table)) if lag.by_modes else lag)
    least = list(map(least_of, rows))
    return Project(
        durations=[mode.duration for mode in least],
        demands=[mode.demands for mode in least],
        modes=rows,
        lags=lags,
        **{name: getattr(project, name) for name in _UNCHANGED},
    )
