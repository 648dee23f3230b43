"""The outcome of an audit: its files, families and figures, and its exit code."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple, get_args

from rcpsp.audit.entry import Assessment, Entry, assessments_of
from rcpsp.judge.claims import Verdict
from rcpsp.results.file_kinds import FileKind
from rcpsp.results.result import Quote, Skipped
from rcpsp.results.rule import Problem, Rule
from rcpsp.results.rules_file import keys_of

VERDICTS = get_args(Verdict)


def exit_code(summary: Mapping[str, int], *, allow_unchecked: bool = False) -> int:
    """Return 1 for a finding; else 2 if something went unchecked or unread, other than on purpose."""
    if summary["wrong"]:
        return 1
    nothing_checked = not summary["verified"] and not summary["consistent"]
    has_gaps = summary["unchecked"] > summary.get("other_problem", 0) or summary.get("unread")
    return 2 if nothing_checked or (has_gaps and not allow_unchecked) else 0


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
