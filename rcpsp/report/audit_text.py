"""`check` and `audit` on the terminal: the summary first, findings grouped, long lists capped."""

from __future__ import annotations

from collections import defaultdict

from rcpsp.audit.outcome import VERDICTS, AuditReport, Entry
from rcpsp.judge.claims import NO_SCHEDULE
from rcpsp.model.answer import plain
from rcpsp.model.errors import location
from rcpsp.report.text import COLOURS, counted, percent, say, say_capped, say_table

_MOST = 10


def record_note(entry: Entry) -> str | None:
    if not (entry.record and entry.subject and entry.claims):
        return None
    best = entry.subject.best_known
    if entry.record == "new":
        return f"new record: a checked schedule ends at {entry.makespan}; the best known was {best}"
    stated = plain(entry.claims.makespan or 0)
    return f"unsupported record: {stated} is below the best known {best}, and no schedule shows it"


def evidence_note(entry: Entry) -> str | None:
    evidence = entry.evidence
    if evidence is None:
        return None
    if evidence.file:
        return f"a checked schedule that ends at {evidence.makespan} is saved in {evidence.file}"
    return f"evidence: {evidence.origin} ends at {evidence.makespan}"


def headline(entry: Entry) -> str:
    state = {True: "feasible", False: "infeasible", None: "no schedule"}[entry.feasible]
    length = "" if entry.makespan is None else f", makespan {plain(entry.makespan)}"
    if entry.feasible and entry.known and entry.makespan == entry.known.lower:
        length += ", which is optimal"
    elif entry.feasible and entry.subject and entry.subject.best_known is not None:
        length += f" (best known {entry.subject.best_known})"
    return f"{entry.instance}: {state}{length}"


def remarks(entry: Entry) -> list[str]:
    """All that is worth saying of an entry besides its findings."""
    trusted = [] if entry.findings else [f"on trust: {doubt}" for doubt in entry.on_trust]
    return [note for note in (record_note(entry), evidence_note(entry), *trusted, *entry.notes) if note]


def show_entry(entry: Entry) -> None:
    say(f"{entry.verdict.upper()}  {headline(entry)}", COLOURS[entry.verdict], bold=True)
    if entry.table_error:
        say(f"  {entry.table_error}", "red", bold=True)
    by_kind = defaultdict(list)
    for finding in entry.findings:
        by_kind[finding.kind].append(f"{finding.kind}: {finding}")
    for lines in by_kind.values():
        say_capped(lines, 2 * _MOST)
    say_capped(remarks(entry), _MOST)
    say(f"  read {entry.source} as {entry.read_as}")


def _line(entry: Entry, message: object) -> str:
    return f"{location(entry.source, entry.line)}{f' ({entry.instance})' if entry.instance else ''}: {message}"


def _section(title: str, lines: list[str], colour: str | None = None) -> None:
    if lines:
        say()
        say(f"{title} ({len(lines):,})", colour, bold=True)
        say_capped(lines, _MOST)


def show_audit(report: AuditReport) -> None:
    summary, entries = report.summary, report.entries
    worst = next((verdict for verdict in ("wrong", "unchecked", "verified") if summary[verdict]), "consistent")
    counts = ", ".join(f"{summary[verdict]:,} {verdict}" for verdict in VERDICTS)
    say(f"{counted(len(entries), 'result')}: {counts}", COLOURS[worst], bold=True)
    schedules = sum(entry.feasible is not None for entry in entries)
    say(f"{counted(schedules, 'schedule')} checked, {summary['feasible']:,} feasible")

    _section(
        "THE BOUND TABLE IS WRONG", [_line(entry, entry.table_error) for entry in entries if entry.table_error], "red"
    )
    by_kind, by_reason = defaultdict(list), defaultdict(list)
    for entry in entries:
        for finding in entry.findings:
            by_kind[finding.kind].append(_line(entry, finding))
        if entry.reason:
            by_reason[entry.source].append(_line(entry, entry.reason))
    for kind, lines in by_kind.items():
        _section(kind, lines, "red")
    _section("Evidence", [_line(entry, note) for entry in entries if (note := evidence_note(entry))])
    _section("Records", [_line(entry, note) for entry in entries if (note := record_note(entry))], "magenta")
    # One line from each file first, so that a long file cannot hide the others.
    firsts = [lines[0] for lines in by_reason.values()]
    _section("Unchecked", [*firsts, *(line for lines in by_reason.values() for line in lines[1:])], "yellow")
    doubts = ((entry, doubt) for entry in entries if entry.verdict == "consistent" for doubt in entry.on_trust)
    _section(
        "On trust, besides rows without a schedule",
        [_line(*pair) for pair in doubts if pair[1] != NO_SCHEDULE],
    )
    notes = (
        (entry, note)
        for entry in entries
        for note in entry.notes
        if not note.startswith(("the start times", "the feasible"))
    )
    _section("Notes", [_line(*pair) for pair in notes])
    _section("No result", [f"{location(run.source, run.line)}: {run.note}" for run in report.no_result])
    _show_sets(report)
    _section("Read", [f"{file.source}: {file.note}" for file in report.files])
    _section("Passed over", [f"{file.source}: {file.note}" for file in report.passed_over])


def _show_sets(report: AuditReport) -> None:
    if report.sets:
        say()
        say("Best result for each instance, wrong ones left out", bold=True)
        headings = ("set", "instances", "above critical path", "above best known", "optimal", "missing")
        rows = [
            (
                figures.set,
                figures.instances,
                percent(figures.above_critical_path),
                percent(figures.above_best_known),
                figures.optimal,
                " ".join(figures.missing[:3])
                + (f" and {len(figures.missing) - 3} more" if len(figures.missing) > 3 else "")
                or "none",
            )
            for figures in report.sets
        ]
        say_table(headings, rows)


def warn_about(report: AuditReport, *, allow_unchecked: bool) -> None:
    """On stderr, what must not be missed even when stdout goes to a file."""
    for entry in [entry for entry in report.entries if entry.table_error][:_MOST]:
        say(_line(entry, entry.table_error), "red", bold=True, err=True)
    if report.exit_code(allow_unchecked=allow_unchecked) == 2:
        unchecked = [entry for entry in report.entries if entry.reason]
        if len(unchecked) == len(report.entries):
            say("Error: nothing could be checked.", "red", err=True)
        else:
            say(
                f"Error: {counted(len(unchecked), 'result')} could not be checked; --allow-unchecked accepts that.",
                "red",
                err=True,
            )
        say(
            _line(unchecked[0], unchecked[0].reason)
            if unchecked
            else "Give files that hold schedules or result tables.",
            err=True,
        )
