"""Formulation 1 with modes and time lags: a variable for each activity, mode and finish time."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from rcpsp.model.lags import Lag
from rcpsp.model.modes import Mode
from rcpsp.model.project import Project, TimeWindows
from rcpsp.solvers.ip.model import Model

_Reader = Callable[[Sequence[float]], list[int]]


class _Variable(NamedTuple):
    """A binary that is 1 if an activity runs in this mode, which has this number, from this start."""

    column: int
    number: int
    mode: Mode
    start: int

    def time(self, *, of_finish: bool) -> int:
        return self.start + self.mode.duration if of_finish else self.start


def formulate(model: Model, project: Project, windows: TimeWindows) -> tuple[_Reader, _Reader]:
    """Fill the model, and return the maps from its solutions to starts and to modes."""
    starts = [_starts_by_mode(project, windows, j) for j in range(project.num_activities)]
    model.expect_entries(_entries(project, starts))
    x = []
    for j, by_mode in enumerate(starts):
        numbered = enumerate(zip(project.modes_of(j), by_mode, strict=True), 1)
        listed = [(number, mode, start) for number, (mode, times) in numbered for start in times]
        x.append([_Variable(column, *it) for column, it in zip(model.add_variables(len(listed)), listed, strict=True)])
    if not all(x):
        model.contradictory = True
    else:
        for row in x:
            model.add_row([it.column for it in row], [1] * len(row), lower=1, upper=1)
        _add_makespan(model, project, windows, x)
        for i, after in enumerate(project.successors):
            for j in after:
                _add_lag(model, Lag(i, j, 0, from_finish=True), x[i], x[j])
        for lag in project.lags:
            _add_lag(model, lag, x[lag.before], x[lag.after])
        _add_resources(model, project, x)

    def chosen(values: Sequence[float]) -> list[_Variable]:
        return [max(row, key=lambda it: values[it.column]) for row in x]

    return lambda values: [it.start for it in chosen(values)], lambda values: [it.number for it in chosen(values)]


def _starts_by_mode(project: Project, windows: TimeWindows, activity: int) -> list[range]:
    """Return each mode's starts. The window is the shortest mode's, so a longer one loses its last starts."""
    due = min((windows.latest_start[j] for j in project.successors[activity]), default=windows.horizon)
    latest = 0 if project.source_at_zero and activity == 0 else windows.latest_start[activity]
    return [
        range(windows.earliest_start[activity], min(latest, due - mode.duration) + 1)
        for mode in project.modes_of(activity)
    ]


def _entries(project: Project, starts: Sequence[Sequence[range]]) -> int:
    rows = [
        2 + len(before) + len(after) for before, after in zip(project.predecessors, project.successors, strict=True)
    ]
    for lag in project.lags:
        for j in (lag.before, lag.after):
            rows[j] += max(sum(map(len, lag.by_modes)), 1)
    return sum(
        max(times.stop - times.start, 0)
        * (rows[j] + len(mode.consumption) + mode.duration * sum(map(bool, mode.demands)))
        for j, by_mode in enumerate(starts)
        for mode, times in zip(project.modes_of(j), by_mode, strict=True)
    )


def _add_makespan(model: Model, project: Project, windows: TimeWindows, x: Sequence[Sequence[_Variable]]) -> None:
    """Add a variable for the end, since with lags no activity need follow all others."""
    model.offset = max(windows.earliest_finish)
    columns = model.add_variables(windows.horizon - model.offset + 1)
    ends = [_Variable(column, 1, Mode(0), model.offset + delay) for delay, column in enumerate(columns)]
    for delay, column in enumerate(columns):
        model.costs[column] = delay
    model.add_row(columns, [1] * len(columns), lower=1, upper=1)
    outlasted = _outlasted(project)
    for j, row in enumerate(x):
        if j not in outlasted:
            _add_lag(model, Lag(j, len(x), 0, from_finish=True), row, ends)


def _outlasted(project: Project) -> set[int]:
    """Return the activities that end no later than another. Along lags only higher numbers count, for cycles' sake."""
    if project.modes:
        return {i for i, after in enumerate(project.successors) if after}
    p = project.durations
    return {i for i, j, gap in project.arcs if i < j and gap + p[j] >= p[i]}


def _add_lag(model: Model, lag: Lag, before: Sequence[_Variable], after: Sequence[_Variable]) -> None:
    """Add (13). Each activity's least time moves to the right-hand side, which keeps the coefficients small."""
    factors: defaultdict[int, int] = defaultdict(int)
    constant = 0
    for sign, row, of_finish in ((1, after, lag.to_finish), (-1, before, lag.from_finish)):
        least = min(it.time(of_finish=of_finish) for it in row)
        constant += sign * least
        for it in row:
            factors[it.column] += sign * (it.time(of_finish=of_finish) - least)
    reach = max(map(abs, factors.values()))  # a lag beyond it, either way, is decided whatever the starts

    def clipped(gap: int) -> int:
        return min(max(gap - constant, -reach), reach + 1)

    _add_sum(model, factors, clipped(lag.least))
    for first, second in product(*(sorted({it.number for it in row}) for row in (before, after))):
        if extra := clipped(lag.in_modes(first, second).least) - clipped(lag.least):
            conditional = factors.copy()
            for it in [*(it for it in before if it.number == first), *(it for it in after if it.number == second)]:
                conditional[it.column] -= extra
            _add_sum(model, conditional, clipped(lag.least) - extra)


def _add_sum(model: Model, factors: dict[int, int], least: int) -> None:
    columns = [column for column, factor in factors.items() if factor]
    model.add_row(columns, [factors[column] for column in columns], lower=least)


def _add_resources(model: Model, project: Project, x: Sequence[Sequence[_Variable]]) -> None:
    """Add (14), and one row for each budget."""
    every = [it for row in x for it in row]
    for resource, capacity in enumerate(project.capacities):
        running: defaultdict[int, list[_Variable]] = defaultdict(list)
        for it in every:
            if it.mode.demands[resource]:
                model.check_time()
                for time in range(it.start, it.start + it.mode.duration):
                    running[time].append(it)
        for _, users in sorted(running.items()):
            needs = [it.mode.demands[resource] for it in users]
            model.add_row([it.column for it in users], needs, upper=min(capacity, sum(needs)))
    for index, budget in enumerate(project.budgets):
        users = [it for it in every if it.mode.consumption[index]]
        amounts = [it.mode.consumption[index] for it in users]
        model.add_row([it.column for it in users], amounts, upper=min(budget, sum(amounts)))
