"""Auditing files, folders and archives, and records in memory."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from rcpsp.audit.entry import Entry
from rcpsp.audit.evidence import weigh_together
from rcpsp.audit.families import ReadFile, families_of
from rcpsp.audit.figures import series_figures, set_figures
from rcpsp.audit.hints import hints_in
from rcpsp.audit.options import AuditOptions
from rcpsp.audit.outcome import AuditReport, FileReport, Hint, NoResult, PassedOverFile, Unread
from rcpsp.inputs.sources import Source, is_archive, walk
from rcpsp.instances.resolver import Resolver
from rcpsp.results.families import draft_tables, read_family
from rcpsp.results.lookup import Lookup
from rcpsp.results.open_file import OpenFile
from rcpsp.results.opening import AuditedFile, family_glob
from rcpsp.results.result import ParsedFile
from rcpsp.results.rule import Problem
from rcpsp.results.rules_file import FileRules, RuleEntry, Rules
from rcpsp.results.sources.files import PATTERN_TABLE, Contents
from rcpsp.results.sources.nested import nested_tables
from rcpsp.results.sources.notations import from_python
from rcpsp.system.parallel import ordered_map
from rcpsp.system.progress import Progress

_Paths = tuple[str | Path, ...]
_RECORDS = "records"
_LARGEST_SHARE = 1000


class AuditInterrupted(KeyboardInterrupt):
    """Ctrl-C, with the report on what had been read."""

    def __init__(self, report: AuditReport) -> None:
        super().__init__()
        self.report = report


@dataclass(frozen=True)
class _Context:
    rules: Rules
    lookup: Lookup

    @classmethod
    def of(cls, options: AuditOptions, containers: _Paths) -> _Context:
        rules = options.all_rules()
        return cls(rules, Lookup(options.resolver(containers, rules)))


def audit_paths(paths: Sequence[str | Path], options: AuditOptions, progress: Progress | None = None) -> AuditReport:
    """Audit the paths. Instances that lie among the results are used too, after those of ``options.instances``."""
    containers = tuple(path for path in paths if Path(path).is_dir() or (is_archive(str(path)) and Path(path).exists()))
    context = _Context.of(options, containers)
    resolver = context.lookup.resolver
    files = [file for path in paths for file in _files_in(path, resolver, is_alone=len(paths) == 1)]
    hints = hints_in(files)
    if options.only:
        wanted = Rules(entries=tuple(map(RuleEntry, options.only)))
        files = [file for file in files if wanted.matching(file.paths)]
    globs = [family_glob(file, context.lookup) for file in files]
    shares = _shares(globs)
    outcomes: dict[int, list[ParsedFile]] = {}

    def found() -> list[ReadFile]:
        return [ReadFile(files[at].path, globs[at], outcomes[at]) for at in sorted(outcomes)]

    try:
        families = ([files[at] for at in share] for share in shares)
        for share, read in zip(shares, _read_all(families, context, options, containers), strict=True):
            outcomes.update(zip(share, read, strict=True))
            if progress:
                progress("Reading", len(outcomes), len(files))
        report = _report(found(), resolver, options, hints, progress)
    except KeyboardInterrupt:
        report = _report(found(), resolver, options, hints, is_hurried=True)
        partial_note = f"interrupted after {len(outcomes):,} of {len(files):,} files"
        raise AuditInterrupted(replace(report, partial=partial_note)) from None
    return replace(report, warnings=[] if options.only else list(_unused(context.rules, files, report)))


def audit_in_memory(records: Iterable[Any], options: AuditOptions) -> AuditReport:
    """Audit mappings as if they were the objects of a JSON file. A record's place, from 1, is its line."""
    lookup = Lookup(options.resolver())
    documents = [(line, from_python(record, line)) for line, record in enumerate(records, 1)]
    contents = Contents("in memory", nested_tables(documents, lookup.is_name))
    file = AuditedFile(Source(_RECORDS, bytes), _RECORDS, is_named=True)
    opened = OpenFile(file, FileRules(options.reading, [], is_its_own=True), contents, lookup)
    draft_tables([opened])
    outcomes = opened.outcomes()
    return _report([ReadFile(_RECORDS, _RECORDS, outcomes)], lookup.resolver, options)


def _files_in(path: str | Path, resolver: Resolver, *, is_alone: bool) -> Iterator[AuditedFile]:
    """Yield the path's files. Of several paths that are audited together, each keeps its own name in the report."""
    place = resolver.library.audited.get(path)
    given = Path(path)
    prefix = "" if given == Path() else f"{given}/".replace("\\", "/").replace("//", "/")
    for source in place.sources if place else walk(path):
        name = source.name.replace("\\", "/")
        if place is None and Path(source.name) == given:
            yield AuditedFile(source, given.name if is_alone else name, is_named=True)
        else:
            inside = name.removeprefix(prefix)
            yield AuditedFile(source, inside if is_alone else name, given.resolve().name, inside=inside)


def _shares(globs: Sequence[str]) -> list[Sequence[int]]:
    """Return the places of each family's files. A large family is read in equal parts, to bound the memory."""
    families = defaultdict(list)
    for at, glob in enumerate(globs):
        families[glob].append(at)
    parts = ((places, math.ceil(len(places) / _LARGEST_SHARE)) for places in families.values())
    return [places[part::count] for places, count in parts for part in range(count)]


def _read_all(
    families: Iterable[list[AuditedFile]], context: _Context, options: AuditOptions, containers: _Paths
) -> Iterator[list[list[ParsedFile]]]:
    if options.jobs == 1 or not containers:
        return (read_family(files, context.lookup, context.rules) for files in families)
    portable = ([replace(file, source=file.source.detached()) for file in files] for files in families)
    return ordered_map(partial(_read_share, options, containers), portable, options.jobs)


_workers_context = cache(_Context.of)


def _read_share(options: AuditOptions, containers: _Paths, files: list[AuditedFile]) -> list[list[ParsedFile]]:
    context = _workers_context(options, containers)
    return read_family(files, context.lookup, context.rules)


def _report(
    read: Sequence[ReadFile],
    resolver: Resolver,
    options: AuditOptions,
    hints: Sequence[Hint] = (),
    progress: Progress | None = None,
    *,
    is_hurried: bool = False,
) -> AuditReport:
    found = [(file.glob, outcome) for file in read for outcome in file.outcomes]
    results = [result for _, outcome in found for result in outcome.results if not result.no_result]
    entries = weigh_together(results, resolver, options, progress, is_hurried=is_hurried)
    files, position, standard = [], 0, Problem.STANDARD
    for glob, outcome in found:
        if outcome.results:
            no_result = [NoResult(r.source, r.line, r.name, r.series) for r in outcome.results if r.no_result]
            own = entries[position : position + len(outcome.results) - len(no_result)]
            position += len(own)
            files.append(_file_report(outcome, glob, own, no_result))
    return AuditReport(
        entries=entries,
        files=files,
        families=families_of(read, files, hints),
        unread=[Unread(it.source, it.path, *skipped, it.container) for _, it in found for skipped in it.unread],
        passed_over=[PassedOverFile(it.source, it.path, *it.passed_over) for _, it in found if it.passed_over],
        sets=set_figures((it.assessment for it in entries if it.assessment.problem == standard), resolver.user_bounds),
        series=series_figures(files, resolver.user_bounds),
    )


def _file_report(file: ParsedFile, glob: str, entries: list[Entry], no_result: list[NoResult]) -> FileReport:
    layouts = list(filter(None, dict.fromkeys([result.read_as for result in file.results])))
    return FileReport(
        source=file.source,
        path=file.path,
        container=file.container,
        family=glob + "".join(f"/{rule.sheet}" for rule in file.rules[:1] if rule.sheet),
        read_as=f"{'; '.join(layouts[:3])} ({file.encoding})" if layouts else "",
        entries=entries,
        no_result=no_result,
        not_judged=file.skipped,
    )


def _unused(rules: Rules, files: Sequence[AuditedFile], report: AuditReport) -> Iterator[str]:
    """Yield a hint for each glob or pattern that matched nothing, since it is most likely mistyped."""
    used = {entry.glob for file in files for entry in rules.matching(file.paths)}
    for glob in dict.fromkeys(entry.glob for entry in rules.entries if entry.glob not in used):
        yield f"the glob {glob!r} matches no file"
    if rules.general.pattern and not any(rule.table == PATTERN_TABLE for it in report.families for rule in it.rules):
        yield "the pattern matches in no file"
