"""The verdict on one result."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, ClassVar, Literal, NamedTuple

from rcpsp.golden.bounds import date_of_set
from rcpsp.instances.resolver import KnownInstance
from rcpsp.judge.claims import Verdict
from rcpsp.model.answer import Answer, Finding, Note, Time, plain_or_none
from rcpsp.model.bounds import Bounds
from rcpsp.results.grounds import Grounds
from rcpsp.results.result import Quote
from rcpsp.results.rule import Problem

Record = Literal["new", "unsupported"]


class Evidence(NamedTuple):
    """A checked schedule that refutes a claim, and the file it was saved in."""

    makespan: int
    starts: tuple[int, ...]
    origin: str
    file: str | None = None
    modes: tuple[int, ...] | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class Assessment:
    """The verdict on some claims about one instance, wherever they stand. Equal rows of a table share one.

    ``record`` is "new" for a checked schedule below the best known, "unsupported" for such a figure with
    no schedule. ``table_error`` is set when the schedule proves a published lower bound wrong. A row is
    ``doubtful`` if only infeasible schedules have its makespan, and then stays out of its set's figures, as
    a published result does that the author has copied. It is ``confirmed`` if the user has stated its ``problem``.
    """

    verdict: Verdict
    instance: str | None = None
    feasible: bool | None = None
    makespan: Time | None = None
    findings: tuple[Finding, ...] = ()
    reason: str | None = None
    suspicion: str | None = None
    read_as: str | None = None
    grounds: Grounds | None = None
    on_trust: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    record: Record | None = None
    table_error: str | None = None
    proved: bool = False
    confirmed: bool = False
    problem: str = Problem.STANDARD
    certificate: str | None = None
    doubtful: bool = False
    is_reference: bool = False
    claims: Answer | None = None
    known: Bounds | None = None
    evidence: Evidence | None = None
    subject: KnownInstance | None = field(default=None, repr=False)
    starts: tuple[Time | None, ...] | None = field(default=None, repr=False)
    modes: tuple[Time | None, ...] | None = field(default=None, repr=False)


def _assessed(name: str) -> Any:
    return property(attrgetter(f"assessment.{name}"))


@dataclass(frozen=True, slots=True)
class Entry:
    """The verdict on one result: what is its own, and every field of its assessment.

    ``quote`` has its lines, with their numbers.
    """

    source: str
    line: int | None
    assessment: Assessment
    series: str | None = None
    seconds: float | None = None
    quote: Quote = field(default=(), repr=False)

    verdict: ClassVar[Verdict] = _assessed("verdict")
    instance: ClassVar[str | None] = _assessed("instance")
    feasible: ClassVar[bool | None] = _assessed("feasible")
    makespan: ClassVar[Time | None] = _assessed("makespan")
    findings: ClassVar[tuple[Finding, ...]] = _assessed("findings")
    reason: ClassVar[str | None] = _assessed("reason")
    suspicion: ClassVar[str | None] = _assessed("suspicion")
    read_as: ClassVar[str | None] = _assessed("read_as")
    grounds: ClassVar[Grounds | None] = _assessed("grounds")
    on_trust: ClassVar[tuple[str, ...]] = _assessed("on_trust")
    notes: ClassVar[tuple[Note, ...]] = _assessed("notes")
    record: ClassVar[Record | None] = _assessed("record")
    table_error: ClassVar[str | None] = _assessed("table_error")
    proved: ClassVar[bool] = _assessed("proved")
    confirmed: ClassVar[bool] = _assessed("confirmed")
    problem: ClassVar[str] = _assessed("problem")
    certificate: ClassVar[str | None] = _assessed("certificate")
    doubtful: ClassVar[bool] = _assessed("doubtful")
    is_reference: ClassVar[bool] = _assessed("is_reference")
    claims: ClassVar[Answer | None] = _assessed("claims")
    known: ClassVar[Bounds | None] = _assessed("known")
    evidence: ClassVar[Evidence | None] = _assessed("evidence")
    subject: ClassVar[KnownInstance | None] = _assessed("subject")
    starts: ClassVar[tuple[Time | None, ...] | None] = _assessed("starts")
    modes: ClassVar[tuple[Time | None, ...] | None] = _assessed("modes")

    @property
    def label(self) -> str | None:
        """The instance, with its set where the name alone could mean another."""
        return self.subject.label if self.subject else self.instance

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
            "set": self.subject.set if self.subject else None,
            "verdict": self.verdict,
            "proved": self.proved,
            "confirmed": self.confirmed,
            "problem": str(self.problem),
            "certificate": self.certificate,
            "feasible": self.feasible,
            "makespan": plain_or_none(self.makespan),
            "findings": [finding.to_dict() for finding in self.findings],
            "reason": self.reason,
            "suspicion": self.suspicion,
            "series": self.series,
            "read_as": self.read_as,
            "grounds": self.grounds and str(self.grounds),
            "claims": stated,
            "seconds": self.seconds,
            "known_lower_bound": known.lower if known else None,
            "best_known": self.subject.best_known if self.subject else None,
            "tables_date": date_of_set(self.subject.set) if self.subject and self.subject.set else None,
            "on_trust": list(self.on_trust),
            "notes": [note.text for note in self.notes],
            "record": self.record,
            "table_error": self.table_error,
            "evidence": self.evidence and {**self.evidence._asdict(), "starts": list(self.evidence.starts)},
        }


def assessments_of(entries: Iterable[Entry]) -> list[Assessment]:
    """Return each assessment once, in the order in which they first occur."""
    return list({id(entry.assessment): entry.assessment for entry in entries}.values())
