"""One result for a project that is given: `check`, and the output of a program under test."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from rcpsp.inputs.sources import Source, suffix_of
from rcpsp.inputs.text import Text
from rcpsp.instances.known import KnownInstance
from rcpsp.instances.names import is_distinctive, rows_named
from rcpsp.instances.project_files import instance_stem, is_instance
from rcpsp.instances.psplib_names import find_psplib_name
from rcpsp.model.errors import excerpt
from rcpsp.model.notes import Note, Topic
from rcpsp.results.fit.schedule_grounds import Promise
from rcpsp.results.fit.schedules import ScheduleReader
from rcpsp.results.layouts import documents
from rcpsp.results.layouts.detect import read_results, texts_of
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import Record, ResultFile
from rcpsp.results.result import NOTHING_FOUND, Result
from rcpsp.results.text_reader import results_of_record
from rcpsp.results.vocabulary import Label, is_no_result


class _Found(NamedTuple):
    text: Text
    file: ResultFile
    record: Record


def only_result(source: Source, instance: KnownInstance, options: ReadOptions) -> Result:
    """Raises InputError if the file cannot be read."""

    def refused(problem: str, line: int | None = None) -> Result:
        return Result(source=source.name, line=line, instance=instance, problem=problem)

    assert instance.project is not None
    options = replace(options, set_name=options.set_name or instance.set)
    texts = texts_of(source)
    if suffix_of(source.name) == ".tex":
        texts = documents.latex_tables(texts[0]) or texts
    if instance.key and len(texts) == 1 and is_instance(texts[0]):
        return refused("it is an instance, not a result. Give the instance first, then the schedule.")
    if len(texts) == 1 and (word := texts[0].content.strip()) and is_no_result(word):
        return replace(refused(f"it is a run without a result: it says only {excerpt(word)}."), no_result=True)
    files = [(text, read_results(text, options)) for text in texts]
    found = [_Found(text, file, record) for text, file in files for record in file.records if _is_substantial(record)]
    found = [item for item in found if not item.record.instance or _is_about(item.record, instance)] or found
    schedules = [item for item in found if item.record.problem or item.record.has_schedule] or found
    if len(schedules) != 1:
        return refused(_several(len(schedules), instance) if found else NOTHING_FOUND)
    text, file, record = schedules[0]
    for _, _, beside in found if len(files) > 1 else ():  # a workbook's summary sheet
        record = record.completed_by(beside)
    if instance.row and (other := _another_instance(record, instance)):
        return refused(f"it is a result for {other}, not {instance.name}. Check it against {other}.", record.line)
    if record.problem:
        return refused(record.problem, record.line)
    if not record.has_schedule and record.column.label < Label.OPTIMUM and not file.is_table:
        record.claims = replace(record.claims, makespan=None)
    reader = ScheduleReader(instance.project, instance.bounds, options, Promise.TOLD)
    result, *more = results_of_record(text, file, record, reader)
    result.source, result.instance, result.no_result = source.name, instance, record.no_result
    if text.guessed_encoding:
        result.reading.notes += (Note(Topic.ROUTINE, text.guessed_encoding),)
    return refused(_several(1 + len(more), instance)) if more else result


def _is_substantial(record: Record) -> bool:
    return bool(record.listings or record.parts or record.problem) or record.column.label >= Label.LOOSE


def _several(count: int, instance: KnownInstance) -> str:
    return f"it holds {count} results, not just one for {excerpt(instance.name)}. Use 'rcpsp audit'."


def _is_about(record: Record, instance: KnownInstance) -> bool:
    label = record.instance or ""
    is_named_so = (find_psplib_name(label) or instance_stem(label)).casefold() == instance.name.casefold()
    return is_named_so or instance.row in rows_named(label)


def _another_instance(record: Record, instance: KnownInstance) -> str | None:
    rows = rows_named(record.instance) if record.instance and is_distinctive(record.instance) else ()
    is_this = any(row.fingerprint == instance.key or row.instance == instance.name for row in rows)
    return rows[0].instance if rows and not is_this else None
