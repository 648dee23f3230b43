"""`tables --certify`: the stored schedules are checked, and the certificates made and checked again."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from rcpsp.golden.bounds import GoldenRow
from rcpsp.golden.evidence import StoredEvidence, evidence_for
from rcpsp.instances.resolver import Resolver
from rcpsp.judge.schedule_checker import check, makespan
from rcpsp.model.project import Project
from rcpsp.results.certificate_files import write_certificate
from rcpsp.solvers.proving import certified_again
from rcpsp.system.parallel import ordered_map
from rcpsp.system.progress import Progress

JOURNAL = "certified.log"


class Recertified(NamedTuple):
    instance: str
    makespan: int | None
    lower_bound: int | None
    infeasible: bool
    fault: str | None
    resumed: bool

    @property
    def is_optimal(self) -> bool:
        return not (self.infeasible or self.fault) and self.makespan == self.lower_bound


def recertify(
    rows: Sequence[GoldenRow],
    resolver: Resolver,
    folder: Path,
    jobs: int,
    progress: Progress,
    keep: bool = False,
) -> list[Recertified]:
    """Confirm each row's evidence, unless the folder's journal says that an earlier call did.

    With ``keep``, the certificates are saved in the folder too, as SET/NAME.proof.gz.
    """
    journal = folder / JOURNAL
    confirmed = set(journal.read_text(encoding="utf-8", errors="replace").splitlines() if journal.exists() else ())
    evidence = {row: evidence_for(row) for row in rows}
    files = {row: folder / row.set / f"{row.instance}.proof.gz" for row in rows if keep}
    todo = [
        row for row, ours in evidence.items() if _line(row, ours) not in confirmed or (keep and not files[row].exists())
    ]
    tasks = ((resolver.load_row(row), evidence[row], files.get(row)) for row in todo)
    faults: dict[GoldenRow, str | None] = {}
    for row, fault in zip(todo, ordered_map(_fault, tasks, jobs), strict=True):
        faults[row] = fault
        if fault is None:
            folder.mkdir(parents=True, exist_ok=True)
            with journal.open("a", encoding="utf-8") as stream:
                stream.write(f"{_line(row, evidence[row])}\n")
        progress("Certificates", len(faults), len(todo))
    return [
        Recertified(row.label, ours.makespan, ours.lower_bound, ours.infeasible, faults.get(row), row not in faults)
        for row, ours in evidence.items()
    ]


def _line(row: GoldenRow, ours: StoredEvidence) -> str:
    """Return the journal's line, which holds while the evidence is the same."""
    schedule = ours.schedule
    # Only what is there counts, so that the lines for single-mode searches are those of every release.
    more = filter(None, (schedule.modes, ours.derived, ours.infeasible))
    content = (row.fingerprint, ours.makespan, ours.certified_bound, ours.conflicts, schedule.starts, *more)
    digest = hashlib.sha256(repr(content).encode()).hexdigest()[:16]
    return f"{row.label} {ours.certified_bound} {ours.makespan} {digest}"


def _fault(task: tuple[Project, StoredEvidence, Path | None]) -> str | None:
    project, ours, file = task
    if len(ours.starts.split()) > project.num_activities:
        project = project.with_dummies()
    schedule = ours.schedule_for(project)
    if schedule.starts is not None:
        if findings := check(project, schedule):
            return f"its schedule is infeasible: {findings[0]}"
        if makespan(project, schedule.starts, schedule.modes) != ours.makespan:
            return f"its schedule does not end at {ours.makespan}"
    certificate = certified_again(project, ours.lower_bound, ours.conflicts, is_derived=ours.derived)
    if certificate is None:
        claim = "infeasibility" if ours.infeasible else f"the bound {ours.certified_bound}"
        return f"{claim} was not proved within {ours.conflicts:,} conflicts"
    if file:
        write_certificate(file, certificate)
    return None
