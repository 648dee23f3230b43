"""Which steps each method takes, and the best schedule and bound between them."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from importlib import import_module

from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import TIME_LAGS, Project
from rcpsp.solvers.checking import require_feasible
from rcpsp.solvers.options import Improvement, Options, Outcome
from rcpsp.solvers.prover.bound_search import BoundSearch
from rcpsp.solvers.prover.budget import Budget
from rcpsp.solvers.steps import FROM_ABOVE, exact_method, module_of, share_of, tallied
from rcpsp.solvers.variants import timing
from rcpsp.solvers.variants.usable_modes import usable_modes, with_only

ON_TRUST = "the bound is trusted, not certified: a certificate cannot speak of modes"
_FOR_A_FIRST_SCHEDULE = 0.3
_SECONDS_FOR_A_REASON = 2.0


class _Search:
    """The best schedule and bound so far. Without a schedule, ``makespan`` is one past the horizon."""

    def __init__(self, project: Project, options: Options) -> None:
        self.project, self.options = project, options
        self.began = time.perf_counter()
        self.outcome = Outcome(lower_bound=max(project.critical_path, 0 if options.plain else project.work_bound))
        self.makespan = (project.horizon if options.horizon is None else options.horizon) + 1

    @property
    def deadline(self) -> float:
        return self.began + self.options.seconds

    def after(self, share: float) -> float:
        """The time when this share of what is left has passed."""
        now = time.perf_counter()
        return now + share * (self.deadline - now)

    @property
    def is_over(self) -> bool:
        is_good_enough = self.outcome.starts is not None and self.makespan <= (self.options.target or 0)
        return is_good_enough or self.makespan <= (self.outcome.lower_bound or 0) or self.outcome.interrupted

    def load(self, module: str) -> None:
        """Importing and compiling are off the clock."""
        began = time.perf_counter()
        getattr(import_module(module), "load", lambda: None)()
        self.began += time.perf_counter() - began

    def absorb(self, step: Outcome) -> None:
        self.outcome = tallied(self.outcome, step)
        if step.starts is None:
            return
        require_feasible(self.project, self.options.method, step)
        starts = timing.compacted(self.project.in_modes(step.modes or ()), step.starts)
        if (length := int(makespan(self.project, starts, step.modes))) < self.makespan:
            point = Improvement(time.perf_counter() - self.began, self.outcome.schedules, length)
            curve = (*self.outcome.convergence, point)
            self.makespan = length
            self.outcome = replace(self.outcome, starts=starts, modes=step.modes, convergence=curve)
            if self.options.on_improvement:
                self.options.on_improvement(point)


def search(project: Project, options: Options) -> Outcome:
    if options.backend == "gurobi":
        import_module("rcpsp.solvers.ip.gurobi").require_licence()
    if options.plain:
        numbers = [list(range(1, len(project.modes_of(j)) + 1)) for j in range(project.num_activities)]
    else:
        numbers = usable_modes(project)
    smaller = with_only(project, numbers) if all(numbers) else None
    if smaller is None or smaller.why_infeasible:
        return _infeasible(project, Outcome(), options)
    state = _Search(smaller, options)
    try:
        _run(state)
    except KeyboardInterrupt:
        state.outcome = replace(state.outcome, interrupted=True)
    outcome = replace(state.outcome, seconds=time.perf_counter() - state.began)
    if outcome.starts is None and (outcome.lower_bound or 0) > smaller.horizon:
        return _infeasible(project, outcome, options)
    if not project.modes:
        return replace(outcome, modes=None)
    modes = outcome.modes and tuple(kept[number - 1] for kept, number in zip(numbers, outcome.modes, strict=True))
    return replace(outcome, modes=modes, notes=(*outcome.notes, ON_TRUST))


def _run(state: _Search) -> None:
    project, options = state.project, state.options
    is_for_the_prover = options.method == "prover" or options.certify or options.method == options.backend == "auto"
    if is_for_the_prover and not project.modes:
        has_searched = _with_the_prover(state)
        if has_searched or options.method == "prover" or options.certify:
            return
    method = exact_method(options) if options.method == "auto" else options.method
    if TIME_LAGS not in project.variants and options.method != "cpsat" and not options.plain:
        _begin_with_a_heuristic(state)
    if state.is_over:
        return
    try:
        _with_a_back_end(state, method)
    except WrongResultError:
        raise
    except SolverError as error:
        if options.method != "auto":
            raise
        state.absorb(Outcome(notes=(f"no exact method was tried: {error}",)))


def _with_a_back_end(state: _Search, method: str) -> None:
    module = module_of(method)
    state.load(module)
    windows, options = state.project.time_windows(state.makespan - 1), replace(state.options, method=method)
    state.absorb(import_module(module).solve_within(state.project, windows, (), options, state.deadline))


def _begin_with_a_heuristic(state: _Search) -> None:
    state.load("rcpsp.solvers.variants.first_schedule")
    from rcpsp.solvers.variants.first_schedule import first_schedule

    state.absorb(first_schedule(state.project, state.options, state.after(_FOR_A_FIRST_SCHEDULE), state.deadline))


def _with_the_prover(state: _Search) -> bool:
    """Ever shorter schedules, then ever higher bounds. Returns whether the project was small enough to search."""
    options = state.options
    prover = BoundSearch(state.project, certify=options.certify)
    try:
        state.absorb(Outcome(lower_bound=prover.lower))
        if state.is_over:
            return True
        if not prover.can_search(state.makespan):
            return False
        state.load("rcpsp.solvers.prover.refuter")
        conflicts = options.max_conflicts or math.inf
        share = share_of(conflicts, FROM_ABOVE)
        budget = Budget(state.after(FROM_ABOVE), share)
        while not state.is_over and (starts := prover.shorter_than(state.makespan, budget, near=state.outcome.starts)):
            state.absorb(Outcome(starts=starts, backend="prover"))
        state.absorb(Outcome(lower_bound=prover.lower, backend="prover"))
        if not state.is_over:
            budget = Budget(state.deadline, conflicts if math.isinf(conflicts) else conflicts - share)
            state.absorb(Outcome(starts=prover.raise_bound(state.makespan, budget)))
        return True
    finally:  # Ctrl-C keeps the bound so far
        state.absorb(Outcome(lower_bound=prover.lower, notes=tuple(prover.notes)))
        if options.certify:
            state.outcome = replace(state.outcome, certificate=prover.certificate())


def _infeasible(project: Project, outcome: Outcome, options: Options) -> Outcome:
    reason = None
    if project.budgets:
        from rcpsp.solvers.variants.mode_choice import why_no_choice

        fitting = [[n for n, mode in enumerate(row, 1) if mode.fits(project.capacities)] for row in project.modes]
        reason = why_no_choice(with_only(project, fitting), options, time.perf_counter() + _SECONDS_FOR_A_REASON)
    elif not project.modes:
        reason = timing.forced_overlap(project)
    notes = (reason or "no schedule meets all the limits at once; no shorter reason was found", *outcome.notes)
    if project.modes:
        notes += (ON_TRUST,)
    return replace(outcome, lower_bound=project.horizon + 1, notes=notes)
