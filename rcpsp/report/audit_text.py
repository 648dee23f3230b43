"""`audit` on the terminal, in about one screen."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from rcpsp.audit.outcome import VERDICTS, AuditReport, SetFigures
from rcpsp.model.errors import location
from rcpsp.report.entry_text import evidence_note
from rcpsp.report.overview import WORST_FIRST, Family, Overview
from rcpsp.report.text import COLOURS, counted, percent, say, say_table

_MOST_WRONG = 8
_MOST_FAMILIES = 5
_MOST_SERIES = 8
_MOST_REMARKS = 4


def show_audit(report: AuditReport, *, in_full: bool = False) -> None:
    summary, overview = report.summary, Overview(report)
    if report.partial:
        say(f"PARTIAL REPORT: {report.partial}", "yellow", bold=True)
    worst = next((verdict for verdict in WORST_FIRST if summary[verdict]), "consistent")
    counts = ", ".join(f"{summary[verdict]:,} {verdict}" for verdict in VERDICTS)
    say(f"{counted(len(report.entries), 'result')}: {counts}", COLOURS[worst], bold=True)
    say(overview.totals)
    screen = _Screen(overview, in_full)
    errors = report.entries_with(lambda it: it.table_error)
    screen.remarks(
        "THE BOUND TABLE IS WRONG", [f"{location(f.path, e.line)}: {e.table_error}" for f, e in errors], "red"
    )
    read = [family for family in overview.families if family.is_read]
    screen.families("Wrong", [family for family in read if family.worst == "wrong"], _MOST_WRONG, "red")
    screen.families("Nothing wrong found", [family for family in read if family.worst != "wrong"], _MOST_FAMILIES)
    screen.figures(report)
    screen.remarks("Records", overview.records, "magenta")
    unread = [f"{family.name}: {family.tally}" for family in overview.families if not family.is_read]
    screen.remarks("Looks like a result, but was not judged", unread, "yellow")
    screen.remarks("May hold results, but was not read", overview.unread, "yellow")
    screen.remarks("Why results are unchecked", overview.reasons, "yellow")
    screen.remarks("Columns and lines that were not judged", overview.not_judged)
    screen.remarks("Notes", overview.notes)
    if report.passed_over:
        say()
        say(f"Passed over {counted(len(report.passed_over), 'file')}: {overview.passed_over}")
        for file in report.passed_over if in_full else ():
            say(f"  {file.path}: {file.reason}")


class _Screen:
    def __init__(self, overview: Overview, in_full: bool) -> None:
        self._overview, self._in_full = overview, in_full

    def _begin(self, title: str, count: int, most: int, colour: str | None = None) -> int:
        """How many to show. One more line would say that one is left out, so that one is shown instead."""
        say()
        say(title, colour, bold=True)
        return count if self._in_full or count <= most + 1 else most

    @staticmethod
    def _end(left_out: int) -> None:
        if left_out:
            say(f"  ... and {left_out:,} more, which --all lists")

    def remarks(self, title: str, lines: Sequence[object], colour: str | None = None) -> None:
        if lines:
            shown = self._begin(title, len(lines), _MOST_REMARKS, colour)
            for line in lines[:shown]:
                say(f"  {line}")
            self._end(len(lines) - shown)

    def families(self, title: str, families: Sequence[Family], most: int, colour: str | None = None) -> None:
        if families:
            shown = self._begin(title, len(families), most, colour)
            for family in families[:shown]:
                say(f"  {family.name}: {family.tally}", COLOURS.get(family.worst))
                say(f"    read as {family.how_read}")
                if family.worst == "wrong":
                    self._example(family)
            self._end(len(families) - shown)

    def _example(self, family: Family) -> None:
        """One for each kind of finding, or with --all, every wrong result."""
        kinds: set[str] = set()
        for file, entry in family.worst_first():
            if entry.findings and (self._in_full or (entry.findings[0].kind not in kinds and len(kinds) < 2)):
                finding = entry.findings[0]
                kinds.add(finding.kind)
                more = f" (and {len(entry.findings) - 1:,} more)" if len(entry.findings) > 1 else ""
                say(f"    {family.where(file, entry)}: {finding.kind}: {self._overview.relative(finding)}{more}")
                if note := evidence_note(entry):
                    say(f"      {self._overview.relative(note)}")

    def figures(self, report: AuditReport) -> None:
        series = [one for one in report.series if one.figures.instances]
        if not series:
            return
        series.sort(key=lambda one: (-one.figures.instances, one.figures.above_best_known or 0))
        shown = self._begin("Best result for each instance, wrong ones left out", len(series), _MOST_SERIES)
        listed = sorted(series[:shown], key=lambda one: (len(one.figures.set), one.figures.set))
        rows = [
            (" ".join(filter(None, (one.path, one.name and f"[{one.name}]"))), *_cells(one.figures)) for one in listed
        ]
        if len(series) > len(report.sets):
            rows += [
                ("all together", *_cells(figures))
                for figures in sorted(report.sets, key=lambda one: (len(one.set), one.set))
            ]
        say_table(("series", "set", "instances", "missing", "optimal", "above critical path", "above best known"), rows)
        self._end(len(series) - shown)


def _cells(figures: SetFigures) -> tuple[object, ...]:
    deviations = percent(figures.above_critical_path), percent(figures.above_best_known)
    return figures.set, figures.instances, len(figures.missing), figures.optimal, *deviations


def warn_about(report: AuditReport, *, allow_unchecked: bool) -> None:
    """On stderr, what must not be missed even when stdout goes to a file."""
    for _, entry in islice(report.entries_with(lambda it: it.table_error), _MOST_WRONG):
        say(f"{location(entry.source, entry.line)}: {entry.table_error}", "red", bold=True, err=True)
    for warning in report.warnings:
        say(f"Warning: {warning}.", "yellow", err=True)
    if report.partial or report.exit_code(allow_unchecked=allow_unchecked) != 2:
        return
    unchecked = [entry for _, entry in report.entries_with(lambda it: it.reason)]
    if len(unchecked) == len(report.entries):
        say("Error: nothing could be checked.", "red", err=True)
    else:
        gaps = [f"{counted(len(unchecked), 'result')} could not be checked"] if unchecked else []
        if report.unread:
            files = counted(len({part.path for part in report.unread}), "file")
            gaps.append(f"{files} may hold results that were not read")
        say(f"Error: {', and '.join(gaps)}; --allow-unchecked accepts that.", "red", err=True)
    for entry in unchecked[:1]:
        say(f"{location(entry.source, entry.line)}: {entry.reason}", err=True)
    for part in report.unread[:1]:
        say(f"{location(part.source, part.line)}: {part.part}: {part.reason}", err=True)
    if not unchecked and not report.unread:
        say("Give files that hold schedules or result tables. For a layout of their own, give --pattern.", err=True)
