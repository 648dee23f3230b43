"""From a result to its assessment. The judge weighs every reading; only one that is told or shown gets its verdict."""

import math
from collections.abc import Hashable
from dataclasses import replace

from rcpsp.audit.entry import Assessment, Entry, Evidence, Record
from rcpsp.audit.knowledge import Knowledge
from rcpsp.audit.problems import judgement
from rcpsp.audit.proving import claimed_bounds
from rcpsp.instances.resolver import KnownInstance
from rcpsp.judge.claims import Judgement
from rcpsp.model.answer import Note, Topic
from rcpsp.model.bounds import Bounds
from rcpsp.results.grounds import Grounds, guessed
from rcpsp.results.result import ParsedResult
from rcpsp.results.rule import Problem

_REFUTED_BY_A_SCHEDULE = ("false-optimal", "false-lower-bound", "false-infeasible")


def unchecked(source: str, line: int | None, reason: str, instance: str | None = None) -> Entry:
    return Entry(source, line, Assessment(verdict="unchecked", instance=instance, reason=reason, confirmed=True))


def assessment_key(result: ParsedResult) -> Hashable:
    """Return all that ``assess`` looks at, so that results that are equal in it need be assessed only once.

    Reading hands out one object for equal claims, and identity is much cheaper to hash than content.
    """
    return (
        id(result.instance),
        id(result.reading),
        id(result.rule),
        id(result.grounds),
        result.read_as,
        result.is_reference,
        result.problem,
        result.name,
    )


def entry_of(result: ParsedResult, assessment: Assessment) -> Entry:
    if assessment.reason is None:
        return Entry(result.source, result.line, assessment, result.series, result.seconds, result.quote)
    return Entry(result.source, result.line, assessment, result.series, quote=result.quote)


def assess(result: ParsedResult, knowledge: Knowledge | None) -> Assessment:
    instance, reading, problem = result.instance, result.reading, result.rule.problem
    if instance is None or knowledge is None or result.problem or problem == Problem.OTHER:
        return _not_judged(result, result.why_unchecked or "")
    bounds = knowledge.believed
    judged = judgement(reading, bounds, problem)
    if not result.grounds.hold:
        return _suspected(result, result.grounds, judged)
    if judged.findings and result.rule.caveat:
        return _suspected(result, guessed(result.rule.caveat), judged)
    is_proved = False
    if judged.verdict != "consistent" and knowledge.project is not None:
        unaided = judged if bounds == knowledge.proved else judgement(reading, knowledge.proved, problem)
        is_proved = unaided.verdict == judged.verdict
        if is_proved and [it.kind for it in unaided.findings] == [it.kind for it in judged.findings]:
            judged = unaided  # in the words of the proof, not the table's
    notes = instance.notes + reading.notes
    if knowledge.note:
        notes += (Note(Topic.PROOF, knowledge.note),)
    return Assessment(
        verdict=judged.verdict,
        instance=instance.name,
        feasible=judged.feasible,
        makespan=judged.makespan,
        findings=judged.findings,
        read_as=result.read_as,
        grounds=result.grounds,
        on_trust=judged.on_trust,
        notes=notes,
        proved=is_proved,
        confirmed=bool(result.rule.confirmed),
        problem=problem or Problem.STANDARD,
        certificate=knowledge.certificate_file,
        record=_record(result, instance, bounds, judged) if result.rule.is_standard else None,
        table_error=_table_error(result, instance),
        is_reference=result.is_reference,
        claims=reading.claims,
        known=None if bounds.why_infeasible else bounds,
        evidence=_if_it_refutes(knowledge.evidence, result, judged),
        subject=instance,
        starts=reading.starts,
        modes=reading.modes,
    )


def _if_it_refutes(evidence: Evidence | None, result: ParsedResult, judged: Judgement) -> Evidence | None:
    if evidence is None or not any(finding.kind in _REFUTED_BY_A_SCHEDULE for finding in judged.findings):
        return None
    return evidence if evidence.makespan < max(claimed_bounds([result]), default=math.inf) else None


def _not_judged(result: ParsedResult, reason: str) -> Assessment:
    name = result.instance.name if result.instance else result.name
    confirmed, problem = bool(result.rule.confirmed), result.rule.problem or Problem.STANDARD
    return Assessment(verdict="unchecked", instance=name, reason=reason, confirmed=confirmed, problem=problem)


def _suspected(result: ParsedResult, grounds: Grounds, judged: Judgement) -> Assessment:
    suspicion = None
    if judged.findings:
        more = f" (and {len(judged.findings) - 1} more)" if len(judged.findings) > 1 else ""
        suspicion = f"{judged.findings[0].kind}: {judged.findings[0]}{more}"
    return replace(_not_judged(result, grounds.why), grounds=grounds, suspicion=suspicion, read_as=result.read_as)


def _record(result: ParsedResult, instance: KnownInstance, bounds: Bounds, judged: Judgement) -> Record | None:
    best, stated = instance.best_known, result.reading.claims.makespan
    if best is None:
        return None
    if result.reached is not None and result.reached < best:
        return "new"
    if stated is None or stated >= best or judged.findings:
        return None
    return None if bounds.upper is not None and bounds.upper <= stated else "unsupported"


def _table_error(result: ParsedResult, instance: KnownInstance) -> str | None:
    published = instance.trusted
    if published is None or result.reached is None:
        return None
    opening = f"THE BOUND TABLE IS WRONG: this feasible schedule of {instance.label} ends at {result.reached}"
    if published.why_infeasible:
        return f"{opening}, though {published.why_infeasible}"
    if result.reached < published.lower:
        return f"{opening}, below the lower bound {published.lower} ({published.lower_source})"
    return None
