"""A verification's report as text, for the terminal and for its AssertionError."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.answer import Answer, plain
from rcpsp.model.project import Project
from rcpsp.system.terminal import counted, say, table
from rcpsp.testing.failure import Coverage, Failure, VerifyReport

_Line = tuple[str, str | None]
_HANGING: dict[str, Any] = {"initial_indent": "  ", "subsequent_indent": "    ", "break_on_hyphens": False}


def failure_table(failure: Failure) -> tuple[list[str], list[list[object]]]:
    """Return the project without its padding, with the solver's answer and a correct schedule beside it."""
    project = failure.project
    assert project is not None
    resources = [*(f"R{name}" for name in project.resource_names), *map(str, project.budget_names)]
    arcs = "successors (lag)" if project.lags else "successors"
    headings = ["activity", *(["mode"] if project.modes else []), "duration", *resources, arcs]
    answer = failure.answer or Answer()
    columns = {
        "its mode": answer.modes if project.modes else None,
        "its start": answer.starts,
        "correct mode": failure.correct_modes,
        "correct start": failure.correct,
    }
    schedules = {heading: values for heading, values in columns.items() if values is not None}
    shown = failure.relevant or range(project.num_activities)
    rows: list[list[object]] = []
    for index in shown:
        given = [values[index] if index < len(values) else None for values in schedules.values()]
        cells = [_successors(project, index, shown), *("-" if value is None else plain(value) for value in given)]
        for number, mode in enumerate(project.modes_of(index), 1):
            label = [project.activity_names[index] if number == 1 else "", *([number] if project.modes else [])]
            rows.append([*label, mode.duration, *mode.demands, *mode.consumption, *(cells if number == 1 else [])])
    rows.append(["capacity", *([""] if project.modes else []), "", *project.capacities, *project.budgets])
    headings += schedules
    return headings, [row + [""] * (len(headings) - len(row)) for row in rows]


def _successors(project: Project, activity: int, shown: Sequence[int]) -> str:
    names = project.activity_names
    words = [str(names[after]) for after in project.successors[activity] if after in shown]
    words += [
        f"{names[lag.after]}({lag.least})" for lag in project.lags if lag.before == activity and lag.after in shown
    ]
    return " ".join(words)


def failure_headline(failure: Failure, *, is_unread: bool = False) -> str:
    what = "its answer cannot be read" if is_unread else f"'{failure.property}' fails"
    if failure.flaky:
        what += " now and then"
    if failure.occurrences > 1:
        what += f", on {failure.occurrences} projects"
    return f"{failure.solver}: {what}"


def coverage_lines(coverage: Coverage) -> Iterator[str]:
    def span(least: int, most: int) -> str:
        return str(least) if least == most else f"{least} to {most}"

    def met(counts: dict[str, int]) -> str:
        return ", ".join(f"{name} ({count})" for name, count in counts.items() if count) or "none"

    sizes = f"{span(*coverage.activities)} activities, {span(*coverage.resources)} resources"
    yield f"sizes: {sizes}; {counted(coverage.hard_projects, 'hard project')}"
    yield f"claims tested: {met(coverage.claims)}"
    yield f"features: {met(coverage.features)}"
    if untested := [name for name, count in (coverage.claims | coverage.features).items() if not count]:
        yield f"not covered: {', '.join(untested)}"


def _failure_lines(failure: Failure, *, in_python: bool, is_unread: bool = False) -> Iterator[_Line]:
    yield "", None
    yield failure_headline(failure, is_unread=is_unread), "yellow" if is_unread else "red"
    others = [finding.message for finding in failure.findings[:8] if finding.message not in failure.message]
    yield from ((f"  {message}", None) for message in (failure.message, *others))
    if failure.project:
        yield "", None
        yield from ((f"  {line}", None) for line in table(*failure_table(failure)))
        if failure.relevant:
            padding = counted(len(failure.project.real_activities) - len(failure.relevant), "activity", "activities")
            yield f"  Not shown: {padding} of padding, which run before or after these.", None
        if failure.correct is not None:
            length = makespan(failure.project, failure.correct, failure.correct_modes)
            yield f"  The correct schedule ends at {length}.", None
        if not failure.fully_shrunk:
            yield "  Shrinking was cut short, so a smaller project may fail too.", None
    for title, text in (("Its output", "" if failure.answer else failure.output), ("Its stderr", failure.stderr)):
        if text.strip():
            yield f"  {title} ends:", None
            yield from ((f"    {line[:200]}", None) for line in text.strip().splitlines()[-12:])
    if failure.ways_past:
        yield "", None
        needs = "This needs something that no PSPLIB instance has. " if failure.is_unusual else ""
        yield f"  {needs}To get past it:", None
        for way in failure.ways_past:
            yield f"    {way.argument if in_python else way.flag}  ({way.reason})", None
    if failure.instance:
        yield "", None
        yield f"  Saved:  {failure.instance}", None
    if failure.replay:
        yield f"  Replay: {failure.replay}", None


def verify_lines(report: VerifyReport, *, in_python: bool = False) -> Iterator[_Line]:
    """Yield each line with its colour. Options are named as arguments ``in_python``, and else as flags."""
    skipped = sum(report.skipped.values())
    share = f" ({skipped:,} skipped, {skipped / report.examples:.0%})" if skipped else ""
    scope = f"{counted(report.examples, 'project')}{share}, seed {report.seed}, {report.seconds:.0f} s"
    if report.ok:
        yield f"PASSED  {', '.join(report.solvers)}: {scope}", "green"
        yield from ((f"  {line}", None) for line in table(("property", "times it held"), report.checks.items()))
        for line in coverage_lines(report.coverage) if report.coverage else ():
            yield from ((part, None) for part in textwrap.wrap(line, 118, **_HANGING))
    elif report.failures:
        yield f"FAILED  after {scope}", "red"
    else:
        yield f"UNDECIDED  after {scope}: {report.undecided}", "yellow"
    if report.hit_rates:
        yield f"  optimum reached: {', '.join(f'{name} {rate:.0%}' for name, rate in report.hit_rates.items())}", None
    yield from ((f"  skipped: {count}, as {reason}", None) for reason, count in report.skipped.items())
    yield from ((f"  note: {note}", None) for note in report.notes[:20])
    for title, failures in failure_groups(report):
        if title:
            yield "", None
            yield title, None
        for failure in failures:
            yield from _failure_lines(failure, in_python=in_python)
    for failure in report.unread:
        yield from _failure_lines(failure, in_python=in_python, is_unread=True)


def failure_groups(report: VerifyReport) -> Iterator[tuple[str, list[Failure]]]:
    """Yield the failures under their titles. A single failure needs none."""
    if len(report.failures) == 1:
        yield "", report.failures
        return
    for title, is_unusual in (("On input of PSPLIB's shape", False), ("Only on unusual input", True)):
        if failures := [failure for failure in report.failures if failure.is_unusual == is_unusual]:
            yield f"{title}: {counted(len(failures), 'failure')}", failures


def show_verify(report: VerifyReport) -> None:
    for line, colour in verify_lines(report):
        say(line, colour, bold=colour is not None)
