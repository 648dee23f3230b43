"""One entry point for all methods, and the checks that stand between them and the caller."""

import io
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from rcpsp.judge.proof_checker import ProofError, proven_bound
from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.answer import Status
from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import Project
from rcpsp.solvers.driver import Search
from rcpsp.solvers.methods import steps_of
from rcpsp.solvers.options import GeneticSettings, Improvement, Options, Outcome, Result
from rcpsp.solvers.prover.bound_search import BoundSearch
from rcpsp.solvers.variants.reasons import why_no_schedule

DEFAULT_SECONDS = {"auto": 10.0}
DEFAULT_SCHEDULES = {"ga-perm": 1_000_000, "ga-float": 1_000_000, "ga-hybrid": 50_000}
_LONG_DEFAULT_SECONDS = 60.0
METHODS_FOR_VARIANTS = ("auto", "ip1", "cpsat", "prover")
_NO_BACK_END = "it meets the lower bound, so is optimal; no back end (Gurobi, HiGHS or CP-SAT) was needed"


def solve(
    project: Project,
    method: str = "auto",
    *,
    backend: str = "auto",
    time_limit: float | None = None,
    max_schedules: int | None = None,
    target: int | None = None,
    seed: int = 0,
    threads: int = 1,
    plain: bool = False,
    horizon: int | None = None,
    genetic: GeneticSettings | None = None,
    on_improvement: Callable[[Improvement], None] | None = None,
    max_conflicts: int | None = None,
    certify: bool = False,
) -> Result:
    """Search for a shortest schedule, as `rcpsp solve` does. Ctrl-C returns the best so far, marked ``interrupted``.

    Args:
        project: The instance.
        method: One of auto, prover, ip1, ip2, ga-perm, ga-float, ga-hybrid and cpsat.
        backend: The IPs' solver: auto, gurobi or highs.
        time_limit: Seconds, or ``math.inf``. With no limit at all, the method takes its own and notes it.
        max_schedules: How many schedules a GA may generate.
        target: A makespan that is good enough to stop a GA.
        seed: The seed of all random choices.
        threads: How many cores to use.
        plain: Build the IPs as the paper has them, with no tightening.
        horizon: A shorter horizon than (4) for a plain IP.
        genetic: The settings of the paper's GAs.
        on_improvement: A function that gets the seconds, schedules and makespan of each better schedule.
        max_conflicts: A budget for the prover, under which it repeats exactly.
        certify: Give a certificate for the lower bound, with auto or prover.

    Returns:
        The best schedule and bound. Both the schedule and any certificate have passed their checkers.

    Raises:
        ValueError: An argument is out of range.
        SolverError: The method cannot take this project, or its back end failed.
    """
    options = Options(
        method=method,
        backend=backend,
        time_limit=time_limit,
        max_schedules=max_schedules,
        target=target,
        seed=seed,
        threads=threads,
        plain=plain or horizon is not None,
        horizon=horizon,
        genetic=genetic or GeneticSettings(),
        on_improvement=on_improvement,
        max_conflicts=max_conflicts,
        certify=certify,
    )
    return _solve(project, options)


def solve_or_interrupt(project: Project, options: Options) -> Result:
    """Solve as one step of a loop over many projects, which Ctrl-C must end and not merely hurry along."""
    result = _solve(project, options)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _solve(project: Project, options: Options) -> Result:
    if project.variants and options.method not in METHODS_FOR_VARIANTS:
        unknown = " or ".join(project.variants)
        raise SolverError(f"{options.method} does not know {unknown}. Use {', '.join(METHODS_FOR_VARIANTS)}.")
    if project.why_infeasible:
        certificate = None
        if options.certify:
            certificate = checked_certificate(project, BoundSearch(project, certify=True).certificate(), None)
        return Result(
            method=options.method, status="infeasible", notes=(project.why_infeasible,), certificate=certificate
        )
    options, notes = _with_default_limits(options)
    if options.backend == "gurobi" and options.method in ("auto", "ip1", "ip2"):
        import_module("rcpsp.solvers.ip.gurobi").require_licence()
    search = Search(project, options)
    search.take(steps_of(project, options))
    outcome = search.result()
    is_optimal = outcome.starts is not None and search.makespan == outcome.lower_bound
    if is_optimal and not (options.method.startswith("ga-") or outcome.backend or outcome.notes):
        notes.append(_NO_BACK_END)
    return _checked(project, options.method, replace(outcome, notes=(*notes, *outcome.notes)))


def _with_default_limits(options: Options) -> tuple[Options, list[str]]:
    schedules = DEFAULT_SCHEDULES.get(options.method)
    is_counted = (schedules and options.max_schedules) or (options.method == "prover" and options.max_conflicts)
    if options.time_limit is not None or is_counted:
        return options, []
    seconds = DEFAULT_SECONDS.get(options.method, _LONG_DEFAULT_SECONDS)
    limits = f"{seconds:g} s" + (f" or {schedules:,} schedules" if schedules else "")
    options = replace(options, time_limit=seconds, max_schedules=schedules or options.max_schedules)
    return options, [f"no limit was given, so the limit is {limits}"]


def checked_certificate(project: Project, certificate: str, bound: int | None) -> str:
    try:
        if proven_bound(project, io.StringIO(certificate)) != bound:
            raise WrongResultError("the prover's certificate is for another bound. Please report it.")
    except ProofError as error:
        raise WrongResultError(
            f"the prover's certificate fails in line {error.line}: {error}. Please report it."
        ) from None
    return certificate


def _checked(project: Project, method: str, outcome: Outcome) -> Result:
    bound = max(outcome.lower_bound or 0, project.critical_path)
    if bound > project.horizon and outcome.starts is None and project.variants:
        if outcome.certificate is not None:
            checked_certificate(project, outcome.certificate, None)
        outcome = replace(outcome, lower_bound=None, notes=(why_no_schedule(project), *outcome.notes))
        return Result(**vars(outcome), method=method, status="infeasible")
    if bound > project.horizon:
        raise WrongResultError(f"{method}'s bound {bound} is above one activity at a time. Please report it.")
    status: Status = "unknown"
    length = None
    if outcome.starts is not None:
        length = int(makespan(project, outcome.starts, outcome.modes))
        if length < bound:
            raise WrongResultError(f"{method} found {length} below its own bound, {bound}. Please report it.")
        status = "optimal" if length == bound else "feasible"
    if outcome.certificate is not None:
        checked_certificate(project, outcome.certificate, bound)
    return Result(**{**vars(outcome), "lower_bound": bound}, method=method, status=status, makespan=length)
