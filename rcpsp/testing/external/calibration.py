"""First contact with a solver: does it run at all, what can it take, and in which layout does it write?"""

from __future__ import annotations

import copy
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from rcpsp.adapters.program_solver import ProgramSolver
from rcpsp.adapters.reply import Reply, Solver
from rcpsp.instances.project_files import formats_for
from rcpsp.judge.claims import weigh
from rcpsp.model.bounds import own_bounds
from rcpsp.model.errors import RcpspError
from rcpsp.model.project import Project
from rcpsp.results.rule import DUMMIES, Rule
from rcpsp.testing.external.counterexample_files import save_project
from rcpsp.testing.failure import Failure, WayPast
from rcpsp.testing.strategies.limits import SHAPE_OF_SET, Limits
from rcpsp.testing.strategies.padding import Padding
from rcpsp.testing.strategies.stream import first_project
from rcpsp.testing.strategies.transforms import core

# The first call is not held to the time-out, but a hang must still end.
WARM_UP_SECONDS, _WARM_UP_TIMEOUTS = 30.0, 6
_SINGLE = Project(durations=[7], demands=[[1] * 4], capacities=[4] * 4).with_dummies()
_INCOMPLETE = {"missing-activity", "duplicate-activity", "unknown-activity", "unknown-mode"}


class NoContactError(RcpspError):
    """No project gets a usable answer, so the set-up is at fault and not the solver's logic."""

    def __init__(self, message: str, failure: Failure) -> None:
        super().__init__(message)
        self.failure = failure


@dataclass
class Calibration:
    """First contact with a solver. ``replies`` are for the projects as the solver saw them."""

    solver: Solver
    limits: Limits
    timeout: float | None
    claims_only: bool
    format: str
    out: Path | None
    replies: dict[Project, Reply] = field(default_factory=dict)
    omits_dummies: bool = False
    _told: Rule = field(default_factory=Rule)

    def run(self, first: Project, saved: Project | None) -> None:
        """Fix a program's reading, since the answers to tiny projects often fit several. Raises NoContactError.

        A function has no layout to learn, so it begins with a ``saved`` project if there is one.
        """
        if saved and not isinstance(self.solver, ProgramSolver) and self.format != "dzn":
            reply = self.solver(saved, self.timeout)
            if not reply.breakdown:
                self.replies[saved] = reply
                return
        if isinstance(self.solver, ProgramSolver):
            self._told = self.solver.reading
        began = time.monotonic()
        allowance = self.timeout and max(self.timeout + WARM_UP_SECONDS, _WARM_UP_TIMEOUTS * self.timeout)
        warm_up = reply = self._ask(first, allowance)
        took = time.monotonic() - began
        if warm_up.breakdown != "timeout" and (warm_up.breakdown or (self.timeout and took > self.timeout)):
            reply = self._ask(first, self.timeout)
        if reply.breakdown == "timeout" and not warm_up.breakdown:
            slowness = f"{reply.message}, though it answered in {took:.0f} s when given longer"
            raise self._no_contact(first, replace(reply, message=slowness), [])
        self.replies[first] = reply
        if self.format == "dzn" and self._needs_no_dummies(first):
            self.omits_dummies = True
        elif not self._is_usable(reply):
            self._find_out_why(first, reply)

    def _ask(self, project: Project, seconds: float | None, solver: Solver | None = None) -> Reply:
        solver = solver or self.solver
        if not isinstance(solver, ProgramSolver):
            return solver(project, seconds)
        reply, written = solver.run(project, seconds)
        read = _read_somehow(solver, project, reply, written)
        shows_its_layout = read.answer.starts and _is_sound(project, read) and len(project.real_activities) > 1
        if solver is self.solver and read.flags and shows_its_layout:
            solver.reading = read.flags
        return read

    def _is_usable(self, reply: Reply) -> bool:
        answer = reply.answer
        if answer.starts is None:
            return answer.status in ("unknown", "infeasible") or (self.claims_only and answer.makespan is not None)
        return _INCOMPLETE.isdisjoint(finding.kind for finding in reply.findings)

    def _needs_no_dummies(self, first: Project) -> bool:
        """Return whether it works without dummies. MiniZinc's benchmark model has no start left for a chain's sink."""
        chain = Padding(chains=1, in_front=False).around(_SINGLE, len(first.real_activities))
        probes = list(dict.fromkeys(filter(self.limits.admits, [first, chain])))
        for probe in probes[1:]:
            self.replies[probe] = self._ask(probe, self.timeout)
        if all(_is_sound(probe, self.replies[probe]) for probe in probes):
            return False
        other = copy.copy(self.solver)
        if isinstance(other, ProgramSolver):
            other.reading = self._told
        replies = {bare: self._ask(bare, self.timeout, other) for bare in map(core, probes)}
        if not all(_is_sound(bare, reply) for bare, reply in replies.items()):
            return False
        if isinstance(self.solver, ProgramSolver):
            self.solver.reading = replace(replies[core(first)].flags or self.solver.reading, dummies=None)
        self.replies = replies
        return True

    def _find_out_why(self, first: Project, reply: Reply) -> None:
        """Raise NoContactError, unless the fault lies with this project and the run can report it as any other."""
        if first != _SINGLE and self.limits.admits(_SINGLE) and reply.breakdown != "unreadable":
            self.replies[_SINGLE] = self._ask(_SINGLE, self.timeout)
            if self._is_usable(self.replies[_SINGLE]):
                return
        ways = list(islice(self._ways_in(first, reply), 1))  # each costs calls, and one is enough
        is_program = isinstance(self.solver, ProgramSolver)
        if ways or reply.blames_its_set_up or (is_program and reply.answer.starts is None):
            raise self._no_contact(first, reply, ways)

    def _ways_in(self, first: Project, reply: Reply) -> Iterator[WayPast]:
        """Yield the options with which the solver was seen to answer."""
        if isinstance(self.solver, ProgramSolver):
            if reply.answer.starts is None and reply.answer.makespan is not None:
                yield WayPast("claims_only", True, "it states a makespan and no schedule; this tests the claim alone")
            lenient = copy.copy(self.solver)
            lenient.ignore_exit_code = True
            if reply.breakdown == "crash" and _is_sound(first, self._ask(first, self.timeout, lenient)):
                yield WayPast("ignore_exit_code", True, "its answer is right all the same")
            for name in formats_for(first.variants) if reply.breakdown != "timeout" else ():
                other = copy.copy(self.solver)
                other.format = name
                if name != self.format and _is_sound(first, self._ask(first, self.timeout, other)):
                    yield WayPast("format", name, "it solves this project in that format")
        kind, sizes = first.kind, {self.limits.least}
        for name, (size, its_kind, _) in SHAPE_OF_SET.items():
            if its_kind != kind or size in sizes or size > (self.limits.most or size):
                continue
            sizes.add(size)
            if (shaped := first_project(Limits.of(like=name))) and _is_sound(shaped, self._contained(shaped)):
                yield WayPast("like", name, "it solves a project with that set's dimensions")

    def _contained(self, project: Project) -> Reply:
        if isinstance(self.solver, ProgramSolver):
            return self._ask(project, self.timeout, copy.copy(self.solver))
        return self.solver.contained(project, self.timeout or WARM_UP_SECONDS)

    def _no_contact(self, project: Project, reply: Reply, ways: list[WayPast]) -> NoContactError:
        cause = reply.message or (reply.findings[0].message if reply.findings else "it gave no schedule")
        lines = [f"{self.solver.name} gives no usable answer even for the simplest project: {cause.rstrip('.')}."]
        if isinstance(self.solver, ProgramSolver):
            lines += [f"Give {way.flag}: {way.reason}." for way in ways] or [_advice(self.solver, reply)]
            if self.out:
                lines.append(f"That project is saved as {save_project(project, self.out, 'simplest', self.format)}.")
        for title, text in (("Its output", reply.output), ("Its stderr", reply.stderr)):
            if text.strip():
                lines += [f"{title} ends:", *(f"  {line[:300]}" for line in text.strip().splitlines()[-10:])]
        failure = Failure(
            solver=self.solver.name,
            property="timeout" if reply.breakdown == "timeout" else "set-up",
            message=f"even the simplest project gets no usable answer: {cause}",
            stderr=reply.stderr,
            ways_past=tuple(ways),
        )
        return NoContactError("\n".join(lines), failure)


def _is_sound(project: Project, reply: Reply) -> bool:
    answer = reply.answer
    has_value = answer.starts is not None or answer.makespan is not None
    return has_value and not weigh(reply.inspection(project), answer, own_bounds(project)).findings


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
        if starts and _is_sound(project, other) and 0 in (starts[j] for j in project.real_activities):
            return other
    return read


def _has_a_schedule_or_none(read: Reply) -> bool:
    """Return whether nothing is left to read. A bare makespan may stand beside a schedule in an unnamed layout."""
    return not (read.breakdown or read.findings or (read.answer.starts is None and read.answer.makespan is not None))


def _advice(solver: ProgramSolver, reply: Reply) -> str:
    given = "on standard input, since no argument is {instance}," if solver.reads_stdin else "as a file"
    remedies = {
        "timeout": "If it always uses its whole time, lower the solver's own limit, or else raise --timeout.",
        "crash": "If it reads a fixed path, give --instance-as; if it needs other files, --copy.",
    }
    remedy = remedies.get(
        reply.breakdown or "",
        "It should print the start times, such as '0 0 7', and any modes as 'modes: 1 3 1'. If they go "
        "elsewhere, give --answer-from with a file or stderr. "
        "For another layout, give --layout, --columns or --pattern.",
    )
    return f"It got the project {given} in the format {solver.format}; --format chooses another.\n{remedy}"
