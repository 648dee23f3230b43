"""What we know of a project's optimum, to hold a solver's claims against."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import Project
from rcpsp.results.serial_decoder import decode_list
from rcpsp.solvers.api import solve_or_interrupt
from rcpsp.solvers.options import Options
from rcpsp.testing.builtin.naive import TINY, brute_force_optimum

_SECONDS = 1.0


class Best(NamedTuple):
    """A checked schedule, and a proved bound."""

    starts: tuple[int, ...]
    lower_bound: int


@lru_cache(maxsize=4096)
def oracle(project: Project) -> Best:
    """For a feasible project. A bound has a checked certificate, or comes from brute force."""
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
