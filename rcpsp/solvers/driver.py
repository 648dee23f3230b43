"""The driver of every method: it takes steps in turn, and keeps the best schedule and bound between them."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

from rcpsp.judge.schedule_checker import check, makespan
from rcpsp.model.answer import Answer
from rcpsp.model.errors import WrongResultError
from rcpsp.model.project import Project
from rcpsp.solvers.bounds import Conflicts
from rcpsp.solvers.options import Improvement, Options, Outcome
from rcpsp.solvers.prover.bound_search import BoundSearch
from rcpsp.solvers.reduction import reduced

Step = Callable[["Search"], None]


class Search:
    """One run of a method. Only schedules shorter than ``makespan`` count; it begins one past the horizon."""

    def __init__(self, project: Project, options: Options) -> None:
        self.project, self.options = project, options
        self.outcome = Outcome(lower_bound=0)
        self.makespan = (project.horizon if options.horizon is None else options.horizon) + 1
        self.conflicts_left = options.max_conflicts or math.inf
        self._began = time.perf_counter()

    @cached_property
    def prover(self) -> BoundSearch:
        return BoundSearch(self.project, certify=self.options.certify)

    @cached_property
    def reduction(self) -> tuple[Project, int]:
        """A single-mode project with smaller numbers, and its unit of time."""
        return reduced(self.project)

    @cached_property
    def conflicts(self) -> Conflicts:
        """The activities of the reduced project that cannot overlap."""
        return Conflicts(self.reduction[0])

    @property
    def lower_bound(self) -> int:
        return self.outcome.lower_bound or 0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    def deadline(self, share: float = 1, most_seconds: float = math.inf) -> float:
        """Return the time at which this share of the remaining seconds will have passed."""
        return time.perf_counter() + min(share * (self.options.seconds - self.seconds), most_seconds)

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """Leave what happens inside, such as importing and compiling, out of the time limit."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self._began += time.perf_counter() - began

    def charge(self, seconds: float) -> None:
        """Count the seconds of a search that kept its own time off the clock."""
        self._began -= seconds

    @property
    def is_over(self) -> bool:
        if self.makespan <= self.lower_bound or self.outcome.interrupted:
            return True
        is_enough = self.makespan <= (self.options.target or 0) or self.seconds >= self.options.seconds
        return is_enough and self.outcome.starts is not None

    def take(self, steps: Iterable[Step]) -> None:
        """Take the steps until nothing is left to do. Ctrl-C keeps what has been found."""
        try:
            for step in steps:
                if not self.is_over:
                    step(self)
        except KeyboardInterrupt:
            self.absorb(Outcome(interrupted=True))

    def absorb(self, step: Outcome) -> None:
        """Add a step's bound, effort and notes, and its schedule if that is shorter and passes the checker."""
        before = self.outcome
        timed = step if step.backend else before
        self.outcome = replace(
            before,
            lower_bound=max(self.lower_bound, step.lower_bound or 0),
            schedules=before.schedules + step.schedules,
            backend=timed.backend,
            presolve_seconds=timed.presolve_seconds,
            solve_seconds=timed.solve_seconds,
            interrupted=before.interrupted or step.interrupted,
            notes=tuple(dict.fromkeys(before.notes + step.notes)),
        )
        if step.starts is None:
            return
        if findings := check(self.project, Answer(starts=step.starts, modes=step.modes)):
            fault = f"{self.options.method} produced an infeasible schedule: {findings[0]}"
            raise WrongResultError(f"{fault}. Please report it.")
        if (length := int(makespan(self.project, step.starts, step.modes))) < self.makespan:
            self.makespan, self.outcome = length, replace(self.outcome, starts=step.starts, modes=step.modes)
            self.record(Improvement(self.seconds, self.outcome.schedules, length))

    def record(self, point: Improvement) -> None:
        """Add a point to the convergence curve, if it is an improvement."""
        curve = self.outcome.convergence
        if not curve or point.makespan < curve[-1].makespan:
            self.outcome = replace(self.outcome, convergence=(*curve, point))
            if self.options.on_improvement:
                self.options.on_improvement(point)

    def result(self) -> Outcome:
        """Return the outcome, with the prover's notes and, if one was asked for, its certificate."""
        seconds = self.seconds
        if self.options.certify or "prover" in vars(self):
            self.absorb(Outcome(lower_bound=self.prover.lower, notes=tuple(self.prover.notes)))
        certificate = self.prover.certificate() if self.options.certify else None
        return replace(self.outcome, seconds=seconds, certificate=certificate)
