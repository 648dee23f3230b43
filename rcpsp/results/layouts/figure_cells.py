"""A table's cell as a makespan: a number, or one with a mark, a spread or a range."""

from __future__ import annotations

import re
from typing import NamedTuple

from rcpsp.inputs.text import parse_number
from rcpsp.model.answer import Status, Time
from rcpsp.model.errors import excerpt
from rcpsp.results.layouts import cells
from rcpsp.results.vocabulary import figure_of, is_no_result, status_of

_NUMBER = r"\d+(?:[.,]\d+)?"
_RANGE = re.compile(rf"({_NUMBER}) ?(\.\.|[-–/]) ?({_NUMBER})|\[(\d+)(, ?|;)(\d+)\]")
_WITH_REMARK = re.compile(rf"({_NUMBER}) ?(?:(?:±|\+/?-) ?{_NUMBER}|\(([^()]*)\)|([*†‡]+))")


class Figure(NamedTuple):
    """``low`` is the other end of a range from a lower bound to a makespan."""

    value: Time | None
    status: Status | None = None
    low: Time | None = None
    doubt: str | None = None


def read_figure(cell: str) -> Figure:
    """Raises ValueError if it is none."""
    if cell.isdecimal():
        return Figure(figure_of(cell, "makespan"))
    if cell.startswith(("*", "_", "`")):  # Markdown's emphasis
        cell = cell.strip("*_`")
    if match := _RANGE.fullmatch(cell):
        one, link, other = filter(None, match.groups())
        low, high = sorted(parse_number(end) or 0 for end in (one, other))
        if link == "..":
            return Figure(high, low=low)
        return Figure(high, doubt=f"of the range {excerpt(cell)}, only the upper end was judged")
    if match := _WITH_REMARK.fullmatch(cell):
        doubt = f"the star in {excerpt(cell)} was not taken as a claim" if match[3] else None
        return Figure(figure_of(match[1], "makespan"), status_of(match[2] or ""), doubt=doubt)
    if cell.startswith("[") and (runs := cells.listed_numbers(cell)):
        return Figure(min(runs), doubt="of its several values, only the lowest was judged")
    if (status := status_of(cell)) in ("infeasible", "unknown"):
        return Figure(None, status)
    return Figure(figure_of(cell, "makespan"))


def leading_number(cell: str) -> Time | None:
    try:
        return read_figure(cell).value
    except ValueError:
        return parse_number(cell)


def is_figure(cell: str) -> bool:
    return leading_number(cell) is not None or is_no_result(cell) or status_of(cell) == "infeasible"
