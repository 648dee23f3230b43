"""What a solver's answers are held against: what we know of the optimum, and a plain test of an active schedule."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from rcpsp.judge.schedule_checker import check, makespan
from rcpsp.model.bounds import Bounds
from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import Project
from rcpsp.model.serial_decoder import decode_list
from rcpsp.solvers.options import Options
from rcpsp.testing.brute_force import TooLargeError, brute_force

SECONDS = 1.0
_MOST_WORK = 40_000
"""Steps of brute force times activities: about half a second."""
_ONE_AT_A_TIME = threading.Lock()  # HiGHS has one scheduler for the whole process


class BestKnown(NamedTuple):
    """The best schedule that we know, if there is any, and a proved lower bound."""

    starts: tuple[int, ...] | None
    lower_bound: int
    modes: tuple[int, ...] | None = None
    is_infeasible: bool = False

    def bounds(self, project: Project) -> Bounds:
        if self.is_infeasible:
            return Bounds(why_infeasible=project.why_infeasible or "as shown here")
        upper = None if self.starts is None else int(makespan(project, self.starts, self.modes))
        return Bounds(
            lower=self.lower_bound, lower_source="proved here", upper=upper, upper_source="see the correct schedule"
        )


@lru_cache(maxsize=4096)
def oracle(project: Project) -> BestKnown:
    """Return what brute force shows, which needs no compiled code, or else what our solvers show in a second."""
    if project.why_infeasible:
        return BestKnown(None, 0, is_infeasible=True)
    with suppress(TooLargeError):
        best = brute_force(project, _MOST_WORK // max(project.num_activities, 1))
        if best is None:
            return BestKnown(None, 0, is_infeasible=True)
        return BestKnown(best.starts, best.makespan, best.modes if project.modes else None)
    return _from_our_solvers(project)


def _from_our_solvers(project: Project) -> BestKnown:
    """Return a schedule, and a bound that has a checked certificate."""
    from rcpsp.solvers.api import solve_or_interrupt

    try:
        with _ONE_AT_A_TIME:
            result = solve_or_interrupt(project, Options(method="auto", time_limit=SECONDS, certify=True))
    except SolverError as error:  # numbers beyond the kernels' 64 bits
        if isinstance(error, WrongResultError):
            raise
        starts = None if project.variants else tuple(decode_list(project, project.topological_order))
        return BestKnown(starts, project.critical_path)
    return BestKnown(result.starts, result.lower_bound or 0, result.modes, result.status == "infeasible")


def left_shift(project: Project, starts: Sequence[int]) -> tuple[int, int] | None:
    """Return an activity of a feasible schedule that could start earlier with no other moving, and when."""
    finishes = [start + duration for start, duration in zip(starts, project.durations, strict=True)]
    for activity, start in enumerate(starts):
        ready = max((finishes[before] for before in project.predecessors[activity]), default=0)
        for time in sorted({ready, *finishes}):  # only a finish frees anything
            if ready <= time < start and not check(project, [*starts[:activity], time, *starts[activity + 1 :]]):
                return activity, time
    return None
