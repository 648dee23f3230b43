"""Formulation 1, (10)–(15): x[j][t] is 1 if activity j finishes at the end of period t."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from rcpsp.model.project import Project, TimeWindows
from rcpsp.solvers.ip.model import Model


def formulate(model: Model, project: Project, windows: TimeWindows) -> Callable[[Sequence[float]], list[int]]:
    """Fill the model, and return the map from its solutions to starts. The last activity follows all others."""
    p, first, last = project.durations, windows.earliest_finish, windows.latest_finish
    activities = range(project.num_activities)
    model.expect_entries(_entries(project, windows))

    # (15)
    finishes = [range(first[j], last[j] + 1) for j in activities]
    x = [model.add_variables(len(finishes[j])) for j in activities]

    # (11). Given (12), a constant can leave each sum of t·x; that keeps the coefficients small.
    model.offset = first[-1]
    for delay, column in enumerate(x[-1]):
        model.costs[column] = delay

    # (12)
    for j in activities:
        model.add_row(x[j], [1] * len(x[j]), lower=1, upper=1)

    # (13), with the same constants moved to the right-hand side
    for j in activities:
        for i in project.predecessors[j]:
            delays = [*range(1, len(x[j])), *range(-1, -len(x[i]), -1)]
            model.add_row([*x[j][1:], *x[i][1:]], delays, lower=first[i] - (first[j] - p[j]))

    # (14)
    for r, capacity in enumerate(project.capacities):
        columns: defaultdict[int, list[int]] = defaultdict(list)
        needs: defaultdict[int, list[int]] = defaultdict(list)
        for j in activities:
            model.check_time()
            if need := project.demands[j][r]:
                for t in range(windows.earliest_start[j] + 1, last[j] + 1):  # j is in E(t)
                    running = x[j][max(t, first[j]) - first[j] : t + p[j] - first[j]]
                    columns[t] += running
                    needs[t] += [need] * len(running)
        for t in sorted(columns):
            model.add_row(columns[t], needs[t], upper=capacity)

    def starts(values: Sequence[float]) -> list[int]:
        """Return the finishes of (10), less the durations."""
        return [
            sum(t * round(values[column]) for t, column in zip(finishes[j], x[j], strict=True)) - p[j]
            for j in activities
        ]

    return starts


def _entries(project: Project, windows: TimeWindows) -> int:
    total = 0
    for j, duration in enumerate(project.durations):
        variables = windows.latest_start[j] - windows.earliest_start[j] + 1
        arcs = len(project.predecessors[j]) + len(project.successors[j])
        total += variables * (1 + arcs + max(duration, 1) * sum(map(bool, project.demands[j])))
    return total
