"""The first pass of an audit: each file on its own, read and its schedules checked."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

from rcpsp.audit.outcome import Entry, Evidence, FileNote
from rcpsp.inputs.sources import HiddenFileError, Source, portable_path
from rcpsp.inputs.text import BinaryFileError, Text
from rcpsp.instances.known import KnownInstance, KnownInstances
from rcpsp.instances.project_files import is_instance
from rcpsp.instances.psplib_names import find_psplib_name
from rcpsp.judge.claims import Inspection, weigh
from rcpsp.model.bounds import Bounds
from rcpsp.model.errors import InputError, RcpspError
from rcpsp.results.fit.schedule import Reading, read_schedule
from rcpsp.results.layouts.detect import read_results, texts_of
from rcpsp.results.record import NO_CLAIMS, ReadOptions, Record, ResultFile

NOTHING_FOUND = "no schedule or result was found in it. See docs/formats.md for the layouts, or give --layout."

_CODE_OR_DOCUMENT = re.compile(
    r"\.(py|pyc|ipynb|c|cc|cpp|h|hpp|java|class|jar|rs|go|jl|m|r|js|ts|cs|sh|bat|ps1|mzn|mod|lp|mps|md|rst|tex|bib|"
    r"html?|css|xml|ya?ml|toml|ini|cfg|lock|pdf|docx?|pptx?|png|jpe?g|gif|svg|eps)$|/(readme|licen[cs]e|makefile)[^/]*$",
    re.I,
)
_MEANT_AS_RESULT = re.compile(r"\.(sol|opt|res|out|csv|tsv|dat|jsonl|xlsx?|ods)$", re.I)


@dataclass(frozen=True, slots=True)
class Case:
    """A result whose schedule has been checked, and whose claims are still to be weighed."""

    source: str
    line: int
    subject: KnownInstance
    reading: Reading
    read_as: str
    in_table: bool = False
    seconds: float | None = None

    @property
    def reached(self) -> int | None:
        return self.reading.seen.reached

    def entry(self, bounds: Bounds, evidence: Evidence | None = None) -> Entry:
        reading, subject, seen = self.reading, self.subject, self.reading.seen
        # An activity list that decodes to another makespan backs no claim, and refutes none.
        unbacked = reading.flags.layout == "order" and seen.feasible and reading.claims.makespan != seen.makespan
        judged = weigh(Inspection() if unbacked else seen, reading.claims, bounds)
        if unbacked:
            judged = replace(judged, feasible=True, makespan=seen.makespan, on_trust=judged.on_trust[:-1])
        judged = replace(judged, on_trust=(*judged.on_trust, *reading.doubts)) if reading.doubts else judged

        published, record, table_error = subject.published, None, None
        if published and self.reached is not None and self.reached < published.lower:
            table_error = (
                f"THE BOUND TABLE IS WRONG: this feasible schedule of {subject.name} ends at {self.reached}, "
                f"below the lower bound {published.lower} ({published.lower_source})"
            )
        if published and published.upper is not None:
            stated = reading.claims.makespan
            if self.reached is not None and self.reached < published.upper:
                record = "new"
            elif stated is not None and stated < published.upper and not judged.findings:
                record = None if bounds.upper is not None and bounds.upper <= stated else "unsupported"
        refuted = any(finding.kind.startswith("false-") for finding in judged.findings)
        return Entry(
            source=self.source,
            line=self.line,
            verdict=judged.verdict,
            instance=subject.name,
            feasible=judged.feasible,
            makespan=judged.makespan,
            findings=judged.findings,
            read_as=self.read_as,
            on_trust=judged.on_trust,
            notes=subject.notes + reading.notes,
            record=record,
            table_error=table_error,
            claims=reading.claims,
            seconds=self.seconds,
            known=None if bounds.why_infeasible else bounds,
            evidence=evidence if refuted and evidence and evidence.makespan == bounds.upper else None,
            subject=subject,
            starts=reading.starts,
        )


@dataclass
class Gathered:
    """``items`` are in input order; an Entry among them is one that could not be checked."""

    items: list[Case | Entry] = field(default_factory=list)
    files: list[FileNote] = field(default_factory=list)
    passed_over: list[FileNote] = field(default_factory=list)
    no_result: list[FileNote] = field(default_factory=list)

    def extend(self, other: Gathered) -> None:
        for name, more in vars(other).items():
            getattr(self, name).extend(more)


def unchecked(source: str, line: int | None, reason: str, instance: str | None = None) -> Entry:
    return Entry(source=source, line=line, verdict="unchecked", instance=instance, reason=reason)


def make_case(source: str, results: ResultFile, record: Record, subject: KnownInstance, options: ReadOptions) -> Case:
    """Raises RcpspError if the record's schedule cannot be fitted to the project."""
    reading = Reading(claims=record.claims)
    if subject.project is not None and record.listings:
        reading = read_schedule(subject.project, record, options, subject.bounds)
    reading = replace(reading, doubts=reading.doubts + record.doubts) if record.doubts else reading
    read_as = f"{results.layout}: {reading.description}" if reading.description else results.layout
    return Case(source, record.line, subject, reading, read_as, results.is_table, record.seconds)


def gather(source: Source, named: bool, known_instances: KnownInstances, options: ReadOptions) -> Gathered:
    """``named``: the user gave this very file, so it is never passed over in silence."""
    gathered = Gathered()
    if not named and _CODE_OR_DOCUMENT.search(str(source.path)):
        gathered.passed_over.append(FileNote(source.name, "code or a document, by its name"))
        return gathered
    try:
        texts = texts_of(source)
    except InputError as error:
        harmless = isinstance(error, HiddenFileError) or (
            isinstance(error, BinaryFileError) and not _is_meant(source.name)
        )
        if harmless and not named:
            gathered.passed_over.append(FileNote(source.name, error.cause))
        else:
            gathered.items.append(unchecked(source.name, error.line, error.reason))
        return gathered
    for text in texts or [Text(source.name, "")]:
        try:
            _gather_text(text, named and len(texts) < 2, known_instances, options, gathered)
        except InputError as error:
            gathered.items.append(unchecked(text.source, error.line, error.reason))
    return gathered


def _is_meant(name: str) -> bool:
    return bool(_MEANT_AS_RESULT.search(name) or find_psplib_name(portable_path(name).name))


def _has_substance(record: Record) -> bool:
    """More than a word followed by a number, which any text has."""
    sizes = [len(listing) for listing in record.listings if not listing.amid_chatter]
    return bool(record.problem or record.no_result or record.claims != NO_CLAIMS or max(sizes, default=0) > 2)


def _read(text: Text, named: bool, options: ReadOptions) -> ResultFile:
    """In a folder, --columns is for the tables that need it, and must not derail those with clear headings."""
    if options.columns and not named:
        with suppress(InputError):
            unaided = read_results(text, replace(options, columns=None))
            if unaided.is_table:
                return unaided
    return read_results(text, options)


def _gather_text(
    text: Text, named: bool, known_instances: KnownInstances, options: ReadOptions, gathered: Gathered
) -> None:
    if is_instance(text):
        gathered.passed_over.append(FileNote(text.source, "an instance, not a result"))
        return
    results = _read(text, named, options)
    first = len(gathered.items)
    layouts: dict[str, None] = {}
    for record in results.records:
        item = _item(text.source, results, record, known_instances, options)
        if record.no_result:
            gathered.no_result.append(FileNote(text.source, record.instance or "", record.line))
        elif isinstance(item, Case) and (item.reading.seen.feasible is not None or _has_substance(record)):
            layouts[item.read_as] = None
            gathered.items.append(item)
        elif isinstance(item, Entry) and _has_substance(record):
            gathered.items.append(item)
    if len(gathered.items) > first or any(record.no_result for record in results.records):
        shown = [layout for layout in layouts if layout != results.layout] or [results.layout]
        gathered.files.append(FileNote(text.source, f"{'; '.join(shown[:3])} ({text.encoding})"))
    elif named or _is_meant(text.source):
        gathered.items.append(unchecked(text.source, None, NOTHING_FOUND))
    else:
        gathered.passed_over.append(FileNote(text.source, "nothing in it looks like a schedule or a result"))


def _item(
    source: str, results: ResultFile, record: Record, known_instances: KnownInstances, options: ReadOptions
) -> Case | Entry | None:
    if record.no_result:
        return None
    if record.problem:
        return unchecked(source, record.line, record.problem, record.instance)
    needs_project = record.has_schedule
    instance = record.instance
    try:
        if instance is None:
            subject = known_instances.of_file(source, needs_project=needs_project)
        else:
            subject = known_instances.of_label(instance, needs_project=needs_project)
        instance = subject.name
        return make_case(source, results, record, subject, options)
    except RcpspError as error:
        return unchecked(source, record.line, str(error), instance)
