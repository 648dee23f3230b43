"""Many findings in few words: one line for each cause."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rcpsp.audit.entry import Entry
from rcpsp.audit.outcome import FileReport
from rcpsp.model.answer import Finding, plain, plain_or_none
from rcpsp.system.terminal import counted

# What is counted, and what is said of one and of several.
_WORDING = {
    "precedence": ("schedule", "breaks a precedence", "break a precedence"),
    "resource": ("schedule", "overloads a resource", "overload a resource"),
    "nonrenewable": ("schedule", "overspends a budget", "overspend a budget"),
    "time-lag": ("schedule", "misses a time lag", "miss a time lag"),
    "unknown-mode": ("schedule", "has a mode that does not exist", "have a mode that does not exist"),
    "missing-activity": ("schedule", "lacks an activity", "lack an activity"),
    "duplicate-activity": ("schedule", "lists an activity twice", "list an activity twice"),
    "unknown-activity": ("schedule", "lists an unknown activity", "list an unknown activity"),
    "negative-start": ("schedule", "starts before time 0", "start before time 0"),
    "fractional-start": ("schedule", "has a fractional start", "have a fractional start"),
    "wrong-duration": ("schedule", "changes a duration", "change a duration"),
    "wrong-makespan": ("stated makespan", "is not its schedule's", "are not their schedules'"),
    "below-lower-bound": ("value", "is below {limit}", "are below {limit}"),
    "false-optimal": ("value", "is called optimal and is not", "are called optimal and are not"),
    "false-lower-bound": ("lower bound", "is above a known makespan", "are above a known makespan"),
    "false-infeasible": ("result", "calls a feasible instance infeasible", "call a feasible instance infeasible"),
}
_ON_RESOURCES = {"resource": "overloads", "nonrenewable": "excesses"}
_FEWEST_FOR_A_PATTERN = 3


class Case(NamedTuple):
    file: FileReport
    entry: Entry
    finding: Finding


class Cause(NamedTuple):
    """The findings of one kind. ``cases`` has the first of each result, and ``pattern`` what all have in common."""

    kind: str
    cases: list[Case]
    statement: str
    pattern: str | None

    def __str__(self) -> str:
        return f"{self.statement}; {self.pattern}" if self.pattern else self.statement


def causes_of(results: Iterable[tuple[FileReport, Entry]]) -> list[Cause]:
    """Return the causes of these results' findings, the commonest first."""
    cases: defaultdict[str, list[Case]] = defaultdict(list)
    findings: defaultdict[str, list[Finding]] = defaultdict(list)
    for file, entry in results:
        for finding in entry.findings:
            findings[finding.kind].append(finding)
            if not cases[finding.kind] or cases[finding.kind][-1].entry is not entry:
                cases[finding.kind].append(Case(file, entry, finding))
    causes = (Cause(kind, own, _statement(kind, own), _pattern(own, findings[kind])) for kind, own in cases.items())
    return sorted(causes, key=lambda cause: -len(cause.cases))


def _statement(kind: str, cases: Sequence[Case]) -> str:
    noun, of_one, of_several = _WORDING[kind]
    files = len({case.file.path for case in cases})
    among = f" in {files:,} files" if 1 < files < len(cases) else ""
    said = (of_one if len(cases) == 1 else of_several).format(limit=_limit(cases))
    return f"{counted(len(cases), noun)}{among} {said}"


def _limit(cases: Sequence[Case]) -> str:
    for words, limit in (
        ("optimum \\d+ \\(according to PSPLIB", "PSPLIB's optimum"),
        ("below the optimum", "the optimum"),
    ):
        if all(re.search(words, case.finding.message) for case in cases):
            return limit
    return "a lower bound"


def _pattern(cases: Sequence[Case], findings: Sequence[Finding]) -> str | None:
    if len(findings) < _FEWEST_FOR_A_PATTERN:
        return None
    first = findings[0]
    if first.kind in _ON_RESOURCES and all(finding.resource == first.resource for finding in findings):
        return f"all {len(findings):,} {_ON_RESOURCES[first.kind]} are on resource {first.resource}"
    if len(cases) < _FEWEST_FOR_A_PATTERN:
        return None
    if len(instances := {case.entry.label for case in cases}) == 1:
        return f"all are for {instances.pop()}"
    if first.kind == "below-lower-bound" and len({case.entry.makespan for case in cases}) == 1:
        return f"all are {plain_or_none(cases[0].entry.makespan)}"
    if first.amount and all(finding.amount == first.amount for finding in findings):
        return f"each is off by {plain(max(first.amount, -first.amount))}"
    series = {case.entry.series for case in cases}
    return f"all are of {series.pop()}" if len(series) == 1 and None not in series else None
