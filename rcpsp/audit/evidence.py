"""The second pass of an audit: pool what is known of each instance, then weigh each claim."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from rcpsp.audit import proving
from rcpsp.audit.entry import Entry, Evidence
from rcpsp.audit.knowledge import Knowledge
from rcpsp.audit.options import AuditOptions
from rcpsp.audit.own_schedules import OwnSchedules
from rcpsp.audit.verdicts import assess, assessment_key, entry_of
from rcpsp.instances.resolver import KnownInstance, Resolver
from rcpsp.model.errors import location
from rcpsp.results.certificate_files import ProofCheck
from rcpsp.results.result import ParsedResult
from rcpsp.system.progress import Progress


def weigh_together(
    results: Sequence[ParsedResult],
    resolver: Resolver,
    options: AuditOptions,
    progress: Progress | None = None,
    *,
    is_hurried: bool = False,
    proof: ProofCheck | None = None,
) -> list[Entry]:
    """Return the entries. A checked schedule is evidence against every claim about its instance, whoever made it.

    After Ctrl-C it ``is_hurried``, and proves nothing. ``proof`` is about the only instance.
    """
    firsts = _firsts(results)
    distinct = {id(result): result for result in firsts}
    by_instance: defaultdict[str, list[ParsedResult]] = defaultdict(list)
    instances: dict[str, KnownInstance] = {}
    for result in distinct.values():
        if instance := result.instance:
            if instance.key not in instances or instance.project:
                instances[instance.key] = instance
            if not result.why_unchecked:
                by_instance[instance.key].append(result)
    knowledge = {key: _pooled(instance, by_instance[key], resolver, options) for key, instance in instances.items()}
    if proof is not None and proof.valid:
        for about in knowledge.values():
            if proof.lower_bound is None:
                about.add_infeasibility()
            else:
                about.add_bound(proof.lower_bound)
    if options.runs_our_solvers and not is_hurried:
        proving.settle([(about, by_instance[key]) for key, about in knowledge.items()], resolver, options, progress)
    assessed = {
        key: assess(result, knowledge[result.instance.key] if result.instance else None)
        for key, result in distinct.items()
    }
    assessments = [assessed[id(first)] for first in firsts]
    # Only a schedule can be at odds with a row, and most long tables come with none.
    if any(result.reading.seen.makespan is not None for result in distinct.values()):
        assessments = list(map(OwnSchedules(results).compared, results, assessments))
    return list(map(entry_of, results, assessments))


def _firsts(results: Sequence[ParsedResult]) -> list[ParsedResult]:
    """Return, for each result, the first one that claims the same of the same instance."""
    seen: dict[Hashable, ParsedResult] = {}
    return [seen.setdefault(assessment_key(result), result) for result in results]


def _pooled(
    instance: KnownInstance, results: list[ParsedResult], resolver: Resolver, options: AuditOptions
) -> Knowledge:
    project = instance.project
    if project is None and instance.row and options.runs_our_solvers:
        project = resolver.library.find_renamed(instance.row)
    knowledge = Knowledge(instance, project, None if options.trust_nothing else instance.trusted)
    reached = [result for result in results if result.reached is not None]
    if best := min(reached, key=lambda result: result.reached or 0, default=None):
        starts = tuple(int(start or 0) for start in best.reading.starts or ())
        origin = f"the schedule in {location(best.source, best.line)}"
        modes = tuple(int(mode or 1) for mode in best.reading.modes) if best.reading.modes else None
        knowledge.add_schedule(Evidence(best.reached or 0, starts, origin, modes=modes))
    if stored := proving.stored_evidence(knowledge, results):
        if project is not None:
            knowledge.add_schedule(stored)
        elif not options.trust_nothing:
            knowledge.evidence = stored
    return knowledge
