"""Audits: gather every result, pool what they show of each instance, then weigh each claim."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from rcpsp.audit import proving
from rcpsp.audit.cases import NOTHING_FOUND, Case, Gathered, gather, make_case, unchecked
from rcpsp.audit.comparison import OwnSchedules
from rcpsp.audit.entry import AuditReport, Entry, Evidence
from rcpsp.audit.figures import set_figures
from rcpsp.audit.judge import Bounds, own_bounds
from rcpsp.audit.library import Library
from rcpsp.audit.subjects import Subject, Subjects
from rcpsp.audit.user_bounds import read_bounds
from rcpsp.errors import InputError, RcpspError, excerpt, location
from rcpsp.formats.instances import instance_stem
from rcpsp.formats.psplib_names import find_psplib_name
from rcpsp.formats.results.detect import read_results, texts_of
from rcpsp.formats.results.record import ReadOptions, Record
from rcpsp.formats.sources import Source, is_archive, walk
from rcpsp.parallel import ordered_map
from rcpsp.project import Project

Progress = Callable[[str, int, int], None]


@dataclass(frozen=True, kw_only=True)
class AuditOptions:
    instances: tuple[str | Path, ...] = ()
    bounds: tuple[str | Path, ...] = ()
    reading: ReadOptions = field(default_factory=ReadOptions)
    prove: float | None = None
    out: str | Path = "rcpsp-evidence"
    jobs: int = 1

    def subjects(self) -> Subjects:
        return Subjects(Library(self.instances), read_bounds(self.bounds))


def audit_paths(paths: Sequence[str | Path], options: AuditOptions, progress: Progress | None = None) -> AuditReport:
    """Instances that lie among the results are used too, after those of ``options.instances``."""
    containers = [path for path in paths if Path(path).is_dir() or (is_archive(str(path)) and Path(path).exists())]
    options = replace(options, instances=(*options.instances, *containers))
    subjects = options.subjects()
    sources = [(source, source.name == str(path)) for path in paths for source in walk(path)]
    gathered = Gathered()
    for done, part in enumerate(_gather_all(sources, subjects, options), 1):
        gathered.extend(part)
        if progress:
            progress("Reading", done, len(sources))
    entries = weigh_together(gathered.items, subjects, options, progress)
    return AuditReport(
        entries=entries,
        files=gathered.files,
        passed_over=gathered.passed_over,
        no_result=gathered.no_result,
        sets=set_figures(entries, subjects.user_bounds),
    )


def _gather_all(sources: list[tuple[Source, bool]], subjects: Subjects, options: AuditOptions) -> Iterable[Gathered]:
    if options.jobs == 1 or len(sources) < 2:
        return (gather(source, named, subjects, options.reading) for source, named in sources)
    shares = (
        [sources[first : first + 50] for first in range(0, len(sources), 50)]
        if len(sources) > 100
        else [[source] for source in sources]
    )
    portable = ([(source.detached(), named) for source, named in share] for share in shares)
    return (part for parts in ordered_map(partial(_gather_share, options), portable, options.jobs) for part in parts)


_WORKER_SUBJECTS: dict[AuditOptions, Subjects] = {}


def _gather_share(options: AuditOptions, share: list[tuple[Source, bool]]) -> list[Gathered]:
    if options not in _WORKER_SUBJECTS:
        _WORKER_SUBJECTS[options] = options.subjects()
    return [gather(source, named, _WORKER_SUBJECTS[options], options.reading) for source, named in share]


def check_source(project: Project, source: Source, options: AuditOptions) -> Entry:
    """The verdict on the one schedule of this project in the file."""
    subjects = options.subjects()
    subject = subjects.of_project(project)
    try:
        case = only_case(source, subject, options.reading)
    except InputError as error:
        return unchecked(source.name, error.line, error.reason, subject.name)
    (entry,) = weigh_together([case], subjects, options)
    if entry.feasible is None and entry.verdict == "consistent":
        return unchecked(source.name, None, NOTHING_FOUND.replace(" or result", ""), subject.name)
    return entry


def only_case(source: Source, subject: Subject, options: ReadOptions) -> Case | Entry:
    options = replace(options, set_name=options.set_name or subject.set)
    files = [read_results(text, options) for text in texts_of(source)]
    found = [(results, record) for results in files for record in results.records]
    found = [pair for pair in found if _is_about(pair[1], subject)] + [
        pair for pair in found if not pair[1].instance
    ] or found
    schedules = [pair for pair in found if pair[1].problem or pair[1].has_schedule] or found
    if len(schedules) != 1:
        several = f"it holds {len(schedules)} results, not just one for {excerpt(subject.name)}. Use 'rcpsp audit'."
        return unchecked(source.name, None, several if found else NOTHING_FOUND, subject.name)
    results, record = schedules[0]
    for _, beside in found if len(files) > 1 else ():  # a workbook's summary sheet
        record = record.completed_by(beside)
    try:
        if subject.published and (other := find_psplib_name(record.instance or "")) and other != subject.name:
            raise RcpspError(f"it is a result for {other}, not {subject.name}. Check it against {other}.")
        if record.problem:
            raise RcpspError(record.problem)
        return make_case(source.name, results, record, subject, options)
    except RcpspError as error:
        return unchecked(source.name, record.line, str(error), subject.name)


def _is_about(record: Record, subject: Subject) -> bool:
    label = record.instance or ""
    return bool(label) and (find_psplib_name(label) or instance_stem(label)).casefold() == subject.name.casefold()


def weigh_together(
    items: Sequence[Case | Entry], subjects: Subjects, options: AuditOptions, progress: Progress | None = None
) -> list[Entry]:
    """A checked schedule is evidence against every claim about its instance, whoever made it."""
    cases = [item for item in items if isinstance(item, Case)]
    by_instance: defaultdict[str, list[Case]] = defaultdict(list)
    for case in cases:
        by_instance[case.subject.key].append(case)
    knowledge = {key: _pooled(group) for key, group in by_instance.items()}
    if options.prove:
        for key, proof in _proofs(by_instance, knowledge, subjects, options, progress):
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
        return proving.Proof(bounds)
    if best.reached < bounds.lower:
        bounds = own_bounds(subject.project)
    origin = f"the schedule in {location(best.source, best.line)}"
    evidence = Evidence(best.reached, tuple(int(start or 0) for start in best.reading.starts or ()), origin)
    return proving.Proof(bounds.merged(Bounds(upper=best.reached, upper_source=origin)), evidence)


def _proofs(
    by_instance: dict[str, list[Case]],
    knowledge: dict[str, proving.Proof],
    subjects: Subjects,
    options: AuditOptions,
    progress: Progress | None,
) -> Iterator[tuple[str, proving.Proof]]:
    tasks = []
    for key, cases in by_instance.items():
        if (claim := proving.lowest_open_claim(cases, knowledge[key].bounds)) is None:
            continue
        name = cases[0].subject.name
        project = next(filter(None, (case.subject.project for case in cases)), None) or subjects.library.find_renamed(
            name
        )
        if project is None:
            yield key, proving.Proof(Bounds(), note=f"no proof was tried: {subjects.library.missing(name)}")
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
