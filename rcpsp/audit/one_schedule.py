"""One result for a project that is given: `check`, and the output of a program under test."""

from __future__ import annotations

from dataclasses import replace

from rcpsp.audit.evidence import weigh_together
from rcpsp.audit.gathering import NOTHING_FOUND, Case, make_case, unchecked
from rcpsp.audit.options import AuditOptions
from rcpsp.audit.outcome import Entry
from rcpsp.inputs.sources import Source
from rcpsp.instances.known import KnownInstance
from rcpsp.instances.project_files import instance_stem
from rcpsp.instances.psplib_names import find_psplib_name
from rcpsp.model.errors import InputError, RcpspError, excerpt
from rcpsp.model.project import Project
from rcpsp.results.layouts.detect import read_results, texts_of
from rcpsp.results.record import ReadOptions, Record


def check_source(project: Project, source: Source, options: AuditOptions) -> Entry:
    """The verdict on the one schedule of this project in the file."""
    known_instances = options.known_instances()
    subject = known_instances.of_project(project)
    try:
        case = only_case(source, subject, options.reading)
    except InputError as error:
        return unchecked(source.name, error.line, error.reason, subject.name)
    (entry,) = weigh_together([case], known_instances, options)
    if entry.feasible is None and entry.verdict == "consistent":
        return unchecked(source.name, None, NOTHING_FOUND.replace(" or result", ""), subject.name)
    return entry


def only_case(source: Source, subject: KnownInstance, options: ReadOptions) -> Case | Entry:
    options = replace(options, set_name=options.set_name or subject.set)
    files = [read_results(text, options) for text in texts_of(source)]
    found = [(results, record) for results in files for record in results.records]
    found = [pair for pair in found if not pair[1].instance or _is_about(pair[1], subject)] or found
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


def _is_about(record: Record, subject: KnownInstance) -> bool:
    label = record.instance or ""
    return (find_psplib_name(label) or instance_stem(label)).casefold() == subject.name.casefold()
