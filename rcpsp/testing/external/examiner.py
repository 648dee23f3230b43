"""The properties of anybody's solver."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any, get_args

from rcpsp.adapters.reply import Breakdown, Reply
from rcpsp.golden.bounds import fingerprint
from rcpsp.judge.claims import NO_SCHEDULE, Judgement, weigh
from rcpsp.judge.schedule_checker import check, chosen_modes, makespan
from rcpsp.model.answer import Answer
from rcpsp.model.bounds import Bounds, own_bounds
from rcpsp.model.project import TIME_LAGS, Project
from rcpsp.testing.external.calls import Calls
from rcpsp.testing.external.relations import RELATIONS, Placed
from rcpsp.testing.failure import PropertyError
from rcpsp.testing.oracle import SECONDS as ORACLE_SECONDS
from rcpsp.testing.oracle import BestKnown, left_shift, oracle
from rcpsp.testing.strategies.editable import Editable
from rcpsp.testing.strategies.limits import Limits
from rcpsp.testing.strategies.transforms import core, replaced

GAVE_UP = "it said that it found no schedule"
OUT_OF_TIME = "it ran out of time on a large project"
_PROPERTY_OF_KIND = {
    "missing-activity": "complete",
    "duplicate-activity": "complete",
    "unknown-activity": "complete",
    "unknown-mode": "complete",
    "wrong-makespan": "honest-makespan",
    "below-lower-bound": "honest-makespan",
    "false-optimal": "optimal",
    "false-lower-bound": "honest-lower-bound",
    "false-infeasible": "infeasible-only-when-true",
}
RELATION_NAMES = tuple(RELATIONS)
BREAKDOWNS = get_args(Breakdown)
PROPERTY_NAMES = (
    *BREAKDOWNS,
    "answers",
    "feasible",
    *_PROPERTY_OF_KIND.values(),
    "deterministic",
    "active",
    "gap",
    *RELATION_NAMES,
)


@dataclass(frozen=True, kw_only=True)
class Promises:
    """What is asked of the solver beyond feasible, honest answers."""

    exact: bool = False
    deterministic: bool = False
    active: bool = False
    max_gap: float | None = None
    claims_only: bool = False


@dataclass
class Trial:
    """A project without a failure: the properties that were tested, or why it was skipped."""

    held: list[str] = field(default_factory=list)
    skipped: str | None = None
    is_unsettled: bool = False


@dataclass
class Examiner:
    """A judge of answers. ``stored`` has what is known of hard projects, and ``published`` of benchmark ones.

    With ``omits_dummies``, the solver sees none.
    """

    calls: Calls
    promises: Promises
    limits: Limits
    stored: dict[Project, BestKnown] = field(default_factory=dict)
    published: dict[Project, Bounds] = field(default_factory=dict)
    omits_dummies: bool = False

    def shown(self, project: Project) -> Project:
        return core(project) if self.omits_dummies else project

    def as_generated(self, shown: Project) -> Project:
        return core(shown).with_dummies() if self.omits_dummies else shown

    def examine(self, project: Project, relations: Iterable[str] | None = None) -> Trial:
        """Hold the solver's answer to each property.

        Raises PropertyError. By default, the project picks one relation.
        """
        shown = self.shown(project)
        first = self.calls.reply(shown)
        trial = self.judge(shown, first)
        if trial.skipped:
            return trial
        if self.promises.deterministic and (second := self.calls.again(shown)).breakdown != "timeout":
            if _substance(shown, first.answer) != _substance(shown, second.answer):
                again = second.message or f"the start times {list(second.answer.starts or ())}"
                if shown.modes and second.answer.modes:
                    again += f" in the modes {list(second.answer.modes)}"
                raise self._error("deterministic", f"asked again, the answer was: {again}", shown, first)
            trial.held.append("deterministic")
        if self._claims_optimal(shown) and project.real_activities and _is_as_generated(project):
            known = [name for name, relation in RELATIONS.items() if Editable.of(project).kind in relation.kinds]
            chosen = [Random(fingerprint(project)).choice(known)] if relations is None else relations
            trial.held += [name for name in chosen if name in known and self._relation_holds(name, project)]
        return trial

    def judge(self, project: Project, reply: Reply, *, use_oracle: bool = True) -> Trial:
        """Judge one reply, against the project as the solver saw it."""
        if reply.breakdown == "timeout" and self.calls.is_demanding(project):
            return Trial(skipped=OUT_OF_TIME)
        if reply.breakdown:
            raise self._error("answers" if reply.is_silent else reply.breakdown, reply.message, project, reply)
        answer = self._claims(reply)
        is_bare_claim = self.promises.claims_only and answer.makespan is not None
        is_empty = answer.starts is None and answer.status != "infeasible" and not is_bare_claim
        if is_empty and answer.status != "unknown":
            raise self._error("answers", "it gave neither a schedule nor a status such as unknown", project, reply)
        judgement = self._weighed(project, reply, use_oracle)
        findings = judgement.findings
        if reply.claims_apart and not findings:
            findings = self._weighed(project, Reply(answer=reply.claims_apart), use_oracle).findings
        if findings:
            name = _PROPERTY_OF_KIND.get(findings[0].kind, "feasible")
            raise self._error(name, findings[0].message, project, reply, findings=findings)
        if is_empty:
            return Trial(skipped=GAVE_UP)
        if answer.status == "infeasible" and use_oracle and not self.best(project).is_infeasible:
            return Trial(["answers"], is_unsettled=True)
        if answer.status == "infeasible":
            return Trial(["answers", "infeasible-only-when-true"])

        trial = Trial(["answers"], is_unsettled=any(doubt != NO_SCHEDULE for doubt in judgement.on_trust))
        if answer.makespan is not None:
            trial.held.append("honest-makespan")
        if answer.status == "optimal" and not trial.is_unsettled:
            trial.held.append("optimal")
        if answer.lower_bound is not None and not trial.is_unsettled:
            trial.held.append("honest-lower-bound")
        if answer.starts is not None:
            trial.held += ["complete", "feasible"]
        if use_oracle and judgement.makespan is not None:
            trial.held += self._on_request(project, reply, int(judgement.makespan))
        return trial

    def best(self, project: Project) -> BestKnown:
        best = self.stored.get(self.as_generated(project))
        if best is None:
            with self.calls.not_counting_beyond(2 * ORACLE_SECONDS):  # anything more is our compilation
                return oracle(project)
        return best._replace(starts=best.starts[1:-1]) if self.omits_dummies and best.starts else best

    def _weighed(self, project: Project, reply: Reply, use_oracle: bool) -> Judgement:
        answer, seen = self._claims(reply), reply.inspection(project)
        bounds = own_bounds(project).merged(self.published.get(self.as_generated(project), Bounds()))
        judgement = weigh(seen, answer, bounds)
        has_value = (answer.makespan, answer.lower_bound, answer.starts) != (None, None, None)
        is_open = judgement.on_trust and (has_value or answer.status == "infeasible")
        if not (use_oracle and is_open) or judgement.findings or project.why_infeasible:
            return judgement
        return weigh(seen, answer, bounds.merged(self.best(project).bounds(project)))

    def _on_request(self, project: Project, reply: Reply, length: int) -> list[str]:
        starts, modes, held = _whole(reply.answer), _modes(project, reply.answer), []
        if self.promises.active and starts and TIME_LAGS not in project.variants:  # a replayed project may have them
            if shift := left_shift(project.in_modes(modes), starts):
                activity, earlier = shift
                name, correct = project.activity_names[activity], tuple(replaced(starts, activity, earlier))
                message = (
                    f"activity {name} starts at {starts[activity]}, but could start at {earlier} with no other moving"
                )
                raise self._error("active", message, project, reply, correct=correct, correct_modes=modes)
            held.append("active")
        if self.promises.max_gap is not None and (shortest := self.best(project).bounds(project).upper) is not None:
            if 100 * (length - shortest) > self.promises.max_gap * shortest:
                message = f"its makespan {length} is more than {self.promises.max_gap:g}% above {shortest}"
                raise self._error("gap", message, project, reply)
            held.append("gap")
        return held

    def _claims(self, reply: Reply) -> Answer:
        answer = reply.answer
        has_value = answer.starts is not None or answer.makespan is not None
        is_promised = self.promises.exact and has_value and answer.status != "infeasible"
        return replace(answer, status="optimal") if is_promised else answer

    def _claims_optimal(self, shown: Project) -> bool:
        answer = self._claims(self.calls.reply(shown))
        return answer.status == "optimal" and answer.starts is not None

    def _relation_holds(self, name: str, project: Project) -> bool:
        """Return False if it could not be tested."""
        relatives, transfers = RELATIONS[name].relatives(Editable.of(project), Random(fingerprint(project)))
        generated = [project, *(relative.project() for relative in relatives)]
        if generated[-1] == project or not all(
            it.variants == project.variants and self.limits.admits(it) for it in generated
        ):
            return False
        members = list(map(self.shown, generated))
        replies = list(map(self.calls.reply, members))
        if any(
            self.judge(member, reply, use_oracle=False).skipped for member, reply in zip(members, replies, strict=True)
        ):
            return False
        real = slice(None) if self.omits_dummies else slice(1, -1)
        schedules = [
            list(map(Placed, _whole(reply.answer), _modes(member, reply.answer)))[real]
            for member, reply in zip(members, replies, strict=True)
        ]
        for sources, target, carry in transfers:
            member, reply, claims = members[target], replies[target], self._claims(replies[target])
            if claims.status not in ("optimal", "infeasible") or not all(schedules[source] for source in sources):
                continue
            inner = carry(*(schedules[source] for source in sources))
            starts, modes = (0, *(it.start for it in inner)), (1, *(it.mode for it in inner), 1)
            length = int(makespan(generated[target], starts, modes))
            starts, modes = ((*starts, length), modes) if not self.omits_dummies else (starts[1:], modes[1:-1])
            claimed = None if claims.starts is None else makespan(member, claims.starts, claims.modes)
            is_better = claims.status == "infeasible" or (claimed is not None and length < claimed)
            if is_better and not check(member, Answer(starts=starts, modes=modes if member.modes else None)):
                said = "it is said to be infeasible" if claimed is None else f"{claimed} is said to be optimal"
                message = f"{said}, but its answer to a related project gives {length}"
                raise self._error(name, message, member, reply, correct=starts, correct_modes=modes)
        return True

    def _error(self, name: str, message: str, project: Project, reply: Reply, **details: Any) -> PropertyError:
        """Return the error for a failure, with ``details`` as its further fields."""
        details |= {"answer": None if reply.breakdown else reply.answer, "output": reply.output, "stderr": reply.stderr}
        if not project.modes:
            details.pop("correct_modes", None)
        return PropertyError(solver=self.calls.solver.name, property=name, message=message, project=project, **details)


def _whole(answer: Answer) -> Sequence[int]:
    """Return the starts of an answer that has passed the checker."""
    return [int(start or 0) for start in answer.starts or ()]


def _modes(project: Project, answer: Answer) -> tuple[int, ...]:
    return tuple(mode or 1 for mode in chosen_modes(project, answer.modes))


def _substance(project: Project, answer: Answer) -> object:
    """Return what two answers must share to be the same."""
    return answer.starts, answer.modes if project.modes else None, answer.makespan


def _is_as_generated(project: Project) -> bool:
    return project == replace(Editable.of(project), dummies="linked").project()
