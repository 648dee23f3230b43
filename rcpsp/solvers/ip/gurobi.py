"""The Gurobi back end. Without a licence of one's own it takes 2,000 variables and 2,000 constraints."""

import math
import time
from functools import cache
from typing import Any

from rcpsp.model.errors import SolverError
from rcpsp.solvers.ip.model import LicenceError, Model, Solution
from rcpsp.system.parallel import run_cancellably

try:
    import gurobipy
except ImportError:
    gurobipy = None

RESTRICTED_SIZE = 2000


def _environment() -> Any:
    environment = gurobipy.Env(empty=True)
    # Before the start, or the licence banner goes to stdout; and after it, when a gurobi.env file has had its say.
    environment.setParam("OutputFlag", 0)
    environment.setParam("LogToConsole", 0)
    environment.start().setParam("OutputFlag", 0)
    return environment


@cache
def _licence() -> tuple[float, str]:
    """Return the largest model that Gurobi will take, and why. It is asked once, with a model just past the limit."""
    if gurobipy is None:
        return -1, "gurobipy is not installed"
    try:
        with _environment() as environment, gurobipy.Model(env=environment) as probe:
            probe.addVars(RESTRICTED_SIZE + 1)
            probe.optimize()
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            return RESTRICTED_SIZE, f"Gurobi's licence admits {RESTRICTED_SIZE:,} variables and constraints"
        return -1, f"Gurobi has no usable licence ({error})"
    return math.inf, ""


def refusal(variables: int = 0, constraints: int = 0) -> str | None:
    """Return why Gurobi cannot take a model of this size, or None if it can."""
    size, reason = _licence()
    if max(variables, constraints) <= size:
        return None
    return reason if size < 0 else f"{reason}, and the model has {variables:,} and {constraints:,}"


def require_licence() -> None:
    if reason := refusal():
        raise LicenceError(f"{reason}. Use the back end highs, or auto.")


def optimise(model: Model, *, deadline: float, threads: int, seed: int) -> Solution:
    if reason := refusal(len(model.costs), len(model.lower)):
        raise LicenceError(reason)
    try:
        with _environment() as environment, gurobipy.Model(env=environment) as program:
            variables = _load(program, model)
            program.Params.MIPGap = 0  # the default, 1e-4, would call a near-optimum optimal
            # A gurobi.env file may set these, and Gurobi can report a model that is cut off as infeasible.
            program.Params.Cutoff, program.Params.MIPGapAbs, program.Params.FeasibilityTol = math.inf, 1e-10, 1e-6
            program.Params.IntFeasTol = model.integrality_tolerance
            program.Params.Seed = seed % 2_000_000_000
            program.Params.Threads = threads
            program.Params.TimeLimit = max(deadline - time.perf_counter(), 0)
            return _run(program, variables)
    except gurobipy.GurobiError as error:  # a licence server can also go away in mid-run
        raise LicenceError(f"Gurobi failed ({error})") from None


def _load(program: Any, model: Model) -> list[Any]:
    variables = list(program.addVars(len(model.costs), obj=model.costs, vtype="B").values())
    for columns, coefficients, lower, upper in model.rows():
        row = gurobipy.LinExpr(list(coefficients), [variables[column] for column in columns])
        if lower == -math.inf:
            program.addLConstr(row, "<", upper)
        else:
            program.addLConstr(row, "=" if lower == upper else ">", lower)
    return variables


def _run(program: Any, variables: list[Any]) -> Solution:
    codes, presolved = gurobipy.GRB, 0.0

    def watch(_: Any, where: int) -> None:
        nonlocal presolved
        if where == codes.Callback.PRESOLVE:
            presolved = program.cbGet(codes.Callback.RUNTIME)

    interrupted = run_cancellably(lambda: program.optimize(watch), program.terminate)
    times = {"presolve_seconds": presolved, "solve_seconds": max(program.Runtime - presolved, 0.0)}
    if program.Status in (codes.INFEASIBLE, codes.INF_OR_UNBD):  # every variable is bounded
        return Solution(values=None, bound=math.inf, interrupted=False, **times)
    # A gurobi.env file may set any of these limits.
    limits = ("TIME", "MEM", "NODE", "SOLUTION", "ITERATION", "WORK", "USER_OBJ")
    if program.Status not in (codes.OPTIMAL, codes.INTERRUPTED, *(getattr(codes, f"{name}_LIMIT") for name in limits)):
        raise SolverError(f"Gurobi ended with status {program.Status}. Try another back end.")
    bound = getattr(program, "ObjBound", -math.inf)
    return Solution(
        values=program.getAttr("X", variables) if program.SolCount else None,
        bound=bound if abs(bound) < codes.INFINITY else -math.inf,
        interrupted=interrupted or program.Status == codes.INTERRUPTED,
        **times,
    )
