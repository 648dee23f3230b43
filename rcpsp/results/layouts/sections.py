"""Where one result in a text ends and the next begins."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from rcpsp.instances.psplib_names import find_psplib_name
from rcpsp.model.answer import Answer, Time
from rcpsp.results.layouts import shapes
from rcpsp.results.layouts.claims import settled
from rcpsp.results.layouts.shapes import Row
from rcpsp.results.record import NO_CLAIMS, Listing, Record

_MANY_LINES = 5


@dataclass
class Section:
    """What one result consists of. A name or a makespan that follows the schedule closes it."""

    line: int
    instance: str | None = None
    claims: dict[str, Any] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    lists: list[tuple[int, str | None, list[Time]]] = field(default_factory=list)
    table: list[tuple[int, dict[str, Any]]] = field(default_factory=list)
    unread: list[int] = field(default_factory=list)
    problem: str | None = None
    closed: bool = False
    named_last: bool = False

    @property
    def has_schedule(self) -> bool:
        return bool(self.table or self.lists) or sum(len(row.numbers) for row in self.rows[-9:] if not row.name) > 2

    def listings(self) -> Iterator[Listing]:
        return (replace(listing, logged=self.claims.get("logged")) for listing in self._listings())

    def _listings(self) -> Iterator[Listing]:
        if self.table:
            roles = dict.fromkeys(role for _, row in self.table for role in row)
            columns = {role: [row.get(role) for _, row in self.table] for role in roles}
            yield shapes.by_roles(self.table[0][0], columns, named=True)
            return
        lone = tuple(row.numbers[0] for row in self.rows if len(row.numbers) == 1 and row.name is None)
        for listing in shapes.from_labelled_lists(self.lists):
            yield replace(listing, lone_numbers=lone)
        if not any(role in ("start", "finish") for _, role, _ in self.lists):
            yield from shapes.from_rows(self.rows)


class Sections:
    def __init__(self) -> None:
        self._all = [Section(1)]
        self._by_key: dict[tuple[str, ...], Section] = {}

    @property
    def current(self) -> Section:
        return self._all[-1]

    def begin(self, line: int) -> Section:
        """Another run of the same instance, until a name says otherwise."""
        self._all.append(Section(line, None if self.current.named_last else self.current.instance))
        return self.current

    def for_schedule(self, line: int) -> Section:
        return self.begin(line) if self.current.closed else self.current

    def keyed(self, line: int, key: tuple[str, ...], instance: str | None) -> Section:
        """In a table of several schedules, whose rows may come in any order."""
        if key not in self._by_key:
            section = self._by_key[key] = self.begin(line) if self.current.table else self.current
            section.line, section.instance = line, instance or section.instance
        return self._by_key[key]

    def name_instance(self, line: int, name: str) -> None:
        section = self.current
        if section.instance is not None and (section.has_schedule or not _is_same(name, section.instance)):
            section = self.begin(line)
        if section.has_schedule:
            section.closed = section.named_last = True
        else:
            section.line = line
        section.instance = name

    def add_claims(self, line: int, claims: dict[str, Any]) -> None:
        section = self.current
        if "makespan" in claims and section.has_schedule:
            if "makespan" in section.claims:
                section = self.begin(line)
            else:
                section.closed = True
        section.claims.update(claims)

    def add_list(self, line: int, role: str | None, values: list[Time]) -> None:
        section = self.current if role in ("duration", "finish", "mode") else self.for_schedule(line)
        if role in ("start", "schedule") and any(role == earlier for _, earlier, _ in section.lists):
            section = self.begin(line)
        section.lists.append((line, role, values))

    def records(self) -> list[Record]:
        kept: list[Section] = []
        for section in self._all:
            # Claims with no schedule of their own are the last word on the schedule before them.
            if (
                kept
                and kept[-1].has_schedule
                and not section.has_schedule
                and _is_same(section.instance, kept[-1].instance)
            ):
                kept[-1].claims.update(section.claims)
                kept[-1].problem = kept[-1].problem or section.problem
            else:
                kept.append(section)
        return [record for section in kept if (record := _record(section))]


def _record(section: Section) -> Record | None:
    listings, claims = list(section.listings()), Answer(**settled(section.claims))
    if not (listings or section.claims.keys() - {"logged"} or section.problem):
        return None
    empty = not (section.has_schedule or section.problem) and replace(claims, status=None) == NO_CLAIMS
    return Record(
        line=section.line,
        instance=section.instance,
        claims=claims,
        listings=listings,
        doubts=tuple(_doubts(section, listings)),
        problem=section.problem,
        no_result=empty and claims.status != "infeasible" and "makespan" in section.claims,
    )


def _doubts(section: Section, listings: list[Listing]) -> Iterator[str]:
    if len(section.unread) >= _MANY_LINES and all(item.layout == "order" or item.amid_chatter for item in listings):
        yield f"{len(section.unread)} lines with numbers were not understood (line {section.unread[0]}, ...)"


def _is_same(one: str | None, other: str | None) -> bool:
    return (find_psplib_name(one or "") or one) == (find_psplib_name(other or "") or other)
