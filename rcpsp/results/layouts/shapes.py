"""The ways in which unlabelled numbers can be a schedule. Which one fits is decided with the project."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise, permutations
from operator import le
from typing import Any, NamedTuple

from rcpsp.model.answer import Time, plain
from rcpsp.model.project import Name
from rcpsp.results.record import Likelihood, Listing

_MOST_WIDTHS = 6
_MOST_COLUMNS = 8
_SHORTEST_LIST = 3
_MOST_MODES = 9


class Row(NamedTuple):
    """``block`` changes wherever other text comes between rows. ``name`` is a word that leads the row."""

    line: int
    numbers: Sequence[Time]
    block: int = 0
    name: str | None = None


class LabelledList(NamedTuple):
    """A list in brackets or after a label. ``role`` is None if the label is no known word."""

    line: int
    role: str | None
    numbers: Sequence[Time]


def as_id(value: Any) -> Name:
    return value if type(value) in (int, str) else str(plain(value))


def by_roles(lines: Sequence[int], columns: Mapping[str, Sequence[Any]], **details: Any) -> Listing:
    """A listing from columns whose roles are known."""
    ids = columns.get("activity")
    used = [role for role in columns if role in ("activity", "start", "finish", "duration", "mode")]
    return Listing(
        layout=details.pop("layout", "starts" if ids is None else "pairs"),
        description=details.pop("description", f"({', '.join(used)}) for each activity"),
        lines=lines,
        ids=None if ids is None else list(map(as_id, ids)),
        starts=columns.get("start"),
        finishes=columns.get("finish"),
        durations=columns.get("duration"),
        modes=columns.get("mode"),
        **details,
    )


def from_list(lines: Sequence[int], numbers: Sequence[Time], role: str | None = None, **details: Any) -> list[Listing]:
    """A flat list is start times, unless its label says otherwise. A permutation may be an activity list."""
    details |= {"named": role in ("start", "finish", "order"), "promised": role == "schedule"}
    listings = []
    if role != "order":
        times = "finish" if role == "finish" else "start"
        listings.append(by_roles(lines, {times: numbers}, description=f"a list of {times} times", **details))
    if role == "order" or (role not in ("start", "finish") and is_permutation(numbers)):
        ids = list(map(as_id, numbers))
        listings.append(Listing(layout="order", description="an activity list", lines=lines, ids=ids, **details))
    return listings


def with_mode_list(listings: Iterable[Listing], modes: Sequence[Time | None]) -> list[Listing]:
    """Modes that stand apart from the times, in the order of the activities."""
    return [replace(listing, mode_list=modes) if modes and not listing.modes else listing for listing in listings]


def _could_be_modes(numbers: Sequence[Time]) -> bool:
    return all(isinstance(number, int) and 0 <= number <= _MOST_MODES for number in numbers)


def is_permutation(numbers: Sequence[Time]) -> bool:
    first = min(numbers, default=-1)
    return (
        first in (0, 1, 2)
        and len(numbers) > 1
        and sorted(numbers) == list(range(int(first), int(first) + len(numbers)))
    )


def _could_be_ids(numbers: Sequence[Time]) -> bool:
    """Nearly all different, and nearly all no larger than their count."""
    ids = {number for number in numbers if isinstance(number, int) and 0 <= number <= len(numbers) + 2}
    return len(ids) >= len(numbers) - max(1, len(numbers) // 8)


def from_rows(rows: Sequence[Row], *, promised: bool = False) -> list[Listing]:
    """Every shape that the rows have together: one list, lists side by side, or a row for each activity."""
    return [replace(listing, promised=True) if promised else listing for listing in _shapes(rows)]


def _shapes(rows: Sequence[Row]) -> Iterator[Listing]:
    yield from _named_rows([row for row in rows if row.name is not None])
    yield from _ids_over_times([row for row in rows if len(row.numbers) >= _SHORTEST_LIST])
    rows = [row for row in rows if row.name is None]
    yield from _rows_with_modes([row for row in rows if len(row.numbers) > 1])
    for group in _by_width(rows):
        yield from _same_width(group)
    wide = [row for row in rows if len(row.numbers) > 1]
    if len(wide) > 1 or (wide and wide[0].numbers[0] == 0 and 3 < len(wide[0].numbers) <= _MOST_COLUMNS):
        yield from _ids_by_time(wide)
    if len(rows) > 1 and len(rows[0].numbers) > 4:
        wrapped = [number for row in rows for number in row.numbers]
        yield from from_list(_lines(rows), wrapped, likelihood=Likelihood.LAST_RESORT)


def parts_of(rows: Sequence[Row]) -> Iterator[list[Listing]]:
    """Each row, and each block of rows, as a schedule of its own."""
    rows = [row for row in rows if row.name is None]
    for group in _by_width(rows) if len(rows) > 1 else ():
        blocks = [run for _, block in groupby(group, key=lambda row: row.block) for run in _runs(list(block))]
        if len(blocks) > 1:
            yield from (list(_same_width(block)) for block in blocks if len(block) > 1)
        if len(group) > 1 and len(group[0].numbers) >= _SHORTEST_LIST:
            yield from (from_list([row.line], row.numbers) for row in group)


def _runs(block: list[Row]) -> list[list[Row]]:
    """Tables of equal length that follow each other with nothing between them: the ids begin again."""
    again = [index for index, row in enumerate(block) if row.numbers[0] == block[0].numbers[0]]
    size = len(block) // len(again)
    if size < _SHORTEST_LIST or len(block[0].numbers) == 1 or again != list(range(0, len(block), size)):
        return [block]
    return [block[first : first + size] for first in again]


def _lines(rows: Sequence[Row]) -> list[int]:
    return [row.line for row in rows]


def _by_width(rows: Sequence[Row]) -> list[list[Row]]:
    groups: defaultdict[int, list[Row]] = defaultdict(list)
    for row in rows:
        groups[len(row.numbers)].append(row)
    return sorted(groups.values(), key=lambda group: -len(group) * len(group[0].numbers))[:_MOST_WIDTHS]


def _same_width(rows: list[Row]) -> Iterator[Listing]:
    lines, width = _lines(rows), len(rows[0].numbers)
    if len(rows) == 1:
        yield from from_list(lines, rows[0].numbers)
        if width == 2:
            yield from _row_for_each_activity(lines, rows[0].numbers[:1], [rows[0].numbers[1:]], Likelihood.LAST_RESORT)
        return
    if width > _MOST_COLUMNS:
        return
    if width > 2 and len(rows) > _SHORTEST_LIST and _numbers_the_columns(rows):
        rows, lines = rows[1:], lines[1:]
    first, *others = zip(*(row.numbers for row in rows), strict=True)
    # The top row may be a count, or over a column of times the makespan.
    has_top = first[0] in (len(rows) - 1, len(rows) - 3) or (width == 1 and first[0] >= max(first[1:]) > 0)
    for skipped in (0, 1) if has_top else (0,):
        likelihood = Likelihood.LESS_USUAL if skipped else Likelihood.USUAL
        if width == 1:
            yield from from_list(lines[skipped:], first[skipped:], likelihood=likelihood)
        elif not skipped or (len(rows) > _SHORTEST_LIST and list(first[1:]) == sorted(first[1:])):
            columns = [column[skipped:] for column in others]
            yield from _row_for_each_activity(lines[skipped:], first[skipped:], columns, likelihood)
    if width > 1 and not _could_be_ids(first):
        yield from _start_and_length(lines, {}, [first, *others], Likelihood.UNUSUAL)


def _numbers_the_columns(rows: Sequence[Row]) -> bool:
    """As a data frame without names is headed. That row repeats an id."""
    top = rows[0].numbers
    counts_up = top[0] in (0, 1) and all(right == left + 1 for left, right in pairwise(top))
    return counts_up and any(row.numbers[0] == top[0] for row in rows[1:])


def _row_for_each_activity(
    lines: Sequence[int], ids: Sequence[Any], columns: Sequence[Sequence[Time]], likelihood: Likelihood, **details: Any
) -> Iterator[Listing]:
    for index, column in enumerate(columns if 1 < len(columns) < 5 else ()):
        if _could_be_modes(column):
            for listing in _timed(lines, ids, [*columns[:index], *columns[index + 1 :]], likelihood, **details):
                description = f"{listing.description}, with its mode in column {index + 2}"
                yield replace(listing, modes=column, needs_modes=True, description=description)
    is_mode_one = len(columns) > 1 and set(columns[0]) == {1}
    yield from _timed(lines, ids, columns[1:] if is_mode_one else columns, likelihood, **details)


def _timed(
    lines: Sequence[int], ids: Sequence[Any], columns: Sequence[Sequence[Time]], likelihood: Likelihood, **details: Any
) -> Iterator[Listing]:
    if len(columns) == 1:
        yield by_roles(lines, {"activity": ids, "start": columns[0]}, likelihood=likelihood, **details)
    else:
        yield from _start_and_length(lines, {"activity": ids}, columns, likelihood, **details)


def _start_and_length(
    lines: Sequence[int],
    ids: Mapping[str, Sequence[Any]],
    columns: Sequence[Sequence[Time]],
    likelihood: Likelihood,
    **details: Any,
) -> Iterator[Listing]:
    """Any two columns as starts with finishes or durations. The instance's durations tell which two."""
    if len(columns) > 2:  # a table of time windows has such pairs too
        likelihood = max(likelihood, Likelihood.UNUSUAL)
    for starts, other in permutations(columns, 2):
        if 2 * sum(map(le, starts, other)) > len(starts):
            yield by_roles(lines, {**ids, "start": starts, "finish": other}, likelihood=likelihood, **details)
    # Durations beside a column say nothing of what that column is, so only neighbours are tried.
    for left, right in pairwise(columns) if ids and len(columns) == 2 else ():
        for starts, durations in ((left, right), (right, left)):
            roles = {**ids, "start": starts, "duration": durations}
            yield by_roles(lines, roles, likelihood=Likelihood.UNUSUAL, **details)


def _named_rows(rows: Sequence[Row]) -> Iterator[Listing]:
    for group in _by_width([row for row in rows if len(row.numbers) <= 3]):
        columns = list(zip(*(row.numbers for row in group), strict=True))
        names = [row.name for row in group]
        yield from _row_for_each_activity(_lines(group), names, columns, Likelihood.USUAL, amid_chatter=True)


def _ids_by_time(rows: Sequence[Row]) -> Iterator[Listing]:
    """Each row is a time, then the activities that start then."""
    if max(len(row.numbers) for row in rows) < 200:
        # Some list all that are running.
        items = [
            (row.line, id_, row.numbers[0])
            for above, row in pairwise([Row(0, ()), *rows])
            for id_ in row.numbers[1:]
            if id_ not in above.numbers[1:]
        ]
        lines, ids, starts = zip(*items, strict=True)
        if _could_be_ids(ids):
            description = "a time, then the activities that start then"
            roles = {"activity": ids, "start": starts}
            yield by_roles(lines, roles, description=description, likelihood=Likelihood.LAST_RESORT)


def _ids_over_times(rows: Sequence[Row]) -> Iterator[Listing]:
    for ids, starts in pairwise(rows) if len(rows) <= _MOST_WIDTHS else ():
        if len(ids.numbers) == len(starts.numbers) >= _SHORTEST_LIST and _could_be_ids(ids.numbers):
            roles = {"activity": ids.numbers, "start": starts.numbers}
            description = "a row of ids over a row of starts"
            listing = by_roles(_lines([ids, starts]), roles, layout="rows", description=description)
            yield from _with_finishes(replace(listing, likelihood=Likelihood.LESS_USUAL), rows)


def _rows_with_modes(rows: Sequence[Row]) -> Iterator[Listing]:
    """A row of modes and one of starts, in either order, and perhaps under a row of ids."""
    if len(rows) not in (2, 3):
        return
    *above, one, other = rows
    for modes, starts in ((one, other), (other, one)):
        if not _could_be_modes(modes.numbers) or len(starts.numbers) - len(modes.numbers) not in (0, 2):
            continue
        details = {
            "description": f"a row of modes {'over' if modes is one else 'under'} a row of starts",
            "needs_modes": True,
        }
        if not above:
            yield by_roles(_lines(rows), {"start": starts.numbers}, mode_list=modes.numbers, **details)
        elif len({len(row.numbers) for row in rows}) == 1 and _could_be_ids(above[0].numbers):
            roles = {"activity": above[0].numbers, "start": starts.numbers, "mode": modes.numbers}
            yield by_roles(_lines(rows), roles, layout="rows", **details)


def _with_finishes(listing: Listing, rows: Sequence[Row]) -> Iterator[Listing]:
    """The next row may hold the finishes, perhaps behind the makespan."""
    below = next((row for row in rows if row.line > max(listing.lines)), None)
    if below and listing.starts and not listing.finishes:
        lead, finishes = below.numbers[: -len(listing)], below.numbers[-len(listing) :]
        if len(finishes) == len(listing) and list(lead) in ([], [max(finishes)]):
            description = f"{listing.description}, and finishes"
            yield replace(listing, finishes=finishes, lines=[*listing.lines, below.line], description=description)
            listing = replace(listing, likelihood=Likelihood(listing.likelihood + 1))
    yield listing


def has_labelled_times(lists: Sequence[LabelledList]) -> bool:
    return any(item.role in ("start", "finish") for item in lists)


def from_lists(lists: Sequence[LabelledList], rows: Sequence[Row] = ()) -> Iterator[Listing]:
    """Lists with the roles of one schedule belong together. Any other is a schedule by itself, or none."""
    modes = next((item.numbers for item in lists if item.role == "mode"), ())
    if has_labelled_times(lists):
        yield from with_mode_list(_from_labelled_times(lists, rows), modes)
        return
    for line, role, numbers in lists:
        if role in (None, "order", "schedule"):
            likelihood = Likelihood.USUAL if role else Likelihood.UNUSUAL
            yield from with_mode_list(from_list([line], numbers, role, likelihood=likelihood), modes)


def _from_labelled_times(lists: Sequence[LabelledList], rows: Sequence[Row]) -> Iterator[Listing]:
    """The lists that are labelled as one schedule's, with the unlabelled rows right over and under them."""
    by_role = {item.role: item for item in lists}
    times = by_role.get("start") or by_role["finish"]
    size, roles = len(times.numbers), ("activity", "start", "finish", "mode")
    used = [item for item in by_role.values() if item.role in roles and len(item.numbers) == size]
    columns, lines = {str(item.role): item.numbers for item in used}, [item.line for item in used]
    rows = [row for row in rows if row.name is None and len(row.numbers) >= _SHORTEST_LIST]
    above = next((row for row in rows if row.line == times.line - 1), None)
    if "activity" not in columns and above and len(above.numbers) == size and _could_be_ids(above.numbers):
        columns, lines = {"activity": above.numbers, **columns}, [above.line, *lines]
    description = f"{'lists' if len(columns) > 1 else 'a list'} of {', '.join(columns)} values"
    listing = by_roles(lines, columns, description=description, named=True)
    yield from _with_finishes(listing, rows)
    for item in lists if listing.ids is None else ():
        if item.role in (None, "order", "schedule") and len(item.numbers) == size and is_permutation(item.numbers):
            description = "times in the order of an activity list"
            ids = list(map(as_id, item.numbers))
            yield replace(listing, layout="rows", ids=ids, description=description, likelihood=Likelihood.LAST_RESORT)
