"""JUnit XML, for CI servers: a wrong result is a failure, an unchecked or unread one an error."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from rcpsp.audit.outcome import AuditReport
from rcpsp.report.entry_text import remarks
from rcpsp.results.rule import Problem
from rcpsp.system.terminal import printable

if TYPE_CHECKING:
    from rcpsp.testing.failure import VerifyReport


def _case(suite: str, name: str, outcome: str | None = None, kind: str = "", lines: tuple[object, ...] = ()) -> Element:
    """Add a test case. XML cannot hold control characters even when escaped, so they are spelt out."""
    case = Element("testcase", classname=printable(suite), name=printable(name))
    if outcome:
        detail = SubElement(case, outcome, message=printable(lines[0]), type=kind)
        detail.text = "\n".join(map(printable, lines))
    elif lines:
        SubElement(case, "system-out").text = "\n".join(map(printable, lines))
    return case


def _counts(cases: list[Element]) -> dict[str, str]:
    tags = {"failures": "failure", "errors": "error", "skipped": "skipped"}
    counts = {name: sum(case.find(tag) is not None for case in cases) for name, tag in tags.items()}
    return {name: str(count) for name, count in {"tests": len(cases), **counts}.items()}


def _document(name: str, cases: list[Element]) -> str:
    root = Element("testsuites", _counts(cases), name=name)
    del root.attrib["skipped"]  # the schema of Jenkins's xUnit plugin allows it on each suite only
    suites = defaultdict(list)
    for case in cases:
        suites[case.attrib["classname"]].append(case)
    for suite, members in suites.items():
        SubElement(root, "testsuite", _counts(members), name=suite).extend(members)
    indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode") + "\n"


def audit_xml(report: AuditReport, *, allow_unchecked: bool) -> str:
    cases = []
    uses = Counter[tuple[str, str]]()
    not_judged = "skipped" if allow_unchecked else "error"

    def unique_name(path: str, *parts: str | None, line: int | None) -> str:
        """Return a name that is not taken yet, since CI servers keep one test of each name."""
        name = ", ".join(filter(None, (*parts, f"line {line}" if line else None)))
        uses[path, name] += 1
        return name if uses[path, name] == 1 else f"{name} ({uses[path, name]})"

    for file, entry in report.entries_by_file():
        name = unique_name(file.path, entry.label or "the file", entry.series, line=entry.line)
        if entry.findings:
            premise = (
                () if entry.confirmed else ("This holds if the file is read rightly and is about standard RCPSP.",)
            )
            cases.append(_case(file.path, name, "failure", entry.findings[0].kind, (*entry.findings, *premise)))
        elif entry.reason:
            lines = tuple(filter(None, (entry.reason, entry.suspicion)))
            outcome = "skipped" if entry.problem == Problem.OTHER else not_judged
            cases.append(_case(file.path, name, outcome, "unchecked", lines))
        else:
            cases.append(_case(file.path, name, lines=(entry.verdict, *remarks(entry))))
    for part in report.unread:
        name = unique_name(part.path, part.part or "the file", line=part.line)
        cases.append(_case(part.path, name, not_judged, "unread", (part.reason,)))
    if report.partial:
        cases.append(_case("rcpsp audit", "the whole audit", "error", "partial", (f"partial: {report.partial}",)))
    if all(entry.reason for entry in report.entries) and (allow_unchecked or not cases):
        cases.append(_case("rcpsp audit", "the audit", "error", "unchecked", ("nothing could be checked",)))
    return _document("rcpsp audit", cases)


def verify_xml(report: VerifyReport) -> str:
    failed = {failure.property for failure in report.failures}
    cases = [
        _case("rcpsp verify", name, lines=(f"held {count} times",))
        for name, count in report.checks.items()
        if name not in failed
    ]
    uses = Counter[str]()
    for failure in report.failures:
        uses[failure.property] += 1
        name = failure.property if uses[failure.property] == 1 else f"{failure.property} ({uses[failure.property]})"
        lines = (f"{failure.solver}: {failure.message}", failure.instance, failure.replay, *failure.stderr.split("\n"))
        cases.append(_case("rcpsp verify", name, "failure", failure.property, tuple(filter(None, lines))))
    for reason, count in report.skipped.items():
        cases.append(_case("rcpsp verify", reason, "skipped", "skipped", (f"on {count} projects",)))
    if report.undecided:
        outputs = (line for failure in report.unread for line in (failure.message, *failure.output.split("\n")))
        cases.append(_case("rcpsp verify", "the run", "error", "undecided", (report.undecided, *outputs)))
    return _document("rcpsp verify", cases)
