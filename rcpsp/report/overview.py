"""An audit as a reviewer wants it: by family of like files, worst first, with equal reasons said once."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from rcpsp.audit.outcome import Assessment, AuditReport, Entry, FileReport, Unread
from rcpsp.judge.claims import NO_SCHEDULE
from rcpsp.model.errors import location
from rcpsp.model.notes import Topic
from rcpsp.report.entry_text import record_note
from rcpsp.report.text import counted

WORST_FIRST = ("wrong", "unchecked", "consistent", "verified")
_PARTICULARS = re.compile(r"'[^']*'|\S*[\d/]\S*")


class Remark(NamedTuple):
    """One example of something that is said so many ``times``, in so many ``files``."""

    where: str
    text: str
    times: int
    files: int

    def __str__(self) -> str:
        if self.times == 1:
            return f"{self.where}: {self.text}"
        among = f" in {self.files:,} files" if self.files > 1 else ""
        return f"{self.times:,}{among}, as {self.where}: {self.text}"


@dataclass(frozen=True)
class Family:
    files: list[FileReport]

    @property
    def name(self) -> str:
        first = self.files[0]
        return first.path if len(self.files) == 1 else f"{first.family} ({len(self.files):,} files)"

    @cached_property
    def counts(self) -> Counter[str]:
        return sum((Counter(file.counts) for file in self.files), Counter())

    @property
    def worst(self) -> str:
        return next((verdict for verdict in WORST_FIRST if self.counts[verdict]), "no_result")

    @property
    def tally(self) -> str:
        counts = (
            (self.counts[key], key.replace("no_result", "without a result")) for key in (*WORST_FIRST, "no_result")
        )
        return ", ".join(f"{count:,} {what}" for count, what in counts if count)

    @property
    def is_read(self) -> bool:
        return (
            any(entry.verdict != "unchecked" for file in self.files for entry in file.entries)
            or self.worst == "no_result"
        )

    @property
    def how_read(self) -> str:
        """The commonest way, with its grounds."""
        read = [file for file in self.files if file.grounds]
        ((read_as, _),) = Counter(file.read_as for file in read or self.files).most_common(1)
        grounds = dict.fromkeys(grounds for file in self.files for grounds in file.grounds)
        return "; ".join([read_as.replace(" (UTF-8)", ""), *sorted(grounds, reverse=True)[:2]])

    def worst_first(self) -> list[tuple[FileReport, Entry]]:
        pairs = ((file, entry) for file in self.files for entry in file.entries)
        return sorted(pairs, key=lambda pair: (WORST_FIRST.index(pair[1].verdict), not pair[1].suspicion))

    def where(self, file: FileReport, entry: Entry) -> str:
        """Within the family."""
        place = location(file.path.rpartition("/")[2], entry.line) if len(self.files) > 1 else f"line {entry.line or 1}"
        about = ", ".join(filter(None, (entry.label, entry.series)))
        return f"{place} ({about})" if about else place


class Overview:
    def __init__(self, report: AuditReport) -> None:
        self._report = report
        by_family = defaultdict(list)
        for file in report.files:
            by_family[file.family].append(file)
        order = (*WORST_FIRST, "no_result")
        families = map(Family, by_family.values())
        self.families = sorted(families, key=lambda family: (order.index(family.worst), -family.counts[family.worst]))
        self._roots = {file.source.removesuffix(file.path) for file in report.files if file.source.endswith(file.path)}

    def relative(self, text: object) -> str:
        """A message with its paths relative to what was audited."""
        message = str(text)
        for root in filter(None, self._roots):
            message = re.sub(rf"(?<![\w./-]){re.escape(root)}", "", message) if root in message else message
        return message

    def _said_once(self, sayings: Iterable[tuple[Hashable, FileReport | Unread, int | None, str]]) -> list[Remark]:
        examples: dict[Hashable, tuple[str, str]] = {}
        sources: defaultdict[Hashable, list[str]] = defaultdict(list)
        for key, file, line, text in sayings:
            if key not in examples:
                examples[key] = location(file.path, line), self.relative(text)
            sources[key].append(file.source)
        remarks = (Remark(*example, len(sources[key]), len(set(sources[key]))) for key, example in examples.items())
        return sorted(remarks, key=lambda remark: -remark.times)

    @cached_property
    def reasons(self) -> list[Remark]:
        """Why results are unchecked. One with a suspicion is the better example."""
        unchecked = sorted(
            self._report.entries_with(lambda it: it.reason),
            key=lambda pair: not pair[1].suspicion,
        )
        return self._said_once(
            (_kind(entry.reason), file, entry.line, f"{entry.reason}{_suspicion(entry)}") for file, entry in unchecked
        )

    @cached_property
    def unread(self) -> list[Remark]:
        """What may hold results and was not read."""
        return self._said_once(
            (_kind(part.reason), part, part.line, f"{part.part}: {part.reason}") for part in self._report.unread
        )

    @cached_property
    def not_judged(self) -> list[Remark]:
        asides = ((file, aside) for file in self._report.files for aside in file.not_judged)
        return self._said_once(
            (_kind(aside.why), file, aside.line, f"{aside.what}: {aside.why}") for file, aside in asides
        )

    @cached_property
    def records(self) -> list[Remark]:
        notes = ((file, entry, record_note(entry)) for file, entry in self._report.entries_with(lambda it: it.record))
        return self._said_once(
            (entry.record, file, entry.line, f"{entry.label}: {note}") for file, entry, note in notes
        )

    @cached_property
    def notes(self) -> list[Remark]:
        """With what rests on trust, besides a row's having no schedule."""
        return self._said_once(
            (key, file, entry.line, text)
            for file, entry in self._report.entries_with(_notes_on)
            for key, text in _notes_on(entry.assessment)
        )

    @property
    def passed_over(self) -> str:
        kinds = Counter(file.kind for file in self._report.passed_over)
        return ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())

    @property
    def totals(self) -> str:
        summary = self._report.summary
        schedules = sum(1 for _ in self._report.entries_with(lambda it: it.feasible is not None))
        parts = [
            f"in {counted(len(self._report.files), 'file')}",
            f"{counted(schedules, 'schedule')} checked, {summary['feasible']:,} feasible",
        ]
        if verdicts := summary["verified"] + summary["wrong"]:
            trusted = verdicts - summary["proved"]
            parts.append(
                f"{counted(summary['proved'], 'verdict')} proved here" + (f", {trusted:,} unproved" if trusted else "")
            )
        if summary["no_result"]:
            parts.append(f"{counted(summary['no_result'], 'run')} without a result")
        if dates := sorted({figures.tables_date for figures in self._report.sets if figures.tables_date}):
            parts.append(f"date of the published bounds: {' / '.join(dates)}")
        return "; ".join(parts)


def _notes_on(assessment: Assessment) -> list[tuple[Hashable, str]]:
    """Return what is worth noting, each with a key that is equal for like notes."""
    doubts = assessment.on_trust if assessment.verdict == "consistent" else ()
    return [
        *[(_kind(doubt), f"on trust: {doubt}") for doubt in doubts if doubt != NO_SCHEDULE],
        *[(note.topic, note.text) for note in assessment.notes if note.topic is not Topic.ROUTINE],
    ]


@lru_cache(maxsize=4096)
def _kind(message: str | None) -> str:
    """The message without its names and numbers."""
    return _PARTICULARS.sub("", message or "")


def _suspicion(entry: Entry) -> str:
    return f" Suspicion: {entry.suspicion}." if entry.suspicion else ""
