"""JSON, JSON Lines, YAML and Python values as tables: one for each key path, with a row for each record there."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from rcpsp.inputs.json_text import JsonObject
from rcpsp.inputs.text import NO_DIGITS
from rcpsp.results.sources.printed import MOST_COLUMNS, columns_of, lists_in
from rcpsp.results.table import Cell, Items, Origin, Table
from rcpsp.results.vocabulary import TIME_ROLES, Label, Role, label_of, names_a_makespan, role_of

IsName = Callable[[str], bool]
_INHERITED = (Role.INSTANCE, Role.NAME, Role.SET, Role.GROUP, Role.NUMBER, Role.METHOD, Role.RUN)
_Record = dict[str, Cell]
_Member = tuple[str | None, Any]
"""A value in a list, or under a key that is a name or a number."""


def nested_tables(documents: Sequence[tuple[int, Any]], is_name: IsName) -> list[Table]:
    """Return the tables of some documents, each of which comes with its line."""
    records = records_of(documents, is_name)
    return [Table.of_records(path, Origin.NESTED, rows) for path, rows in records.items()]


def records_of(documents: Sequence[tuple[int, Any]], is_name: IsName) -> dict[str, list[tuple[int, _Record]]]:
    """Return the flat records under each key path. Documents with no key in common are parts of one."""
    walker = _Walker(is_name)
    activities = [value for _, value in documents if len(documents) > 1 and walker.is_activity(value, is_sure=True)]
    merged: list[tuple[int, Any]] = [(documents[0][0], JsonObject.of([("", activities)], 1))] if activities else []
    for line, value in documents:
        if activities and walker.is_activity(value, is_sure=True):
            continue
        last = merged[-1][1] if merged else None
        if isinstance(value, JsonObject) and isinstance(last, JsonObject) and last.keys().isdisjoint(value):
            merged[-1] = (merged[-1][0], JsonObject.of(last.pairs + value.pairs, last.line))
        else:
            merged.append((line, value))
    for line, value in merged:
        walker.collect(value, "", line, {})
    return walker.records


def is_about_an_activity(value: Any) -> bool:
    """Say whether it is an object such as ``{"job": 3, "start": 8}``."""
    roles = set(map(role_of, value)) if isinstance(value, dict) and all(map(_is_scalar, value.values())) else set()
    return Role.ACTIVITY in roles and not roles.isdisjoint(TIME_ROLES)


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip()


def _joined(heading: str, key: str) -> str:
    key = re.sub(r"[,=/]", " ", key).strip()  # these would be punctuation in a rule
    return f"{heading}/{key}" if heading and key else heading or key


class _Walker:
    def __init__(self, is_name: IsName) -> None:
        self._is_name = is_name
        self._root: Any = None
        self.records: defaultdict[str, list[tuple[int, _Record]]] = defaultdict(list)

    def collect(self, value: Any, path: str, line: int, inherited: _Record) -> None:
        """Add the value as a record, and then the records within it, which inherit what says whose they are."""
        line = getattr(value, "line", line)
        below: list[tuple[str, Sequence[_Member]]] = []
        self._root = None if path else value
        own = dict(self._cells(value, "", line, below))
        if own or not below:
            self.records[path or "/"].append((line, inherited | own))
        if below:
            inherited = inherited | {
                heading: cell
                for heading, cell in own.items()
                if isinstance(cell, str) and (role_of(heading) in _INHERITED or self._is_name(cell))
            }
        for heading, members in below:
            key_heading = f"key {path.count('*') + 1}" if "key" in inherited else "key"
            for key, member in members:
                keyed = inherited if key is None else inherited | {key_heading: key}
                self.collect(member, f"{path}/{_joined(heading, '*')}", line, keyed)

    def _cells(
        self, value: Any, heading: str, line: int, below: list[tuple[str, Sequence[_Member]]]
    ) -> Iterator[tuple[str, Cell]]:
        """Yield the cells of a record. Collections of other records are put into ``below``."""
        if _is_scalar(value):
            yield heading or "value", _text(value)
            yield from (((heading or "value") + rest, cell) for rest, cell in lists_in(_text(value), line))
            return
        line, value = getattr(value, "line", line), self._by_rows(value)
        members: Sequence[_Member] = value.pairs if isinstance(value, JsonObject) else [(None, it) for it in value]
        keys, block = [key for key, _ in members if key is not None], heading or "list"
        if self._are_names(keys):
            below.append((heading, members))
        elif members and all(self.is_activity(member, is_sure=bool(keys)) for _, member in members):
            yield from _activity_columns(members, block)
        elif len({key.translate(NO_DIGITS) for key in keys}) == 1 < len(keys) and isinstance(members[0][1], dict):
            below.append((heading, members))  # "run 1", "run 2"
        elif not all(key.isdecimal() for key in keys):
            for key, member in members:
                yield from self._cells(member, _joined(heading, key or ""), line, below)
            is_a_mapping = role_of(heading) in (Role.SCHEDULE, *TIME_ROLES) or (
                value is self._root and not any(map(role_of, keys)) and all(map(_is_scalar, value.values()))
            )
            if is_a_mapping and len(keys) > 1:
                yield from _columns(members, block, line)
        elif all(_is_short_row(member) for _, member in members):
            yield from _columns(members, block, line)
        else:
            below.append((heading, members))

    def _are_names(self, texts: Iterable[Any]) -> bool:
        some = [text for text, _ in zip(texts, range(9), strict=False)]
        return 2 * sum(isinstance(text, str) and self._is_name(text) for text in some) > len(some)

    def _by_rows(self, value: Any) -> Any:
        """Return a data frame that is stored by columns, or as ``columns`` and ``data``, as a list of records."""
        if not isinstance(value, JsonObject):
            return value
        if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
            headings, rows = value["columns"], [row for row in value["data"] if isinstance(row, list)]
        else:
            listed = {key: list(it.values()) if isinstance(it, dict) else it for key, it in value.items()}
            columns = {key: column for key, column in listed.items() if isinstance(column, list)}
            is_frame = len(columns) == len(value) > 1 and len(set(map(len, columns.values()))) == 1
            if not (is_frame and any(self._are_names(it) for it in columns.values())):
                return value
            headings, rows = list(columns), list(map(list, zip(*columns.values(), strict=True)))
        return [JsonObject.of(list(zip(map(str, headings), row, strict=False)), value.line) for row in rows]

    def is_activity(self, value: Any, *, is_sure: bool) -> bool:
        """Say whether an object is about one activity. Unless one must be sure, any flat one without claims is."""
        if not isinstance(value, JsonObject) or any(isinstance(it, str) and self._is_name(it) for it in value.values()):
            return False
        roles = {role_of(key) for key, item in value.items() if _is_scalar(item)}
        if roles & TIME_ROLES:
            return Role.ACTIVITY in roles or not any(map(names_a_makespan, value))
        is_flat = all(map(_is_scalar, value.values())) and not roles & {Role.INSTANCE, Role.GROUP, Role.STATUS}
        return not is_sure and is_flat and all((label_of(key) or Label.UNKNOWN) is Label.UNKNOWN for key in value)


def _is_short_row(value: Any) -> bool:
    if isinstance(value, list):
        return len(value) <= MOST_COLUMNS and all(map(_is_scalar, value))
    return _is_scalar(value)


def _activity_columns(members: Sequence[_Member], block: str) -> Iterator[tuple[str, Cell]]:
    lines = [member.line for _, member in members]
    if members[0][0] is not None:
        yield f"{block}/key", Items([key or "" for key, _ in members], lines, block)
    for key in {key: None for _, member in members for key, item in member.items() if _is_scalar(item)}:
        yield _joined(block, key), Items([_text(member.get(key)) for _, member in members], lines, block)


def _columns(members: Sequence[_Member], block: str, line: int) -> Iterator[tuple[str, Cell]]:
    """Yield a flat list as one cell, and a mapping or a list of short rows as a cell for each column."""
    is_keyed = any(key is not None for key, _ in members)
    is_flat = all(_is_scalar(member) for _, member in members)
    if is_flat and not is_keyed:
        yield block, Items([_text(member) for _, member in members], [line] * len(members))
        return
    rows = [
        (line, [*[key or ""] * is_keyed, *map(_text, member if isinstance(member, list) else [member])])
        for key, member in members
        if _is_short_row(member)
    ]
    names = ("key", "value" if is_flat else "") if is_keyed else ()
    for rest, items in columns_of(rows, block, has_lead=is_keyed and not is_flat, names=names):
        yield block + rest, items
