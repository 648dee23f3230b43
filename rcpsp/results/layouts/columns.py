"""Which column is which: from a heading line, or from the flag that names them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rcpsp.inputs.text import parse_number
from rcpsp.model.errors import RcpspError, excerpt
from rcpsp.results.layouts import cells
from rcpsp.results.record import ReadOptions
from rcpsp.results.vocabulary import ROLES, TIME_ROLES, figure_of, role_of, status_of, time_of


def named_columns(flag: str | None, headings: Sequence[str] = ()) -> dict[str, int]:
    """``instance,-,makespan`` by position, or ``makespan=3,instance=file`` by number (from 1) or heading."""
    columns = {}
    folded = [heading.casefold() for heading in headings]
    for position, item in enumerate(flag.split(",") if flag else ()):
        name, equals, where = (part.strip() for part in item.partition("="))
        if name in ("", "-", "_"):
            continue
        role = name if name in ROLES else role_of(name)
        if role is None:
            raise RcpspError(f"--columns: {excerpt(name)} is no role. Use {', '.join(ROLES)}, or - to skip one.")
        if not equals:
            columns[role] = position
        elif where.casefold() in folded:
            columns[role] = folded.index(where.casefold())
        elif where.isdecimal() and 0 < len(where) < 9 and int(where) > 0:
            columns[role] = int(where) - 1
    return columns


def columns_by_role(headings: Sequence[str], flag: str | None) -> dict[str, list[int]]:
    """The flag overrules the headings, both for the roles and for the columns that it names."""
    forced = named_columns(flag, headings)
    columns: dict[str, list[int]] = {role: [column] for role, column in forced.items()}
    for column, heading in enumerate(headings):
        role = role_of(heading)
        if role and role not in forced and column not in forced.values():
            columns.setdefault(role, []).append(column)
    return columns


@dataclass(frozen=True)
class Heading:
    """The columns of a table with a row for each activity. ``keys`` tell several schedules apart."""

    columns: dict[str, int]
    keys: tuple[int, ...]
    width: int | None
    separator: str | None

    def instance(self, key: tuple[str, ...]) -> str | None:
        return key[0] if "instance" in self.columns else None

    def read(self, line: str) -> tuple[tuple[str, ...], dict[str, Any], dict[str, Any]] | None:
        """A row's key, schedule values and claims; None if the line is no row of this table."""
        separator = self.separator if self.separator and self.separator in line else cells.separator_of(line)
        row = cells.split(line, separator)
        if separator == " " and len(row) - 1 == self.width and row[0].isdecimal():
            del row[0]  # a printed data frame's index
        elif separator == " " and self.width and len(row) > self.width and self.columns.get("activity") == 0:
            extra = len(row) - self.width + 1  # a name of several words
            row = [" ".join(row[:extra]), *row[extra:]]
        found = {role: row[column] if column < len(row) else "" for role, column in self.columns.items()}
        activity = found.get("activity", "")
        numbered = parse_number(activity)
        time = found.get("start", found.get("finish", ""))
        is_claim = separator == " " and (role_of(activity) or ":" in activity or "=" in activity)
        if numbered is None and (parse_number(time) is None or is_claim or role_of(activity) == "makespan"):
            return None
        if len(row) == 1 and separator == " " and len(self.columns) > 1:
            return None
        if self.width and separator != " " and len(row) > self.width:
            raise ValueError(f"the row has {len(row)} cells under {self.width} headings. Correct the row.")
        if not activity and "activity" in found:
            raise ValueError("the row names no activity. Fill it in.")
        values: dict[str, Any] = {"activity": activity if numbered is None else numbered} if activity else {}
        values |= {role: time_of(found[role], role) for role in TIME_ROLES if role in found}
        claims: dict[str, Any] = {
            role: figure_of(found[role], role) for role in ("makespan", "lower_bound") if role in found
        }
        claims["status"] = status_of(found.get("status", ""))
        key = tuple(row[column] if column < len(row) else "" for column in self.keys)
        return key, values, {role: claim for role, claim in claims.items() if claim is not None}


def schedule_heading(line: str | None, options: ReadOptions) -> Heading | None:
    """The heading that the line is, or with no line, the one that the flag gives to a file without any."""
    headings = [] if line is None else cells.split_heading(line[:2000])
    if line is not None and not _could_head_a_schedule(headings, options.columns):
        return None
    by_role = columns_by_role(headings, options.columns)
    columns = {role: found[0] for role, found in by_role.items()}
    for role, stand_in in (("activity", "name"), ("activity", "number")):
        if stand_in in columns:
            columns.setdefault(role, columns[stand_in])
    if "activity" in columns and "time" in columns and "finish" not in columns:
        columns.setdefault("start", columns["time"])
    if "start" not in columns and "finish" not in columns:
        return None
    separator = " " if line is None else cells.separator_of(line)
    if "activity" not in columns and len(columns) < len(headings):
        if 0 in columns.values() or separator == " ":
            return None  # a sentence with the word "start" in it
        columns["activity"] = 0
    keys = (*by_role.get("instance", [])[:1], *by_role.get("run", []))
    return Heading(columns, keys, len(headings) or None, None if separator == " " else separator)


def _could_head_a_schedule(headings: Sequence[str], flag: str | None) -> bool:
    if len(headings) < 2 or any(re.search(r"^[-+]?\d|[:=]", heading) for heading in headings):
        return False
    named_by_flag = named_columns(flag, headings) != named_columns(flag)
    return named_by_flag or any(role_of(heading) in ("activity", "name", *TIME_ROLES) for heading in headings)
