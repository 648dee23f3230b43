"""OR-Tools' CP-SAT on the usual interval model: an exact method that shares nothing with the IPs."""

import math
import time
from collections.abc import Sequence
from itertools import chain

from rcpsp.model.errors import SolverError
from rcpsp.model.project import Project, TimeWindows
from rcpsp.solvers.options import Options, Outcome
from rcpsp.system.parallel import run_cancellably

try:
    from ortools.sat.python import cp_model
except ImportError as error:
    raise SolverError(f"cpsat needs OR-Tools ({error}). Install the extra: pip install '.[cpsat]'.") from None

# Its bounds come back as doubles. And it multiplies times by amounts in 64 bits, and adds those up: past that, it
# has called feasible models infeasible.
_MAX_NUMBER = 2**50
_MAX_PRODUCT = 2**60


def solve_within(
    project: Project, windows: TimeWindows, cliques: Sequence[Sequence[int]], options: Options, deadline: float
) -> Outcome:
    """Return the best schedule inside the windows. If there is none, the bound is one past their horizon."""
    began = time.perf_counter()
    _refuse_large_numbers(project, windows)
    model, starts, choices = _model(project, windows, cliques)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = options.threads
    solver.parameters.random_seed = options.seed % 2**31
    if not options.plain:
        solver.parameters.linearization_level = 0  # the LP relaxation costs more here than it prunes
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = max(deadline - time.perf_counter(), 1e-3)
    statuses = []
    interrupted = run_cancellably(lambda: statuses.append(solver.solve(model)), solver.stop_search)
    (status,) = statuses
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model ({model.validate()[:200]}). Use another method.")
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    reported = solver.best_objective_bound if abs(solver.best_objective_bound) <= windows.horizon else 0
    bound = windows.horizon + 1 if status == cp_model.INFEASIBLE else math.ceil(reported - 1e-6)
    return Outcome(
        starts=tuple(map(solver.value, starts)) if found else None,
        modes=tuple(list(map(solver.value, row)).index(1) + 1 for row in choices) if found and choices else None,
        lower_bound=bound,
        seconds=time.perf_counter() - began,
        backend="cpsat",
        solve_seconds=solver.wall_time,
        interrupted=interrupted,
    )


def _refuse_large_numbers(project: Project, windows: TimeWindows) -> None:
    modes = project.all_modes
    totals = map(sum, zip(*((*mode.demands, *mode.consumption) for mode in modes), strict=True))
    largest = max([0, *project.capacities, *project.budgets, *totals])
    span = max(windows.horizon, sum(mode.duration for mode in modes))
    if max(span, largest) > _MAX_NUMBER or span * max(largest, project.num_activities) > _MAX_PRODUCT:
        raise SolverError("the durations and capacities are too large for CP-SAT's 64 bits. Use another method.")


def _model(
    project: Project, windows: TimeWindows, cliques: Sequence[Sequence[int]]
) -> tuple[cp_model.CpModel, list[cp_model.IntVar], list[list[cp_model.IntVar]]]:
    """Build the model in which an activity is one interval, whose length and demands follow from its mode."""
    model, horizon = cp_model.CpModel(), windows.horizon
    rows = [project.modes_of(activity) for activity in range(project.num_activities)]
    choices = [[model.new_bool_var("") for _ in row] for row in project.modes]

    def by_mode(activity: int, values: Sequence[int]) -> cp_model.IntVar | int:
        if len(set(values)) == 1:
            return values[0]
        variable = model.new_int_var_from_domain(cp_model.Domain.from_values(list(values)), "")
        for literal, value in zip(choices[activity], values, strict=True):
            model.add(variable == value).only_enforce_if(literal)
        return variable

    starts, finishes, intervals = [], [], []
    for j, row in enumerate(rows):
        start = model.new_int_var(windows.earliest_start[j], windows.latest_start[j], "")
        duration = by_mode(j, [mode.duration for mode in row])
        finish = start + duration if isinstance(duration, int) else model.new_int_var(0, horizon, "")
        starts.append(start)
        finishes.append(finish)
        intervals.append(model.new_interval_var(start, duration, finish, ""))
    end = model.new_int_var(max(windows.earliest_finish, default=0), horizon, "")
    for literals in choices:
        model.add_exactly_one(literals)
    if project.source_at_zero:
        model.add(starts[0] == 0)
    for finish, successors in zip(finishes, project.successors, strict=True):
        for later in [starts[successor] for successor in successors] or [end]:
            model.add(finish <= later)
    for lag in project.lags:
        first = (finishes if lag.from_finish else starts)[lag.before]
        second = (finishes if lag.to_finish else starts)[lag.after]
        for m, gaps in enumerate(lag.by_modes or [[lag.least]]):
            for n, gap in enumerate(gaps):
                kept = model.add(first + min(max(gap, -horizon), horizon + 1) <= second)
                if lag.by_modes:
                    kept.only_enforce_if(choices[lag.before][m], choices[lag.after][n])
    for resource, capacity in enumerate(project.capacities):
        needs = [[mode.demands[resource] if mode.duration else 0 for mode in row] for row in rows]
        users = [j for j, row in enumerate(needs) if any(row)]
        model.add_cumulative([intervals[j] for j in users], [by_mode(j, needs[j]) for j in users], capacity)
    for index, budget in enumerate(project.budgets):
        amounts = [mode.consumption[index] for mode in project.all_modes]
        model.add(cp_model.LinearExpr.weighted_sum(list(chain(*choices)), amounts) <= budget)
    for clique in cliques:
        model.add_no_overlap([intervals[j] for j in clique])
    model.minimize(end)
    return model, starts, choices
