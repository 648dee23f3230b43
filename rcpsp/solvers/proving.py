"""Proving a lower bound, with a certificate that has passed the checker."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

from rcpsp.judge.schedule_checker import check, makespan
from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import Project
from rcpsp.solvers.api import NO_CERTIFICATE, checked_certificate, solve, solve_or_interrupt
from rcpsp.solvers.options import Options
from rcpsp.solvers.prover.bound_search import BoundSearch, Starts, certificate_of_infeasibility
from rcpsp.solvers.prover.budget import Budget

DEFAULT_SECONDS = 60.0
_FIRST_CONFLICTS = 3000
_SCHEDULES_PER_PAIR = 15


@dataclass(frozen=True, kw_only=True)
class Proof:
    """A ``certificate`` proves ``lower_bound``, or that the project is infeasible. ``starts`` is a checked schedule:
    one that refutes the bound that was asked for, or else the best that was found."""

    status: Literal["proved", "optimal", "infeasible", "refuted", "unknown"]
    lower_bound: int | None = None
    certificate: str | None = field(default=None, repr=False)
    starts: Starts | None = None
    makespan: int | None = None
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "lower_bound": self.lower_bound,
            "makespan": self.makespan,
            "starts": None if self.starts is None else list(self.starts),
            "notes": list(self.notes),
        }


def prove(
    project: Project, bound: int | None = None, *, time_limit: float | None = None, max_conflicts: int | None = None
) -> Proof:
    """Prove that no schedule ends before ``bound``; without one, the best bound within the limits.

    With no limit it takes 60 s. Checking the certificate comes on top of that. Under ``max_conflicts`` alone,
    it repeats exactly.
    """
    if bound is not None and (isinstance(bound, bool) or bound != int(bound) or bound < 0):
        raise ValueError(f"bound is {bound!r}, not a whole number of 0 or more")
    if project.modes:
        raise SolverError(NO_CERTIFICATE)
    limits = Options(method="prover", time_limit=time_limit, max_conflicts=max_conflicts)
    seconds = limits.seconds if time_limit or max_conflicts else DEFAULT_SECONDS
    if bound is None:
        return _best_bound(project, seconds, max_conflicts)
    bound = int(bound)
    if project.why_infeasible:
        certificate = checked_certificate(project, certificate_of_infeasibility(project, bound), bound)
        return Proof(status="proved", lower_bound=bound, certificate=certificate, notes=(project.why_infeasible,))
    search = BoundSearch(project, certify=True)
    starts = None if search.has_proved(bound) else _shorter_than(bound, project, search, seconds, max_conflicts)
    if starts is not None:
        length = int(makespan(project, starts))
        if check(project, starts) or length >= bound:
            raise WrongResultError("the prover's schedule does not refute the bound. Please report it.")
        return Proof(status="refuted", lower_bound=search.lower, starts=starts, makespan=length)
    if not search.has_proved(bound):
        return Proof(status="unknown", lower_bound=search.lower, notes=tuple(search.notes))
    certificate = checked_certificate(project, search.certificate(bound), bound)
    return Proof(status="proved", lower_bound=bound, certificate=certificate)


def certified_again(project: Project, bound: int, conflicts: int) -> str | None:
    """The checked certificate that this budget is known to give. None if it does not."""
    search = BoundSearch(project, certify=True)
    if search.lower < bound:
        search.shorter_than(bound, Budget(conflicts=conflicts))
    return checked_certificate(project, search.certificate(bound), bound) if search.lower >= bound else None


def _best_bound(project: Project, seconds: float, conflicts: int | None) -> Proof:
    method = "prover" if conflicts else "auto"
    result = solve(project, method, time_limit=seconds, max_conflicts=conflicts, certify=True)
    return Proof(
        status=result.status if result.status in ("optimal", "infeasible") else "proved",
        lower_bound=result.lower_bound,
        certificate=result.certificate,
        starts=result.starts,
        makespan=result.makespan,
        notes=result.notes,
    )


def _shorter_than(
    bound: int, project: Project, search: BoundSearch, seconds: float, conflicts: int | None
) -> Starts | None:
    """The prover first, since most bounds fall at once. A short schedule of a large project is the GA's to find."""
    if not project.durations:
        return ()
    bound = min(bound, project.horizon + 1)
    can_search = search.can_search(bound)
    if can_search:
        import_module("rcpsp.solvers.prover.refuter").load()
    budget = Budget(time.perf_counter() + seconds, conflicts or math.inf)
    if project.variants:  # the GA knows no lags
        return search.shorter_than(bound, budget) if can_search else None
    starts = search.shorter_than(bound, budget, _FIRST_CONFLICTS) if can_search else None
    if starts is not None or search.lower >= bound or budget.is_spent:
        return starts
    left = budget.deadline - time.perf_counter()
    schedules = max(_SCHEDULES_PER_PAIR * project.num_activities**2, 20_000)
    heuristic = Options(
        method="ga-hybrid",
        time_limit=max(left / 4 if can_search else left, 1e-9),
        max_schedules=schedules,
        target=bound - 1,
    )
    found = solve_or_interrupt(project, heuristic)
    if found.makespan is not None and found.makespan < bound:
        return found.starts
    budget.deadline = time.perf_counter() + left - found.seconds  # compiling is off the clock
    return search.shorter_than(bound, budget) if can_search else None
