"""Settling claims with our own solvers, where the tables cannot."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from rcpsp.audit.outcome import Evidence
from rcpsp.instances.golden.bounds import golden_rows, own_schedules
from rcpsp.instances.known import KnownInstance
from rcpsp.judge.schedule_checker import check
from rcpsp.model.bounds import Bounds
from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import Project
from rcpsp.results.result import Result
from rcpsp.results.schedule_writer import format_schedule
from rcpsp.solvers.api import solve_or_interrupt
from rcpsp.solvers.options import Options


class Proof(NamedTuple):
    bounds: Bounds
    evidence: Evidence | None = None
    note: str | None = None


def lowest_open_claim(results: Sequence[Result], bounds: Bounds) -> int | None:
    """The lowest figure, above the known lower bound, that a result says no schedule can beat."""
    figures = []
    for result in results:
        claims = result.reading.claims
        optimum = (
            (claims.makespan if result.reached is None else result.reached) if claims.status == "optimal" else None
        )
        figures += [math.ceil(figure) for figure in (optimum, claims.lower_bound) if figure is not None]
    return None if bounds.why_infeasible else min((figure for figure in figures if figure > bounds.lower), default=None)


def stored_evidence(subject: KnownInstance, results: Sequence[Result]) -> Evidence | None:
    """Our own optimal schedule of a j30 instance, if some result says that there is none so short."""
    row = golden_rows().get(subject.name)
    if not (row and row.set == "j30" and row.fingerprint == subject.key and lowest_open_claim(results, subject.bounds)):
        return None
    starts, project = own_schedules()[row.instance], subject.project
    length = starts[-1]
    if project is not None:
        starts = starts[not project.has_source : len(starts) - (not project.has_sink)]
        if check(project, starts):
            return None
    return Evidence(length, starts, f"the schedule from 'rcpsp tables {row.instance} --schedule'")


def prove(project: Project, claim: int, seconds: float) -> Proof:
    """Search until the claim is refuted, the optimum is proved, or the time is up."""
    try:
        result = solve_or_interrupt(project, Options(method="auto", time_limit=seconds, target=claim - 1))
    except WrongResultError:
        raise
    except SolverError as error:
        return Proof(Bounds(), note=f"no proof was tried: {error}")
    bounds = Bounds(
        lower=result.lower_bound or 0,
        lower_source="proved by rcpsp's solvers",
        upper=result.makespan,
        upper_source="a checked schedule from rcpsp's solvers",
    )
    if result.starts is None or result.makespan is None:
        return Proof(bounds)
    return Proof(bounds, Evidence(result.makespan, result.starts, bounds.upper_source))


def saved(evidence: Evidence, project: Project, name: str, key: str, folder: Path) -> Evidence:
    """The key keeps apart different instances of one name."""
    safe = re.sub(r"[^\w-]", "_", name)[:80]
    path = folder / f"{safe}.makespan{evidence.makespan}.{key[:6]}.sol"
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(format_schedule(project, evidence.starts, instance=name), encoding="utf-8")
    return evidence._replace(file=str(path))
