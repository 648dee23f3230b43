"""Proving a lower bound, with a certificate that has passed the checker."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from rcpsp.model.project import Project
from rcpsp.solvers.api import checked_certificate, solve
from rcpsp.solvers.driver import Search
from rcpsp.solvers.methods import steps_to_decide
from rcpsp.solvers.options import Options
from rcpsp.solvers.prover.bound_search import BoundSearch
from rcpsp.solvers.prover.budget import Budget

DEFAULT_SECONDS = 60.0


@dataclass(frozen=True, kw_only=True)
class Proof:
    """A ``certificate`` proves ``lower_bound``, or that the project is infeasible. ``starts`` is a checked schedule:
    one that refutes the bound that was asked for, or else the best that was found."""

    status: Literal["proved", "optimal", "infeasible", "refuted", "unknown"]
    lower_bound: int | None = None
    certificate: str | None = field(default=None, repr=False)
    starts: tuple[int, ...] | None = None
    makespan: int | None = None
    notes: tuple[str, ...] = ()
    modes: tuple[int, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "lower_bound": self.lower_bound,
            "makespan": self.makespan,
            "starts": None if self.starts is None else list(self.starts),
            "modes": None if self.modes is None else list(self.modes),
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
    limits = Options(method="prover", time_limit=time_limit, max_conflicts=max_conflicts)
    seconds = limits.seconds if time_limit or max_conflicts else DEFAULT_SECONDS
    if bound is None:
        return _best_bound(project, seconds, max_conflicts)
    bound = int(bound)
    if project.why_infeasible:
        certificate = checked_certificate(project, BoundSearch(project, certify=True).certificate(bound), bound)
        return Proof(status="proved", lower_bound=bound, certificate=certificate, notes=(project.why_infeasible,))
    if not project.durations and bound:
        return Proof(status="refuted", lower_bound=0, starts=(), makespan=0)
    horizon = min(bound - 1, project.horizon)
    search = Search(project, replace(limits, time_limit=seconds, horizon=horizon, target=horizon, certify=True))
    search.take(steps_to_decide(project))
    found, prover = search.outcome, search.prover
    if found.interrupted:
        raise KeyboardInterrupt
    if found.starts is not None:
        return Proof(
            status="refuted", lower_bound=prover.lower, starts=found.starts, modes=found.modes, makespan=search.makespan
        )
    if not prover.has_proved(bound):
        return Proof(status="unknown", lower_bound=prover.lower, notes=tuple(prover.notes))
    certificate = checked_certificate(project, prover.certificate(bound), bound)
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
        modes=result.modes,
        makespan=result.makespan,
        notes=result.notes,
    )
