"""`verify` on the terminal."""

from __future__ import annotations

from rcpsp.answer import plain
from rcpsp.checker import makespan
from rcpsp.report.text import counted, say, say_capped, say_table
from rcpsp.testing.failure import Failure, VerifyReport
from rcpsp.testing.features import FEATURES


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


def show_failure(failure: Failure) -> None:
    say()
    say(f"{failure.solver}: '{failure.property}' fails{' now and then (flaky)' * failure.flaky}", "red", bold=True)
    say(f"  {failure.message}")
    say_capped([finding for finding in failure.findings if finding.message != failure.message], 8)
    if failure.project:
        say()
        say_table(*failure_table(failure))
        if failure.correct is not None:
            say(f"  The correct schedule ends at {makespan(failure.project, failure.correct)}.")
        if not failure.fully_shrunk:
            say("  Shrinking ran out of time, so a smaller project may fail too.")
    for title, text in (("Its output", "" if failure.answer else failure.output), ("Its stderr", failure.stderr)):
        if text.strip():
            say()
            say(f"  {title}:")
            say_capped([line[:200] for line in text.strip().split("\n")[-12:]], 12, "    ")
    if failure.features and failure.replay:
        say()
        say("  It needs what PSPLIB's instances never have. If you do not promise that, switch it off:")
        say_capped(
            [f"--without {name}  ({FEATURES[name].meaning})" for name in failure.features], len(FEATURES), "    "
        )
    if failure.instance:
        say()
        say(f"  Saved:  {failure.instance}")
    if failure.replay:
        say(f"  Replay: {failure.replay}")


def show_verify(report: VerifyReport) -> None:
    scope = f"{counted(report.examples, 'project')}, seed {report.seed}, {report.seconds:.0f} s"
    if report.ok:
        say(f"PASSED  {scope}", "green", bold=True)
        say(f"  solvers: {', '.join(report.solvers)}")
        say_table(("property", "times it held"), report.checks.items())
    else:
        say(f"FAILED  {counted(len(report.failures), 'failure')} after {scope}", "red", bold=True)
    if report.hit_rates:
        say(f"  optimum reached: {', '.join(f'{name} {rate:.0%}' for name, rate in report.hit_rates.items())}")
    say_capped([f"note: {note}" for note in report.notes], 20)
    for failure in report.failures:
        show_failure(failure)
