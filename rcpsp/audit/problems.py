"""Which claims can be wrong, given the problem that a result is about."""

from dataclasses import replace

from rcpsp.judge.claims import NO_SCHEDULE, Inspection, Judgement, weigh
from rcpsp.model.bounds import Bounds
from rcpsp.results.result import Reading
from rcpsp.results.rule import Problem

_ONLY_UPPER_BOUNDS = "the problem is relaxed, so only a claim that nothing shorter exists can be refuted"
_ONLY_LOWER_BOUNDS = "the problem is restricted, and its further constraints are not checked"


def judgement(reading: Reading, bounds: Bounds, problem: str | None) -> Judgement:
    """Weigh a reading against the bounds of the standard problem, as far as they hold for this one."""
    if problem == Problem.RELAXED:
        return _relaxed(reading, bounds)
    judged = _standard(reading, bounds)
    return _restricted(reading, judged) if problem == Problem.RESTRICTED else judged


def _standard(reading: Reading, bounds: Bounds) -> Judgement:
    seen = reading.seen
    if reading.is_decoded and reading.claims.makespan != seen.makespan:
        # An activity list that decodes to another makespan backs no claim, and refutes none.
        judged = weigh(Inspection(), reading.claims, bounds)
        on_trust = tuple(doubt for doubt in judged.on_trust if doubt != NO_SCHEDULE)
        judged = replace(judged, feasible=True, makespan=seen.makespan, on_trust=on_trust)
    else:
        judged = weigh(seen, reading.claims, bounds)
    return replace(judged, on_trust=(*judged.on_trust, *reading.doubts)) if reading.doubts else judged


def _relaxed(reading: Reading, bounds: Bounds) -> Judgement:
    """Judge a relaxed problem. Every standard schedule solves it too, so upper bounds hold and lower bounds do not."""
    if not reading.is_flawless:  # it may use the freedom of its own problem
        reading = reading._replace(seen=Inspection(), is_decoded=False)
    judged = _standard(reading, Bounds(upper=bounds.upper, upper_source=bounds.upper_source))
    findings = tuple(finding for finding in judged.findings if finding.kind.startswith("false-"))
    return replace(judged, findings=findings, on_trust=(_ONLY_UPPER_BOUNDS,) if judged.on_trust else ())


def _restricted(reading: Reading, judged: Judgement) -> Judgement:
    """Judge a restricted problem, whose schedules are standard ones too, though their activities may take longer."""
    broken = tuple(finding for finding in reading.seen.findings if finding.kind != "wrong-duration")
    too_short = tuple(finding for finding in judged.findings if finding.kind == "below-lower-bound")
    feasible = None if judged.feasible is False and not broken else judged.feasible
    return replace(judged, feasible=feasible, findings=broken + too_short, on_trust=(_ONLY_LOWER_BOUNDS,))
