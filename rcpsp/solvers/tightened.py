"""The exact methods with help: a heuristic schedule first, then a search only for shorter ones.

`ip1` and `ip2` come here unless they are plain, and so do `prover` and `auto`.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from importlib import import_module

from rcpsp.judge.schedule_checker import check, makespan
from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import Project
from rcpsp.solvers.bounds import MAX_PAIRED, Conflicts, Narrowed
from rcpsp.solvers.checking import require_feasible
from rcpsp.solvers.ga import search as genetic
from rcpsp.solvers.options import Improvement, Options, Outcome
from rcpsp.solvers.prover.bound_search import BoundSearch, Starts
from rcpsp.solvers.prover.budget import Budget
from rcpsp.solvers.reduction import reduced
from rcpsp.solvers.steps import FROM_ABOVE, exact_method, module_of, share_of, tallied

# Up to this many activities, the first GA run is nearly always optimal, and all the rest goes to the proof.
_SMALL = 45
_SCHEDULES_PER_ACTIVITY = 20_000
# More would still help the IPs, but j30's models would outgrow Gurobi's free licence.
_CUTS = {"ip1": 22, "ip2": 22, "cpsat": 3}


class _Search:
    """The best schedule and bound so far, in the reduced project's unit of time."""

    def __init__(self, project: Project, options: Options) -> None:
        self.project, self.unit = reduced(project)
        self.options, self.conflicts = options, Conflicts(self.project)
        self.outcome = Outcome(lower_bound=0)
        self.makespan = sum(self.project.durations) + 1
        self._original, self._conflicts_left = project, options.max_conflicts or math.inf

    @cached_property
    def prover(self) -> BoundSearch:
        return BoundSearch(self._original, certify=self.options.certify)

    @property
    def seconds_left(self) -> float:
        return self.options.seconds - self.outcome.seconds

    @property
    def good_enough(self) -> int:
        return max(self.outcome.lower_bound or 0, (self.options.target or 0) // self.unit)

    @property
    def is_over(self) -> bool:
        is_late = self.seconds_left <= 0 and self.outcome.starts is not None
        return self.makespan <= self.good_enough or self.outcome.interrupted or is_late

    def evolve(self, seconds: float, schedules: int | None = None) -> None:
        options, before = self.options, self.outcome
        if options.max_schedules:
            schedules = min(schedules or options.max_schedules, options.max_schedules - before.schedules)
        if schedules != 0:
            hybrid = replace(
                options,
                method="ga-hybrid",
                certify=False,
                time_limit=max(seconds, 1e-9),
                max_schedules=schedules,
                target=self.good_enough,
                seed=options.seed + before.schedules,
                on_improvement=self._improved,
            )
            found = genetic.search(self.project, hybrid)
            self._absorb(replace(found, lower_bound=None) if options.certify else found)

    def begin_greedily(self) -> None:
        """One schedule by latest starts, and the bound that needs no search."""
        genetic.load_decoder()
        began = time.perf_counter()
        latest = self.project.time_windows().latest_start
        starts = genetic.left_justified(self.project, latest) if latest else ()
        bound = self.prover.lower // self.unit
        self._absorb(Outcome(starts=starts, lower_bound=bound, schedules=1, seconds=time.perf_counter() - began))

    def shorten(self, seconds: float, share_of_conflicts: float) -> None:
        """Ever shorter schedules from the prover, until it shows that there is none."""
        if not self.options.certify and self.options.method == "auto" and self._is_narrowed_away():
            return
        budget = self._budget(seconds, share_of_conflicts)
        while not (self.is_over or budget.is_spent):
            near = [start * self.unit for start in self.outcome.starts or ()]
            if not self._ask(budget, partial(self.prover.shorter_than, self.makespan * self.unit, budget, near=near)):
                return

    def raise_bound(self) -> None:
        budget = self._budget(self.seconds_left, 1)
        self._ask(budget, partial(self.prover.raise_bound, self.makespan * self.unit, budget))

    def _is_narrowed_away(self) -> bool:
        """On many small projects this spares loading the prover."""
        began = time.perf_counter()
        is_optimal = self.project.num_activities <= _SMALL and self.conflicts.narrowed(self.makespan - 1) is None
        self._absorb(Outcome(lower_bound=self.makespan if is_optimal else None, seconds=time.perf_counter() - began))
        return is_optimal

    def _budget(self, seconds: float, share_of_conflicts: float) -> Budget:
        import_module("rcpsp.solvers.prover.refuter").load()
        genetic.load_decoder()
        return Budget(time.perf_counter() + seconds, share_of(self._conflicts_left, share_of_conflicts))

    def _ask(self, budget: Budget, question: Callable[[], Starts | None]) -> bool:
        """Whether the prover answered with a schedule."""
        began, conflicts = time.perf_counter(), budget.conflicts
        starts = None
        try:
            if (found := question()) is not None:
                starts = self._justified(tuple(start // self.unit for start in found))
        finally:  # Ctrl-C keeps the bound so far
            if not math.isinf(conflicts):
                self._conflicts_left -= conflicts - budget.conflicts
            bound, seconds = self.prover.lower // self.unit, time.perf_counter() - began
            self._absorb(Outcome(starts=starts, lower_bound=bound, seconds=seconds, backend="prover"))
        return starts is not None

    def prove(self, seconds: float, method: str) -> None:
        """Look for a shorter schedule. The back end is imported off the clock, and only if it is needed."""
        began = time.perf_counter()
        narrowed = self.conflicts.narrowed(self.makespan - 1)
        spent = time.perf_counter() - began
        if narrowed is None and self.options.backend == "auto":
            note = "narrowed time windows prove it optimal; no back end (Gurobi, HiGHS or CP-SAT) was needed"
            self._absorb(Outcome(lower_bound=self.makespan, seconds=spent, notes=(note,)))
            return
        if narrowed is None:  # a named back end has the last word
            narrowed = Narrowed(self.project.time_windows(self.makespan - 1), [])
        module = import_module(module_of(method))
        began = time.perf_counter() - spent
        project, cliques = _with_arcs(self.project, narrowed.arcs), _cuts(self.conflicts, _CUTS[method])
        outcome = module.solve_within(
            project, narrowed.windows, cliques, replace(self.options, method=method, plain=False), began + seconds
        )
        starts = None if outcome.starts is None else self._justified(outcome.starts)
        self._absorb(replace(outcome, starts=starts, seconds=time.perf_counter() - began))

    def _justified(self, starts: Starts) -> Starts:
        """An infeasible schedule stays as it is: the decoder would mend it, and so hide the fault."""
        return starts if check(self.project, starts) else genetic.left_justified(self.project, starts)

    def _improved(self, point: Improvement) -> None:
        curve = self.outcome.convergence
        if not curve or point.makespan * self.unit < curve[-1].makespan:
            before = self.outcome
            point = Improvement(
                before.seconds + point.seconds, before.schedules + point.schedules, point.makespan * self.unit
            )
            self.outcome = replace(before, convergence=(*curve, point))
            if self.options.on_improvement:
                self.options.on_improvement(point)

    def _absorb(self, step: Outcome) -> None:
        if step.starts is not None and (length := int(makespan(self.project, step.starts))) < self.makespan:
            require_feasible(self.project, self.options.method, step)
            self._improved(Improvement(step.seconds, step.schedules, length))
            self.makespan, self.outcome = length, replace(self.outcome, starts=step.starts)
        self.outcome = tallied(self.outcome, step)

    def note(self, text: str) -> None:
        self._absorb(Outcome(notes=(text,)))

    def result(self) -> Outcome:
        starts, bound = self.outcome.starts, (self.outcome.lower_bound or 0) * self.unit
        outcome = replace(
            self.outcome, starts=starts and tuple(start * self.unit for start in starts), lower_bound=bound
        )
        if "prover" in vars(self):
            outcome = replace(
                outcome, lower_bound=max(bound, self.prover.lower), notes=(*outcome.notes, *self.prover.notes)
            )
        return replace(outcome, certificate=self.prover.certificate()) if self.options.certify else outcome


def search(project: Project, options: Options) -> Outcome:
    if options.backend == "gurobi":
        import_module("rcpsp.solvers.ip.gurobi").require_licence()
    began = time.perf_counter()
    state, count = _Search(project, options), project.num_activities
    state.outcome = replace(state.outcome, seconds=time.perf_counter() - began)
    try:
        if options.method == "prover" or options.certify:
            state.begin_greedily()
        if options.method != "prover" and (count <= MAX_PAIRED or options.method != "auto") and not state.is_over:
            state.evolve(options.seconds / 5, min(max(count**3 // 3, 200), 30_000))
        if options.method == "prover":
            _close_the_gap(state)
        elif options.method == "auto":
            _alternate(state)
        elif not state.is_over:
            state.prove(state.seconds_left, options.method)
    except KeyboardInterrupt:
        state.outcome = replace(state.outcome, interrupted=True)
    if state.outcome.backend is None and state.makespan == state.outcome.lower_bound and not state.outcome.notes:
        state.note("it meets the lower bound, so is optimal; no back end (Gurobi, HiGHS or CP-SAT) was needed")
    return state.result()


def _close_the_gap(state: _Search) -> None:
    if not state.is_over and state.prover.can_search(state.makespan * state.unit):
        state.shorten(FROM_ABOVE * state.seconds_left, FROM_ABOVE)
        if not state.is_over:
            state.raise_bound()


def _alternate(state: _Search) -> None:
    """On a larger project a proof comes quickly or hardly at all, and the GA makes better use of the time."""
    count, options = state.project.num_activities, state.options
    if state.is_over:
        return
    if count > MAX_PAIRED:
        state.evolve(state.seconds_left)
    elif (options.backend == "auto" or options.certify) and state.prover.can_search(state.makespan * state.unit):
        if count > _SMALL:
            state.shorten(min(0.3 * state.seconds_left, 30), 0.3)
            if not state.is_over:
                state.evolve(min(0.5 * state.seconds_left, 600))
        _close_the_gap(state)
    else:
        _without_the_prover(state)


def _without_the_prover(state: _Search) -> None:
    """For a horizon that is too long for it, or a back end that was asked for. Their bounds have no certificate."""
    try:
        if state.project.num_activities > _SMALL:
            state.evolve(min(0.6 * state.seconds_left, 600))
        if not (state.is_over or state.options.certify):
            state.prove(state.seconds_left, exact_method(state.options))
            return
    except WrongResultError:
        raise
    except SolverError as error:
        state.note(f"no proof was tried: {error}")
    if not state.is_over:
        state.evolve(state.seconds_left, _SCHEDULES_PER_ACTIVITY * state.project.num_activities)


def _with_arcs(project: Project, arcs: list[tuple[int, int]]) -> Project:
    successors = [list(after) for after in project.successors]
    for before, after in arcs:
        successors[before].append(after)
    return Project(
        durations=project.durations, successors=successors, demands=project.demands, capacities=project.capacities
    )


def _cuts(conflicts: Conflicts, most: int) -> list[list[int]]:
    """The fullest cliques, each with some pair of rivals that no earlier one has."""
    cuts: list[list[int]] = []
    covered = [0] * conflicts.project.num_activities
    for clique in conflicts.cliques:
        mask = sum(1 << activity for activity in clique)
        if len(cuts) < most and any(conflicts.rivals[j] & mask & ~covered[j] for j in clique):
            cuts.append(clique)
            for activity in clique:
                covered[activity] |= mask
    return cuts
