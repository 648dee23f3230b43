"""The headings of a table with a row for each activity, or the flag that names its columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rcpsp.inputs.text import parse_number
from rcpsp.results.layouts import cells
from rcpsp.results.layouts.claims import LabelledFigure, LineClaims
from rcpsp.results.layouts.grid import column_at
from rcpsp.results.read_options import ReadOptions, named_columns, skipped_columns
from rcpsp.results.vocabulary import TIME_ROLES, Label, figure_of, qualified_role, role_of, status_of, time_of

_OTHER_TABLE = re.compile(r"\W*(?:gen(?:eration)?s?|iter(?:ation)?s?|epochs?|steps?|evals?|resources?)\b\D*", re.I)
_NUMBER_OR_LABEL = re.compile(r"[:=]|(?:^|[,;|\t])\s*[-+]?\d|^[^,;|\t]* [-+]?\d[^,;|\t]*$")
_OTHER_COLUMN = re.compile(
    r"earl(?:y|iest)|slack|float|priorit|rank|weight|level|depth|degree|feature|successor|predecess|demand|"
    r"(?<![a-z])(?:late|[el][sf]t?(?![a-z]))|^(?:from|to|source|target|src|dst|pred|succ)$",
    re.I,
)


def width_of_other_data(line: str) -> int | None:
    """If the line heads a convergence log, the use of resources, arcs or features: how wide its rows are, or 0."""
    if _OTHER_TABLE.fullmatch(line):
        return 0
    headings = _as_headings(line)
    if not headings:
        return None
    is_other = any(map(_OTHER_COLUMN.search, headings)) or role_of(headings[-1]) == "duration"
    return len(headings) if is_other else None


def _as_headings(line: str) -> list[str]:
    """None if it has a number or a label of its own."""
    headings = [] if _NUMBER_OR_LABEL.search(line, 0, 2000) else cells.split_heading(line[:2000])
    return headings if len(headings) > 1 else []


def _told_columns(flag: str | None, headings: Sequence[str]) -> dict[str, int]:
    found = ((role, column_at(where, headings)) for role, where in named_columns(flag))
    return {role: column for role, column in found if column is not None}


def _columns_by_role(headings: Sequence[str], flag: str | None) -> dict[str, list[int]]:
    """The flag overrules the headings, both for the roles and for the columns that it names."""
    told = _told_columns(flag, headings)
    columns: dict[str, list[int]] = {role: [column] for role, column in told.items()}
    for column, heading in enumerate(headings):
        role = role_of(heading)
        if role and role not in told and column not in {*told.values(), *skipped_columns(flag)}:
            columns.setdefault(role, []).append(column)
    for column, heading in enumerate(headings):
        role, others = qualified_role(heading)
        if (
            role in ("start", "finish")
            and others.isdisjoint(("max", "window"))
            and "min" not in heading.lower()
            and role not in columns
            and "activity" in columns
        ):
            columns[role] = [column]  # "scheduled start"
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

    def series(self, key: tuple[str, ...]) -> str | None:
        return " ".join(key[1:] if "instance" in self.columns else key) or None

    def read(self, line: str) -> tuple[tuple[str, ...], dict[str, Any], LineClaims] | None:
        """A row's key, schedule values and claims; None if the line is no row of this table."""
        separator = self.separator if self.separator and self.separator in line else cells.separator_of(line)
        row = cells.split(line, separator)
        is_indexed = len(row) - 1 == self.width or (len(row) - 2 == self.width and not cells.has_digit(row[1]))
        if separator == " " and is_indexed and row[0].isdecimal():
            del row[0]  # a printed data frame's index
        if separator == " " and self.width and len(row) > self.width and self.columns.get("activity") == 0:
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
        if "mode" in found:
            values["mode"] = parse_number(found["mode"])
        claims = LineClaims(status=status_of(found.get("status", "")))
        if (makespan := figure_of(found.get("makespan", ""), "makespan")) is not None:
            claims.figures.append(LabelledFigure("makespan", Label.MAKESPAN, makespan))
        claims.lower_bound = figure_of(found.get("lower_bound", ""), "lower bound")
        key = tuple(row[column] if column < len(row) else "" for column in self.keys)
        return key, values, claims


def schedule_heading(line: str | None, options: ReadOptions) -> Heading | None:
    """The heading that the line is, or with no line, the one that the flag gives to a file without any."""
    headings = [] if line is None else _as_headings(line)
    if line is not None and not _could_head_a_schedule(headings, options.columns):
        return None
    by_role = _columns_by_role(headings, options.columns)
    columns = {role: found[0] for role, found in by_role.items()}
    for stand_in in ("name", "number"):
        if stand_in in columns:
            columns.setdefault("activity", columns[stand_in])
    for stand_in in ("period", "time"):
        if "activity" in columns and stand_in in columns and "finish" not in columns:
            columns.setdefault("start", columns[stand_in])
    if "start" not in columns and "finish" not in columns:
        return None
    if len(headings) == 2 and columns.get("activity") == 1 and headings[1].lower().endswith("s"):
        return None  # a time, then all the activities that start then
    separator = " " if line is None else cells.separator_of(line)
    if "activity" not in columns and len(columns) < len(headings):
        if 0 in columns.values() or separator == " ":
            return None  # a sentence with the word "start" in it
        columns["activity"] = 0
    keys = (*by_role.get("instance", [])[:1], *by_role.get("method", []), *by_role.get("run", []))
    return Heading(columns, keys, len(headings) or None, None if separator == " " else separator)


def _could_head_a_schedule(headings: Sequence[str], flag: str | None) -> bool:
    named_by_flag = _told_columns(flag, headings) != _told_columns(flag, ())
    return named_by_flag or any(role_of(heading) in ("activity", "name", *TIME_ROLES) for heading in headings)
