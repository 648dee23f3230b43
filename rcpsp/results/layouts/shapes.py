"""The ways in which unlabelled numbers can be a schedule. Which one fits is decided with the project."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from rcpsp.model.answer import Time, plain
from rcpsp.model.project import Name
from rcpsp.results.record import Listing

# What the columns after the activity may be, likeliest first. The instance's durations tell them apart.
_COLUMN_ROLES: dict[int, list[tuple[str, ...]]] = {
    1: [("start",)],
    2: [("start", "finish"), ("mode", "start"), ("start", "duration"), ("duration", "start")],
    3: [
        ("mode", "start", "finish"),
        ("start", "finish", "duration"),
        ("start", "duration", "finish"),
        ("duration", "start", "finish"),
    ],
}
_MOST_BLOCKS = 20


class Row(NamedTuple):
    """``block`` changes wherever other text comes between rows. ``name`` is a word that leads the row."""

    line: int
    numbers: Sequence[Time]
    block: int = 0
    name: str | None = None


def as_id(value: Any) -> Name:
    return value if type(value) in (int, str) else str(plain(value))


def by_roles(line: int, columns: Mapping[str, Sequence[Any]], **details: Any) -> Listing:
    """A listing from columns whose roles are known."""
    ids = columns.get("activity")
    used = [role for role in columns if role in ("activity", "start", "finish", "duration", "mode")]
    return Listing(
        layout=details.pop("layout", "starts" if ids is None else "pairs"),
        description=details.pop("description", f"({', '.join(used)}) for each activity"),
        line=line,
        ids=None if ids is None else list(map(as_id, ids)),
        starts=columns.get("start"),
        finishes=columns.get("finish"),
        durations=columns.get("duration"),
        **details,
    )


def from_list(line: int, numbers: Sequence[Time], role: str | None = None, rank: int = 0) -> Iterator[Listing]:
    """A flat list is start times, unless its label says otherwise. A permutation may be an activity list."""
    if role != "order":
        times = "finish" if role == "finish" else "start"
        named = role in ("start", "finish")
        yield by_roles(line, {times: numbers}, description=f"a list of {times} times", rank=rank, named=named)
    if role == "order" or (role not in ("start", "finish") and _is_permutation(numbers)):
        ids = list(map(as_id, numbers))
        yield Listing(layout="order", description="an activity list", line=line, ids=ids, rank=rank)


def _is_permutation(numbers: Sequence[Time]) -> bool:
    first = min(numbers, default=-1)
    return (
        first in (0, 1, 2)
        and len(numbers) > 1
        and sorted(numbers) == list(range(int(first), int(first) + len(numbers)))
    )


def from_rows(rows: Sequence[Row]) -> Iterator[Listing]:
    """Every shape that the rows have: one list, lists side by side, or a row for each activity."""
    yield from _named_rows([row for row in rows if row.name is not None])
    rows = [row for row in rows if row.name is None]
    if len(rows) == 1:
        yield from from_list(rows[0].line, rows[0].numbers)
        return
    groups: defaultdict[tuple[int, int | None], list[Row]] = defaultdict(list)
    for row in rows:
        groups[len(row.numbers), None].append(row)
        groups[len(row.numbers), row.block].append(row)
    for (width, block), group in sorted(groups.items(), key=lambda item: -len(item[1]) * item[0][0])[:_MOST_BLOCKS]:
        if block is None or len(group) < len(groups[width, None]):
            for listing, used in _same_width(group):
                yield _beside(listing, rows, used, extra_rank=0 if block is None else 2)
    if len(rows) > 1 and any(len(row.numbers) > 1 for row in rows) and len(rows[0].numbers) > 4:
        wrapped = [number for row in rows for number in row.numbers]
        yield from from_list(rows[0].line, wrapped, rank=4)


def _same_width(rows: list[Row]) -> Iterator[tuple[Listing, Sequence[Row]]]:
    width, line = len(rows[0].numbers), rows[0].line
    columns = list(zip(*(row.numbers for row in rows), strict=True))
    if width == 1:
        yield from ((listing, rows) for listing in from_list(line, columns[0]))
        first, *rest = columns[0]
        if rest and (first in (len(rest), len(rest) - 2) or first >= max(rest) > 0):
            yield from ((listing, rows[1:]) for listing in from_list(rows[1].line, rest, rank=1))
        return
    if len(rows) > 1:
        yield from ((listing, rows) for listing in _row_for_each_activity(line, columns[0], columns[1:]))
        ids = columns[0][1:]
        if width == 2 and len(ids) > 2 and columns[0][0] in (len(ids), len(ids) - 2) and list(ids) == sorted(ids):
            for listing in _row_for_each_activity(rows[1].line, ids, [columns[1][1:]]):
                yield replace(listing, rank=1), rows[1:]  # under a line of counts
    top = rows[0].numbers
    if len(rows) in (2, 3) and 2 * len(set(top)) > len(top) and top[:2] != top[1::-1]:
        roles = dict(zip(("activity", "start", "finish"), (row.numbers for row in rows), strict=False))
        yield (by_roles(line, roles, layout="rows", description="a row of ids over a row of starts", rank=2), rows)
    if len(rows) <= _MOST_BLOCKS:
        for row in rows:
            rank = 0 if len(rows) == 1 else 6
            yield from ((listing, [row]) for listing in from_list(row.line, row.numbers, rank=rank))


def _row_for_each_activity(
    line: int, ids: Sequence[Any], columns: Sequence[Sequence[Time]], **details: Any
) -> Iterator[Listing]:
    for rank, roles in enumerate(_COLUMN_ROLES.get(len(columns), ())):
        by_role = {"activity": ids, **dict(zip(roles, columns, strict=True))}
        if set(by_role.get("mode", [1])) in ({0}, {1}):
            yield by_roles(line, by_role, rank=min(rank, 1) * 2, **details)


def _named_rows(rows: Sequence[Row]) -> Iterator[Listing]:
    for width in _COLUMN_ROLES:
        if group := [row for row in rows if len(row.numbers) == width]:
            columns = list(zip(*(row.numbers for row in group), strict=True))
            yield from _row_for_each_activity(group[0].line, [row.name for row in group], columns, amid_chatter=True)


def _beside(listing: Listing, rows: Sequence[Row], used: Sequence[Row], extra_rank: int) -> Listing:
    """Account for the rows that the listing leaves out, so that none is dropped silently."""
    taken = {id(row) for row in used}
    left = [row for row in rows if id(row) not in taken]
    return replace(
        listing,
        rank=listing.rank + extra_rank,
        lone_numbers=tuple(row.numbers[0] for row in left if len(row.numbers) == 1),
        ignored_lines=tuple(row.line for row in left if len(row.numbers) > 1),
    )


def from_labelled_lists(lists: Sequence[tuple[int, str | None, Sequence[Time]]]) -> Iterator[Listing]:
    """Lists given as (line, role, numbers). Those with roles of one schedule belong together."""
    known = {role: numbers for _, role, numbers in lists if role in ("activity", "start", "finish")}
    if "start" in known or "finish" in known:
        line = next(line for line, role, _ in reversed(lists) if role in ("start", "finish"))
        size = len(known.get("start", known.get("finish", ())))
        columns = {role: numbers for role, numbers in known.items() if len(numbers) == size}
        description = f"{'lists' if len(columns) > 1 else 'a list'} of {', '.join(columns)} values"
        yield by_roles(line, columns, description=description, named=True)
        return
    for line, role, numbers in lists:
        if role not in ("activity", "duration", "mode"):
            yield from from_list(line, numbers, role, rank=0 if role else 2)
