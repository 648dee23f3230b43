"""One entry in words, as `check` shows it."""

from collections import defaultdict

from rcpsp.audit.entry import Entry
from rcpsp.golden.bounds import date_of_set
from rcpsp.model.answer import plain
from rcpsp.system.terminal import COLOURS, say, say_capped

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


def suspicion_note(entry: Entry) -> str:
    return f" If so, it is wrong: {entry.suspicion}." if entry.suspicion else ""


def headline(entry: Entry) -> str:
    state = {True: "feasible", False: "infeasible", None: "no schedule"}[entry.feasible]
    if entry.feasible is None and entry.verdict != "wrong" and entry.claims and entry.claims.status == "infeasible":
        state = "no schedule exists" if entry.verdict == "verified" else "said to be infeasible"
    length = "" if entry.makespan is None else f", makespan {plain(entry.makespan)}"
    if entry.feasible and entry.known and entry.makespan == entry.known.lower:
        length += f", which is optimal ({entry.known.lower_source})"
    elif entry.feasible and entry.subject and entry.subject.best_known is not None:
        date = date_of_set(entry.subject.set or "")
        length += f" (best known {entry.subject.best_known}{f'; table of {date}' if date else ''})"
    return f"{entry.label}: {state}{length}"


def remarks(entry: Entry) -> list[str]:
    """Return all that is worth saying of an entry besides its findings."""
    trusted = [] if entry.findings else [f"on trust: {doubt}" for doubt in entry.on_trust]
    notes = (note.text for note in entry.notes)
    certificate = entry.certificate and f"the certificate is saved in {entry.certificate}"
    return [note for note in (record_note(entry), evidence_note(entry), certificate, *trusted, *notes) if note]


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
    say(f"  read {entry.source} as {entry.read_as} ({entry.grounds})")
