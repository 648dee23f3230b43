"""Proving a lower bound, with a certificate that has passed the checker."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from rcpsp.model.project import Project
from rcpsp.solvers.api import checked_certificate, solve
from rcpsp.solvers.driver import Search
from rcpsp.solvers.methods import steps_to_decide
from rcpsp.solvers.options import Budget, Options
from rcpsp.solvers.prover.bound_search import BoundSearch

DEFAULT_SECONDS = 60.0


@dataclass(frozen=True, kw_only=True)
class Proof:
    """What `prove` returns, with the ``status`` proved, optimal, infeasible, refuted or unknown.

    The ``certificate`` is text, and proves ``lower_bound`` or that the project is infeasible. ``starts`` and ``modes``
    are a checked schedule of that ``makespan``: one that refutes the bound, or else the best that was found.
    ``notes`` say which limit ended the search.
    """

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
    """Prove that no schedule ends before a bound, as `rcpsp prove` does.

    Args:
        project: The instance.
        bound: The bound. Without one, the best within the limits is proved, or infeasibility.
        time_limit: Seconds, besides those of checking the certificate. With no limit at all, 60.
        max_conflicts: A budget under which, without a time limit, the search repeats exactly.

    Returns:
        A checked certificate, a checked schedule that refutes the bound, or the status unknown.

    Raises:
        ValueError: The bound or a limit is out of range.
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


def certified_again(project: Project, bound: int | None, conflicts: int, *, is_derived: bool = False) -> str | None:
    """Return the checked certificate that this budget is known to give, or None. No ``bound`` claims infeasibility."""
    search, wanted = BoundSearch(project, certify=True), project.horizon + 1 if bound is None else bound
    if search.lower < wanted and is_derived:
        search.derive(wanted, Budget(conflicts=conflicts), propagate=True)
    if search.lower < wanted:
        search.shorter_than(wanted, Budget(conflicts=conflicts))
    return checked_certificate(project, search.certificate(bound), bound) if search.lower >= wanted else None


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
