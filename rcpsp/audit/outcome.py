"""One line of an audit, and the whole of it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import Any, ClassVar, Literal, NamedTuple, get_args

from rcpsp.golden.bounds import date_of_set
from rcpsp.instances.resolver import KnownInstance
from rcpsp.judge.claims import Verdict
from rcpsp.model.answer import Answer, Finding, Note, Time, plain_or_none
from rcpsp.model.bounds import Bounds
from rcpsp.results.file_kinds import FileKind
from rcpsp.results.grounds import Grounds
from rcpsp.results.result import Quote, Skipped
from rcpsp.results.rule import Problem, Rule
from rcpsp.results.rules_file import keys_of

VERDICTS = get_args(Verdict)
Record = Literal["new", "unsupported"]


def exit_code(summary: Mapping[str, int], *, allow_unchecked: bool = False) -> int:
    """Return 1 for a finding; else 2 if something went unchecked or unread, other than on purpose."""
    if summary["wrong"]:
        return 1
    nothing_checked = not summary["verified"] and not summary["consistent"]
    has_gaps = summary["unchecked"] > summary.get("other_problem", 0) or summary.get("unread")
    return 2 if nothing_checked or (has_gaps and not allow_unchecked) else 0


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


class NoResult(NamedTuple):
    """A run that reported nothing."""

    source: str
    line: int | None
    instance: str | None
    series: str | None


class Unread(NamedTuple):
    """A file, sheet, column or part of a table that may hold results, and was not read."""

    source: str
    path: str
    part: str
    reason: str
    line: int | None
    container: str = ""
    """The path without a sheet's name."""

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if key != "container"}


class Hint(NamedTuple):
    """Some words of a README, with their place."""

    path: str
    line: int
    words: str


class PassedOverFile(NamedTuple):
    source: str
    path: str
    kind: FileKind
    reason: str


@dataclass(frozen=True, kw_only=True)
class FileReport:
    """A file that holds results, or looks as if it did. ``path`` is relative to what was audited, and
    ``container`` is the same without a sheet's name. ``family`` is a glob for it and its like."""

    source: str
    path: str
    container: str
    family: str
    read_as: str
    entries: list[Entry]
    no_result: list[NoResult]
    not_judged: list[Skipped]

    @cached_property
    def counts(self) -> dict[str, int]:
        verdicts = Counter[str](map(attrgetter("assessment.verdict"), self.entries))
        return {**{verdict: verdicts[verdict] for verdict in VERDICTS}, "no_result": len(self.no_result)}

    @cached_property
    def assessments(self) -> list[Assessment]:
        return assessments_of(self.entries)

    @cached_property
    def grounds(self) -> list[str]:
        return list(map(str, dict.fromkeys(it.grounds for it in self.assessments if it.grounds)))

    def to_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "path": self.path,
            "read_as": self.read_as or "not read",
            "grounds": list(dict.fromkeys(self.grounds)),
            **self.counts,
            "not_judged": [skipped_part._asdict() for skipped_part in self.not_judged],
        }


@dataclass(frozen=True, kw_only=True)
class FileFamily:
    """The files that are read by the same rules. ``glob`` matches them and no others; ``sample`` is from the first.

    ``hints`` are the words of a README above them that name another problem.
    """

    glob: str
    rules: list[Rule]
    files: list[FileReport]
    sample: Quote
    hints: Sequence[Hint] = ()

    @property
    def is_confirmed(self) -> bool:
        return all(rule.confirmed for rule in self.rules)

    @cached_property
    def counts(self) -> dict[str, int]:
        return {key: sum(file.counts[key] for file in self.files) for key in (*VERDICTS, "no_result")}

    def to_dict(self) -> dict[str, Any]:
        rules = list(map(keys_of, self.rules))
        files = [file.path for file in self.files]
        return {
            "glob": self.glob,
            "files": files,
            "rule": rules[0],
            "rules": rules,
            "confirmed": self.is_confirmed,
            "hints": [hint._asdict() for hint in self.hints],
            **self.counts,
        }


class SetFigures(NamedTuple):
    """The field's figures for one set, from the best result not found wrong for each instance.

    The means first average the ``runs`` of each instance, and then the instances.
    """

    set: str
    instances: int
    above_critical_path: float | None
    above_best_known: float | None
    optimal: int
    missing: list[str]
    tables_date: str | None = None
    runs: int = 0
    mean_above_critical_path: float | None = None
    mean_above_best_known: float | None = None


class SeriesFigures(NamedTuple):
    """The figures of one column, method or run. ``source`` is a glob where each instance has a file of its own."""

    source: str
    path: str
    name: str | None
    wrong: int
    figures: SetFigures

    def to_dict(self) -> dict[str, Any]:
        return {"source": self.source, "name": self.name, "wrong": self.wrong, **self.figures._asdict()}


@dataclass(frozen=True, kw_only=True)
class AuditReport:
    """An audit's outcome. ``partial`` says how far an audit got that was interrupted."""

    entries: list[Entry]
    files: list[FileReport]
    families: list[FileFamily]
    unread: list[Unread]
    passed_over: list[PassedOverFile]
    sets: list[SetFigures]
    series: list[SeriesFigures]
    warnings: list[str] = field(default_factory=list)
    partial: str | None = None

    def entries_by_file(self) -> Iterator[tuple[FileReport, Entry]]:
        return ((file, entry) for file in self.files for entry in file.entries)

    def entries_with(self, test: Callable[[Assessment], object]) -> Iterator[tuple[FileReport, Entry]]:
        """Yield the entries whose assessment passes the test. A long table that has none is not gone through."""
        for file in self.files:
            if passed := {id(it) for it in file.assessments if test(it)}:
                yield from ((file, entry) for entry in file.entries if id(entry.assessment) in passed)

    @property
    def no_result(self) -> list[NoResult]:
        return [run for file in self.files for run in file.no_result]

    @cached_property
    def summary(self) -> dict[str, int]:
        assessed = [entry.assessment for entry in self.entries]
        verdicts = Counter[str](map(attrgetter("verdict"), assessed))
        records = Counter(it.record for it in assessed if it.record)
        return {
            **{verdict: verdicts[verdict] for verdict in VERDICTS},
            "feasible": sum(1 for it in assessed if it.feasible),
            "proved": sum(1 for it in assessed if it.proved),
            "confirmed_wrong": sum(1 for it in assessed if it.findings and it.confirmed),
            "other_problem": sum(1 for it in assessed if it.reason and it.problem == Problem.OTHER),
            "no_result": len(self.no_result),
            "unread": len(self.unread),
            "passed_over": len(self.passed_over),
            "new_records": records["new"],
            "unsupported_records": records["unsupported"],
            "table_errors": sum(1 for it in assessed if it.table_error),
        }

    def exit_code(self, *, allow_unchecked: bool = False) -> int:
        return exit_code(self.summary, allow_unchecked=allow_unchecked)

    def to_dict(self) -> dict[str, Any]:
        return {"entries": [entry.to_dict() for entry in self.entries], **self.without_entries()}

    def without_entries(self) -> dict[str, Any]:
        """Return the rest of ``to_dict``, for those who write the entries one by one."""
        return {
            "summary": dict(self.summary),
            "sets": [figures._asdict() for figures in self.sets],
            "series": [series.to_dict() for series in self.series],
            "files": [file.to_dict() for file in self.files],
            "families": [family.to_dict() for family in self.families],
            "unread": [part.to_dict() for part in self.unread],
            "passed_over": [file._asdict() for file in self.passed_over],
            "no_result": [run._asdict() for run in self.no_result],
            "warnings": self.warnings,
            "partial": self.partial is not None,
        }
