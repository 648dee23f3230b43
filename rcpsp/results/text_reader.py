"""One text's records, each with its instance, its checked schedule and its grounds."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from rcpsp.inputs.text import Text
from rcpsp.instances.known import KnownInstance, KnownInstances
from rcpsp.instances.library import MissingInstanceError
from rcpsp.instances.names import rows_named
from rcpsp.judge.schedule_checker import check
from rcpsp.model.answer import Answer, Time
from rcpsp.model.errors import RcpspError
from rcpsp.model.project import Project
from rcpsp.results.fit.attribution import instance_of
from rcpsp.results.fit.likeness import FEWEST_FOR_EVIDENCE
from rcpsp.results.fit.reading import Reading
from rcpsp.results.fit.schedule_grounds import Promise
from rcpsp.results.fit.schedules import ScheduleReader
from rcpsp.results.grounds import BY_FLAG, Grounds, guessed, shown
from rcpsp.results.layouts.grid import is_instance_name
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import NO_CLAIMS, STATED, Record, ResultFile
from rcpsp.results.result import Result
from rcpsp.results.set_choice import SetChoice, choose_sets
from rcpsp.results.vocabulary import Label, names_a_bound

UNNAMED = (
    "neither the file nor its name says which known instance it is for. "
    "Name it after its instance and give --instances, or give --for-instance NAME."
)
NO_VALUE = "it states a status, but no makespan was read. Give --pattern."
_ATTRIBUTED = shown("it names no instance, and is feasible for this one alone, which chance cannot explain")
_UNREAD = "there are numbers beside it that were not understood"
_ANALYSIS = re.compile(
    r"critical|\bcpm\b|slack|earliest|theoretical|(?:without|ignor\w*|no) resource|unconstrained|temprano", re.I
)
_LIKE_PSPLIB = re.compile(r"(?<![a-z0-9])j\d{3,5}_\d{1,2}(?!\d)", re.I)
_OPEN = SetChoice()
_PENALTY_FACTOR = 4
_LONGEST_QUOTE = 240
_FRUITLESS_SEARCHES = 5
_TELLING_BREACHES = 5


def results_of_record(text: Text, found: ResultFile, record: Record, reader: ScheduleReader | None) -> list[Result]:
    """``reader`` is None where the project is not at hand, and only the claims can be weighed."""
    readings = (
        reader.read(record)
        if reader and (record.listings or record.parts or record.others)
        else [Reading(claims=record.claims)]
    )
    if len(readings) > 1 and record.claims.makespan not in (None, *(each.seen.makespan for each in readings)):
        readings.append(Reading(claims=record.claims))
    results = []
    for reading in readings:
        if not reading.grounds.hold and not reading.has_sign and reading.claims != NO_CLAIMS:
            reading = Reading(claims=reading.claims, doubts=(_UNREAD,))  # the other numbers are the log's
        elif record.others and (reading.seen.feasible is None or reading.is_decoded):
            reading.doubts += (_UNREAD,)
        reading.doubts += record.doubts
        result = bare_result(text, found, record)
        result.reading, result.grounds = reading, reading.grounds
        if len(readings) > 1 and reading.lines:
            result.line = reading.lines[0]
        if reading.description:
            result.read_as = f"{found.layout}: {reading.description}"
        lines = {record.claim_line or result.line or 1, *reading.lines}
        result.quote = tuple(
            (line, text.lines[line - 1][:_LONGEST_QUOTE]) for line in sorted(lines) if line <= len(text.lines)
        )
        results.append(result)
    return results


def bare_result(text: Text, found: ResultFile, record: Record, problem: str | None = None) -> Result:
    return Result(
        source=text.source,
        line=record.line,
        name=record.instance,
        read_as=found.layout,
        series=" ".join(filter(None, (text.part, record.series))) or None if text.part else record.series,
        column=record.column,
        in_table=found.is_table,
        seconds=record.seconds,
        problem=problem,
    )


@dataclass
class TextReader:
    """For an audit, where the instance has to be found, and a file may be no result at all."""

    text: Text
    found: ResultFile
    known: KnownInstances
    options: ReadOptions
    promise: Promise
    path: str
    telling_path: str
    _fruitless: int = 0
    _last: KnownInstance | None = None

    @cached_property
    def _file_label(self) -> str | None:
        return self.options.instance or self.known.label_in(self.text.source)

    @cached_property
    def _names_instances(self) -> bool:
        return any(record.instance for record in self.found.records)

    @cached_property
    def _by_label(self) -> dict[str, list[Record]]:
        by_label = defaultdict(list)
        for record in self.found.records:
            if label := self._label(record):
                by_label[label].append(record)
        return by_label

    @cached_property
    def _set_choices(self) -> dict[str, SetChoice]:
        return choose_sets(self._by_label, self.known, self.options, f"{self.telling_path}/{self.text.part or ''}")

    @cached_property
    def _has_one_run_each(self) -> bool:
        """Then a horizon is the model's own, and not one of the deadlines that a search tries."""
        solved = sum(record.claims.makespan is not None for record in self.found.records)
        return solved > 0 and all(len(records) == 1 for records in self._by_label.values())

    def results(self) -> list[Result]:
        """Results that name no instance are told of once."""
        results: list[Result] = []
        unnamed = []
        for record in self.found.records:
            if label := self._label(record):
                results += self._of_instance(record, label)
            elif attributed := list(self._attributed(record)):
                results += attributed
            elif self._has_sign(record):
                unnamed.append(record)
        if unnamed:
            first = next((record for record in unnamed if record.problem), unnamed[0])
            results.append(bare_result(self.text, self.found, replace(first, column=STATED), first.problem or UNNAMED))
        if doubt := self._doubt_about_names():
            for result in results:
                result.grounds = doubt if result.is_figure and result.instance else result.grounds
        return results

    def _label(self, record: Record) -> str | None:
        """A key such as "problem" may hold anything, so the file's name counts before one that is unknown."""
        label = record.instance
        if label is None or (
            not self.found.is_table and not is_instance_name(label) and not self.known.may_know(label)
        ):
            return self._file_label or label
        return label

    def _has_sign(self, record: Record) -> bool:
        if record.no_result:
            return False
        sizes = [len(listing) for listing in record.listings if listing.named or listing.promised]
        is_claim = record.claims.makespan is not None and record.column.label >= Label.MAKESPAN
        is_damaged = bool(record.problem) and self._names_instances
        return (
            is_claim
            or is_damaged
            or max(sizes, default=0) > 2
            or (self.promise >= Promise.NAMED and record.has_schedule)
        )

    def _of_instance(self, record: Record, label: str) -> Iterator[Result]:
        bare = bare_result(self.text, self.found, record, record.problem)
        bare.name = label
        choice = self._set_choices.get(label, _OPEN)
        how = f", {choice.how}" if choice.how else ""
        bare.read_as += how
        if record.no_result or _is_unsolved(record):
            bare.no_result = True
            yield bare
            return
        try:
            instance = None if record.problem else self._instance(record, label, choice.collection)
        except RcpspError as error:
            if record.claims == NO_CLAIMS and not self._has_sign(record) and not _has_long_listing(record):
                return
            instance, bare.problem = None, str(error)
        if instance is None:
            yield bare
            return
        for result in self._with_instance(record, instance):
            result.name = label
            if instance.row:
                result.caveat = result.caveat or choice.doubt
                result.read_as += how
            if result.reading.seen.feasible is None and result.grounds.hold:
                result.problem = NO_VALUE if _lacks_a_value(result.reading.claims) else None
                if result.reading.claims == NO_CLAIMS:
                    continue
            result.no_result = _is_disowned(record, result, self._has_one_run_each) or _is_a_penalty(result, instance)
            yield result

    def _instance(self, record: Record, label: str, collection: str | None) -> KnownInstance:
        needs_project = record.has_schedule or bool(record.durations)
        try:
            return self.known.of_label(label, needs_project=needs_project, collection=collection)
        except MissingInstanceError:
            if self._has_sign(replace(record, claims=NO_CLAIMS)) or _has_long_listing(record):
                raise
            return self.known.of_label(label, needs_project=False, collection=collection)

    def _with_instance(self, record: Record, instance: KnownInstance) -> list[Result]:
        project = instance.project
        reader = ScheduleReader(project, instance.bounds, self.options, self.promise) if project else None
        results = results_of_record(self.text, self.found, record, reader)
        for result in results:
            result.instance = instance
            if instance.rival and not self.options.set_name and _could_be_the_rivals(instance, result.reading):
                doubt = f"{instance.rival.source} has the name of {instance.set}'s {instance.name} and other content"
                remedy = f"For that one, give --set {instance.set}; for their own, put it first in --instances"
                result.grounds = guessed(doubt, remedy)
            elif result.grounds == BY_FLAG or self.options.pattern or record.column.label is Label.TOLD:
                continue
            elif record.durations and not (project and _are_durations_of(project, record.durations)):
                doubt = "it lists durations that are not the instance's" if project else "it lists its own durations"
                result.grounds = guessed(doubt, _to_settle(result))
            elif record.alteration and not result.reading.seen.feasible:
                result.grounds = guessed(record.alteration, _to_settle(result))
            elif record.caveat:
                result.caveat = guessed(record.caveat, _to_settle(result))
            elif self._is_an_analysis(result, instance):
                doubt = "it speaks of the critical path and ends there, so it may ignore the resources on purpose"
                result.caveat = guessed(doubt, _to_settle(result))
            elif instance.is_counted and not result.reading.resembles_a_schedule:
                doubt = f"its number was taken to mean {instance.name}, but one missing file would shift the numbers"
                result.caveat = guessed(doubt, "If so, check it with 'rcpsp check'")
        return results

    def _is_an_analysis(self, result: Result, instance: KnownInstance) -> bool:
        length = result.reading.seen.makespan or result.reading.claims.makespan
        if length != instance.critical_path or result.reading.seen.feasible:
            return False
        return names_a_bound(self.path) or (
            self._is_about_few and _ANALYSIS.search(self.text.content, 0, 20_000) is not None
        )

    @cached_property
    def _is_about_few(self) -> bool:
        """In results for many instances, the critical path is there for comparison."""
        return len({record.instance for record in self.found.records}) < 3

    def _attributed(self, record: Record) -> Iterator[Result]:
        """A search is not cheap, so a file whose first rows are nobody's schedules is given up."""
        pieces = [record, *(Record(line=part[0].lines[0], listings=part) for part in record.parts if part)]
        for piece in pieces:
            if self._fruitless >= _FRUITLESS_SEARCHES or piece.no_result or not piece.listings:
                continue
            instance = self._last = instance_of(piece.listings, self.known, self.options, self._last)
            self._fruitless = 0 if instance else self._fruitless + 1
            if instance is None:
                continue
            doubt = f"it names no instance; it keeps the precedences of {instance.name}, but is not feasible for it"
            for result in self._with_instance(replace(piece, parts=()), instance):
                result.name, result.reading.has_sign = instance.name, True
                result.reading.siblings_can_settle = False
                if result.reading.seen.feasible:
                    result.grounds = _ATTRIBUTED
                else:
                    result.grounds = guessed(doubt, f"If it is for that instance, give --for-instance {instance.name}")
                yield result
            if piece is record:
                return

    def _doubt_about_names(self) -> Grounds | None:
        """Other sets have names such as j301_1 too. They give themselves away by names that PSPLIB's lack."""
        names = {record.instance for record in self.found.records if record.instance}
        strays = [name for name in names if _LIKE_PSPLIB.search(name) and not self._is_published(name)]
        if self.options.set_name or len(strays) < max(2, len(names) / 20):
            return None
        doubt = f"names such as {min(strays)} are in no set that we know, so the others may not be either"
        return guessed(doubt, "If they are, give --set, as in --set j30")

    def _is_published(self, name: str) -> bool:
        collection = self._set_choices.get(name, _OPEN).collection
        return any(collection in (None, row.collection) for row in rows_named(name))


def _are_durations_of(project: Project, durations: Sequence[Time]) -> bool:
    """With or without the dummies, and in any modes."""
    activities = range(project.num_activities) if len(durations) == project.num_activities else project.real_activities
    return len(durations) == len(activities) and all(
        any(mode.duration == duration for mode in project.modes_of(activity))
        for activity, duration in zip(activities, durations, strict=True)
    )


def _has_long_listing(record: Record) -> bool:
    listings = (listing for part in (record.listings, *record.parts[:1]) for listing in part)
    return any(len(listing) > FEWEST_FOR_EVIDENCE and not listing.amid_chatter for listing in listings)


def _to_settle(result: Result) -> str:
    flag = result.column.flag if result.is_figure else f"--layout {result.reading.flags.layout}"
    return f"If it is a result, give {flag}"


def _could_be_the_rivals(instance: KnownInstance, reading: Reading) -> bool:
    """A schedule that is feasible here, and breaks the other's precedences, is shown to be for this one."""
    other = instance.rival.project if instance.rival else None
    if other is None or other.variants or not reading.seen.feasible or reading.starts is None or reading.is_decoded:
        return reading.has_sign
    return sum(finding.kind == "precedence" for finding in check(other, reading.starts)) < _TELLING_BREACHES


def _lacks_a_value(claims: Answer) -> bool:
    return claims.makespan is None and claims.lower_bound is None and claims.status != "infeasible"


def _is_unsolved(record: Record) -> bool:
    """The empty schedule that a program writes when it has found none."""
    stated = record.claims.makespan
    if not record.listings or record.claims.status in ("optimal", "feasible"):
        return False
    times = record.listings[0].starts or ()
    is_empty = bool(times) and not any(time and time > 0 for time in times)
    return is_empty and ((stated is not None and stated <= 0) or record.claims.status is not None or 0 not in times)


def _is_disowned(record: Record, result: Result, has_one_run_each: bool) -> bool:
    """Here "infeasible" is said of the author's own schedule, or of a deadline, and is true."""
    if record.claims.status != "infeasible" or result.instance is None:
        return False
    upper = result.instance.bounds.upper
    is_deadline = record.deadline is not None and upper is not None and record.deadline < upper
    return (is_deadline and not has_one_run_each) or result.reading.seen.feasible is False


def _is_a_penalty(result: Result, instance: KnownInstance) -> bool:
    """Many methods let a schedule overspend a budget at a price, and so report a huge figure where none exists."""
    stated = result.reading.claims.makespan
    if stated is None or not result.is_figure or not instance.bounds.why_infeasible or not instance.has_variants:
        return False
    return stated > _PENALTY_FACTOR * (instance.critical_path or stated)
