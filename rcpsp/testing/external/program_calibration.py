"""First contact with a program, which also fixes how its output is read: answers to tiny projects fit many readings."""

import copy
from collections.abc import Iterator
from dataclasses import replace

from rcpsp.adapters.program_solver import ProgramSolver
from rcpsp.adapters.reply import Reply
from rcpsp.instances.project_files import formats_for
from rcpsp.model.project import Project
from rcpsp.results.rule import DUMMIES, Rule
from rcpsp.testing.external.calibration import Calibration, is_sound
from rcpsp.testing.external.counterexample_files import save_project
from rcpsp.testing.failure import Workaround

_REMEDIES = {
    "timeout": "If it always uses its whole time, lower the solver's own limit, or else raise --timeout.",
    "crash": "If it reads a fixed path, give --instance-as; if it needs other files, --copy.",
    "unreadable": "It should print the start times, such as '0 0 7', and any modes as 'modes: 1 3 1'. If they go "
    "elsewhere, give --answer-from with a file or stderr. For another layout, give --layout, --columns or --pattern.",
}


class ProgramCalibration(Calibration):
    solver: ProgramSolver

    def run(self, first: Project, saved: Project | None) -> None:
        super().run(first, None)  # a saved project is too small to show the layout

    def _ask(self, project: Project, seconds: float | None) -> Reply:
        read = _read_somehow(self.solver, project, *self.solver.run(project, seconds))
        if read.reading and read.answer.starts and is_sound(project, read) and len(project.real_activities) > 1:
            self.solver.reading = read.reading
        return read

    def _try(self, project: Project, **changes: object) -> Reply:
        other = copy.copy(self.solver)
        vars(other).update(changes)
        return _read_somehow(other, project, *other.run(project, self.timeout))

    def _works_with(self, projects: list[Project]) -> bool:
        replies = {project: self._try(project, reading=self.solver.program.reading) for project in projects}
        if works := all(map(is_sound, replies, replies.values())):
            self.replies = replies
            self.solver.reading = replace(replies[projects[0]].reading or self.solver.reading, dummies=None)
        return works

    def _blames_the_set_up(self, reply: Reply) -> bool:
        return reply.answer.starts is None

    def _workarounds(self, first: Project, reply: Reply) -> Iterator[Workaround]:
        if reply.answer.starts is None and reply.answer.makespan is not None:
            yield Workaround("claims_only", True, "it states a makespan and no schedule; this tests the claim alone")
        if reply.breakdown == "crash" and is_sound(first, self._try(first, ignore_exit_code=True)):
            yield Workaround("ignore_exit_code", True, "its answer is right all the same")
        for name in formats_for(first.variants) if reply.breakdown != "timeout" else ():
            if name != self.format and is_sound(first, self._try(first, format=name)):
                yield Workaround("format", name, "it solves this project in that format")
        yield from super()._workarounds(first, reply)

    def _advice(self, project: Project, reply: Reply, ways: list[Workaround]) -> Iterator[str]:
        yield from (f"Give {way.flag}: {way.reason}." for way in ways)
        if not ways:
            given = "on standard input, since no argument is {instance}," if self.solver.reads_stdin else "as a file"
            yield f"It got the project {given} in the format {self.format}; --format chooses another."
            yield _REMEDIES[reply.breakdown or "unreadable"]
        if self.out:
            yield f"That project is saved as {save_project(project, self.out, 'simplest', self.format)}."


def _read_somehow(solver: ProgramSolver, project: Project, reply: Reply, written: bytes) -> Reply:
    """Return the reply under the right reading, which can be told here: no other is feasible and starts at once."""
    read = solver.read(project, reply, written)
    if reply.breakdown or solver.reading != Rule() or _has_a_schedule_or_none(read):
        return read
    readings = [Rule(times=times, dummies=dummies) for times in ("start", "finish") for dummies in DUMMIES]
    has_no_schedule = read.breakdown or read.answer.starts is None
    for reading in [*readings, Rule(layout="order")] if has_no_schedule else readings:
        other = solver.read(project, reply, written, reading)
        starts = other.answer.starts
        if starts and is_sound(project, other) and 0 in (starts[j] for j in project.real_activities):
            return other
    return read


def _has_a_schedule_or_none(read: Reply) -> bool:
    """Return whether nothing is left to read. A bare makespan may stand beside a schedule in an unnamed layout."""
    return not (read.breakdown or read.findings or (read.answer.starts is None and read.answer.makespan is not None))
