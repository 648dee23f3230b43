"""Auditing files, folders and archives, and records in memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from rcpsp.audit.evidence import weigh_together
from rcpsp.audit.figures import series_figures, set_figures
from rcpsp.audit.options import AuditOptions, Progress
from rcpsp.audit.outcome import AuditReport, Entry, FileReport, NoResult, PassedOverFile
from rcpsp.audit.siblings import family_of, settle_by_siblings
from rcpsp.inputs.sources import Source, is_archive, walk
from rcpsp.inputs.text import Text
from rcpsp.instances.known import KnownInstances
from rcpsp.model.errors import InputError
from rcpsp.results.file_reader import AuditedFile, judged_records, read_file
from rcpsp.results.layouts.nested_data import from_python, results_in
from rcpsp.results.result import FileResults, Result
from rcpsp.results.rules import Rules, matches
from rcpsp.system.parallel import ordered_map

_Paths = tuple[str | Path, ...]
_RECORDS = "records"


class AuditInterrupted(KeyboardInterrupt):
    """Ctrl-C, with the report on what had been read."""

    def __init__(self, report: AuditReport) -> None:
        super().__init__()
        self.report = report


@dataclass(frozen=True)
class _Reader:
    rules: Rules
    known: KnownInstances

    @classmethod
    def of(cls, options: AuditOptions, containers: _Paths) -> _Reader:
        rules = options.all_rules()
        return cls(rules, options.known_instances(containers, rules))


def audit_paths(paths: Sequence[str | Path], options: AuditOptions, progress: Progress | None = None) -> AuditReport:
    """Instances that lie among the results are used too, after those of ``options.instances``."""
    containers = tuple(path for path in paths if Path(path).is_dir() or (is_archive(str(path)) and Path(path).exists()))
    reader = _Reader.of(options, containers)
    files = [file for path in paths for file in _files_in(path, reader.known, is_alone=len(paths) == 1)]
    found: list[FileResults] = []
    done = 0
    try:
        for done, outcomes in enumerate(_read_all(files, reader, options, containers), 1):
            found += outcomes
            if progress:
                progress("Reading", done, len(files))
        report = _report(found, reader.known, options, progress)
    except KeyboardInterrupt:
        report = _report(found, reader.known, options, is_hurried=True)
        partial_note = f"interrupted after {done:,} of {len(files):,} files"
        raise AuditInterrupted(replace(report, partial=partial_note)) from None
    return replace(report, warnings=list(_unused(reader.rules, files, report)))


def audit_in_memory(records: Iterable[Any], options: AuditOptions) -> AuditReport:
    """Each record is a mapping, read as an object of a JSON file is. Its place, from 1, is its line."""
    known, text = options.known_instances(), Text(_RECORDS, "", "in memory")
    outcome = FileResults(source=_RECORDS, path=_RECORDS, encoding=text.encoding)
    documents = [(line, from_python(record, line)) for line, record in enumerate(records, 1)]
    try:
        found = results_in(text, documents, _RECORDS, options.reading)
        file = AuditedFile(Source(_RECORDS, bytes), _RECORDS, is_named=True)
        judged_records(outcome, text, found, known, options.reading, file)
        if not outcome.results:
            raise text.error(None, "no result was found in them", "Give each an instance, and a makespan or starts")
    except InputError as error:
        outcome.passed_over, outcome.results = None, [Result(source=_RECORDS, line=None, problem=error.reason)]
    return _report([outcome], known, options)


def _files_in(path: str | Path, known: KnownInstances, *, is_alone: bool) -> Iterator[AuditedFile]:
    """Of several things that are audited together, each keeps its own name in the report."""
    place = known.library.audited.get(path)
    given = Path(path)
    prefix = "" if given == Path() else f"{given}/".replace("\\", "/").replace("//", "/")
    for source in place.sources if place else walk(path):
        name = source.name.replace("\\", "/")
        if place is None and Path(source.name) == given:
            yield AuditedFile(source, given.name if is_alone else name, is_named=True)
        else:
            inside = name.removeprefix(prefix)
            yield AuditedFile(source, inside if is_alone else name, given.resolve().name, inside=inside)


def _read_all(
    files: list[AuditedFile], reader: _Reader, options: AuditOptions, containers: _Paths
) -> Iterator[list[FileResults]]:
    if options.jobs == 1 or len(files) < 2:
        return (read_file(file, reader.known, reader.rules) for file in files)
    size = 1 + min(len(files) // 100, 50)  # many small files travel together
    shares = (files[first : first + size] for first in range(0, len(files), size))
    portable = ([replace(file, source=file.source.detached()) for file in share] for share in shares)
    done = ordered_map(partial(_read_share, options, containers), portable, options.jobs)
    return (outcomes for share in done for outcomes in share)


_workers_reader = cache(_Reader.of)


def _read_share(options: AuditOptions, containers: _Paths, share: list[AuditedFile]) -> list[list[FileResults]]:
    reader = _workers_reader(options, containers)
    return [read_file(file, reader.known, reader.rules) for file in share]


def _report(
    found: Sequence[FileResults],
    known: KnownInstances,
    options: AuditOptions,
    progress: Progress | None = None,
    *,
    is_hurried: bool = False,
) -> AuditReport:
    settle_by_siblings(found)
    results = [result for file in found for result in file.results if not result.no_result]
    entries = weigh_together(results, known, options, progress, is_hurried=is_hurried)
    files, position = [], 0
    for file in found:
        if file.results:
            no_result = [NoResult(r.source, r.line, r.name, r.series) for r in file.results if r.no_result]
            own = entries[position : position + len(file.results) - len(no_result)]
            position += len(own)
            files.append(_file_report(file, own, no_result))
    return AuditReport(
        entries=entries,
        files=files,
        passed_over=[PassedOverFile(file.source, file.path, *file.passed_over) for file in found if file.passed_over],
        sets=set_figures(entries, known.user_bounds),
        series=series_figures(files, known.user_bounds),
    )


def _file_report(file: FileResults, entries: list[Entry], no_result: list[NoResult]) -> FileReport:
    read = [result for result in file.results if not result.problem]
    layouts = list(dict.fromkeys(result.read_as for result in read))
    return FileReport(
        source=file.source,
        path=file.path,
        family=family_of(file),
        read_as=f"{'; '.join(layouts[:3])} ({file.encoding})" if layouts else "not read",
        entries=entries,
        no_result=no_result,
        not_judged=file.asides,
    )


def _unused(rules: Rules, files: Sequence[AuditedFile], report: AuditReport) -> Iterator[str]:
    """A glob or a pattern that matches nothing is most likely mistyped."""
    for rule in rules.rules:
        if not any(matches(rule.glob, file.paths) for file in files):
            yield f"the glob {rule.glob!r} matches no file"
    if rules.general.pattern and not any("pattern" in file.read_as for file in report.files):
        yield "the pattern matches in no file"
