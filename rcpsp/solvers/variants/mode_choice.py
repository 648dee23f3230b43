"""Choosing modes within the budgets, with time left aside: a small integer program."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from rcpsp.model.modes import Mode
from rcpsp.model.project import Project
from rcpsp.solvers.ip.model import MAX_COEFFICIENT, Model
from rcpsp.solvers.ip.search import optimise
from rcpsp.solvers.options import Options

_COST_STEPS = 1000


class Choice(NamedTuple):
    """``is_settled``: no choice is cheaper, or if there are no ``modes``, there is no choice."""

    modes: tuple[int, ...] | None = None
    is_settled: bool = False


def promising_choice(project: Project, options: Options, deadline: float) -> Choice:
    """Short modes that leave room for others. All modes must fit the capacities."""
    longest = max(mode.duration for mode in project.all_modes) or 1

    def cost(mode: Mode) -> int:
        shares = [need / size for need, size in zip(mode.demands, project.capacities, strict=True) if size >= need > 0]
        return round(_COST_STEPS * (mode.duration / longest) * (1 + sum(shares)))

    return _cheapest(project, cost, range(len(project.budgets)), options, deadline)


def _cheapest(
    project: Project, cost: Callable[[Mode], int], budgets: Iterable[int], options: Options, deadline: float
) -> Choice:
    modes = project.all_modes
    if max(max(mode.consumption, default=0) for mode in modes) > MAX_COEFFICIENT:
        return Choice()
    model = Model(drop_redundant=True)
    columns = [model.add_variables(len(row)) for row in project.modes]
    model.costs[:] = map(cost, modes)
    for row in columns:
        model.add_row(row, [1] * len(row), lower=1, upper=1)
    for index in budgets:
        amounts = [mode.consumption[index] for mode in modes]
        model.add_row(range(len(modes)), amounts, upper=min(project.budgets[index], sum(amounts)))
    solution, _, _ = optimise(model, options, deadline)
    if solution.interrupted:
        raise KeyboardInterrupt
    if (values := solution.values) is None:
        return Choice(is_settled=solution.bound == math.inf)
    taken = [max(row, key=values.__getitem__) for row in columns]
    numbers = tuple(row.index(column) + 1 for row, column in zip(columns, taken, strict=True))
    return Choice(numbers, is_settled=sum(model.costs[column] for column in taken) < solution.bound + 0.5)
