"""Results as JSON or JSON Lines, in the shapes that people reach for."""

from __future__ import annotations

import re
from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

from rcpsp.inputs.json_text import JsonObject, parse_json
from rcpsp.inputs.text import Text, parse_number
from rcpsp.instances.psplib_names import find_psplib_name
from rcpsp.model.answer import Answer, Time
from rcpsp.model.errors import InputError, excerpt
from rcpsp.results.layouts import shapes
from rcpsp.results.layouts.shapes import Row
from rcpsp.results.record import Listing, ReadOptions, Record, ResultFile
from rcpsp.results.vocabulary import TIME_ROLES, figure_of, role_of, seconds_of, status_of

_OPENING = re.compile(r'\s*(?:\{\s*["}]|\[\s*[-\d\[{"\]n])')
_SUMMARY = re.compile("results?|summary|stats|statistics|metrics|info|meta(data)?", re.I)
_MAX_DEPTH = 6


def read(text: Text, options: ReadOptions) -> ResultFile | None:
    """None if the text is not JSON: numpy's ``[0 4 0]`` also begins with a bracket."""
    if not _OPENING.match(text.content):
        return None
    try:
        return ResultFile("JSON", list(_records(_as_rows(parse_json(text)), 1, None)))
    except InputError:
        lines = [(line, content) for line, content in enumerate(text.lines, 1) if content.strip()]
        if (
            len(lines) > 1
            and re.fullmatch(r"\s*(\{.*\}|\[.*,.*\])\s*", lines[0][1])
            and lines[1][1].lstrip()[0] in "{["
        ):
            return ResultFile("JSON Lines", _json_lines(text, lines))
        if re.match(r'[\s\[]*\{\s*"', text.content) and not re.search(r"[\]}]\s*\n\s*[^\s\]},]", text.content):
            raise
        return None


def _as_rows(value: Any) -> Any:
    """A data frame that pandas wrote by columns, or split, becomes an object for each row."""
    if not isinstance(value, JsonObject) or not value:
        return value
    if isinstance(names := value.get("columns"), list) and isinstance(data := value.get("data"), list):
        rows = [zip(map(str, names), row, strict=False) for row in data if isinstance(row, list)]
    elif {"instance", "makespan"} <= _fields(value).keys() and all(isinstance(item, dict) for item in value.values()):
        index = next(iter(value.values()))
        rows = [zip(value, [column.get(key) for column in value.values()], strict=True) for key in index]
    else:
        return value
    return [JsonObject.of(list(row), value.line) for row in rows]


def _json_lines(text: Text, lines: list[tuple[int, str]]) -> list[Record]:
    """A damaged line costs only itself, unless the lines are the activities of one schedule."""
    values, damaged = [], []
    for line, content in lines:
        try:
            values.append((line, parse_json(text, content, line)))
        except InputError as error:
            damaged.append(Record(line=line, problem=error.reason))
    if any(_is_activity(value) for _, value in values):
        return damaged or list(_records([value for _, value in values], 1, None))
    records: list[Record] = []
    for line, value in values:
        found = list(_records(value, line, None))
        if not found and records and "instance" not in _fields(value):  # a closing status line
            with suppress(ValueError):
                records[-1] = records[-1].completed_by(Record(line=line, claims=_claims(_fields(value))))
        records += found
    return sorted(records + damaged, key=lambda record: record.line)


def _is_activity(value: Any) -> bool:
    """An object with one activity's times. A run may have a "start" too, but has a makespan and no activity."""
    fields = _fields(value)
    is_run = fields.keys() & {"makespan", "objective"} and "activity" not in fields
    return not is_run and any(_is_number(fields.get(role)) for role in ("start", "finish"))


def _activity_records(items: list[Any], instance: str | None) -> Iterator[Record]:
    """Objects for the activities of one or more schedules, and perhaps one with the claims."""
    groups: defaultdict[tuple[str, ...], list[JsonObject]] = defaultdict(list)
    for item in items:
        if isinstance(item, JsonObject):
            groups[tuple(str(item[key]) for key in item if role_of(key) in ("instance", "run"))].append(item)
    for group in groups.values():
        fields = {role: value for item in group for role, value in _fields(item).items()}
        record = Record(line=group[0].line, instance=str(fields["instance"]) if "instance" in fields else instance)
        try:
            rows = [row for row in map(_fields, group) if row.keys() & {"start", "finish", "activity"}]
            yield replace(record, claims=_claims(fields), listings=list(_from_objects(rows, record.line)))
        except ValueError as error:
            yield replace(record, problem=str(error))


def _records(value: Any, line: int, instance: str | None, depth: int = 0) -> Iterator[Record]:
    """One result if the value is one; otherwise the results inside it."""
    if isinstance(value, list) and any(map(_is_activity, value)):
        yield from _activity_records(value, instance)
        return
    line = getattr(value, "line", line)
    fields = {role: item for role, item in _fields(value).items() if not isinstance(item, list | dict)}
    if isinstance(named := fields.get("instance", fields.get("name")), str) and ("instance" in fields or not instance):
        instance = named if "instance" in fields or find_psplib_name(named) else instance
    try:
        listings = list(_listings(value, line, None, depth))
        beside = (
            [_fields(item) for key, item in value.items() if _SUMMARY.fullmatch(key)]
            if listings and isinstance(value, dict)
            else []
        )
        claims = _claims(ChainMap(fields, *beside))
    except ValueError as error:
        yield Record(line=line, instance=instance, problem=str(error))
        return
    if listings or fields.keys() & {"makespan", "objective", "lower_bound"} or claims.status == "infeasible":
        seconds = seconds_of(str(fields["time"])) if "time" in fields else None
        empty = (
            not listings and claims.makespan is None and claims.lower_bound is None and claims.status != "infeasible"
        )
        yield Record(line=line, instance=instance, claims=claims, listings=listings, seconds=seconds, no_result=empty)
    elif depth < _MAX_DEPTH and isinstance(value, list):
        for item in value:
            yield from _records(item, line, instance, depth + 1)
    elif depth < _MAX_DEPTH and isinstance(value, JsonObject):
        for key, item in value.pairs:
            is_name = _is_instance(key)
            if is_name and not isinstance(item, list | dict):
                item = {"makespan": item}
            if is_name or _is_container(item):
                yield from _records(item, line, key if is_name else instance, depth + 1)


def _is_instance(key: str) -> bool:
    return find_psplib_name(key) is not None or key.lower().endswith((".sm", ".rcp", ".dzn"))


def _is_container(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and any(isinstance(item, dict) for item in value))


def _fields(value: Any) -> dict[str, Any]:
    """An object's members by role. The first of a role counts."""
    members = reversed(list(value.items())) if isinstance(value, dict) else ()
    return {role: item for key, item in members if (role := role_of(key))}


def _claims(fields: Mapping[str, Any]) -> Answer:
    def figure(role: str) -> Time | None:
        value = fields.get(role)
        return None if isinstance(value, list | dict | bool) else figure_of(str(value), role.replace("_", " "))

    stated = fields.get("status")
    status = "optimal" if fields.get("optimal") is True else status_of(stated) if isinstance(stated, str) else None
    makespan = figure("makespan" if "makespan" in fields or isinstance(fields.get("objective"), str) else "objective")
    if status in ("unknown", "infeasible") and makespan == 0:
        makespan = None
    return Answer(makespan=makespan, status=status, lower_bound=figure("lower_bound"))


def _is_scalar(value: Any) -> bool:
    return value is None or (isinstance(value, int | float | Decimal | str) and not isinstance(value, bool))


def _is_number(value: Any) -> bool:
    return _is_scalar(value) and parse_number(str(value)) is not None


def _times(values: Sequence[Any]) -> list[Any]:
    times = [None if value is None else parse_number(str(value)) for value in values]
    for value, time in zip(values, times, strict=True):
        if time is None and value is not None:
            raise ValueError(f"the time {excerpt(value)} is not a number. Write a number, or null.")
    return times


def _id(value: Any) -> Any:
    number = parse_number(str(value))
    return str(value) if number is None else number


def _listings(value: Any, line: int, role: str | None, depth: int) -> Iterator[Listing]:
    """``role`` is that of the key under which the value stands."""
    if isinstance(value, list) and value:
        yield from _from_list(value, line, role)
    elif isinstance(value, JsonObject) and value and depth < _MAX_DEPTH:
        fields = _fields(value)
        inside: dict[str, Any] = {key: item for key, item in fields.items() if isinstance(item, list | dict) and item}
        flat = [
            (line, key, _times(item)) for key, item in inside.items() if key in ("start", "finish") and _is_flat(item)
        ]
        if flat:
            ids = [(line, "activity", list(map(_id, inside["activity"])))] if _is_flat(inside.get("activity")) else []
            yield from shapes.from_labelled_lists([*ids, *flat])
        elif key := next((key for key in ("start", "schedule", "finish", "order", "activity") if key in inside), None):
            if not (key == "activity" and _is_flat(inside[key])) and not _fields(inside[key]).keys() & {
                "makespan",
                "objective",
            }:
                yield from _listings(inside[key], line, key, depth + 1)
        else:
            yield from _from_mapping(value, line, role)


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and all(map(_is_scalar, value))


def _from_list(items: list[Any], line: int, role: str | None) -> Iterator[Listing]:
    if _is_flat(items):
        if role == "order":
            yield Listing(
                layout="order",
                description="an activity list",
                line=line,
                ids=[shapes.as_id(_id(item)) for item in items],
            )
        elif any(map(_is_number, items)):
            yield from shapes.from_list(line, _times(items), role or ("start" if None in items else None))
    elif all(_is_flat(item) and len(item) > 1 and all(map(_is_number, item[1:])) for item in items):
        names = [None if _is_number(item[0]) else str(item[0]) for item in items]
        yield from shapes.from_rows(
            [Row(line, _times(item[bool(name) :]), name=name) for name, item in zip(names, items, strict=True)]
        )
    elif any(map(_is_activity, items)):
        yield from _from_objects([_fields(item) for item in items], line)


def _from_objects(rows: list[dict[str, Any]], line: int) -> Iterator[Listing]:
    """An object for each activity."""
    if not any(_is_number(row.get(role)) for row in rows for role in ("start", "finish")):
        return
    columns = {role: _times([row.get(role) for row in rows]) for role in TIME_ROLES if any(role in row for row in rows)}
    if key := next((key for key in ("activity", "name", "number") if all(key in row for row in rows)), None):
        columns = {"activity": [_id(row[key]) for row in rows], **columns}
    yield shapes.by_roles(line, columns, named=True)


def _from_mapping(value: JsonObject, line: int, role: str | None) -> Iterator[Listing]:
    """Keyed by activity. Names for keys count only under a key that promises a schedule, or among chatter."""
    if any(_is_instance(key) for key in value):
        return
    pairs = [
        (key, item)
        for key, item in value.pairs
        if role_of(key) not in ("makespan", "status", "lower_bound", "instance")
    ]
    ids, items = [_id(key) for key, _ in pairs], [item for _, item in pairs]
    if pairs and all(isinstance(item, dict) for item in items):
        yield from _from_objects([{**_fields(item), "activity": key} for key, item in pairs], line)
    elif pairs and all(item is None or _is_number(item) for item in items):
        columns = {"activity": ids, "finish" if role == "finish" else "start": _times(items)}
        chatter = role is None and any(isinstance(key, str) for key in ids)
        yield shapes.by_roles(line, columns, named=role in TIME_ROLES, amid_chatter=chatter)
    elif pairs and all(_is_flat(item) and len(item) == 2 for item in items):
        yield from _from_list([[key, *item] for key, item in pairs], line, role)
