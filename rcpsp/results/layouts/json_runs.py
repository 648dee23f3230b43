"""The runs in nested data, as tables: those at the same place in the data are the rows of one."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from rcpsp.inputs.json_text import JsonObject
from rcpsp.inputs.text import Text
from rcpsp.model.errors import InputError
from rcpsp.results.layouts import running_text
from rcpsp.results.layouts.grid import Grid, GridRow, is_instance_name
from rcpsp.results.layouts.json_schedules import (
    fields_of,
    from_objects,
    is_activity,
    listings_in,
    listings_of,
    schedule_members,
    unlabelled_in,
)
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import Listing, hold_a_schedule
from rcpsp.results.vocabulary import Label, label_of, role_of

_MAX_DEPTH = 12
_MOST_RUNS_IN_A_LIST = 30
# Keys that only wrap a run or its claims, and say nothing of whose it is.
_WRAPPER = re.compile(
    r"(?:(?:best|final|all)_?)?(?:results?|summary|stats|statistics|metrics|info|meta(?:data)?|solutions?|schedule|"
    r"output|best|runs?|run_history|instances|data|rows|records|experiments?)",
    re.I,
)
_NO_RUNS_INSIDE = re.compile(
    r"config|setting|param|option|args|trace|convergence|progress|initial|known|reference|published|partial|weight",
    re.I,
)
_RUN_ROLES = {"start", "finish", "schedule", "order", "activity", "makespan", "objective", "status", "lower_bound"}


@dataclass(frozen=True)
class _Place:
    """``path`` has the keys above a value that could name a method or a run."""

    line: int
    instance: str | None = None
    path: tuple[str, ...] = ()
    inherited: Mapping[str, str] = field(default_factory=dict)
    depth: int = 0
    is_keyed: bool = False
    """Whether the value stands right under its instance's name."""


@dataclass(frozen=True)
class _Run:
    place: _Place
    cells: Mapping[str, str]
    listings: Sequence[Listing] = ()
    problem: str | None = None
    others: Sequence[Sequence[Listing]] = ()


def grids_of(documents: Iterable[tuple[int, Any]], description: str) -> list[Grid]:
    """``documents`` are values with their lines: one, or those of JSON Lines."""
    documents = list(documents)
    if any(is_activity(value) for _, value in documents):
        documents = [(1, [value for _, value in documents])]
    runs: list[_Run] = []
    for line, value in documents:
        found = list(_runs(value, _Place(line)))
        if len(found) == 1 and runs and _closes(found[0], runs[-1]):
            runs[-1] = replace(runs[-1], cells={**found[0].cells, **runs[-1].cells})
        else:
            runs += found
    tables: defaultdict[tuple[tuple[str, ...], bool], list[_Run]] = defaultdict(list)
    for run in runs:
        tables[run.place.path, run.place.instance is None].append(run)
    return [_grid(table, description) for table in tables.values()]


def _closes(run: _Run, earlier: _Run) -> bool:
    """Whether it only adds claims to the document before it: a status, or the makespan of a bare schedule."""
    if run.place.instance or hold_a_schedule(run.listings):
        return False
    roles, figures = set(map(role_of, run.cells)), {"makespan", "objective"}
    if roles.isdisjoint(figures):
        return "status" in roles
    is_bare = hold_a_schedule(earlier.listings) and figures.isdisjoint(map(role_of, earlier.cells))
    return is_bare and roles.isdisjoint(("run", "method", "step"))


def _grid(runs: Sequence[_Run], description: str) -> Grid:
    keys = list(dict.fromkeys(key for run in runs for key in run.cells))
    is_named = runs[0].place.instance is not None
    rows = []
    for run in runs:
        cells = [run.cells.get(key) for key in keys]
        rows.append(
            GridRow(
                run.place.line,
                [run.place.instance, *cells] if is_named else cells,
                run.listings,
                run.problem,
                run.others,
            )
        )
    return Grid(["instance", *keys] if is_named else keys, rows, description, " ".join(runs[0].place.path) or None)


def _runs(value: Any, place: _Place) -> Iterator[_Run]:
    if place.depth > _MAX_DEPTH:
        return
    place = replace(place, line=getattr(value, "line", place.line), depth=place.depth + 1)
    value = _as_rows(value)
    try:
        if isinstance(value, JsonObject):
            yield from _runs_of_object(value, place)
        elif isinstance(value, list):
            yield from _runs_of_list(value, place)
        elif place.is_keyed:
            yield _keyed_figure(value, place)
    except ValueError as error:
        yield _Run(place, {}, problem=str(error))


def _keyed_figure(value: Any, place: _Place) -> _Run:
    """The key above the instances' names may say what their numbers are, or whose."""
    if place.path and label_of(place.path[-1]) is not Label.UNKNOWN:
        return _Run(replace(place, path=place.path[:-1]), {place.path[-1]: _cell(value)})
    return _Run(place, {"value": _cell(value)})


def _runs_of_list(items: list[Any], place: _Place) -> Iterator[_Run]:
    if any(map(is_activity, items)):
        yield from _runs_of_activities(items, place)
    elif any(isinstance(item, dict) for item in items) or (
        place.is_keyed and len(items) <= _MOST_RUNS_IN_A_LIST and all(type(item) is int and item for item in items)
    ):
        for item in items:
            yield from _runs(item, place)
    elif (place.is_keyed or place.depth == 1) and (listings := list(listings_of(items, place.line, None))):
        yield _Run(place, {}, listings)


def _runs_of_activities(items: list[Any], place: _Place) -> Iterator[_Run]:
    """Objects for the activities of one or more schedules, and perhaps one with the claims."""
    groups: defaultdict[tuple[str, ...], list[JsonObject]] = defaultdict(list)
    for item in items:
        if isinstance(item, JsonObject):
            groups[tuple(str(item[key]) for key in item if role_of(key) in ("instance", "run", "method"))].append(item)
    claim_roles = ("makespan", "objective", "status", "lower_bound", "instance", "run", "method")
    for group in groups.values():
        shared = {key: _cell(item[key]) for item in group for key in item if role_of(key) in claim_roles}
        rows = [(item.line, fields_of(item)) for item in group]
        listings = list(from_objects([row for row in rows if row[1].keys() & {"start", "finish", "activity"}]))
        instance = _take_instance(shared) or place.instance
        yield _Run(replace(place, line=group[0].line, instance=instance), shared, listings)


def _runs_of_object(value: JsonObject, place: _Place) -> Iterator[_Run]:
    members = _unwrapped(value)
    scalars = {key: item for key, item in members.items() if not isinstance(item, list | dict)}
    keyed = {key for key in members if is_instance_name(key)}
    cells = {key: _cell(item) for key, item in scalars.items() if key not in keyed}
    own_instance = _take_instance(cells, members, weakly=place.instance is None)
    place = replace(place, instance=own_instance or place.instance)
    listings = listings_in(members, place.line)
    used = set(schedule_members(members).values()) if listings else set()
    if not listings and (listings := list(listings_of(value, place.line, None))) and not listings[0].amid_chatter:
        is_promised = listings[0].named or place.is_keyed or place.depth == 1
        listings, used = listings if is_promised else [], set(members)
        cells = {key: cell for key, cell in cells.items() if role_of(key)}

    roles = set(map(role_of, cells))
    labels = [label for key in cells if (label := label_of(key)) is not None]
    is_firm = any(label >= Label.OBJECTIVE for label in labels)
    if type(members.get("instances")) is int:
        is_firm, labels, roles = False, [], set()  # a summary of so many
    if "step" in roles and not is_firm and not used:
        return  # a state of a search
    has_schedule = hold_a_schedule(listings)
    listings = listings if has_schedule or place.instance is None else []
    if is_firm and not has_schedule:
        listings = [listing for cell in cells.values() for listing in _printed(cell, place.line)]
    is_about_one = bool(own_instance or place.is_keyed or roles >= {"group"})
    if (
        is_firm
        or has_schedule
        or roles & {"status", "lower_bound"}
        or (is_about_one and labels)
        or (listings and place.depth == 1)
    ):
        others = [
            unlabelled_in(item, place.line)
            for key, item in members.items()
            if not has_schedule and key not in scalars and role_of(key) is None and not _NO_RUNS_INSIDE.search(key)
        ]
        yield _Run(place, {**place.inherited, **cells}, listings, others=[found for found in others if found])

    inherited = {**place.inherited, **{key: cell for key, cell in cells.items() if role_of(key) == "method"}}
    below = replace(place, inherited=inherited, is_keyed=False)
    for key, item in members.items():
        if key in keyed:
            yield from _runs(item, replace(below, instance=key, is_keyed=True))
        elif place.instance and role_of(key) == "makespan" and isinstance(item, list):
            yield from _runs(item, replace(below, path=(*place.path, key), is_keyed=True))
        elif key not in used and key not in scalars and not _NO_RUNS_INSIDE.search(key):
            path = place.path if _WRAPPER.fullmatch(key) else (*place.path, key)
            yield from _runs(item, replace(below, path=path))


def _unwrapped(value: Mapping[str, Any], depth: int = 0) -> dict[str, Any]:
    """With the members of a "result" or a "solution" as its own."""
    members = dict(value)
    for key, item in value.items():
        if isinstance(item, dict) and depth < 3 and _WRAPPER.fullmatch(key) and fields_of(item).keys() & _RUN_ROLES:
            inner = _unwrapped(item, depth + 1)
            if all(name == key or members.get(name, member) == member for name, member in inner.items()):
                del members[key]
                members |= inner
    return members


def _take_instance(
    cells: dict[str, str], members: Mapping[str, Any] | None = None, *, weakly: bool = True
) -> str | None:
    """Removes the cells that name it. ``weakly`` accepts any text under a key such as "file"."""
    headed = [key for key in cells if role_of(key) == "instance" and not cells[key].isdecimal()]
    headed.sort(key=lambda key: "inst" not in key.lower())
    nested = [item for key, item in (members or {}).items() if role_of(key) == "instance" and isinstance(item, dict)]
    others = [*cells.values(), *(name for item in nested for name in item.values() if isinstance(name, str))]
    names = [cells.pop(key) for key in headed]
    found = next((name for name in (*names, *others) if len(name) < 300 and is_instance_name(name)), None)
    return found or (next(filter(None, names), None) if weakly else None)


def _cell(value: Any) -> str:
    return "" if value is None else str(value).strip()


def _printed(cell: str, line: int) -> list[Listing]:
    """A schedule that a program printed into a text field."""
    if len(cell) < 12 or not ("[" in cell or "\n" in cell):
        return []
    try:
        records = running_text.read(Text("", cell), ReadOptions()).records
    except InputError:
        return []
    listings = records[0].listings if len(records) == 1 else ()
    return [replace(listing, lines=[line]) for listing in listings if listing.named or listing.promised]


def _as_rows(value: Any) -> Any:
    """A data frame that was written by columns, or split, becomes an object for each row."""
    if not isinstance(value, JsonObject) or not value:
        return value
    if isinstance(names := value.get("columns"), list) and isinstance(data := value.get("data"), list):
        rows = [zip(map(str, names), row, strict=False) for row in data if isinstance(row, list)]
        return [JsonObject.of(list(row), value.line) for row in rows]
    columns = [dict(enumerate(item)) if isinstance(item, list) else item for item in value.values()]
    if "instance" not in fields_of(value) or not all(isinstance(column, dict) for column in columns):
        return value
    if len(columns) < 2 or any(column.keys() != columns[0].keys() for column in columns):
        return value
    return [
        JsonObject.of([*zip(value, (column[key] for column in columns), strict=True)], value.line) for key in columns[0]
    ]
