"""Choosing modes within the budgets, with time left aside."""

from __future__ import annotations

from fractions import Fraction

from rcpsp.model.modes import Mode
from rcpsp.model.project import Project
from rcpsp.solvers.prover.bound_search import BoundSearch
from rcpsp.solvers.prover.budget import Budget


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
