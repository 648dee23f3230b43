"""Settling claims with checked schedules and checked certificates, where the tables cannot or must not."""

import math
import re
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from rcpsp.audit.entry import Evidence
from rcpsp.audit.knowledge import Knowledge
from rcpsp.audit.options import AuditOptions
from rcpsp.golden.evidence import best_bounds, evidence_for, schedule_origin
from rcpsp.instances.resolver import Resolver
from rcpsp.judge.schedule_checker import check
from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import Project
from rcpsp.results.result import ParsedResult
from rcpsp.results.schedule_writer import format_schedule
from rcpsp.system.parallel import ordered_map
from rcpsp.system.progress import Progress

DEFAULT_SECONDS = 30.0
_OURS = "a checked schedule from rcpsp's solvers"


class _ProofTask(NamedTuple):
    """One instance's proofs.

    ``bounds`` are those worth proving, the highest first. ``stem`` is where to save what is found.
    """

    project: Project
    name: str
    bounds: list[int]
    seconds: float
    stem: Path | None
    refutable: float


class _Settled(NamedTuple):
    lower: int = 0
    evidence: Evidence | None = None
    certificate_file: str | None = None
    note: str | None = None
    is_infeasible: bool = False


def claimed_bounds(results: Sequence[ParsedResult]) -> set[int]:
    """Return the figures that, the results say, no schedule can beat."""
    figures = []
    for result in results:
        claims = result.reading.claims
        if claims.status == "optimal":
            figures.append(claims.makespan if result.reached is None else result.reached)
        figures.append(claims.lower_bound)
    return {math.ceil(figure) for figure in figures if figure is not None}


def stored_evidence(knowledge: Knowledge, results: Sequence[ParsedResult]) -> Evidence | None:
    """Return our own schedule of a published instance, if some result says that there is none so short."""
    row, project = knowledge.instance.row, knowledge.project
    refutable = math.inf if any(map(_says_infeasible, results)) else max(claimed_bounds(results), default=0)
    if row is None or refutable <= (best_bounds(row).upper or math.inf):
        return None
    ours = evidence_for(row)
    if ours.makespan is None or ours.makespan >= refutable:
        return None
    schedule = ours.schedule if project is None else ours.schedule_for(project)
    if project is not None and check(project, schedule):
        return None
    starts, modes = (tuple(int(it or 0) for it in values or ()) for values in (schedule.starts, schedule.modes))
    return Evidence(ours.makespan, starts, schedule_origin(row), modes=modes or None)


def _bounds_worth_proving(knowledge: Knowledge, results: Sequence[ParsedResult]) -> list[int]:
    """Return the bounds that would establish a claim, or show a makespan to be impossible.

    A table that is not believed still says which of the latter are hopeless.
    """
    known, best = knowledge.believed, knowledge.instance.best_known
    if known.why_infeasible:
        return []
    stated = (result.reading.claims.makespan for result in results if result.reading.seen.feasible is None)
    impossible = {math.floor(value) + 1 for value in stated if value is not None and (best is None or value < best)}
    wanted = claimed_bounds(results) | impossible
    return sorted((n for n in wanted if n > known.lower and (known.upper is None or n <= known.upper)), reverse=True)


def _is_feasibility_open(knowledge: Knowledge, results: Sequence[ParsedResult]) -> bool:
    """Return whether some result says that there is no schedule, and nothing checked says if that is so."""
    is_claimed = any(map(_says_infeasible, results))
    return is_claimed and knowledge.proved.upper is None and not knowledge.proved.why_infeasible


def _says_infeasible(result: ParsedResult) -> bool:
    return result.reading.claims.status == "infeasible"


def settle(
    instances: Sequence[tuple[Knowledge, Sequence[ParsedResult]]],
    resolver: Resolver,
    options: AuditOptions,
    progress: Progress | None,
) -> None:
    """Add to the knowledge of each instance what can be proved in the time."""
    open_ones, tasks = [], []
    for knowledge, results in instances:
        instance, bounds = knowledge.instance, _bounds_worth_proving(knowledge, results)
        refutable: float = max(claimed_bounds(results), default=0)
        # A claim that only a table's word refutes is worth a schedule.
        if refutable > (knowledge.believed.upper or refutable) and knowledge.evidence is None:
            bounds.insert(0, int(refutable))
        if knowledge.project is not None and _is_feasibility_open(knowledge, results):
            bounds, refutable = [knowledge.project.horizon + 1, *bounds], math.inf
        if not bounds:
            continue
        if knowledge.project is None:
            missing = resolver.missing(instance.label, [instance.row] if instance.row else [])
            knowledge.note = f"no proof was tried: {missing}"
        else:
            # The key keeps apart different instances of one name.
            name = re.sub(r"[^\w-]", "_", instance.name)[:80]
            stem = Path(options.out, f"{name}.{instance.key[:6]}") if options.prove else None
            open_ones.append(knowledge)
            tasks.append(
                _ProofTask(knowledge.project, instance.name, bounds, options.prove or DEFAULT_SECONDS, stem, refutable)
            )
    for done, (knowledge, found) in enumerate(
        zip(open_ones, ordered_map(_settled, tasks, options.jobs), strict=True), 1
    ):
        knowledge.add_bound(found.lower)
        knowledge.certificate_file, knowledge.note = found.certificate_file, found.note
        if found.is_infeasible:
            knowledge.add_infeasibility()
        if found.evidence:
            knowledge.add_schedule(found.evidence)
        if progress:
            progress("Proving", done, len(tasks))


def _settled(task: _ProofTask) -> _Settled:
    """Prove the task's bounds from the highest down, since a proof of one is a proof of all below it."""
    from rcpsp.results.certificate_files import write_certificate
    from rcpsp.solvers.proving import prove

    found, bounds, left = _Settled(), task.bounds, task.seconds
    while bounds and left > 0:
        bound, *bounds = bounds
        began = time.perf_counter()
        try:
            proof = prove(task.project, bound, time_limit=left / 2 if bounds else left)
        except WrongResultError:
            raise
        except SolverError as error:
            return found._replace(note=f"no proof was tried: {error}")
        left -= min(time.perf_counter() - began, left / 2)
        if proof.certificate is not None:
            file = None if task.stem is None else f"{task.stem}.bound{bound}.proof.gz"
            if file:
                write_certificate(Path(file), proof.certificate)
            if bound > task.project.horizon:
                return found._replace(is_infeasible=True, certificate_file=file, note=None)
            return found._replace(lower=bound, certificate_file=file, note=None)
        if proof.starts is not None and proof.makespan is not None:
            found = found._replace(
                evidence=_saved(task, Evidence(proof.makespan, proof.starts, _OURS, modes=proof.modes))
            )
            bounds = [lower for lower in bounds if lower <= proof.makespan]
        else:
            why = proof.notes[0] if proof.notes else f"the time of {task.seconds:g} s ran out"
            found = found._replace(note=f"the bound {bound} was neither proved nor refuted: {why}")
    return found


def _saved(task: _ProofTask, evidence: Evidence) -> Evidence:
    """Save the schedule if it refutes a claim."""
    if task.stem is None or evidence.makespan >= task.refutable:
        return evidence
    path = task.stem.with_name(f"{task.stem.stem}.makespan{evidence.makespan}{task.stem.suffix}.sol")
    path.parent.mkdir(parents=True, exist_ok=True)
    text = format_schedule(task.project, evidence.starts, modes=evidence.modes, instance=task.name)
    path.write_text(text, encoding="utf-8")
    return evidence._replace(file=str(path))
