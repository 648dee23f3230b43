"""One line of an audit, and the whole of it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rcpsp.instances.known import KnownInstance
from rcpsp.judge.claims import Verdict
from rcpsp.model.answer import Answer, Finding, Time, plain_or_none
from rcpsp.model.bounds import Bounds

VERDICTS = ("verified", "consistent", "wrong", "unchecked")


def exit_code(summary: Mapping[str, int], *, allow_unchecked: bool = False) -> int:
    """1 for a finding; else 2 if something, or everything, went unchecked."""
    if summary["wrong"]:
        return 1
    nothing_checked = not summary["verified"] and not summary["consistent"]
    return 2 if nothing_checked or (summary["unchecked"] and not allow_unchecked) else 0


class Evidence(NamedTuple):
    """A checked schedule that refutes a claim, and the file it was saved in."""

    makespan: int
    starts: tuple[int, ...]
    origin: str
    file: str | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class Entry:
    """The verdict on one result.

    ``record`` is "new" for a checked schedule below the best known, "unsupported" for such a figure with
    no schedule. ``table_error`` is set when the schedule proves a published lower bound wrong. A row is
    ``doubtful`` if only infeasible schedules have its makespan, and then stays out of its set's figures.
    """

    source: str
    line: int | None
    verdict: Verdict
    instance: str | None = None
    feasible: bool | None = None
    makespan: Time | None = None
    findings: tuple[Finding, ...] = ()
    reason: str | None = None
    read_as: str | None = None
    on_trust: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    record: str | None = None
    table_error: str | None = None
    doubtful: bool = False
    claims: Answer | None = None
    seconds: float | None = None
    known: Bounds | None = None
    evidence: Evidence | None = None
    subject: KnownInstance | None = field(default=None, repr=False)
    starts: tuple[Time | None, ...] | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        claims, known = self.claims or Answer(), self.known
        stated = {
            "makespan": plain_or_none(claims.makespan),
            "status": claims.status,
            "lower_bound": plain_or_none(claims.lower_bound),
        }
        return {
            "source": self.source,
            "line": self.line,
            "instance": self.instance,
            "verdict": self.verdict,
            "feasible": self.feasible,
            "makespan": plain_or_none(self.makespan),
            "findings": [finding.to_dict() for finding in self.findings],
            "reason": self.reason,
            "read_as": self.read_as,
            "claims": stated,
            "seconds": self.seconds,
            "known_lower_bound": known.lower if known else None,
            "best_known": self.subject.best_known if self.subject else None,
            "on_trust": list(self.on_trust),
            "notes": list(self.notes),
            "record": self.record,
            "table_error": self.table_error,
            "evidence": self.evidence and {**self.evidence._asdict(), "starts": list(self.evidence.starts)},
        }


class FileNote(NamedTuple):
    """How a file was read, or why it, or a line of it, was passed over."""

    source: str
    note: str
    line: int | None = None


class SetFigures(NamedTuple):
    """The field's figures for one set, from the best result not found wrong for each instance."""

    set: str
    instances: int
    above_critical_path: float | None
    above_best_known: float | None
    optimal: int
    missing: list[str]


@dataclass(frozen=True, kw_only=True)
class AuditReport:
    entries: list[Entry]
    files: list[FileNote]
    passed_over: list[FileNote]
    no_result: list[FileNote]
    sets: list[SetFigures]

    @property
    def summary(self) -> dict[str, int]:
        verdicts = Counter(entry.verdict for entry in self.entries)
        records = Counter(entry.record for entry in self.entries)
        return {
            **{verdict: verdicts[verdict] for verdict in VERDICTS},  # type: ignore[index]
            "feasible": sum(entry.feasible is True for entry in self.entries),
            "no_result": len(self.no_result),
            "passed_over": len(self.passed_over),
            "new_records": records["new"],
            "unsupported_records": records["unsupported"],
            "table_errors": sum(entry.table_error is not None for entry in self.entries),
        }

    def exit_code(self, *, allow_unchecked: bool = False) -> int:
        return exit_code(self.summary, allow_unchecked=allow_unchecked)

    def to_dict(self) -> dict[str, Any]:
        return {
            "entries": [entry.to_dict() for entry in self.entries],
            "summary": self.summary,
            "sets": [figures._asdict() for figures in self.sets],
            "files": [{"source": file.source, "read_as": file.note} for file in self.files],
            "passed_over": [{"source": file.source, "reason": file.note} for file in self.passed_over],
            "no_result": [{"source": run.source, "line": run.line, "instance": run.note} for run in self.no_result],
        }
