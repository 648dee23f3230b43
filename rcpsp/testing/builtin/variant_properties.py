"""The properties of the built-in solvers on projects with modes or time lags, in the form that `properties` has."""

from __future__ import annotations

from dataclasses import replace
from random import Random

from rcpsp.model.errors import SolverError
from rcpsp.model.lags import Lag
from rcpsp.model.modes import Mode
from rcpsp.model.project import Project
from rcpsp.solvers.api import METHODS_FOR, solve_or_interrupt
from rcpsp.solvers.ip.model import LicenceError
from rcpsp.solvers.options import Options
from rcpsp.testing.brute_force import TINY, brute_force, brute_force_optimum
from rcpsp.testing.builtin.properties import exact_solvers, formats_round_trip
from rcpsp.testing.failure import PropertyError, by_name
from rcpsp.testing.strategies.transforms import arcs_of, changed

_SECONDS = 60.0


def solvers_for(project: Project) -> dict[str, Options]:
    return {
        name: replace(options, time_limit=_SECONDS)
        for name, options in exact_solvers().items()
        if all(options.method in METHODS_FOR[variant] for variant in project.variants)
    }


def _require_optimum(project: Project, optimum: int | None, name: str, solvers: dict[str, Options]) -> None:
    """Each schedule and certificate has passed its checker by the time that `solve` returns it."""
    for solver, options in solvers.items():
        try:
            result = solve_or_interrupt(project, options)
        except LicenceError:
            continue
        except SolverError as error:
            raise PropertyError(solver=solver, property="feasible", message=str(error), project=project) from None
        if (result.status, result.makespan) != (("infeasible", None) if optimum is None else ("optimal", optimum)):
            truth = "there is no schedule" if optimum is None else f"the optimum is {optimum}"
            message = f"it says {result.status} with the makespan {result.makespan}, but {truth}"
            raise PropertyError(solver=solver, property=name, message=message, project=project, answer=result.answer)


def variants_match_brute_force(project: Project, random: Random) -> bool:
    best = brute_force(project)
    _require_optimum(project, best and best.makespan, "variants-match-brute-force", solvers_for(project))
    return True


def rewriting_keeps_the_optimum(project: Project, random: Random) -> bool:
    """For a single-mode project: with one mode and a budget that is just enough, or with lags for its arcs."""
    if not 0 < len(project.real_activities) <= TINY:
        return False
    rows = [[Mode(duration, needs, (1,))] for duration, needs in zip(project.durations, project.demands, strict=True)]
    with_modes = Project.from_modes(
        rows, successors=project.successors, capacities=project.capacities, budgets=[len(rows)]
    )
    lags = [random.choice([Lag(i, j, project.durations[i]), Lag(i, j, 0, True)]) for i, j in arcs_of(project)]
    optimum = None if project.why_infeasible else brute_force_optimum(project)
    for rewritten in (with_modes, changed(project, successors=None, lags=[*lags, Lag(0, 0, 0)])):
        name, options = random.choice(list(solvers_for(rewritten).items()))
        _require_optimum(rewritten, optimum, "rewriting-keeps-the-optimum", {name: options})
    return True


PROPERTIES = by_name(formats_round_trip, variants_match_brute_force)
