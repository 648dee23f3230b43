"""The second pass of an audit: pool what is known of each instance, then weigh each claim."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from rcpsp.audit import proving
from rcpsp.audit.options import AuditOptions, Progress
from rcpsp.audit.outcome import Entry, Evidence
from rcpsp.audit.own_schedules import OwnSchedules
from rcpsp.audit.verdicts import entry_of
from rcpsp.instances.known import KnownInstance, KnownInstances
from rcpsp.model.bounds import Bounds, own_bounds
from rcpsp.model.errors import location
from rcpsp.model.notes import Note, Topic
from rcpsp.model.project import Project
from rcpsp.results.result import Result
from rcpsp.system.parallel import ordered_map


def weigh_together(
    results: Sequence[Result], known: KnownInstances, options: AuditOptions, progress: Progress | None = None
) -> list[Entry]:
    """A checked schedule is evidence against every claim about its instance, whoever made it."""
    by_instance: defaultdict[str, list[Result]] = defaultdict(list)
    instances: dict[str, KnownInstance] = {}
    for result in results:
        if instance := result.instance:
            if instance.key not in instances or instance.project:
                instances[instance.key] = instance
            if not result.why_unchecked:
                by_instance[instance.key].append(result)
    knowledge = {key: _pooled(instance, by_instance[key]) for key, instance in instances.items()}
    if options.prove:
        for key, proof in _proofs(instances, by_instance, knowledge, known, options, progress):
            bounds = proof.bounds.merged(knowledge[key].bounds)
            if bounds.upper is not None and bounds.upper < bounds.lower:  # our schedule disproves a table's bound
                bounds = proof.bounds
            knowledge[key] = proof._replace(bounds=bounds, evidence=proof.evidence or knowledge[key].evidence)

    own = OwnSchedules(results)

    def entry(result: Result) -> Entry:
        if result.instance is None:
            return entry_of(result)
        bounds, evidence, note = knowledge[result.instance.key]
        judged = own.compared(result, entry_of(result, bounds, evidence))
        return replace(judged, notes=(*judged.notes, Note(Topic.PROOF, note))) if note else judged

    return list(map(entry, results))


def _pooled(subject: KnownInstance, results: list[Result]) -> proving.Proof:
    bounds = subject.bounds
    best = min(
        (result for result in results if result.reached is not None),
        key=lambda result: result.reached or 0,
        default=None,
    )
    if best is None or best.reached is None or subject.project is None:
        return proving.Proof(bounds, proving.stored_evidence(subject, results))
    if best.reached < bounds.lower:
        bounds = own_bounds(subject.project)
    origin = f"the schedule in {location(best.source, best.line)}"
    evidence = Evidence(best.reached, tuple(int(start or 0) for start in best.reading.starts or ()), origin)
    bounds = bounds.merged(Bounds(upper=best.reached, upper_source=origin))
    return proving.Proof(
        bounds, evidence if best.reached == bounds.upper else proving.stored_evidence(subject, results)
    )


def _proofs(
    instances: dict[str, KnownInstance],
    by_instance: dict[str, list[Result]],
    knowledge: dict[str, proving.Proof],
    known: KnownInstances,
    options: AuditOptions,
    progress: Progress | None,
) -> Iterator[tuple[str, proving.Proof]]:
    tasks = []
    for key, instance in instances.items():
        if (claim := proving.lowest_open_claim(by_instance[key], knowledge[key].bounds)) is None:
            continue
        name = instance.name
        project = instance.project or known.library.find_renamed(name)
        if project is None:
            yield key, proving.Proof(Bounds(), note=f"no proof was tried: {known.library.missing(name)}")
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
