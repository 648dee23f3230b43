"""The one function that gives a verdict, whether the answer came from a file, a program or our own solver."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from rcpsp.judge.schedule_checker import check, makespan
from rcpsp.model.answer import Answer, Finding, Time, plain
from rcpsp.model.bounds import Bounds, own_bounds
from rcpsp.model.project import Project

Verdict: TypeAlias = Literal["verified", "consistent", "wrong", "unchecked"]
NO_SCHEDULE = "no schedule is given"


@dataclass(frozen=True, slots=True)
class Inspection:
    """What the checker saw. ``makespan`` is None unless every activity has a start and a mode."""

    feasible: bool | None = None
    makespan: Time | None = None
    findings: tuple[Finding, ...] = ()

    @property
    def reached(self) -> int | None:
        """The makespan, if the schedule is feasible."""
        return int(self.makespan) if self.feasible and self.makespan is not None else None


@dataclass(frozen=True, slots=True)
class Judgement:
    """An answer judged. ``on_trust`` lists what could be neither established nor refuted."""

    feasible: bool | None
    makespan: Time | None
    findings: tuple[Finding, ...]
    on_trust: tuple[str, ...]

    @property
    def verdict(self) -> Verdict:
        if self.findings:
            return "wrong"
        return "consistent" if self.on_trust else "verified"


def judge(project: Project, answer: Answer, bounds: Bounds | None = None) -> Judgement:
    """Check the schedule, then weigh the claims against it, the project and ``bounds``."""
    known = own_bounds(project) if bounds is None else own_bounds(project).merged(bounds)
    return weigh(inspect(project, answer), answer, known)


def inspect(project: Project, answer: Answer) -> Inspection:
    if answer.starts is None:
        return Inspection()
    findings = tuple(check(project, answer))
    complete = not any(finding.kind in ("missing-activity", "unknown-mode") for finding in findings)
    return Inspection(not findings, makespan(project, answer.starts, answer.modes) if complete else None, findings)


def weigh(seen: Inspection, claims: Answer, bounds: Bounds) -> Judgement:
    reached = seen.reached
    if reached is not None:
        if reached < bounds.lower or bounds.why_infeasible:  # a checked schedule outranks any table
            bounds = replace(bounds, lower=0, why_infeasible=None)
        bounds = bounds.merged(Bounds(upper=reached, upper_source="its own schedule"))
    outcomes = [
        *_makespan_claim(seen, claims.makespan, reached, bounds),
        *_status_claim(claims, claims.makespan if reached is None else reached, bounds),
        *_lower_bound_claim(claims, reached, bounds),
    ]
    if seen.feasible is None and claims.status != "infeasible":
        outcomes.append(NO_SCHEDULE)
    return Judgement(
        feasible=seen.feasible,
        makespan=claims.makespan if seen.feasible is None else seen.makespan,
        findings=(*seen.findings, *(outcome for outcome in outcomes if isinstance(outcome, Finding))),
        on_trust=tuple(outcome for outcome in outcomes if isinstance(outcome, str)),
    )


def _makespan_claim(seen: Inspection, stated: Time | None, reached: int | None, bounds: Bounds) -> Iterator[Finding]:
    if stated is None or stated == reached:
        return
    said = f"the makespan is said to be {plain(stated)}"
    if seen.makespan is not None and stated != seen.makespan:
        message = f"{said}, but the schedule ends at {plain(seen.makespan)}"
        yield Finding("wrong-makespan", message, amount=stated - seen.makespan)
    if bounds.why_infeasible:
        yield Finding("below-lower-bound", f"{said}, but no schedule exists: {bounds.why_infeasible}")
    elif stated < bounds.lower:
        limit = "optimum" if bounds.lower == bounds.upper else "lower bound"
        message = f"{said}, below the {limit} {bounds.lower} ({bounds.lower_source})"
        yield Finding("below-lower-bound", message, amount=bounds.lower - stated)


def _status_claim(claims: Answer, value: Time | None, bounds: Bounds) -> Iterator[Finding | str]:
    if claims.status == "infeasible":
        if bounds.upper is not None:
            proof = f"{bounds.upper} is reached ({bounds.upper_source})"
            yield Finding("false-infeasible", f"the project is said to be infeasible, but has a schedule: {proof}")
        elif bounds.is_infeasible_on_trust or not bounds.why_infeasible:
            yield f"infeasibility is not proved: {bounds.why_infeasible or 'no schedule is known'}"
    elif claims.status == "optimal" and value is not None:
        if bounds.upper is not None and value > bounds.upper:
            message = f"{plain(value)} is said to be optimal, but {bounds.upper} is reached ({bounds.upper_source})"
            yield Finding("false-optimal", message, amount=value - bounds.upper)
        elif value > bounds.lower:
            yield f"optimality is not settled: the best lower bound is {bounds.lower}"


def _lower_bound_claim(claims: Answer, reached: int | None, bounds: Bounds) -> Iterator[Finding | str]:
    stated = claims.lower_bound
    if stated is None or stated <= bounds.lower or bounds.why_infeasible:
        return
    said = f"the lower bound is said to be {plain(stated)}"
    if bounds.upper is not None and stated > bounds.upper:
        message = f"{said}, but {bounds.upper} is reached ({bounds.upper_source})"
        yield Finding("false-lower-bound", message, amount=stated - bounds.upper)
    elif reached is None and claims.makespan is not None and stated > claims.makespan >= bounds.lower:
        message = f"{said}, above the makespan {plain(claims.makespan)} that is stated with it"
        yield Finding("false-lower-bound", message, amount=stated - claims.makespan)
    else:
        yield f"the lower bound {plain(stated)} is not settled: the best known is {bounds.lower}"
