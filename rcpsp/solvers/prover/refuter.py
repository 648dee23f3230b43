"""One clause-learning search for schedules within a horizon that only falls, under limits of time and conflicts."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from rcpsp.model.modes import Mode
from rcpsp.model.project import Project
from rcpsp.solvers.options import Budget, Outcome
from rcpsp.solvers.prover import engine
from rcpsp.solvers.prover.budget_sums import available, weighted
from rcpsp.solvers.prover.certificate import lines_of
from rcpsp.solvers.prover.problem import ProverInput
from rcpsp.solvers.prover.state import CONFLICTS, HORIZON, LOGGED, Modes, build_constraints, build_modes, new_state

if TYPE_CHECKING:
    from rcpsp.solvers.prover.derived import DerivedBound

MAX_LOG_BYTES = 1 << 30
_FIRST_LOG_WORDS = 1 << 22
_SLICE_SECONDS = 0.02


class End(Enum):
    REFUTED = auto()
    FOUND = auto()
    OUT_OF_BUDGET = auto()
    OUT_OF_MEMORY = auto()


class Refuter:
    """A search in the problem's reduced unit of time. ``horizon`` is the highest that will be asked for."""

    def __init__(
        self, problem: ProverInput, horizon: int, *, keeps_log: bool, derived: DerivedBound | None = None
    ) -> None:
        self._problem, self._derived, self._first_horizon = problem, derived, horizon
        project, horizon = problem.project, max(horizon, problem.longest)
        self._modes: Modes | None = None
        if project.modes:
            self._network, self._modes = build_modes(project, problem.unit, problem.budget_sums, max(horizon, 1))
        else:
            self._network = build_constraints(project, problem.rivals, horizon)
        if derived is not None:
            room = derived.room(horizon, 1 << self._network.shift)
            self._network = self._network._replace(weights=derived.weights, room=room)
        most_modes = max(map(len, project.modes), default=0)
        self._state = new_state(self._network, _FIRST_LOG_WORDS if keeps_log else 0, most_modes)
        self._state.tally[HORIZON] = -1
        self._slice = 16

    @property
    def conflicts(self) -> int:
        return int(self._state.tally[CONFLICTS])

    @property
    def schedule(self) -> Outcome:
        """The schedule that the last search found, in the project's own unit of time."""
        project, values = self._problem.project, self._state.lowest[::2].tolist()
        starts, is_off = values[: project.num_activities], iter(values[project.num_activities :])
        modes = tuple([next(is_off) for _ in row].index(0) + 1 for row in project.modes)
        first = min(starts)  # the arcs only say that a source starts first, not that it starts at 0
        return Outcome(starts=tuple((start - first) * self._problem.unit for start in starts), modes=modes or None)

    def serves(self, horizon: int) -> bool:
        """Return whether it can go on to this horizon. A derived resource's limits hold for the first one only."""
        return self._derived is None or horizon == self._first_horizon

    def prefer(self, starts: Sequence[int], modes: Sequence[int] | None) -> None:
        """Have the next decisions lead towards this schedule."""
        values = [start // self._problem.unit for start in starts]
        for row, chosen in zip(self._problem.project.modes, modes or (), strict=True):
            values += [number != chosen for number in range(1, len(row) + 1)]
        width = 1 << self._network.shift
        self._state.phase.reshape(-1, 2, width)[:, 0] = np.arange(width) <= np.array(values)[:, None]

    def search(self, horizon: int, budget: Budget, most_conflicts: float = math.inf) -> End:
        if horizon < self._problem.longest:
            return End.REFUTED
        if self._modes is not None:
            amounts = available(self._problem.project, (horizon + 1) * self._problem.unit - 1)
            for column, multipliers in enumerate(self._problem.budget_sums, 1 + self._modes.resources):
                self._modes.limits[column] = min(weighted(multipliers, amounts), 1 << 62)
            self._modes.are_budgets_due[0] = 1
        limit = self.conflicts + min(most_conflicts, budget.conflicts)
        while self.conflicts < limit and (began := time.perf_counter()) < budget.deadline:
            before = self.conflicts
            outcome = engine.advance(
                self._network, self._state, self._modes, horizon, int(min(before + self._slice, limit))
            )
            budget.conflicts -= self.conflicts - before
            if outcome in (engine.REFUTED, engine.FOUND):
                return End.REFUTED if outcome == engine.REFUTED else End.FOUND
            if outcome == engine.LOG_FULL and not self._grow_log():
                return End.OUT_OF_MEMORY
            rate = (self.conflicts - before) / max(time.perf_counter() - began, 1e-7)
            self._slice = max(1, int(min(4 * self._slice, rate * _SLICE_SECONDS)))
        return End.OUT_OF_BUDGET

    def _grow_log(self) -> bool:
        old, used = self._state.log, self._state.tally[LOGGED]
        if old.nbytes >= MAX_LOG_BYTES:
            return False
        log = np.empty(min(4 * old.nbytes, MAX_LOG_BYTES) // old.itemsize, dtype=old.dtype)
        log[:used] = old[:used]
        self._state = self._state._replace(log=log)
        return True

    def lines(self, project: Project) -> Iterator[str]:
        """Yield the lines of the project's certificate under its heading, after a refutation."""
        if self._derived is not None:
            yield from self._derived.definition(project, self._first_horizon)
        yield from lines_of(self._network, self._state, self._modes, self._problem, project.num_resources + 1)


@cache
def load(has_modes: bool = False) -> None:
    """Compile the kernels, or load them from the cache, before any clock starts."""
    modes = [[Mode(1, (1,))] * (1 + has_modes)] * 2
    project = Project.from_modes(modes, capacities=[1])
    refuter = Refuter(ProverInput(project), 1, keeps_log=True)
    refuter.search(1, Budget())
    list(refuter.lines(project))
