"""Schedules inside JSON and YAML, in the shapes that people reach for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from rcpsp.inputs.json_text import JsonObject
from rcpsp.inputs.text import parse_number
from rcpsp.model.errors import excerpt
from rcpsp.results.layouts import shapes
from rcpsp.results.layouts.grid import is_instance_name
from rcpsp.results.layouts.shapes import LabelledList, Row
from rcpsp.results.record import Listing
from rcpsp.results.vocabulary import TIME_ROLES, qualified_role, role_of

_SCHEDULE_ROLES = ("start", "schedule", "finish", "order", "activity")


def fields_of(value: Any) -> dict[str, Any]:
    """An object's members by role. The first of a role counts."""
    members = reversed(list(value.items())) if isinstance(value, Mapping) else ()
    fields = {role: item for key, item in members if (role := role_of(key))}
    if "activity" in fields and "period" in fields:
        fields.setdefault("start", fields["period"])
    return fields


def is_activity(value: Any) -> bool:
    """An object with one activity's times. A run may have a "start" too, but has a makespan and no activity."""
    fields = fields_of(value)
    is_run = fields.keys() & {"makespan", "objective"} and "activity" not in fields
    return not is_run and any(_is_number(fields.get(role)) for role in ("start", "finish"))


def schedule_members(value: Mapping[str, Any]) -> dict[str, str]:
    """The keys of an object's lists and mappings that could hold its schedule, by role."""
    filled = [key for key, item in value.items() if isinstance(item, list | dict) and item]
    qualified = {role: key for key in filled if (role := qualified_role(key)[0]) in ("start", "schedule")}
    plain = {role: key for key in reversed(filled) if (role := role_of(key)) in (*_SCHEDULE_ROLES, "mode")}
    return plain if plain.keys() & {"start", "schedule"} else qualified | plain


def listings_in(value: Mapping[str, Any], line: int) -> list[Listing]:
    """Those of an object. Raises ValueError for a time that is none."""
    inside = {role: value[key] for role, key in schedule_members(value).items()}
    lists = [
        LabelledList(line, role, list(map(_id, item)) if role in ("activity", "order") else _times(item))
        for role, item in inside.items()
        if _is_flat(item) and (role in ("activity", "order") or any(map(_is_number, item)))
    ]
    if not shapes.has_labelled_times(lists):
        for role in _SCHEDULE_ROLES:
            is_nested = role in inside and not _is_flat(inside[role])
            if is_nested and (listings := list(listings_of(inside[role], line, role))):
                return shapes.with_mode_list(listings, _modes(inside.get("mode")))
    return shapes.with_mode_list(shapes.from_lists(lists), _modes(inside.get("mode")))


def _modes(value: Any) -> list[Any]:
    """Of a list, or of a mapping keyed by the activities' numbers."""
    if isinstance(value, Mapping) and all(map(_is_number, value)):
        value = [value[key] for key in sorted(value, key=_id)]
    return _times(value) if _is_flat(value) and any(map(_is_number, value)) else []


def listings_of(value: Any, line: int, role: str | None) -> Iterator[Listing]:
    """Those of a list, or of a mapping keyed by activity. ``role`` is that of the key under which it stands."""
    if isinstance(value, list) and value:
        yield from _from_list(value, line, role)
    elif isinstance(value, JsonObject) and value:
        yield from _from_mapping(value, role)


def unlabelled_in(value: Any, line: int) -> list[Listing]:
    """What a list under an unknown key could be: times, or objects whose numbers are a row for each activity."""
    if not isinstance(value, list) or len(value) < 5:
        return []
    if all(map(_is_number, value)):
        return shapes.from_list([line], _times(value))
    if all(isinstance(item, JsonObject) for item in value):
        rows = [Row(item.line, _times(list(filter(_is_number, item.values())))) for item in value]
        return shapes.from_rows([row for row in rows if row.numbers])
    return []


def _is_scalar(value: Any) -> bool:
    return value is None or (isinstance(value, int | float | Decimal | str) and not isinstance(value, bool))


def _is_number(value: Any) -> bool:
    return type(value) is int or (_is_scalar(value) and parse_number(str(value)) is not None)


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and all(map(_is_scalar, value))


def _times(values: Sequence[Any]) -> list[Any]:
    times = [None if value is None else parse_number(str(value)) for value in values]
    for value, time in zip(values, times, strict=True):
        if time is None and value is not None:
            raise ValueError(f"the time {excerpt(value)} is not a number. Write a number, or null.")
    return times


def _id(value: Any) -> Any:
    number = parse_number(str(value))
    return str(value) if number is None else number


def _from_list(items: list[Any], line: int, role: str | None) -> Iterator[Listing]:
    if _is_flat(items):
        if all(item is None or _is_number(item) for item in items) and set(items) != {None}:
            yield from shapes.from_list([line], _times(items), role or ("start" if None in items else None))
    elif all(_is_flat(item) and len(item) > 1 and all(map(_is_number, item[1:])) for item in items):
        rows = [
            Row(line, _times(item)) if _is_number(item[0]) else Row(line, _times(item[1:]), name=str(item[0]))
            for item in items
        ]
        yield from shapes.from_rows(rows, promised=role in ("schedule", "start"))
    elif any(map(is_activity, items)):
        yield from from_objects([(getattr(item, "line", line), fields_of(item)) for item in items])


def from_objects(objects: Sequence[tuple[int, dict[str, Any]]]) -> Iterator[Listing]:
    """The line and the fields of an object for each activity."""
    lines, rows = [line for line, _ in objects], [row for _, row in objects]
    if not any(_is_number(row.get(role)) for row in rows for role in ("start", "finish")):
        return
    columns = {role: _times([row.get(role) for row in rows]) for role in TIME_ROLES if any(role in row for row in rows)}
    if any(_is_number(row.get("mode")) for row in rows):
        columns["mode"] = _times([row.get("mode") for row in rows])
    if key := next((key for key in ("activity", "name", "number") if all(key in row for row in rows)), None):
        columns = {"activity": [_id(row[key]) for row in rows], **columns}
    yield shapes.by_roles(lines, columns, named=True)


def _from_mapping(value: JsonObject, role: str | None) -> Iterator[Listing]:
    """Names for keys count only under a key that promises a schedule, or among chatter."""
    claim_roles = ("makespan", "status", "lower_bound", "instance")
    pairs = [(key, item) for key, item in value.pairs if role_of(key) not in claim_roles]
    if not pairs or any(map(is_instance_name, value)):
        return
    ids, items = [_id(key) for key, _ in pairs], [item for _, item in pairs]
    if all(isinstance(item, JsonObject) for item in items):
        if any(map(is_activity, items)):
            yield from from_objects([(item.line, {**fields_of(item), "activity": key}) for key, item in pairs])
    elif all(item is None or _is_number(item) for item in items):
        columns = {"activity": ids, "finish" if role == "finish" else "start": _times(items)}
        chatter = role is None and any(isinstance(key, str) for key in ids)
        details = {"named": role in TIME_ROLES, "promised": role == "schedule", "amid_chatter": chatter}
        yield shapes.by_roles([value.line], columns, **details)
    elif all(_is_flat(item) and len(item) in (2, 3) for item in items):
        yield from _from_list([[key, *item] for key, item in pairs], value.line, role)
