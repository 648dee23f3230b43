"""Where one result in a text ends and the next begins."""

from __future__ import annotations

import re
import shlex
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from rcpsp.instances.psplib_names import find_psplib_name
from rcpsp.model.answer import Status, Time
from rcpsp.model.errors import excerpt
from rcpsp.results.layouts import printed, shapes
from rcpsp.results.layouts.claims import BARE, LabelledFigure, LineClaims
from rcpsp.results.layouts.shapes import LabelledList, Row
from rcpsp.results.record import NO_CLAIMS, STATED, Aside, Column, Listing, Record, ResultFile, claims_of_run
from rcpsp.results.vocabulary import Label, words_of

_MANY_LINES = 5
_WORD = re.compile(r"[^\W\d]+")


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
    modes: dict[Any, Time | None] = field(default_factory=dict)
    worded: dict[str, list[Row]] = field(default_factory=dict)
    repeats: Counter[str] = field(default_factory=Counter)
    has_failed: bool = False
    problem: str | None = None
    is_promised: bool = False
    closed: bool = False
    named_last: bool = False

    @property
    def has_schedule(self) -> bool:
        has_lists = any(item.role != "mode" for item in self.lists)
        return bool(self.table or has_lists) or sum(len(row.numbers) for row in self.rows[-9:] if not row.name) > 2

    @property
    def has_makespan(self) -> bool:
        return any(figure.label >= Label.MAKESPAN for _, figure in self.figures.values())

    def take(self, line: int, claims: LineClaims) -> None:
        for figure in claims.figures:
            self.figures.pop(figure.wording.casefold(), None)  # the last of a search's improvements counts
            self.figures[figure.wording.casefold()] = (line, figure)
            self.repeats[figure.wording.casefold()] += 1
        if claims.status or claims.has_failed:
            self.has_failed = claims.has_failed
        self.status = claims.status or self.status
        self.lower_bound = self.lower_bound if claims.lower_bound is None else claims.lower_bound
        self.logged = self.logged if claims.logged is None else claims.logged

    def take_worded(self, line: int, content: str) -> None:
        """Lines with the same first word and as many numbers may be a schedule in words that we do not know."""
        for numbers in printed.worded_rows(content):
            word = _WORD.search(content)
            self.worded.setdefault(f"{word and word[0]} {len(numbers)}", []).append(Row(line, numbers))

    def others(self) -> list[list[Listing]]:
        return [shapes.from_rows(rows) for rows in self.worded.values() if len(rows) >= _MANY_LINES]

    def listings(self) -> list[Listing]:
        lists = [item.numbers for item in self.lists if item.role == "mode"]
        return shapes.with_mode_list(
            self._timings(), lists[-1] if lists else [self.modes[j] for j in sorted(self.modes)]
        )

    def _timings(self) -> list[Listing]:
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
        if role in ("start", "schedule", "mode") and any(role == earlier.role for earlier in section.lists):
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
        listings = section.listings()
        schedule = Record(
            line=section.line,
            instance=section.instance,
            series=section.series,
            listings=listings,
            parts=section.parts(),
            others=[] if section.table else section.others(),
            loose_numbers={row.line: row.numbers for row in section.rows if not row.name and not section.table},
            logged=section.logged,
            problem=section.problem,
        )
        figures = self._figures(section)
        firm = [pair for pair in figures if pair[1].label >= Label.LOOSE]
        main = max(reversed(firm), key=lambda pair: pair[1].label, default=None)
        is_stated = section.problem or section.status or section.lower_bound or section.has_failed
        if not main and (listings or schedule.parts or schedule.others or (is_stated and not figures)):
            yield _with_claims(schedule, section, None, borrows=False)
        if section.has_schedule:
            figures = [main] if main else []
        for line, figure in figures:
            record = schedule if (line, figure) == main else Record(line=line, instance=section.instance)
            record.claim_line = line
            yield _with_claims(record, section, figure, borrows=len(figures) > 1)

    def _figures(self, section: Section) -> list[tuple[int, LabelledFigure]]:
        """Beside a firmly labelled one, the others count only on the instance's own line, as a table's cells."""
        figures = [
            (line, self._as_told(figure))
            for wording, (line, figure) in section.figures.items()
            if figure.label > Label.UNKNOWN or section.repeats[wording] < _MANY_LINES or wording in self._told
        ]
        if len(section.rows) == 1 == len(section.rows[0].numbers) and not section.rows[0].name and not figures:
            figures = [
                (section.rows[0].line, self._as_told(LabelledFigure(BARE, Label.LOOSE, section.rows[0].numbers[0])))
            ]
        firmest = max((figure.label for _, figure in figures), default=Label.UNKNOWN)
        if section.instance is None:
            figures = [(line, figure) for line, figure in figures if figure.label >= Label.LOOSE]
        if firmest < Label.OBJECTIVE:
            return figures
        is_row = section.instance is not None and firmest is not Label.TOLD
        return [
            (line, figure) for line, figure in figures if figure.label == firmest or (is_row and line == section.line)
        ]

    def _as_told(self, figure: LabelledFigure) -> LabelledFigure:
        return figure._replace(label=Label.TOLD) if figure.wording.casefold() in self._told else figure


def _with_claims(record: Record, section: Section, figure: LabelledFigure | None, borrows: bool) -> Record:
    status = section.status
    if figure is not None:
        flag = "--columns " + shlex.quote(f"makespan={figure.wording}")
        record.column = Column(
            figure.wording, figure.label, flag, borrows=borrows and bool(status or section.lower_bound)
        )
        if {"optimal", "makespan"} <= set(words_of(figure.wording)) and figure.label is Label.OPTIMUM and not borrows:
            status = status or "optimal"
        if status == "infeasible" and figure.value and not section.has_schedule:
            # A search that tightens a deadline ends so.
            status, record.caveat = None, 'the log also says "infeasible", perhaps of this makespan'
    succeeded = False if section.has_failed and not (section.has_schedule and status == "unknown") else None
    claims = claims_of_run(
        figure and figure.value, status, section.lower_bound, succeeded=succeeded, has_schedule=section.has_schedule
    )
    record.claims = claims or NO_CLAIMS
    record.no_result = (
        claims is None
        and not record.problem
        and (figure is not None or section.has_failed or not (record.listings or record.others))
    )
    if record.column is STATED and record.no_result:
        record.column = Column("status", Label.LOOSE)
    return record


def _is_same(one: str | None, other: str | None) -> bool:
    return (find_psplib_name(one or "") or one) == (find_psplib_name(other or "") or other)
