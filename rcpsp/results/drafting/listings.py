"""The ways in which a table's lists could be a schedule. Each is a choice of columns, and none is preferred yet."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations, product
from typing import NamedTuple

from rcpsp.results.drafting.claims import free_columns
from rcpsp.results.drafting.sample import Sample, most, spread
from rcpsp.results.rule import Layout, Rule, named_columns, skipped_columns
from rcpsp.results.values import is_no_result, number_in
from rcpsp.results.vocabulary import LIST_ROLES, Role, label_of, qualified_role, role_of

MOST_FIELDS = 8
"""So many other numbers may share a row with the start times."""
_FEWEST_CELLS = 5
_MOST_LOOSE = 12
_START_COLUMN = re.compile(r"(?:s|start|start[ _]?time)[ _]?\d+", re.I)
_PLACE = re.compile(r"\d+|key|name|value|lead|rest|index \d")
Columns = dict[Role, str]


class ListColumn(NamedTuple):
    """A column of lists, with the values of one of them."""

    where: str
    role: Role | None
    values: Sequence[str]
    place: str = ""
    is_promised: bool = False


class Way(NamedTuple):
    """One way to list a schedule. ``spare`` lists may be finishes, durations or modes; low ``rarity`` is usual."""

    columns: Columns
    layout: Layout
    rarity: int = 0
    is_labelled: bool = False
    is_promised: bool = False
    spare: Sequence[ListColumn] = ()
    details: Rule = Rule()
    is_far_fetched: bool = False
    takes_finishes: bool = False

    @property
    def times(self) -> str:
        """The column that makes it a schedule."""
        return self.columns.get(Role.START) or self.columns.get(Role.FINISH) or self.columns[Role.ORDER]


def ways_of(sample: Sample, rule: Rule, size: int | None) -> list[Way]:
    """Return the ways that the user's word allows. ``size`` is the number of activities, if it is known."""
    blocks, loose = _lists(sample, rule)
    flags = {role: where for role, where in named_columns(sample.flags.columns) if role in LIST_ROLES}
    if flags.keys() & {Role.START, Role.FINISH, Role.ORDER}:
        return list(_flagged_ways(sample, flags, blocks, loose))
    modes = [it for it in loose if it.role is Role.MODE]
    modes += [it for block in blocks.values() for it in block if it.role is Role.MODE and _lists_only_modes(block)]
    ways = [
        way for name, block in blocks.items() for way in (_variables(block) if "[" in name else _columns(block, size))
    ]
    ways += _rows(loose, size)
    ways = [way._replace(columns=_modes(modes) | way.columns) for way in ways]
    return list(_allowed_by(ways, sample.flags))


def _modes(lists: Sequence[ListColumn]) -> Columns:
    return {Role.MODE: lists[-1].where} if lists else {}


def _lists(sample: Sample, rule: Rule) -> tuple[dict[str, list[ListColumn]], list[ListColumn]]:
    """Return the columns of each block, and the lists that stand alone."""
    blocks: defaultdict[str, list[ListColumn]] = defaultdict(list)
    loose = []
    free = free_columns(sample, rule)
    for column in free:
        heading, lists = sample.table.heading(column), sample.lists(column)
        if not lists:
            continue
        typical = sorted(spread(lists, 9), key=lambda items: len(items.values))[len(spread(lists, 9)) // 2]
        parent, _, place = heading.rpartition("/")
        if typical.block is None:
            role = qualified_role(heading)[0]
            is_promised = role is Role.SCHEDULE or heading.startswith("schedule")
            if role in LIST_ROLES or label_of(re.sub(r"(?i)numbers|times?|\d", "", heading)) is not None:
                loose.append(ListColumn(sample.where(column), _time_role(role), typical.values, heading, is_promised))
        else:
            above = qualified_role(parent.partition("[")[0])[0]
            role = above if place == "value" else None if _PLACE.fullmatch(place) else qualified_role(place)[0]
            if role_of(place) is Role.NAME and (place != "name" or not sample.is_log):
                role = Role.ACTIVITY
            is_promised = above in (Role.SCHEDULE, Role.START)
            blocks[typical.block].append(
                ListColumn(sample.where(column), _time_role(role), typical.values, place, is_promised)
            )
    return blocks, [*loose, *_ranges(sample, free)]


def _time_role(role: Role | None) -> Role | None:
    return Role.START if role is Role.PERIOD else role if role in LIST_ROLES - {Role.SCHEDULE} else None


def _ranges(sample: Sample, free: Sequence[int]) -> Iterator[ListColumn]:
    """Yield the cells of a grid that may hold one start each: those headed s1, s2 and so on, or the last numbers."""
    table = sample.table
    if not sample.is_grid or len(free) == len(sample.columns):
        return
    headed = [column for column in free if _START_COLUMN.fullmatch(table.heading(column))]
    first = max(set(sample.columns).difference(free), default=0) + 1
    first = headed[0] if len(headed) > 2 else max(first, len(table.headings) - 1)
    last = str(headed[-1] + 1) if len(headed) > 2 and headed[-1] + 1 < len(table.headings) else ""
    cells = [cell for cell in max(table.rows, key=len)[first : int(last or 1 << 30)] if isinstance(cell, str)]
    if len(headed) > 2 or (len(cells) >= _FEWEST_CELLS and "0" in cells):
        role = Role.START if len(headed) > 2 else _time_role(role_of(table.heading(first)))
        yield ListColumn(f"{first + 1}..{last}", role, cells, "row", role_of(table.heading(first)) is Role.SCHEDULE)


def _lists_only_modes(block: Sequence[ListColumn]) -> bool:
    ids = [number_in(value) or 0 for value in block[0].values]
    return not any(it.role in (Role.START, Role.FINISH) for it in block) and ids == sorted(ids)


def _flagged_ways(
    sample: Sample, flags: Columns, blocks: dict[str, list[ListColumn]], loose: list[ListColumn]
) -> Iterator[Way]:
    """Yield the listings that the user's columns mean. In running text, their numbers count within a block."""
    layout: Layout = "order" if Role.ORDER in flags else "pairs" if Role.ACTIVITY in flags else "starts"
    if sample.is_grid or not all(map(str.isdecimal, flags.values())):
        if all(sample.column(re.sub(r"\[[\d.]+\]$", "", it)) is not None or ".." in it for it in flags.values()):
            yield Way(_modes([it for it in loose if it.role is Role.MODE]) | flags, layout, is_labelled=True)
        return
    for block in blocks.values():
        places = [it for it in block if it.place != "name" or sample.table.headings[0].startswith("table")]
        if max(map(int, flags.values())) <= len(places):
            skipped = skipped_columns(sample.flags.columns)
            headed = {
                it.role: it.where
                for at, it in enumerate(places)
                if it.role and at not in skipped and str(at + 1) not in flags.values()
            }
            yield Way(
                headed | {role: places[int(at) - 1].where for role, at in flags.items()}, layout, is_labelled=True
            )


def _columns(block: Sequence[ListColumn], size: int | None) -> Iterator[Way]:
    """Yield the ways to read lists that run side by side."""
    if [it.place for it in block] == ["lead", "rest"]:
        is_labelled = block[0].where.startswith(("period activity", "start activity"))
        yield Way({Role.START: block[0].where, Role.ACTIVITY: block[1].where}, "pairs", 1, is_labelled)
        return
    labelled = {it.role: it.where for it in sorted(block, key=lambda it: -len(it.place)) if it.role}
    unlabelled = [it for it in block if not it.role]
    ids = [it for it in unlabelled if _could_be_ids(it)]
    id_choices: list[tuple[Columns, int]] = [
        ({Role.ACTIVITY: it.where}, 2 * (it is not block[0] and it.place != "name")) for it in ids
    ]
    if Role.ACTIVITY in labelled:
        id_choices = [
            ({Role.ACTIVITY: it.where}, int(it.where != labelled[Role.ACTIVITY]))
            for it in block
            if it.role is Role.ACTIVITY
        ]
        id_choices += [({Role.ACTIVITY: it.where}, 1) for it in ids if it.place in ("name", "key")]
    elif len(block) == 1 or not (block[0].place == "key" or _has_a_bad_id(block[0]) or _are_ids(block[0])):
        id_choices.append(({}, 0))
    is_promised = any(it.is_promised for it in block)
    times = [it for it in unlabelled if it.place not in ("name", "key") and _could_be_times(it)]
    times = times[1:] if len(times) > 1 and times[0] is block[0] and _are_ids(block[0]) else times
    for id_columns, rarity in id_choices:
        layout: Layout = "pairs" if id_columns else "starts"
        is_by_name = id_columns.get(Role.ACTIVITY, "").endswith(("#/name", "list/key"))
        details = Rule(among_log_lines=(is_by_name and _are_words(block, id_columns)) or None)
        others = [it for it in times if it.where not in id_columns.values()]
        if labelled.keys() & {Role.START, Role.FINISH}:
            yield Way(labelled | id_columns, layout, rarity, is_labelled=True, spare=others, details=details)
            continue
        for at, start in enumerate(others):
            columns = labelled | id_columns | {Role.START: start.where}
            spare = [it for it in others if it is not start]
            yield Way(columns, layout, rarity + 2 * bool(at), False, is_promised, spare, details)
    if len(block) == 1 and not labelled:
        yield from _rows(block, size)


def _are_words(block: Sequence[ListColumn], ids: Columns) -> bool:
    return any(number_in(value) is None for it in block if it.where in ids.values() for value in it.values[:1])


def _could_be_ids(listed: ListColumn) -> bool:
    return 3 * len(set(listed.values)) > 2 * len(listed.values)


def _could_be_times(listed: ListColumn) -> bool:
    """Return whether a column could hold times. A heading that we know, such as "slack", says otherwise."""
    is_other = not _PLACE.fullmatch(listed.place) and label_of(re.sub(r"numbers|\d", "", listed.place)) is None
    is_window = listed.place.upper() in ("ES", "EF", "LS", "LF", "EST", "EFT", "LST", "LFT")
    return not (is_other or is_window) and most(
        number_in(value) is not None or is_no_result(value) or value == "-1" for value in listed.values
    )


def _are_ids(listed: ListColumn) -> bool:
    """Say whether they are consecutive numbers, in any order."""
    numbers = set(map(number_in, listed.values))
    return any(numbers == set(range(first, first + len(listed.values))) for first in (0, 1, 2))


def _has_a_bad_id(listed: ListColumn) -> bool:
    """Say whether they are nearly consecutive numbers. Such ids must not be ignored for being faulty."""
    numbers = {number for value in listed.values if isinstance(number := number_in(value), int)}
    inside = sum(number <= len(listed.values) + 1 for number in numbers)
    return len(listed.values) > _FEWEST_CELLS and 5 * inside > 4 * len(listed.values) and not _are_ids(listed)


def _variables(block: Sequence[ListColumn]) -> Iterator[Way]:
    """Yield the ways to read a model's variables: a time for each activity, or a binary for each period."""
    *indices, value = block
    if len(indices) == 1:
        role = value.role or (Role.FINISH if value.where.lower().startswith("c[") else Role.START)
        details = Rule(omits_zeros=0 not in map(number_in, value.values) or None)
        if role in (Role.START, Role.FINISH):
            columns = {Role.ACTIVITY: indices[0].where, role: value.where}
            yield Way(columns, "pairs", is_labelled=bool(value.role), details=details)
    elif most(number_in(cell) in (0, 1) for cell in value.values[:99]):
        orders = permutations(indices) if len(indices) == 2 else ((indices[0], *it) for it in permutations(indices[1:]))
        for (activity, period, *modes), role, first in product(orders, (Role.START, Role.FINISH), (None, 1)):
            columns = {Role.ACTIVITY: activity.where, role: period.where, Role.INDICATOR: value.where}
            if all(max(map(int, mode.values)) <= max(map(int, period.values)) for mode in modes):
                columns |= _modes(modes)
                yield Way(columns, "pairs", is_promised=True, details=Rule(first_period=first))


def _rows(loose: Sequence[ListColumn], size: int | None) -> Iterator[Way]:
    """Yield the ways to read lists that stand alone. One may hold the ids of another."""
    unlabelled = [it for it in loose if not it.role and _could_be_times(it._replace(place="1"))]
    unlabelled = sorted(unlabelled, key=lambda it: abs(len(it.values) - (size or 0)) > MOST_FIELDS)[:_MOST_LOOSE]
    for listed in loose:
        if listed.role is Role.ORDER or (listed in unlabelled and _could_be_ids(listed)):
            rarity = int(bool(listed.role)) + 2 * listed.place.endswith("wrapped")
            yield Way({Role.ORDER: listed.where}, "order", rarity, is_promised=bool(listed.role) or listed.is_promised)
    labelled = [it for it in loose if it.role in (Role.START, Role.FINISH)]
    rows = [it for it in unlabelled if not it.place.endswith("wrapped")]
    first_ids = rows[:1] if len(rows) > 1 and _are_ids(rows[0]) and len(rows[0].values) == len(rows[1].values) else []
    for times in (it for it in (*labelled, *unlabelled) if it not in first_ids):
        like = [it for it in loose if it is not times and len(it.values) == len(times.values)]
        owner = qualified_role(times.place)[1]
        partners = {
            it.role: it.where
            for it in like
            if times.role
            and it.role in (Role.START, Role.FINISH, Role.DURATION)
            and qualified_role(it.place)[1] == owner
        }
        columns = partners | {times.role or Role.START: times.where}
        spare = [it for it in like if it in unlabelled and it not in first_ids]
        spare += [it._replace(where=f"{it.where}[2..]") for it in unlabelled if len(it.values) == len(times.values) + 1]
        way = Way(columns, "starts", 2 * times.place.endswith("wrapped"), bool(times.role), times.is_promised, spare)
        ids = [
            it
            for it in loose
            if it is not times
            and (it.role is Role.ACTIVITY or (it in unlabelled and (it in like or not times.role)))
            and _could_be_ids(it)
        ]
        ids = [it for it in ids if abs(len(it.values) - len(times.values)) <= 2 and not it.place.endswith("wrapped")]
        if not any(it.role or _has_a_bad_id(it) for it in ids) and not (
            like and not times.role and _has_a_bad_id(times)
        ):
            yield way
        for it in ids if not times.place.endswith("wrapped") else ():
            rarity = 1 + 2 * (loose.index(it) > loose.index(times))
            yield way._replace(columns={Role.ACTIVITY: it.where} | columns, layout="rows", rarity=rarity)
        if size and not (times.role or times.place.endswith("wrapped") or first_ids or any(map(_has_a_bad_id, ids))):
            yield from _windows(way, times, size)


def _windows(way: Way, listed: ListColumn, size: int) -> Iterator[Way]:
    """Yield a row's runs of as many numbers as activities. One more is a fault, unless it is a count or a makespan."""
    values = [number_in(value) or 0 for value in listed.values]
    for length in (size, size - 2):
        extra = len(values) - length
        for first in range(extra + 1) if 0 < extra <= MOST_FIELDS else ():
            others = values[:first] + values[first + length :]
            is_likely = extra > 1 or others[0] == length or others[0] >= max(values[first : first + length], default=0)
            is_under_a_count = extra == 1 and values[0] == length
            if is_likely and (first == extra or (length == size and not is_under_a_count)):
                where = f"{listed.where}[{first + 1}..{'' if first == extra else first + length}]"
                yield way._replace(columns={Role.START: where}, rarity=2, spare=(), is_far_fetched=extra > 1)


def _allowed_by(ways: Sequence[Way], flags: Rule) -> Iterator[Way]:
    """Yield the listings that the user's flags allow. Unlabelled times may be finishes, though that is rare."""
    for way in ways:
        if flags.layout not in (None, "table", "ghent", way.layout):
            continue
        times = way.columns.keys() & {Role.START, Role.FINISH}
        swapped: Columns = {Role.FINISH if role is Role.START else role: where for role, where in way.columns.items()}
        if Role.INDICATOR in way.columns:
            if flags.times in (None, *times):
                yield way
        elif flags.times == "finish" and times == {Role.START}:
            yield way._replace(columns=swapped)
        else:
            yield way
            if times == {Role.START} and not (way.is_labelled or flags.times):
                yield way._replace(columns=swapped, spare=(), takes_finishes=True)
