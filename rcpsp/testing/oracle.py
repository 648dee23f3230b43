"""What we know of a project's optimum, to hold a solver's claims against."""

from __future__ import annotations

import threading
from functools import lru_cache
from typing import NamedTuple

from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.bounds import Bounds
from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import Project
from rcpsp.model.serial_decoder import decode_list
from rcpsp.solvers.api import solve_or_interrupt
from rcpsp.solvers.options import Options
from rcpsp.testing.builtin.naive import TINY, brute_force_optimum

_SECONDS = 1.0
_ONE_AT_A_TIME = threading.Lock()  # HiGHS has one scheduler for the whole process


class Best(NamedTuple):
    """A checked schedule, and a proved bound. Modes and lags may leave it without a schedule."""

    starts: tuple[int, ...] | None
    lower_bound: int
    modes: tuple[int, ...] | None = None
    is_infeasible: bool = False

    def bounds(self, project: Project) -> Bounds:
        source = "by our solvers" if project.modes else "proved here"
        if self.is_infeasible:
            return Bounds(why_infeasible=project.why_infeasible or f"as shown {source.removeprefix('proved ')}")
        upper = None if self.starts is None else int(makespan(project, self.starts, self.modes))
        return Bounds(lower=self.lower_bound, lower_source=source, upper=upper, upper_source="see the correct schedule")


@lru_cache(maxsize=4096)
def oracle(project: Project) -> Best:
    """A bound has a checked certificate, or comes from brute force. With modes, it is an exact method's word."""
    if project.variants or project.why_infeasible:
        return _with_variants(project)
    try:
        result = solve_or_interrupt(project, Options(method="auto", time_limit=_SECONDS, certify=True))
        best = Best(result.starts or (), result.lower_bound or 0)
        if result.status == "optimal":
            return best
    except WrongResultError:
        raise
    except SolverError:  # numbers beyond the kernels' 64 bits
        best = Best(tuple(decode_list(project, project.topological_order)), project.critical_path)
    return Best(best.starts, brute_force_optimum(project)) if len(project.real_activities) <= TINY else best


def _with_variants(project: Project) -> Best:
    with _ONE_AT_A_TIME:
        result = solve_or_interrupt(project, Options(method="auto", time_limit=_SECONDS, certify=not project.modes))
    return Best(result.starts, result.lower_bound or 0, result.modes, result.status == "infeasible")
