"""The best lower bound that the prover has for one project, the ways to raise it, and its certificate."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING

from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.project import Project
from rcpsp.solvers.bounds import MAX_PAIRED
from rcpsp.solvers.options import Budget, Outcome
from rcpsp.solvers.prover.direct import best_direct_bound, infeasibility
from rcpsp.solvers.prover.problem import ProverInput

if TYPE_CHECKING:
    from rcpsp.solvers.prover.derived import DerivedBound
    from rcpsp.solvers.prover.refuter import Refuter

# A bound that falls within so many conflicts was easy, and the next may lie further.
_EASY_CONFLICTS = 300


class BoundSearch:
    """A search for bounds, in the project's own unit of time. ``notes`` say which limit, if any, ended it."""

    def __init__(self, project: Project, *, certify: bool) -> None:
        self._project, self._certify = project, certify
        self._lines: Callable[[int], Iterable[str]]
        if line := infeasibility(project):
            self.lower, self._lines = project.horizon + 1, lambda _: [line]
        else:
            direct = best_direct_bound(project)
            self.lower, self._lines = direct.bound, partial(direct.lines, project)
        self.is_derived = False
        self.conflicts_needed = 0
        """By the search that proved ``lower``. If that began at this bound, one more repeats the proof."""
        self.notes: dict[str, None] = {}
        self._falling: Refuter | None = None
        self._propagated: DerivedBound | None = None

    @cached_property
    def _problem(self) -> ProverInput:
        return ProverInput(self._project)

    @property
    def is_infeasible(self) -> bool:
        return self.lower > self._project.horizon

    def has_proved(self, bound: int) -> bool:
        return self.lower >= bound or self.is_infeasible

    def can_search(self, bound: int) -> bool:
        """Return whether it can look for a schedule that ends before the bound."""
        if why := self._problem.why_too_large(self._horizon(bound)):
            self.notes[f"only the proofs that need no search were tried: {why}"] = None
        return why is None

    def shorter_than(self, bound: int, budget: Budget, near: Outcome | None = None) -> Outcome | None:
        """Return a schedule that ends before the bound.

        If there is none, ``lower`` rises to it. What it learns serves later calls, whose bounds must not be higher.
        ``near`` is a schedule from which to set out.
        """
        if self._falling is None or not self._falling.serves(self._horizon(bound)):
            self._falling = self._refuter(bound)
        if near is not None and near.starts is not None:
            self._falling.prefer(near.starts, near.modes)
        return self._run(self._falling, bound, budget, math.inf)

    def raise_bound(self, upper: int, budget: Budget) -> Outcome | None:
        """Raise the bound step by step towards ``upper``, in longer steps while they are easy.

        Returns an optimal schedule if it meets one.
        """
        unit, step = self._problem.unit, 1
        while self.lower < upper and not budget.is_spent:
            before = self.lower
            bound = min((before // unit + step) * unit, upper)
            refuter = self._refuter(bound)
            found = self._run(refuter, bound, budget, math.inf if step == 1 else 3 * _EASY_CONFLICTS)
            if found and makespan(self._project, found.starts or (), found.modes) <= -(-before // unit) * unit:
                return found
            if step == 1 and self.lower == before:
                break
            step = 2 * step if self.lower > before and refuter.conflicts < _EASY_CONFLICTS else 1
        return None

    @property
    def can_derive(self) -> bool:
        """Whether the project is one for a derived resource: one mode, some resource, and numbers within 64 bits."""
        project = self._project
        total = sum(map(sum, project.demands)) + sum(project.capacities)
        return (
            bool(not project.modes and any(project.durations) and 0 < total < 1 << 62)
            and project.num_activities <= MAX_PAIRED
        )

    def derive(self, wanted: int, budget: Budget, *, propagate: bool = False) -> None:
        """Raise ``lower`` towards ``wanted`` by a derived resource, which later searches may ``propagate``."""
        from rcpsp.solvers.prover.derived import derived_bound

        if found := derived_bound(self._project, self.lower, wanted, budget):
            self.lower, self._lines, self.is_derived = found.bound, partial(found.lines, self._project), True
            if propagate and self._problem.can_propagate_work(wanted):
                self._propagated, self._falling = found, None

    def certificate(self, bound: int | None = None) -> str:
        """Return the certificate of a bound that it has proved; by default of ``lower``, or of infeasibility."""
        proved = self.lower if bound is None else bound
        claim = "infeasible" if bound is None and self.is_infeasible else f"bound {proved}"
        version = 2 if self._project.modes or self.is_derived else 1
        return "\n".join([f"rcpsp-proof {version}", claim, *self._lines(proved), ""])

    def _horizon(self, bound: int) -> int:
        return -(-bound // self._problem.unit) - 1

    def _refuter(self, bound: int) -> Refuter:
        from rcpsp.solvers.prover.refuter import Refuter

        return Refuter(self._problem, self._horizon(bound), keeps_log=self._certify, derived=self._propagated)

    def _run(self, refuter: Refuter, bound: int, budget: Budget, most_conflicts: float) -> Outcome | None:
        from rcpsp.solvers.prover.refuter import MAX_LOG_BYTES, End

        horizon, unit = self._horizon(bound), self._problem.unit
        end = refuter.search(horizon, budget, most_conflicts)
        if end is End.FOUND:
            return refuter.schedule
        if end is End.REFUTED and (horizon + 1) * unit > self.lower:
            self._lines, self.lower = lambda _: refuter.lines(self._project), (horizon + 1) * unit
            self.conflicts_needed, self.is_derived = refuter.conflicts, self._propagated is not None
        elif end is End.OUT_OF_MEMORY:
            self.notes[f"the prover's log reached its limit of {MAX_LOG_BYTES >> 20:,} MiB"] = None
        return None
