"""Formulation 2, (16)–(23): y[j][t] is 1 if activity j has started by the beginning of period t."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from rcpsp.model.project import Project, TimeWindows
from rcpsp.solvers.ip.model import Model


def formulate(model: Model, project: Project, windows: TimeWindows) -> Callable[[Sequence[float]], list[int]]:
    """Fill the model, and return the map from its solutions to starts. The last activity follows all others."""
    p, first, last = project.durations, windows.earliest_start, windows.latest_start
    activities = range(project.num_activities)
    model.expect_entries(_entries(project, windows))

    # (23): only t in [ES + 1, LS] is free
    y = [model.add_variables(last[j] - first[j]) for j in activities]

    def add_row(terms: Iterable[tuple[int, int, int]], lower: float = -math.inf, upper: float = math.inf) -> None:
        """Add a row of terms factor·y[j][t]. (21) and (22) make those outside the window 0 and 1."""
        columns, factors, constant = [], [], 0
        for factor, j, t in terms:
            if t > last[j]:
                constant += factor
            elif t > first[j]:
                columns.append(y[j][t - first[j] - 1])
                factors.append(factor)
        model.add_row(columns, factors, lower - constant, upper - constant)

    # (17)
    model.offset = last[-1]
    for column in y[-1]:
        model.costs[column] = -1

    # (18)
    for j in activities:
        for t in range(first[j] + 1, last[j]):
            add_row([(1, j, t + 1), (-1, j, t)], lower=0)

    # (19)
    for j in activities:
        for i in project.predecessors[j]:
            for t in range(first[j] + 1, windows.latest_finish[i] + 1):
                add_row([(1, i, t - p[i]), (-1, j, t)], lower=0)

    # (20)
    for r, capacity in enumerate(project.capacities):
        terms: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for j in activities:
            model.check_time()
            if p[j] and (need := project.demands[j][r]):
                for t in range(first[j] + 1, windows.latest_finish[j] + 1):  # j is in E(t)
                    terms[t] += [(need, j, t), (-need, j, t - p[j])]
        for t in sorted(terms):
            add_row(terms[t], upper=capacity)

    def starts(values: Sequence[float]) -> list[int]:
        """Return the starts by (16), with the ones of (22) taken out of the sum."""
        return [last[j] - sum(round(values[column]) for column in y[j]) for j in activities]

    return starts


def _entries(project: Project, windows: TimeWindows) -> int:
    total = 0
    for j, duration in enumerate(project.durations):
        variables = windows.latest_start[j] - windows.earliest_start[j]
        total += 2 * variables * (1 + len(project.predecessors[j]))
        total += 2 * (variables + duration) * sum(map(bool, project.demands[j]))
    return total
