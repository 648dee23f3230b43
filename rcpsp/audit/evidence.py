"""The second pass of an audit: pool what is known of each instance, then weigh each claim."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from rcpsp.audit import proving
from rcpsp.audit.gathering import Case
from rcpsp.audit.options import AuditOptions, Progress
from rcpsp.audit.outcome import Entry, Evidence
from rcpsp.audit.own_schedules import OwnSchedules
from rcpsp.instances.known import KnownInstances
from rcpsp.model.bounds import Bounds, own_bounds
from rcpsp.model.errors import location
from rcpsp.model.project import Project
from rcpsp.system.parallel import ordered_map


def weigh_together(
    items: Sequence[Case | Entry],
    known_instances: KnownInstances,
    options: AuditOptions,
    progress: Progress | None = None,
) -> list[Entry]:
    """A checked schedule is evidence against every claim about its instance, whoever made it."""
    cases = [item for item in items if isinstance(item, Case)]
    by_instance: defaultdict[str, list[Case]] = defaultdict(list)
    for case in cases:
        by_instance[case.subject.key].append(case)
    knowledge = {key: _pooled(group) for key, group in by_instance.items()}
    if options.prove:
        for key, proof in _proofs(by_instance, knowledge, known_instances, options, progress):
            bounds = proof.bounds.merged(knowledge[key].bounds)
            if bounds.upper is not None and bounds.upper < bounds.lower:  # our schedule disproves a table's bound
                bounds = proof.bounds
            knowledge[key] = proof._replace(bounds=bounds, evidence=proof.evidence or knowledge[key].evidence)

    own = OwnSchedules(cases)

    def entry(case: Case) -> Entry:
        bounds, evidence, note = knowledge[case.subject.key]
        judged = own.compared(case, case.entry(bounds, evidence))
        return replace(judged, notes=(*judged.notes, note)) if note else judged

    return [entry(item) if isinstance(item, Case) else item for item in items]


def _pooled(cases: list[Case]) -> proving.Proof:
    subject = next((case.subject for case in cases if case.subject.project), cases[0].subject)
    bounds = subject.bounds
    best = min((case for case in cases if case.reached is not None), key=lambda case: case.reached or 0, default=None)
    if best is None or best.reached is None or subject.project is None:
        return proving.Proof(bounds, proving.stored_evidence(subject, cases))
    if best.reached < bounds.lower:
        bounds = own_bounds(subject.project)
    origin = f"the schedule in {location(best.source, best.line)}"
    evidence = Evidence(best.reached, tuple(int(start or 0) for start in best.reading.starts or ()), origin)
    bounds = bounds.merged(Bounds(upper=best.reached, upper_source=origin))
    return proving.Proof(bounds, evidence if best.reached == bounds.upper else proving.stored_evidence(subject, cases))


def _proofs(
    by_instance: dict[str, list[Case]],
    knowledge: dict[str, proving.Proof],
    known_instances: KnownInstances,
    options: AuditOptions,
    progress: Progress | None,
) -> Iterator[tuple[str, proving.Proof]]:
    tasks = []
    for key, cases in by_instance.items():
        if (claim := proving.lowest_open_claim(cases, knowledge[key].bounds)) is None:
            continue
        name = cases[0].subject.name
        project = next(
            filter(None, (case.subject.project for case in cases)), None
        ) or known_instances.library.find_renamed(name)
        if project is None:
            yield key, proving.Proof(Bounds(), note=f"no proof was tried: {known_instances.library.missing(name)}")
        else:
            tasks.append((key, name, project, claim))
    proofs = ordered_map(_prove, [(project, claim, options.prove) for _, _, project, claim in tasks], options.jobs)
    for done, ((key, name, project, _), proof) in enumerate(zip(tasks, proofs, strict=True), 1):
        if proof.evidence and proving.lowest_open_claim(by_instance[key], Bounds(lower=proof.evidence.makespan)):
            proof = proof._replace(evidence=proving.saved(proof.evidence, project, name, key, Path(options.out)))
        if progress:
            progress("Proving", done, len(tasks))
        yield key, proof


def _prove(task: tuple[Project, int, float]) -> proving.Proof:
    return proving.prove(*task)
