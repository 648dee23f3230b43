"""`verify` on the terminal."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.answer import plain
from rcpsp.report.text import counted, say, table

if TYPE_CHECKING:
    from rcpsp.testing.failure import Failure, VerifyReport

_Line = tuple[str, str | None]


def failure_table(failure: Failure) -> tuple[list[str], list[list[object]]]:
    """The project, with the solver's answer and a correct schedule beside it."""
    project = failure.project
    assert project is not None
    names = project.activity_names
    headings = ["activity", "duration", *(f"R{name}" for name in project.resource_names), "successors"]
    rows: list[list[object]] = [
        [name, duration, *needs, " ".join(str(names[successor]) for successor in after)]
        for name, duration, needs, after in zip(
            names, project.durations, project.demands, project.successors, strict=True
        )
    ]
    given = failure.answer.starts if failure.answer else None
    for heading, starts in (("its start", given), ("correct start", failure.correct)):
        if starts is not None:
            headings.append(heading)
            for index, row in enumerate(rows):
                start = starts[index] if index < len(starts) else None
                row.append("-" if start is None else plain(start))
    footer: list[object] = ["capacity", "", *project.capacities]
    return headings, [*rows, footer + [""] * (len(headings) - len(footer))]


def _failure_lines(failure: Failure, switch: str) -> Iterator[_Line]:
    yield "", None
    yield f"{failure.solver}: '{failure.property}' fails{' now and then' * failure.flaky}", "red"
    others = [finding.message for finding in failure.findings[:8] if finding.message not in failure.message]
    yield from ((f"  {message}", None) for message in (failure.message, *others))
    if failure.project:
        yield "", None
        yield from ((f"  {line}", None) for line in table(*failure_table(failure)))
        if failure.correct is not None:
            yield f"  The correct schedule ends at {makespan(failure.project, failure.correct)}.", None
        if not failure.fully_shrunk:
            yield "  Shrinking was cut short, so a smaller project may fail too.", None
    for title, text in (("Its output", "" if failure.answer else failure.output), ("Its stderr", failure.stderr)):
        if text.strip():
            yield f"  {title} ends:", None
            yield from ((f"    {line[:200]}", None) for line in text.strip().splitlines()[-12:])
    if failure.features:
        yield "", None
        yield "  This needs what no PSPLIB instance has. If you do not promise it, switch it off:", None
        yield from ((f"    {switch.format(name)}  ({meaning})", None) for name, meaning in failure.features.items())
    if failure.property == "timeout":
        yield "  If it is only slow, raise the timeout or lower the maximum of activities.", None
    if failure.instance:
        yield "", None
        yield f"  Saved:  {failure.instance}", None
    if failure.replay:
        yield f"  Replay: {failure.replay}", None


def verify_lines(report: VerifyReport, switch: str = "--without {}") -> Iterator[_Line]:
    """Each line with its colour. ``switch`` is how a feature is switched off at the door that was used."""
    scope = f"{counted(report.examples, 'project')}, seed {report.seed}, {report.seconds:.0f} s"
    if report.ok:
        yield f"PASSED  {', '.join(report.solvers)}: {scope}", "green"
        yield from ((f"  {line}", None) for line in table(("property", "times it held"), report.checks.items()))
    else:
        yield f"FAILED  after {scope}", "red"
    if report.hit_rates:
        yield f"  optimum reached: {', '.join(f'{name} {rate:.0%}' for name, rate in report.hit_rates.items())}", None
    yield from ((f"  note: {note}", None) for note in report.notes[:20])
    for failure in report.failures:
        yield from _failure_lines(failure, switch)


def show_verify(report: VerifyReport) -> None:
    for line, colour in verify_lines(report):
        say(line, colour, bold=colour is not None)
