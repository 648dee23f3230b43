"""The properties of anybody's solver."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from random import Random
from typing import Any

from rcpsp.instances.golden.bounds import fingerprint
from rcpsp.judge.claims import weigh
from rcpsp.judge.schedule_checker import check, makespan
from rcpsp.model.answer import Answer, Finding
from rcpsp.model.bounds import Bounds, own_bounds
from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import Project
from rcpsp.results.foreign_solver import Reply, Solver
from rcpsp.results.serial_decoder import decode_list
from rcpsp.solvers.api import solve_or_interrupt
from rcpsp.solvers.options import Options, Result
from rcpsp.testing.builtin.naive import left_shift
from rcpsp.testing.failure import PropertyError
from rcpsp.testing.foreign.relations import RELATIONS
from rcpsp.testing.generate.transforms import core

_ORACLE_SECONDS = 2.0
_PROPERTY_OF_KIND = {
    "missing-activity": "complete",
    "duplicate-activity": "complete",
    "unknown-activity": "complete",
    "wrong-makespan": "honest-makespan",
    "below-lower-bound": "honest-makespan",
    "false-optimal": "optimal",
    "false-lower-bound": "honest-lower-bound",
    "false-infeasible": "infeasible-only-when-true",
}
BREAKDOWNS = ("crash", "timeout", "unreadable")
PROPERTY_NAMES = (
    *BREAKDOWNS,
    "answers",
    "feasible",
    *_PROPERTY_OF_KIND.values(),
    "deterministic",
    "active",
    "gap",
    *RELATIONS,
)


@dataclass(frozen=True, kw_only=True)
class Promises:
    """What is asked of the solver beyond feasible, honest answers."""

    exact: bool = False
    deterministic: bool = False
    active: bool = False
    max_gap: float | None = None


@lru_cache(maxsize=4096)
def oracle(project: Project) -> Result | None:
    """The IP optimum where that can be had quickly; else the best that the GA finds."""
    for options in (Options(method="ip1", time_limit=_ORACLE_SECONDS), Options(method="ga-hybrid", max_schedules=5000)):
        try:
            return solve_or_interrupt(project, options)
        except WrongResultError:
            raise
        except SolverError:
            continue
    return None


class Examiner:
    """Asks the solver about each project once, and remembers its reply."""

    def __init__(
        self, solver: Solver, promises: Promises, seconds: float | None, admits: Callable[[Project], bool]
    ) -> None:
        self.solver, self.promises, self.seconds, self._admits = solver, promises, seconds, admits
        self.replies: dict[Project, Reply] = {}
        self.held: dict[Project, list[str]] = {}
        self.slowest = 0.0
        self._asking: dict[Project, threading.Lock] = {}

    def reply(self, project: Project) -> Reply:
        with self._asking.setdefault(project, threading.Lock()):
            if project not in self.replies:
                began = time.monotonic()
                reply = self.replies[project] = self.solver(project, self.seconds)
                self.slowest = max(self.slowest, 0.0 if reply.breakdown else time.monotonic() - began)
        return self.replies[project]

    def examine(self, project: Project, relations: Iterable[str] | None = None) -> None:
        """Raises PropertyError. By default one relation is tried, chosen by the project."""
        held = self.judge(project, self.reply(project))
        if self.promises.deterministic:
            first, second = self.reply(project), self.solver(project, self.seconds)
            if (first.answer.starts, first.answer.makespan) != (second.answer.starts, second.answer.makespan):
                again = second.message or f"the start times {list(second.answer.starts or ())}"
                raise self._error("deterministic", f"asked again, the answer was: {again}", project, first)
            held.append("deterministic")
        if self._claims_optimal(project) and project.real_activities and core(project).with_dummies() == project:
            chosen = [Random(fingerprint(project)).choice(list(RELATIONS))] if relations is None else relations
            held += [name for name in chosen if self._relation_holds(name, project)]
        self.held[project] = held

    def judge(self, project: Project, reply: Reply, *, use_oracle: bool = True) -> list[str]:
        """The properties that were tested and hold for this one reply."""
        if reply.breakdown:
            raise self._error(reply.breakdown, reply.message, project, reply)
        answer, seen, bounds = self._claims(reply), reply.inspection(project), own_bounds(project)
        if answer.starts is None and answer.status != "infeasible":
            raise self._error("answers", "it gave neither a schedule nor the status infeasible", project, reply)
        judgement, best = weigh(seen, answer, bounds), None
        is_open = judgement.on_trust or self.promises.max_gap is not None
        if use_oracle and is_open and not judgement.findings and (best := oracle(project)):
            found = Bounds(lower=best.lower_bound or 0, upper=best.makespan, upper_source="see the correct schedule")
            judgement = weigh(seen, answer, bounds.merged(found))
        if judgement.findings:
            first = judgement.findings[0]
            name = _PROPERTY_OF_KIND.get(first.kind, "feasible")
            raise self._error(name, first.message, project, reply, findings=judgement.findings)
        if answer.starts is None:
            return ["answers", "infeasible-only-when-true"]

        held = ["answers", "complete", "feasible"]
        held += ["honest-makespan"] * (answer.makespan is not None)
        claimed = ["optimal"] * (answer.status == "optimal") + ["honest-lower-bound"] * (answer.lower_bound is not None)
        held += ["unsettled"] if judgement.on_trust else claimed
        return held + self._on_request(project, reply, best)

    def _on_request(self, project: Project, reply: Reply, best: Result | None) -> list[str]:
        starts, held = _whole(reply.answer), []
        if self.promises.active:
            if shift := left_shift(project, starts):
                name, earlier = (
                    project.activity_names[shift[0]],
                    (*starts[: shift[0]], shift[1], *starts[shift[0] + 1 :]),
                )
                message = (
                    f"activity {name} starts at {starts[shift[0]]}, but could start at {shift[1]} with no other moving"
                )
                raise self._error("active", message, project, reply, correct=earlier)
            held.append("active")
        if self.promises.max_gap is not None and best and best.makespan is not None:
            length = int(makespan(project, starts))
            if 100 * (length - best.makespan) > self.promises.max_gap * best.makespan:
                message = f"its makespan {length} is more than {self.promises.max_gap:g}% above {best.makespan}"
                raise self._error("gap", message, project, reply)
            held.append("gap")
        return held

    def _claims(self, reply: Reply) -> Answer:
        answer = reply.answer
        is_promised = self.promises.exact and answer.starts is not None and answer.status != "infeasible"
        return replace(answer, status="optimal") if is_promised else answer

    def _claims_optimal(self, project: Project) -> bool:
        return self._claims(self.reply(project)).status == "optimal"

    def _relation_holds(self, name: str, project: Project) -> bool:
        """False if it could not be tested."""
        family = RELATIONS[name](core(project), Random(fingerprint(project)))
        members = [project, *(relative.with_dummies() for relative in family.relatives)]
        if members[-1] == project or not all(map(self._admits, members)):
            return False
        for member in members[1:]:
            self.judge(member, self.reply(member), use_oracle=False)
        carried = family.carry(*(_whole(self.reply(member).answer)[1:-1] for member in members))
        for member, inner in zip(members, carried, strict=True):
            if inner is None or not self._claims_optimal(member):
                continue
            starts = (0, *inner, int(makespan(member, (0, *inner))))
            claimed = makespan(member, _whole(self.reply(member).answer))
            if starts[-1] < claimed and not check(member, starts):
                message = f"{claimed} is said to be optimal, but its answer to a related project gives {starts[-1]}"
                raise self._error(name, message, member, self.reply(member), correct=starts)
        return True

    def _error(
        self, name: str, message: str, project: Project, reply: Reply, findings: tuple[Finding, ...] = (), **more: Any
    ) -> PropertyError:
        return PropertyError(
            solver=self.solver.name,
            property=name,
            message=message,
            project=project,
            answer=None if reply.breakdown else reply.answer,
            findings=findings,
            output=reply.output,
            stderr=reply.stderr,
            **more,
        )


def _whole(answer: Answer) -> Sequence[int]:
    """The starts of an answer that has passed the checker."""
    return [int(start or 0) for start in answer.starts or ()]


def correct_schedule(project: Project) -> tuple[int, ...] | None:
    if project.why_infeasible:
        return None
    best = oracle(project)
    return best.starts if best else tuple(decode_list(project, project.topological_order))
