"""No schedule leaves a solver, or sets its horizon, before the checker has seen it."""

from __future__ import annotations

from rcpsp.judge.schedule_checker import check
from rcpsp.model.answer import Answer
from rcpsp.model.errors import WrongResultError
from rcpsp.model.project import Project
from rcpsp.solvers.options import Outcome


def require_feasible(project: Project, method: str, outcome: Outcome) -> None:
    if findings := check(project, Answer(starts=outcome.starts, modes=outcome.modes)):
        raise WrongResultError(f"{method} produced an infeasible schedule: {findings[0]}. Please report it.")
