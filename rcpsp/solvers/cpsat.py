"""OR-Tools' CP-SAT on the usual interval model: an exact method that shares nothing with the IPs."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

from rcpsp.model.errors import SolverError
from rcpsp.model.project import Project, TimeWindows
from rcpsp.solvers.interrupt import run_cancellably
from rcpsp.solvers.options import Options, Outcome

try:
    from ortools.sat.python import cp_model
except ImportError as error:
    raise SolverError(f"cpsat needs OR-Tools ({error}). Install the extra: pip install '.[cpsat]'.") from None

# Its bounds come back as doubles. And it multiplies times by amounts in 64 bits, and adds those up: past that, it
# has called feasible models infeasible.
_MAX_NUMBER = 2**50
_MAX_PRODUCT = 2**60


def search(project: Project, options: Options) -> Outcome:
    return solve_within(project, project.time_windows(), (), options, time.perf_counter() + options.seconds)


def solve_within(
    project: Project, windows: TimeWindows, cliques: Sequence[Sequence[int]], options: Options, deadline: float
) -> Outcome:
    """The best schedule inside the windows. If there is none, the bound is one past their horizon."""
    began = time.perf_counter()
    largest = max([0, *project.capacities, *map(sum, zip(*project.demands, strict=True))])
    span = max(windows.horizon, sum(project.durations))
    if max(span, largest) > _MAX_NUMBER or span * max(largest, project.num_activities) > _MAX_PRODUCT:
        raise SolverError("the durations and capacities are too large for CP-SAT's 64 bits. Use another method.")
    model, starts = _model(project, windows, cliques)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = options.threads
    solver.parameters.random_seed = options.seed % 2**31
    if not options.plain:
        solver.parameters.linearization_level = 0  # the LP relaxation costs more here than it prunes
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = max(deadline - time.perf_counter(), 1e-3)
    statuses = []
    interrupted = run_cancellably(lambda: statuses.append(solver.solve(model)), solver.stop_search)
    if statuses[0] == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model ({model.validate()[:200]}). Use another method.")
    found = statuses[0] in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    reported = solver.best_objective_bound if abs(solver.best_objective_bound) <= windows.horizon else 0
    bound = windows.horizon + 1 if statuses[0] == cp_model.INFEASIBLE else math.ceil(reported - 1e-6)
    return Outcome(
        starts=tuple(map(solver.value, starts)) if found else None,
        lower_bound=bound,
        seconds=time.perf_counter() - began,
        backend="cpsat",
        solve_seconds=solver.wall_time,
        interrupted=interrupted,
    )


def _model(
    project: Project, windows: TimeWindows, cliques: Sequence[Sequence[int]]
) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    model, durations = cp_model.CpModel(), project.durations
    starts = [
        model.new_int_var(*window, "") for window in zip(windows.earliest_start, windows.latest_start, strict=True)
    ]
    end = model.new_int_var(max(windows.earliest_finish, default=0), windows.horizon, "")
    for start, duration, successors in zip(starts, durations, project.successors, strict=True):
        for later in [starts[successor] for successor in successors] or [end]:
            model.add(start + duration <= later)
    intervals = {j: model.new_fixed_size_interval_var(starts[j], p, "") for j, p in enumerate(durations) if p}
    for resource, capacity in enumerate(project.capacities):
        users = [j for j in intervals if project.demands[j][resource]]
        model.add_cumulative([intervals[j] for j in users], [project.demands[j][resource] for j in users], capacity)
    for clique in cliques:
        model.add_no_overlap([intervals[j] for j in clique])
    model.minimize(end)
    return model, starts
