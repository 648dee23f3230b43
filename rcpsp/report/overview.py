"""An audit as a reviewer wants it: what is wrong, what needs an answer, and equal reasons said once."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import NamedTuple

from rcpsp.audit.entry import Assessment
from rcpsp.audit.outcome import VERDICTS, AuditReport, FileReport, Unread
from rcpsp.inputs.sources import suffix_of
from rcpsp.judge.claims import NO_SCHEDULE
from rcpsp.model.answer import Topic
from rcpsp.model.errors import location
from rcpsp.report.entry_text import record_note
from rcpsp.report.groups import groups_of, wording
from rcpsp.results.file_kinds import FileKind
from rcpsp.results.rule import Problem
from rcpsp.system.terminal import counted

_KINDS = {
    FileKind.INSTANCE: ("instance", "instances"),
    FileKind.CODE: ("of code", "of code"),
    FileKind.DOCUMENT: ("document", "documents"),
    FileKind.BINARY: ("binary", "binary"),
    FileKind.PUBLISHED: ("copy of a published table", "copies of published tables"),
    FileKind.EXCLUDED: ("excluded", "excluded"),
    FileKind.HIDDEN: ("hidden", "hidden"),
}


class Remark(NamedTuple):
    """One example of something that is said so many ``times``, in so many ``files``."""

    where: str
    text: str
    times: int
    files: int
    noun: str

    def __str__(self) -> str:
        if self.times == 1:
            return f"{self.where}: {self.text}"
        among = f" in {self.files:,} files" if self.files > 1 else ""
        count = f"{self.files:,} files" if self.files == self.times else f"{self.times:,} {self.noun}{among}"
        return f"{count}, such as {self.where}: {self.text}"


class Overview:
    """The lists of groups have each group once, in the order in which a report shows them."""

    def __init__(self, report: AuditReport) -> None:
        self._report = report
        self.groups = groups_of(report)
        self.confirmed_wrong = [it for it in self.groups if it.is_confirmed and it.counts["wrong"]]
        self.questions = [it for it in self.groups if it.needs_an_answer]
        rest = [it for it in self.groups if not (it.needs_an_answer or it.counts["wrong"])]
        self.other_problems = [it for it in rest if it.problem is Problem.OTHER]
        self.not_checked = [it for it in rest if not it.is_judged and it.problem is not Problem.OTHER]
        self.sound = [it for it in rest if it.is_judged and it.problem is not Problem.OTHER]
        self._roots = {file.source.removesuffix(file.path) for file in report.files if file.source.endswith(file.path)}

    @property
    def headline(self) -> str:
        """The counts of the verdicts. Findings that nobody has confirmed come with their premise."""
        summary, opening = self._report.summary, counted(len(self._report.entries), "result")
        confirmed, open_ = summary["confirmed_wrong"], summary["wrong"] - summary["confirmed_wrong"]
        if not open_:
            return f"{opening}: {', '.join(f'{summary[verdict]:,} {verdict}' for verdict in VERDICTS)}"
        premises = {group.premise for group in self.questions if group.causes}
        premise = premises.pop() if len(premises) == 1 else "their files are read rightly and are about standard RCPSP"
        wrong = f"{confirmed:,} confirmed wrong, {open_:,} more" if confirmed else f"{open_:,} wrong"
        others = ", ".join(f"{summary[verdict]:,} {verdict}" for verdict in VERDICTS if verdict != "wrong")
        return f"{opening}: {wrong} if {premise}; {others}"

    def relative(self, text: object) -> str:
        """Return a message with its paths relative to what was audited."""
        message = str(text)
        for root in filter(None, self._roots):
            message = re.sub(rf"(?<![\w./-]){re.escape(root)}", "", message) if root in message else message
        return message

    def _said_once(
        self, sayings: Iterable[tuple[Hashable, FileReport | Unread, int | None, str]], noun: str = "results"
    ) -> list[Remark]:
        examples: dict[Hashable, tuple[str, str]] = {}
        sources: defaultdict[Hashable, list[str]] = defaultdict(list)
        for key, file, line, text in sayings:
            if key not in examples:
                examples[key] = location(file.path, line), self.relative(text)
            sources[key].append(file.source)
        remarks = (
            Remark(*example, len(sources[key]), len(set(sources[key])), noun) for key, example in examples.items()
        )
        return sorted(remarks, key=lambda remark: -remark.times)

    @cached_property
    def reasons(self) -> list[Remark]:
        """Why results are unchecked, other than for want of an answer or on purpose."""
        asked = {file.source for group in self.questions for file in group.files}
        unchecked = self._report.entries_with(lambda it: it.reason and it.problem != Problem.OTHER)
        return self._said_once(
            (
                (wording(entry.reason), file, entry.line, entry.reason or "")
                for file, entry in unchecked
                if not (entry.grounds and file.source in asked)
            ),
            "results",
        )

    @cached_property
    def unread(self) -> list[Remark]:
        """What may hold results and was not read."""
        return self._said_once(
            ((wording(part.reason), part, part.line, f"{part.part}: {part.reason}") for part in self._report.unread),
            "parts",
        )

    @cached_property
    def not_judged(self) -> list[Remark]:
        skipped = ((file, skipped_part) for file in self._report.files for skipped_part in file.not_judged)
        return self._said_once(
            (
                (wording(skipped_part.why), file, skipped_part.line, f"{skipped_part.what}: {skipped_part.why}")
                for file, skipped_part in skipped
            ),
            "parts",
        )

    @cached_property
    def records(self) -> list[Remark]:
        notes = ((file, entry, record_note(entry)) for file, entry in self._report.entries_with(lambda it: it.record))
        return self._said_once(
            (entry.record, file, entry.line, f"{entry.label}: {note}") for file, entry, note in notes
        )

    @cached_property
    def notes(self) -> list[Remark]:
        """The notes, with what rests on trust besides a row's having no schedule."""
        return self._said_once(
            (key, file, entry.line, text)
            for file, entry in self._report.entries_with(_notes_on)
            for key, text in _notes_on(entry.assessment)
        )

    @property
    def passed_over(self) -> str:
        kinds = Counter(file.kind for file in self._report.passed_over)
        suffixes = Counter(
            suffix_of(file.path) or "no suffix" for file in self._report.passed_over if file.kind is FileKind.OTHER
        )
        commonest = ", ".join(f"{suffix}: {count:,}" for suffix, count in suffixes.most_common(3))
        names = {FileKind.OTHER: f"with no sign of a result ({commonest})"}
        return ", ".join(
            f"{count:,} {names[kind]}" if kind in names else counted(count, *_KINDS[kind])
            for kind, count in kinds.most_common()
        )

    @property
    def totals(self) -> str:
        summary = self._report.summary
        schedules = sum(1 for _ in self._report.entries_with(lambda it: it.feasible is not None))
        parts = [
            f"in {counted(len(self._report.files), 'file')}",
            f"{counted(schedules, 'schedule')} checked, {summary['feasible']:,} feasible",
        ]
        settled = self._report.entries_with(lambda it: it.confirmed and it.verdict in ("verified", "wrong"))
        if proofs := Counter(entry.proved for _, entry in settled):
            trusted = f", {proofs[False]:,} on trust in a table" if proofs[False] else ""
            parts.append(f"{counted(proofs[True], 'verdict')} proved here{trusted}")
        if summary["no_result"]:
            parts.append(f"{counted(summary['no_result'], 'run')} without a result")
        if dates := sorted({figures.tables_date for figures in self._report.sets if figures.tables_date}):
            parts.append(f"date of the published bounds: {' / '.join(dates)}")
        return "; ".join(parts)


def _notes_on(assessment: Assessment) -> list[tuple[Hashable, str]]:
    """Return what is worth noting, each with a key that is equal for like notes."""
    doubts = assessment.on_trust if assessment.verdict == "consistent" else ()
    return [
        *[(wording(doubt), f"on trust: {doubt}") for doubt in doubts if doubt != NO_SCHEDULE],
        *[(note.topic, note.text) for note in assessment.notes if note.topic is not Topic.ROUTINE],
    ]
