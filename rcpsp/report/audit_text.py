"""`audit` on the terminal, in about one screen."""

from collections.abc import Iterator, Sequence
from itertools import islice

from rcpsp.audit.outcome import AuditReport, SetFigures
from rcpsp.model.errors import location
from rcpsp.report.entry_text import evidence_note
from rcpsp.report.groups import WORST_FIRST, Group
from rcpsp.report.overview import Overview
from rcpsp.results.rule import Problem
from rcpsp.system.terminal import COLOURS, counted, percent, say, say_table

FIGURES_TITLE = "Percent above the critical path and the best known: the mean over runs, and of each instance's best"
FIGURE_HEADINGS = ("set", "instances", "missing", "runs", "optimal", "path: mean", "best", "best known: mean", "best")
_MOST_WRONG = 8
_MOST_GROUPS = 5
_MOST_SERIES = 8
_MOST_REMARKS = 4


def show_audit(report: AuditReport, *, in_full: bool = False) -> None:
    summary, overview = report.summary, Overview(report)
    if report.partial:
        say(f"PARTIAL REPORT: {report.partial}", "yellow", bold=True)
    worst = next((verdict for verdict in WORST_FIRST if summary[verdict]), "consistent")
    say(
        overview.headline,
        "yellow" if summary["wrong"] and not summary["confirmed_wrong"] else COLOURS[worst],
        bold=True,
    )
    say(overview.totals)
    screen = _Screen(overview, in_full)
    errors = report.entries_with(lambda it: it.table_error)
    screen.remarks(
        "THE BOUND TABLE IS WRONG", [f"{location(f.path, e.line)}: {e.table_error}" for f, e in errors], "red"
    )
    screen.groups("Confirmed wrong", overview.confirmed_wrong, _MOST_WRONG, "red")
    screen.groups("Needs an answer, which --review FILE asks for", overview.questions, _MOST_WRONG, "yellow")
    screen.remarks("May hold results, but was not read", overview.unread, "yellow")
    screen.remarks("Could not be checked", overview.reasons, "yellow")
    screen.groups("Nothing wrong found", overview.sound, _MOST_GROUPS)
    screen.remarks(
        "About another problem, and not judged", [f"{it.name}: {it.tally}" for it in overview.other_problems]
    )
    screen.figures(report)
    screen.remarks("Records", overview.records, "magenta")
    screen.remarks("Columns and lines that were not judged", overview.not_judged)
    screen.remarks("Notes", overview.notes)
    if report.passed_over:
        say()
        say(f"Passed over {counted(len(report.passed_over), 'file')}: {overview.passed_over}")
        for file in report.passed_over if in_full else ():
            say(f"  {file.path}: {file.reason}")


def group_lines(group: Group, overview: Overview, *, in_full: bool = False) -> Iterator[str]:
    """Yield what stands under a group's name: its question, its causes with examples, and how it was read."""
    if group.needs_an_answer:
        yield group.question
        yield from (f'{location(hint.path, hint.line)} says: "{hint.words}"' for hint in group.hints)
        yield from (f"In doubt: {overview.relative(doubt)}" for doubt in group.doubts)
    for cause in group.causes if in_full else group.causes[:_MOST_REMARKS]:
        if group.is_confirmed or cause.pattern or len(group.causes) > 1:
            yield f"{cause}:"
        for file, entry, finding in cause.cases if in_full else cause.cases[:1]:
            yield f"  {group.where(file, entry)}: {finding.kind}: {overview.relative(finding)}"
            if note := evidence_note(entry):
                yield f"    {overview.relative(note)}"
    suspected = ((file, entry) for file in group.files for entry in file.entries if entry.suspicion)
    for file, entry in islice(suspected, None if in_full else 1) if group.suspicions else ():
        yield f"  {group.where(file, entry)}: suspected {overview.relative(entry.suspicion)}"
    if group.how_read:
        yield f"read as {group.how_read}"


class _Screen:
    def __init__(self, overview: Overview, in_full: bool) -> None:
        self._overview, self._in_full = overview, in_full

    def _begin(self, title: str, count: int, most: int, colour: str | None = None) -> int:
        """Return how many to show. One more line would say that one is left out, so that one is shown instead."""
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

    def groups(self, title: str, groups: Sequence[Group], most: int, colour: str | None = None) -> None:
        if groups:
            shown = self._begin(title, len(groups), most, colour)
            for group in groups[:shown]:
                say(f"  {group.name}: {group.tally}", colour or COLOURS.get(group.worst))
                for line in group_lines(group, self._overview, in_full=self._in_full):
                    say(f"    {line}")
            self._end(len(groups) - shown)

    def figures(self, report: AuditReport) -> None:
        series = [one for one in report.series if one.figures.instances]
        if not series:
            return
        series.sort(key=lambda one: (-one.figures.instances, one.figures.above_best_known or 0))
        shown = self._begin(FIGURES_TITLE, len(series), _MOST_SERIES)
        listed = sorted(series[:shown], key=lambda one: (len(one.figures.set), one.figures.set))
        rows = [
            (" ".join(filter(None, (one.path, one.name and f"[{one.name}]"))), *figure_cells(one.figures))
            for one in listed
        ]
        if len(series) > len(report.sets):
            rows += [
                ("all together", *figure_cells(figures))
                for figures in sorted(report.sets, key=lambda one: (len(one.set), one.set))
            ]
        say_table(("series", *FIGURE_HEADINGS), rows)
        self._end(len(series) - shown)


def figure_cells(figures: SetFigures) -> tuple[object, ...]:
    """Return the cells under FIGURE_HEADINGS."""
    above_path = figures.mean_above_critical_path, figures.above_critical_path
    above_best = figures.mean_above_best_known, figures.above_best_known
    counts = figures.instances, len(figures.missing), figures.runs, figures.optimal
    return figures.set, *counts, *map(percent, (*above_path, *above_best))


def warn_about(report: AuditReport, *, allow_unchecked: bool) -> None:
    """Say on stderr what must not be missed even when stdout goes to a file."""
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
        unchecked = [entry for entry in unchecked if entry.problem != Problem.OTHER]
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
