"""`tables --certify`: the stored schedules are checked, and the certificates made and checked again."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from rcpsp.instances.golden.bounds import GoldenRow, fingerprint
from rcpsp.instances.golden.evidence import Earned, evidence_of
from rcpsp.instances.library import Library
from rcpsp.judge.schedule_checker import check, makespan
from rcpsp.model.errors import RcpspError
from rcpsp.model.project import Project
from rcpsp.solvers.proving import certified_again
from rcpsp.system.parallel import ordered_map

JOURNAL = "certified.log"


class Recertified(NamedTuple):
    instance: str
    makespan: int
    lower_bound: int
    fault: str | None = None
    resumed: bool = False

    @property
    def is_optimal(self) -> bool:
        return self.makespan == self.lower_bound and not self.fault


def recertify(
    rows: Sequence[GoldenRow], library: Library, folder: Path, jobs: int, progress: Callable[[str, int, int], None]
) -> list[Recertified]:
    """The folder's journal lists what an earlier call has confirmed. A line holds while the evidence is the same."""
    journal = folder / JOURNAL
    confirmed = set(journal.read_text(encoding="utf-8", errors="replace").splitlines() if journal.exists() else ())
    evidence = {row: evidence_of(row.set)[row.instance] for row in rows}
    todo = [row for row, ours in evidence.items() if _line(row, ours) not in confirmed]
    tasks = [(_project(library, row), evidence[row]) for row in todo]
    folder.mkdir(parents=True, exist_ok=True)
    faults: dict[GoldenRow, str | None] = {}
    for row, fault in zip(todo, ordered_map(_fault, tasks, jobs), strict=True):
        faults[row] = fault
        if fault is None:
            with journal.open("a", encoding="utf-8") as stream:
                stream.write(f"{_line(row, evidence[row])}\n")
        progress("Certificates", len(faults), len(todo))
    return [
        Recertified(row.instance, ours.makespan, ours.certified_bound, faults.get(row), resumed=row not in faults)
        for row, ours in evidence.items()
    ]


def _line(row: GoldenRow, ours: Earned) -> str:
    digest = hashlib.sha256(repr((row.fingerprint, *ours)).encode()).hexdigest()[:16]
    return f"{row.instance} {ours.certified_bound} {ours.makespan} {digest}"


def _project(library: Library, row: GoldenRow) -> Project:
    project = library.load(row.instance)
    if fingerprint(project) != row.fingerprint:
        raise RcpspError(f"the file named {row.instance} is not PSPLIB's instance. Give PSPLIB's with --instances.")
    return project if project.has_source else project.with_dummies()


def _fault(task: tuple[Project, Earned]) -> str | None:
    project, ours = task
    if findings := check(project, ours.starts):
        return f"its schedule is infeasible: {findings[0]}"
    if makespan(project, ours.starts) != ours.makespan:
        return f"its schedule does not end at {ours.makespan}"
    if certified_again(project, ours.certified_bound, ours.conflicts) is None:
        return f"the bound {ours.certified_bound} was not proved within {ours.conflicts:,} conflicts"
    return None
