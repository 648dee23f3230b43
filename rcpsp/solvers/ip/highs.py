"""The HiGHS back end."""

import math
import time

import highspy
import numpy as np

from rcpsp.model.errors import SolverError
from rcpsp.solvers.ip.model import Model, Solution
from rcpsp.system.parallel import run_cancellably

_STATUS = highspy.HighsModelStatus
# Every variable is bounded, so "unbounded or infeasible" is infeasible.
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kHighsInterrupt, _STATUS.kMemoryLimit)
# With this presolve rule, ip2's model of a j90 instance kept HiGHS from its clock for 20 s.
_AGGREGATOR, _MANY_ROWS = 2**12, 20_000


def optimise(model: Model, *, deadline: float, threads: int, seed: int) -> Solution:
    highs = highspy.Highs()
    highs.silent()
    _load(highs, model)
    for name, value in {
        "mip_rel_gap": 0.0,  # the default, 1e-4, would call a near-optimum optimal
        "mip_feasibility_tolerance": model.integrality_tolerance,
        "presolve_rule_off": _AGGREGATOR if len(model.lower) > _MANY_ROWS else 0,
        "random_seed": seed % 2**31,
        "threads": threads,
        "time_limit": max(deadline - time.perf_counter(), 1e-3),
    }.items():
        _require(highs.setOptionValue(name, value), f"set {name}")
    highs.HandleUserInterrupt = True

    def run() -> None:
        highs.run()
        # HiGHS keeps its first thread count until its scheduler is released.
        highs.resetThreadScheduler(True)

    interrupted = run_cancellably(run, highs.cancelSolve)
    status, info, seconds = highs.getModelStatus(), highs.getInfo(), highs.getRunTime()
    if status in _INFEASIBLE:
        return Solution(bound=math.inf, solve_seconds=seconds)
    if status != _STATUS.kOptimal and status not in _STOPPED:
        raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}. Try another back end.")
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return Solution(
        values=list(highs.getSolution().col_value) if found else None,
        bound=info.mip_dual_bound if info.valid and math.isfinite(info.mip_dual_bound) else -math.inf,
        interrupted=interrupted,
        solve_seconds=seconds,
    )


def _load(highs: highspy.Highs, model: Model) -> None:
    count = len(model.costs)
    status = highs.passModel(
        count,
        len(model.lower),
        len(model.columns),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        np.array(model.costs, dtype=float),
        np.zeros(count),
        np.ones(count),
        np.array(model.lower),
        np.array(model.upper),
        np.array(model.row_starts),
        np.array(model.columns),
        np.array(model.coefficients),
        np.full(count, int(highspy.HighsVarType.kInteger), dtype=np.int32),
    )
    _require(status, "load the model")


def _require(status: highspy.HighsStatus, action: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS could not {action}. Try another back end.")
