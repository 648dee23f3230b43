"""Some rows of a family of like tables, and all else that drafting may look at."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

from rcpsp.instances.resolver import KnownInstance
from rcpsp.model.errors import RcpspError
from rcpsp.results.lookup import Lookup
from rcpsp.results.reader import IDENTITY, read
from rcpsp.results.result import Skipped
from rcpsp.results.rule import Rule
from rcpsp.results.table import Cell, Items, Origin, Table, cell_at
from rcpsp.results.vocabulary import Role, role_of

Item = TypeVar("Item")
MOST_ROWS = 2000
_MOST_COLUMNS = 300


class Member(NamedTuple):
    """One table of the family. ``path`` has the words that its author chose, and ``head`` the start of its text."""

    table: Table
    path: str
    label: str | None = None
    head: str = ""


@dataclass
class Draft:
    """A table's rules. ``unread`` may hold results that no rule reads, and ``skipped`` are known not to."""

    rules: list[Rule] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    unread: list[Skipped] = field(default_factory=list)
    is_a_copy: bool = False


@dataclass(frozen=True)
class Sample:
    """Some rows of a family. ``flags`` is the user's word, which ``is_singled_out`` of this file and not of its folder.

    ``file_labels`` has, for each row, the instance that its file's name gives.
    """

    table: Table
    file_labels: Sequence[str | None]
    path: str
    head: str
    lookup: Lookup
    flags: Rule
    is_singled_out: bool

    @classmethod
    def of(cls, members: Sequence[Member], lookup: Lookup, flags: Rule, *, is_singled_out: bool) -> Sample:
        first = members[0].table
        picked = spread([(member, at) for member in members for at in spread(range(len(member.table.rows)))])
        if first.origin is Origin.GRID:
            rows = [member.table.rows[at] for member, at in picked]
            table = replace(first, rows=rows, lines=[member.table.lines[at] for member, at in picked], shifted={})
        else:
            records = (
                (it.table.lines[at], dict(zip(it.table.headings, it.table.rows[at], strict=True))) for it, at in picked
            )
            table = Table.of_records(first.name, first.origin, records)
        labels = [flags.instance or member.label for member, _ in picked]
        return cls(
            table,
            labels,
            f"{members[0].path}/{(first.sheet or '').replace('/', ' ')}",
            members[0].head,
            lookup,
            flags,
            is_singled_out,
        )

    def without(self, skip: Mapping[str, list[str]]) -> Sample:
        """Return it without the rows that a rule skips, unless none would be left."""
        skipped = [(self.cells(at), words) for where, words in skip.items() if (at := self.column(where)) is not None]
        kept = [at for at in range(len(self.table.rows)) if not any(cells[at] in words for cells, words in skipped)]
        return self.only(kept) if kept and skipped else self

    def only(self, rows: Sequence[int]) -> Sample:
        table = replace(
            self.table, rows=[self.table.rows[at] for at in rows], lines=[self.table.lines[at] for at in rows]
        )
        return replace(self, table=table, file_labels=[self.file_labels[at] for at in rows])

    @property
    def columns(self) -> range:
        return range(min(self.table.width, _MOST_COLUMNS))

    @property
    def is_grid(self) -> bool:
        return self.table.origin is Origin.GRID

    @property
    def is_log(self) -> bool:
        return self.table.origin is Origin.LOG

    @property
    def file_name(self) -> str:
        return self.path.split("/")[-2]

    def heading(self, column: int) -> str:
        return self.table.heading(column)

    def cells(self, column: int) -> list[Cell]:
        return [cell_at(row, column) for row in self.table.rows]

    def texts(self, column: int) -> list[str]:
        """Return the column's cells that are text, and not empty."""
        return [cell for row in self.table.rows if (cell := cell_at(row, column)) and isinstance(cell, str)]

    def columns_of(self, rule: Rule, *roles: Role) -> list[int]:
        return [column for column in map(self.column, rule.columns_of(*roles)) if column is not None]

    def lists(self, column: int) -> list[Items]:
        return [cell for cell in self.cells(column) if isinstance(cell, Items) and cell.values]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        """Say whether most cells that the column has pass the test."""
        return most(map(test, spread(self.texts(column), 100)))

    def headed(self, *roles: Role) -> list[int]:
        return [column for column in self.columns if role_of(self.table.heading(column)) in roles]

    def where(self, column: int) -> str:
        """Return how a rule names the column: by its heading if that can be, and else by its number."""
        heading = self.table.heading(column)
        is_plain = heading == heading.strip() and not re.search(r"^$|[,=]", heading)
        is_plain = is_plain and (not self.is_grid or list(self.table.headings).count(heading) == 1)
        return heading if is_plain else str(column + 1)

    def column(self, where: str) -> int | None:
        """Return the column that a rule names, unless it names a range."""
        found = self.table.column(where)
        is_counted = found is None and where.isdecimal() and 0 < int(where[:9]) <= self.table.width
        return int(where) - 1 if is_counted else found

    def columns_flag(self, role: Role, column: int) -> str:
        return "--columns " + shlex.quote(f"{role}={self.where(column)}")

    def labels(self, rule: Rule) -> list[str | None]:
        """Return the instance that each row names under the rule."""
        naming = Rule(set_name=rule.set_name, instance=rule.instance, names=rule.names)
        naming = naming.with_columns(*((role, where) for role in IDENTITY for where in rule.columns_of(role)))
        if (key := (naming.set_name, naming.columns)) not in self._labels:
            runs = zip(read(self.table, naming), self.file_labels, strict=True)
            self._labels[key] = [None if run.problem else run.instance or label for run, label in runs]
        return self._labels[key]

    @cached_property
    def _labels(self) -> dict[object, list[str | None]]:
        return {}

    def instance(self, label: str | None, rule: Rule, *, needs_project: bool = False) -> KnownInstance | None:
        try:
            return self.lookup.instance(label, rule.set_name, needs_project=needs_project)
        except RcpspError:
            return None


def spread(items: Sequence[Item], most: int = MOST_ROWS) -> Sequence[Item]:
    """Return about so many of them. The stride is odd, since tables repeat in tens."""
    return items[:: len(items) // most | 1]


def most(outcomes: Iterable[object]) -> bool:
    """Say whether more than half of them are true."""
    truths = list(map(bool, outcomes))
    return 2 * sum(truths) > len(truths)


def half(outcomes: Iterable[object]) -> bool:
    """Say whether at least half of them are true, and there are any."""
    truths = list(map(bool, outcomes))
    return 2 * sum(truths) >= len(truths) > 0
