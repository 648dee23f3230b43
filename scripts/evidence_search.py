"""The search for one instance's evidence: a checked schedule, and a checked certificate that a budget remakes.

The published bounds serve as targets. All budgets are counts, so the machine's load changes no result.
"""

from copy import copy
from dataclasses import dataclass, replace

from rcpsp import Answer, Project, check, check_proof, makespan, solve
from rcpsp.solvers.ga.search import left_justified
from rcpsp.solvers.options import Budget, Outcome
from rcpsp.solvers.prover.bound_search import BoundSearch
from rcpsp.solvers.variants.mode_choice import promising_choice

SCHEDULES_PER_CONFLICT = 5
QUICK_CONFLICTS, MOST_CONFLICTS_TO_DERIVE = 2000, 20_000
MOST_TO_PROPAGATE = 62
NEAR = 2
"""An open instance with a gap of at most this is worth an attempt to close it."""


@dataclass(frozen=True)
class Found:
    """The best so far. A ``bound`` past the project's horizon says that it is infeasible."""

    makespan: int | None = None
    starts: tuple[int, ...] | None = None
    modes: tuple[int, ...] | None = None
    bound: int = 0
    conflicts: int = 0
    derived: bool = False


class EvidenceSearch:
    """``lower`` and ``upper`` are the published bounds; both are past the horizon if the project is infeasible."""

    def __init__(self, project: Project, lower: int, upper: int | None, known: Found, conflicts: int, seed: int):
        self.project, self.found, self.conflicts, self.seed = project, known, conflicts, seed
        self.lower, self.upper = lower, upper
        self.prover = BoundSearch(project, certify=True)
        self.uncertified_bound = self.conflicts_to_derive = 0

    @property
    def best_makespan(self) -> int:
        """Ours or the published one; one past the horizon if there is neither."""
        return min(self.found.makespan or self.project.horizon + 1, self.upper or self.project.horizon + 1)

    @property
    def best_bound(self) -> int:
        return max(self.lower, self.found.bound)

    def run(self) -> Found:
        self.keep_proof(self.prover)
        if self.best_bound <= self.project.horizon and self.found.makespan != self.best_bound:
            self.find_schedule()
        if self.found.bound < self.best_makespan:
            self.raise_bound()
        return self.found

    def find_schedule(self) -> None:
        project = self.project
        if not project.variants:
            schedules = SCHEDULES_PER_CONFLICT * self.conflicts
            self.keep_schedule(
                solve(project, "ga-hybrid", max_schedules=schedules, target=self.best_bound, seed=self.seed)
            )
            if self.upper is None or self.found.makespan > self.upper == self.best_bound:
                self.descend()
            return
        search = BoundSearch(project, certify=False)
        if self.upper and self.upper < (self.found.makespan or self.upper + 1) and search.can_search(self.upper + 1):
            self.keep_schedule(search.shorter_than(self.upper + 1, Budget(conflicts=self.conflicts), self.near))
        if self.found.starts is None and not project.lags:
            modes, _ = promising_choice(project, Budget(conflicts=self.conflicts))
            if modes:
                self.keep_schedule(Outcome(starts=self.evolved(modes), modes=modes))
        self.descend()
        if self.found.modes and not project.lags and self.found.makespan > self.best_bound:
            self.keep_schedule(Outcome(starts=self.evolved(self.found.modes), modes=self.found.modes))

    @property
    def near(self) -> Outcome:
        return Outcome(starts=self.found.starts, modes=self.found.modes)

    def evolved(self, modes: tuple[int, ...]) -> tuple[int, ...]:
        return solve(self.project.in_modes(modes), "ga-hybrid", max_schedules=self.conflicts, seed=self.seed).starts

    def descend(self) -> None:
        """Ask the prover for ever shorter schedules, in long steps while the best known makespan is far."""
        bound = self.found.makespan or self.project.horizon + 1
        if bound <= self.best_bound:
            return
        search, budget = BoundSearch(self.project, certify=False), Budget(conflicts=self.conflicts)
        while bound > self.best_bound and not search.can_search(bound):
            bound = bound * 9 // 10
        while bound > self.best_bound and (found := search.shorter_than(bound, budget, self.near)):
            self.keep_schedule(found)
            bound = self.found.makespan - max(self.found.makespan - (self.upper or self.best_bound), 0) // 8
        self.uncertified_bound = search.lower

    def raise_bound(self) -> None:
        """Try a derived resource, the best known makespan at one go, the published bound, and then single steps."""
        goal, is_closed = self.best_makespan, self.lower == self.best_makespan
        if is_closed or self.uncertified_bound >= goal:
            self.refute(self.prover, goal, self.conflicts if self.project.variants else QUICK_CONFLICTS)
        if self.found.bound >= goal:
            return
        prover = self.with_derived_resource(goal)
        is_near = is_closed or self.uncertified_bound >= goal or goal - self.best_bound <= NEAR
        tries_the_goal = is_near and not self.project.variants
        if tries_the_goal:
            self.refute(copy(prover), goal, self.conflicts)
        if self.found.bound < self.lower < goal:
            self.refute(copy(prover), self.lower, self.conflicts)
        prover.lower = max(prover.lower, self.found.bound)
        while prover.lower < goal and not prover.can_search(goal):
            goal = goal * 9 // 10
        if prover.lower < goal - tries_the_goal and not (is_closed and self.found.conflicts > 1):
            self.keep_schedule(prover.raise_bound(goal, Budget(conflicts=self.conflicts)))
            self.keep_proof(prover)

    def with_derived_resource(self, goal: int) -> BoundSearch:
        """A fresh start, as the certificate will be remade. A large project's search goes without the resource."""
        allowed = min(20 * self.conflicts, MOST_CONFLICTS_TO_DERIVE)
        prover, budget = BoundSearch(self.project, certify=True), Budget(conflicts=allowed)
        is_small = self.project.num_activities <= MOST_TO_PROPAGATE
        if prover.can_derive and (is_small or not self.found.derived):
            prover.derive(goal, budget, propagate=is_small)
            self.conflicts_to_derive = allowed - int(budget.conflicts)
            self.keep_proof(prover)
        return prover

    def refute(self, prover: BoundSearch, bound: int, conflicts: int) -> None:
        if self.found.bound < bound and prover.can_search(bound):
            self.keep_schedule(prover.shorter_than(bound, Budget(conflicts=min(conflicts, self.conflicts))))
            self.keep_proof(prover)

    def keep_schedule(self, found: Outcome | None) -> None:
        if found is None or found.starts is None:
            return
        project, starts = self.project, found.starts
        if not project.lags:
            starts = left_justified(project.in_modes(found.modes or ()), starts)
        assert not check(project, Answer(starts=starts, modes=found.modes))
        length = int(makespan(project, starts, found.modes))
        if length < (self.found.makespan or length + 1):
            self.found = replace(self.found, makespan=length, starts=starts, modes=found.modes)

    def keep_proof(self, prover: BoundSearch) -> None:
        if prover.lower <= self.found.bound:
            return
        proved = check_proof(self.project, prover.certificate())
        assert proved.valid
        assert proved.lower_bound == (None if prover.is_infeasible else prover.lower)
        conflicts = prover.conflicts_needed + 1
        if prover.is_derived:  # another build of the LP solver may take other rounds, and give other weights
            conflicts = 2 * max(conflicts, self.conflicts_to_derive) + 100
        self.found = replace(self.found, bound=prover.lower, conflicts=conflicts, derived=prover.is_derived)
