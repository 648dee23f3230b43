"""Auditing files, folders and archives."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from rcpsp.audit.evidence import weigh_together
from rcpsp.audit.figures import set_figures
from rcpsp.audit.gathering import Gathered, gather
from rcpsp.audit.options import AuditOptions, Progress
from rcpsp.audit.outcome import AuditReport
from rcpsp.inputs.sources import Source, is_archive, walk
from rcpsp.instances.known import KnownInstances
from rcpsp.system.parallel import ordered_map


def audit_paths(paths: Sequence[str | Path], options: AuditOptions, progress: Progress | None = None) -> AuditReport:
    """Instances that lie among the results are used too, after those of ``options.instances``."""
    containers = [path for path in paths if Path(path).is_dir() or (is_archive(str(path)) and Path(path).exists())]
    options = replace(options, instances=(*options.instances, *containers))
    known_instances = options.known_instances()
    sources = [(source, Path(source.name) == Path(path)) for path in paths for source in walk(path)]
    gathered = Gathered()
    for done, part in enumerate(_gather_all(sources, known_instances, options), 1):
        gathered.extend(part)
        if progress:
            progress("Reading", done, len(sources))
    entries = weigh_together(gathered.items, known_instances, options, progress)
    return AuditReport(
        entries=entries,
        files=gathered.files,
        passed_over=gathered.passed_over,
        no_result=gathered.no_result,
        sets=set_figures(entries, known_instances.user_bounds),
    )


def _gather_all(
    sources: list[tuple[Source, bool]], known_instances: KnownInstances, options: AuditOptions
) -> Iterable[Gathered]:
    if options.jobs == 1 or len(sources) < 2:
        return (gather(source, named, known_instances, options.reading) for source, named in sources)
    size = 1 + min(len(sources) // 100, 50)  # many small files travel together
    shares = (sources[first : first + size] for first in range(0, len(sources), size))
    portable = ([(source.detached(), named) for source, named in share] for share in shares)
    return (part for parts in ordered_map(partial(_gather_share, options), portable, options.jobs) for part in parts)


_WORKER_SUBJECTS: dict[AuditOptions, KnownInstances] = {}


def _gather_share(options: AuditOptions, share: list[tuple[Source, bool]]) -> list[Gathered]:
    if options not in _WORKER_SUBJECTS:
        _WORKER_SUBJECTS[options] = options.known_instances()
    return [gather(source, named, _WORKER_SUBJECTS[options], options.reading) for source, named in share]
