"""First contact with a solver: does it run at all, and what can it take?"""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from rcpsp.adapters.reply import Reply, Solver
from rcpsp.judge.claims import weigh
from rcpsp.model.bounds import own_bounds
from rcpsp.model.errors import RcpspError
from rcpsp.model.project import Project
from rcpsp.testing.failure import Failure, Workaround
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

    def run(self, first: Project, saved: Project | None) -> None:
        """Get a first usable answer, to a ``saved`` project if there is one. Raises NoContactError."""
        if saved and self.format != "dzn" and not (reply := self.solver(saved, self.timeout)).breakdown:
            self.replies[saved] = reply
            return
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

    def _ask(self, project: Project, seconds: float | None) -> Reply:
        return self.solver(project, seconds)

    def _try(self, project: Project) -> Reply:
        """Ask about a project that may take the solver hours, and learn nothing from the answer."""
        return self.solver.contained(project, self.timeout or WARM_UP_SECONDS)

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
        if all(is_sound(probe, self.replies[probe]) for probe in probes):
            return False
        return self._works_with(list(map(core, probes)))

    def _works_with(self, projects: list[Project]) -> bool:
        """Return whether it solves all these projects, whose replies then replace the others."""
        replies = {project: self._ask(project, self.timeout) for project in projects}
        if works := all(map(is_sound, replies, replies.values())):
            self.replies = replies
        return works

    def _find_out_why(self, first: Project, reply: Reply) -> None:
        """Raise NoContactError, unless the fault lies with this project and the run can report it as any other."""
        if first != _SINGLE and self.limits.admits(_SINGLE) and reply.breakdown != "unreadable":
            self.replies[_SINGLE] = self._ask(_SINGLE, self.timeout)
            if self._is_usable(self.replies[_SINGLE]):
                return
        ways = list(islice(self._workarounds(first, reply), 1))  # each costs calls, and one is enough
        if ways or self._blames_the_set_up(reply):
            raise self._no_contact(first, reply, ways)

    def _blames_the_set_up(self, reply: Reply) -> bool:
        return reply.blames_its_set_up

    def _workarounds(self, first: Project, reply: Reply) -> Iterator[Workaround]:
        """Yield the options with which the solver was seen to answer."""
        kind, sizes = first.kind, {self.limits.least}
        for name, (size, its_kind, _) in SHAPE_OF_SET.items():
            if its_kind != kind or size in sizes or size > (self.limits.most or size):
                continue
            sizes.add(size)
            if (shaped := first_project(Limits.of(like=name))) and is_sound(shaped, self._try(shaped)):
                yield Workaround("like", name, "it solves a project with that set's dimensions")

    def _advice(self, project: Project, reply: Reply, ways: list[Workaround]) -> Iterator[str]:
        """Yield what to try. A function's report has its own."""
        yield from ()

    def _no_contact(self, project: Project, reply: Reply, ways: list[Workaround]) -> NoContactError:
        cause = reply.message or (reply.findings[0].message if reply.findings else "it gave no schedule")
        lines = [f"{self.solver.name} gives no usable answer even for the simplest project: {cause.rstrip('.')}."]
        lines += self._advice(project, reply, ways)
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


def is_sound(project: Project, reply: Reply) -> bool:
    answer = reply.answer
    has_value = answer.starts is not None or answer.makespan is not None
    return has_value and not weigh(reply.inspection(project), answer, own_bounds(project)).findings
