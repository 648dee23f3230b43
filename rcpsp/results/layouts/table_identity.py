"""Which columns of a table say what instance a row is about."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rcpsp.inputs.text import parse_number
from rcpsp.instances.catalogue import PSPLIB, SETS, sets_that_go_by
from rcpsp.instances.golden.bounds import rows_of
from rcpsp.instances.psplib_names import PER_GROUP
from rcpsp.model.answer import Time
from rcpsp.model.errors import excerpt
from rcpsp.results.layouts.grid import Grid, GridRow, is_instance_name
from rcpsp.results.layouts.naming import name_in_set
from rcpsp.results.read_options import ReadOptions

_WORD = re.compile(r"\w")
_SET_OF_SIZE = {text: name for name in PSPLIB for text in (name, f"{name}.sm", name[1:], str(int(name[1:]) + 2))}
_FEWEST_TO_SHOW_A_SET = 10


@dataclass(frozen=True)
class Identity:
    """``columns`` has "instance", or "group" and "number", and with either perhaps "set"; or nothing."""

    columns: Mapping[str, int]
    set_name: str | None = None
    counted_set: str | None = None
    """The set through which bare numbers count. Only the user can say so."""

    @property
    def lacks_set(self) -> bool:
        return "group" in self.columns and "set" not in self.columns and self.set_name is None

    def label(self, row: GridRow) -> str:
        return row.cell(self.columns.get("instance", self.columns.get("group")))

    def instance(self, row: GridRow) -> str | None:
        """Raises ValueError if the row's cells name none."""
        if not self.columns:
            return None
        if "instance" in self.columns:
            name = self.label(row)
            set_word = row.cell(self.columns.get("set"))
            if name.isdecimal() and (set_word or self.counted_set):
                return f"{set_word or self.counted_set}_{name}"
            if name and set_word:
                return f"{set_word}/{name}"
            if not name:
                raise ValueError("the row names no instance. Fill it in.")
            return name
        found = {role: row.cell(column) for role, column in self.columns.items()}
        set_name = _SET_OF_SIZE.get(found["set"].lower(), found["set"]) if "set" in found else self.set_name
        group, number = parse_number(found["group"]), parse_number(found["number"])
        if not (isinstance(group, int) and isinstance(number, int)):
            raise ValueError(
                f"{excerpt(found['group'])} and {excerpt(found['number'])} are no group and number. Correct the row."
            )
        return name_in_set(set_name or "", group, number)


def identity_columns(
    grid: Grid, headed: Mapping[str, Sequence[int]], options: ReadOptions, has_set: bool
) -> dict[str, int]:
    labelled = [*headed.get("instance", ()), *headed.get("name", ())]
    named = [column for column in grid.columns if grid.share(column, is_instance_name) > 0.5]
    set_words = [column for column in grid.columns[:12] if grid.share(column, _is_a_set) > 0.8]
    of_set = {"set": set_words[0]} if set_words else {}
    if named:
        return {**of_set, "instance": next((column for column in labelled if column in named), named[0])}

    whole = [column for column in grid.columns[:12] if grid.share(column, _is_whole) > 0.5]
    small = [column for column in whole if grid.share(column, _is_number_in_group) > 0.8]
    sizes = [
        column for column in grid.columns[:12] if grid.share(column, lambda cell: cell.lower() in _SET_OF_SIZE) > 0.8
    ]
    for group in headed.get("group", ()):
        numbers = [column for column in (*headed.get("number", ()), *labelled) if column in whole]
        if numbers or group + 1 in small:
            sets = headed.get("set") or [column for column in sizes if column < group]
            columns = {"group": group, "number": numbers[0] if numbers else group + 1}
            return {"set": sets[0], **columns} if sets else columns
    if labelled := [column for column in labelled if grid.share(column, _WORD.search) > 0.5]:
        return {
            **of_set,
            "instance": max(
                labelled, key=lambda column: (grid.share(column, is_instance_name), len(set(grid.values(column))))
            ),
        }

    # Without headings: size, group and number; or the last two, if the set is known.
    is_declared = options.layout == "table"
    group = 1 if 0 in sizes and {1, 2} <= set(whole) else 0
    has_pairs = group in whole and group + 1 in small and grid.usual_width > group + 2 and not any(grid.headings)
    if has_pairs and (is_declared or (len(set(grid.values(group + 1))) > 1 and (group or has_set))):
        return {"set": 0, "group": 1, "number": 2} if group else {"group": 0, "number": 1}
    if set_words and set_words[0] + 1 in whole and not grid.heading(set_words[0] + 1):
        return {**of_set, "instance": set_words[0] + 1}
    return {"instance": 0} if is_declared and 0 not in whole else {}


def _is_a_set(cell: str) -> bool:
    return cell[:1].isalpha() and 2 < len(cell) < 20 and bool(sets_that_go_by(cell))


def _is_whole(cell: str) -> bool:
    return isinstance(parse_number(cell), int)


def _is_number_in_group(cell: str) -> bool:
    return parse_number(cell) in range(1, PER_GROUP + 1)


def set_shown_by(grid: Grid, columns: Mapping[str, int], makespans: int) -> str | None:
    """The one set whose best known makespans are within 5% of most of the column's. Chance gives about a tenth."""
    rows: dict[tuple[str, str], Time] = {
        (row.cell(columns["group"]), row.cell(columns["number"])): value
        for row in grid.rows[:2000]
        if (value := parse_number(row.cell(makespans))) and value > 0
    }
    if len(rows) < _FEWEST_TO_SHOW_A_SET:
        return None

    def share_near(set_name: str) -> float:
        near = 0
        for (group, number), value in rows.items():
            known = rows_of(set_name).get(f"{SETS[set_name].prefix}{group}_{number}")
            if known and known.upper_bound:
                near += abs(float(value) - known.upper_bound) <= known.upper_bound / 20
        return near / len(rows)

    shares: dict[str, float] = {name: share_near(name) for name, found in SETS.items() if found.groups}
    *_, second, first = sorted(shares, key=shares.__getitem__)
    return first if shares[first] >= 0.7 and shares[second] <= shares[first] / 2 else None
