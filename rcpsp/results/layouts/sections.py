"""Where one result in a text ends and the next begins."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from rcpsp.instances.psplib_names import find_psplib_name
from rcpsp.model.answer import Status, Time
from rcpsp.model.errors import excerpt
from rcpsp.results.layouts import shapes
from rcpsp.results.layouts.claims import LabelledFigure, LineClaims
from rcpsp.results.layouts.shapes import LabelledList, Row
from rcpsp.results.record import NO_CLAIMS, STATED, Aside, Column, Listing, Record, ResultFile, claims_of_run
from rcpsp.results.vocabulary import Label, words_of

_MANY_LINES = 5


@dataclass
class Section:
    """What one result consists of. A name or a makespan that follows the schedule closes it."""

    line: int
    instance: str | None = None
    series: str | None = None
    figures: dict[str, tuple[int, LabelledFigure]] = field(default_factory=dict)
    status: Status | None = None
    lower_bound: Time | None = None
    logged: Time | None = None
    rows: list[Row] = field(default_factory=list)
    lists: list[LabelledList] = field(default_factory=list)
    table: list[tuple[int, dict[str, Any]]] = field(default_factory=list)
    unread: list[int] = field(default_factory=list)
    problem: str | None = None
    is_promised: bool = False
    closed: bool = False
    named_last: bool = False

    @property
    def has_schedule(self) -> bool:
        return bool(self.table or self.lists) or sum(len(row.numbers) for row in self.rows[-9:] if not row.name) > 2

    @property
    def has_makespan(self) -> bool:
        return any(figure.label >= Label.MAKESPAN for _, figure in self.figures.values())

    def take(self, line: int, claims: LineClaims) -> None:
        for figure in claims.figures:
            self.figures.pop(figure.wording.casefold(), None)  # the last of a search's improvements counts
            self.figures[figure.wording.casefold()] = (line, figure)
        self.status = claims.status or self.status
        self.lower_bound = self.lower_bound if claims.lower_bound is None else claims.lower_bound
        self.logged = self.logged if claims.logged is None else claims.logged

    def listings(self) -> list[Listing]:
        if self.table:
            roles = dict.fromkeys(role for _, row in self.table for role in row)
            columns = {role: [row.get(role) for _, row in self.table] for role in roles}
            return [shapes.by_roles([line for line, _ in self.table], columns, named=True)]
        if shapes.has_labelled_times(self.lists):
            return list(shapes.from_lists(self.lists, self.rows))
        lists = [item for item in self.lists if item.role or len(self._unlabelled_lists) == 1]
        return [*shapes.from_lists(lists), *shapes.from_rows(self.rows, promised=self.is_promised)]

    def parts(self) -> list[list[Listing]]:
        if self.table or shapes.has_labelled_times(self.lists):
            return []
        lists = self._unlabelled_lists if len(self._unlabelled_lists) > 1 else []
        return [*(shapes.from_list([line], numbers) for line, _, numbers in lists), *shapes.parts_of(self.rows)]

    @property
    def _unlabelled_lists(self) -> list[LabelledList]:
        return [item for item in self.lists if item.role is None]


class Sections:
    """``told`` is the wording that the user has named as the makespan's."""

    def __init__(self, told: frozenset[str]) -> None:
        self._all = [Section(1)]
        self._by_key: dict[tuple[str, ...], Section] = {}
        self._told = told

    @property
    def current(self) -> Section:
        return self._all[-1]

    def begin(self, line: int) -> Section:
        """Another run of the same instance, until a name says otherwise."""
        self._all.append(Section(line, None if self.current.named_last else self.current.instance))
        return self.current

    def for_schedule(self, line: int) -> Section:
        return self.begin(line) if self.current.closed else self.current

    def keyed(self, line: int, key: tuple[str, ...], instance: str | None, series: str | None) -> Section:
        """In a table of several schedules, whose rows may come in any order."""
        if key not in self._by_key:
            section = self._by_key[key] = self.begin(line) if self.current.table else self.current
            section.line, section.instance, section.series = line, instance or section.instance, series
        return self._by_key[key]

    def name_instance(self, line: int, name: str) -> None:
        section = self.current
        is_another = not _is_same(name, section.instance)
        if section.instance is not None and (section.has_schedule or section.has_makespan or is_another):
            section = self.begin(line)
        if section.has_schedule or (section.has_makespan and section.instance is None):
            section.closed = section.named_last = True
        else:
            section.line = line
        section.instance = name

    def add_claims(self, line: int, claims: LineClaims) -> None:
        section = self.current
        if any(figure.label >= Label.MAKESPAN for figure in claims.figures):
            if section.has_makespan and (section.has_schedule or section.named_last):
                section = self.begin(line)
            elif section.has_schedule:
                section.closed = True
        section.take(line, claims)

    def add_list(self, line: int, role: str | None, values: list[Time]) -> None:
        section = self.current if role in ("duration", "finish", "mode") else self.for_schedule(line)
        if role in ("start", "schedule") and any(role == earlier.role for earlier in section.lists):
            section = self.begin(line)
        section.lists.append(LabelledList(line, role, values))

    def result_file(self) -> ResultFile:
        sections = self._joined()
        found = ResultFile("text")
        self._drop_summary(sections, found.asides)
        for section in sections:
            records = list(self._records(section))
            found.records.extend(records)
            if section.instance and not records:
                found.asides.append(Aside("the mention of an instance", "no result was read beside it", section.line))
        return found

    def _joined(self) -> list[Section]:
        """Claims with no schedule of their own are the last word on the schedule before them."""
        kept: list[Section] = []
        for section in self._all:
            last = kept[-1] if kept else None
            if last and last.has_schedule and not section.has_schedule and _is_same(section.instance, last.instance):
                for line, figure in section.figures.values():
                    last.take(line, LineClaims([figure]))
                last.take(section.line, LineClaims([], section.status, section.lower_bound, section.logged))
                last.problem = last.problem or section.problem
            else:
                kept.append(section)
        return kept

    @staticmethod
    def _drop_summary(sections: list[Section], asides: list[Aside]) -> None:
        """What follows only the last of several instances is about them all."""
        if len({section.instance for section in sections} - {None}) < 3:
            return
        uses = Counter(wording for section in sections[:-1] for wording in section.figures)
        figures = sections[-1].figures
        for wording in [wording for wording in figures if not uses[wording]] if uses.keys() & figures.keys() else ():
            line, figure = figures.pop(wording)
            if figure.label >= Label.OBJECTIVE:
                asides.append(Aside(excerpt(figure.wording), "it closes the log, so is about no one instance", line))

    def _records(self, section: Section) -> Iterator[Record]:
        listings, parts = section.listings(), section.parts()
        figures = [(line, self._as_told(figure)) for line, figure in section.figures.values()]
        firmest = max((figure.label for _, figure in figures), default=Label.UNKNOWN)
        if firmest >= Label.OBJECTIVE:
            figures = [pair for pair in figures if pair[1].label == firmest]
        base: dict[str, Any] = {"line": section.line, "instance": section.instance, "series": section.series}
        schedule: dict[str, Any] = {
            "listings": listings,
            "parts": parts,
            "loose_numbers": {row.line: row.numbers for row in section.rows if not row.name and not section.table},
            "logged": section.logged,
            "doubts": tuple(_doubts(section, listings)),
            "problem": section.problem,
        }
        if section.has_schedule or section.instance is None:
            figures = [(line, figure) for line, figure in figures if figure.label >= Label.LOOSE]
        if section.has_schedule:
            figures = sorted(figures, key=lambda pair: pair[1].label)[-1:]
        for line, figure in figures:
            record = _with_claims(Record(**base, **schedule, claim_line=line), section, figure, len(figures) > 1)
            record.line = line if len(figures) > 1 else record.line
            yield record
        if not figures and (listings or parts or section.problem or section.status or section.lower_bound):
            yield _with_claims(Record(**base, **schedule), section, None, borrows=False)

    def _as_told(self, figure: LabelledFigure) -> LabelledFigure:
        return figure._replace(label=Label.TOLD) if figure.wording.casefold() in self._told else figure


def _with_claims(record: Record, section: Section, figure: LabelledFigure | None, borrows: bool) -> Record:
    status = section.status
    if figure is not None:
        flag = "--columns " + shlex.quote(f"makespan={figure.wording}")
        record.column = Column(figure.wording, figure.label, flag, borrows=borrows)
        if {"optimal", "makespan"} <= set(words_of(figure.wording)) and figure.label is Label.OPTIMUM:
            status = status or "optimal"
        if status == "infeasible" and figure.value and not section.has_schedule:
            status = None  # of a shorter deadline, in a search that tightens one
    claims = claims_of_run(figure and figure.value, status, section.lower_bound, has_schedule=section.has_schedule)
    record.claims = claims or NO_CLAIMS
    record.no_result = claims is None and not record.problem and (figure is not None or not record.listings)
    if record.column is STATED and record.no_result:
        record.column = Column("status", Label.LOOSE)
    return record


def _doubts(section: Section, listings: list[Listing]) -> Iterator[str]:
    if len(section.unread) >= _MANY_LINES and all(item.layout == "order" or item.amid_chatter for item in listings):
        yield f"{len(section.unread)} lines with numbers were not understood (line {section.unread[0]}, ...)"


def _is_same(one: str | None, other: str | None) -> bool:
    return (find_psplib_name(one or "") or one) == (find_psplib_name(other or "") or other)
