"""The value of a cell: a makespan, a time, a status or a flag. A cell of the wrong type raises ValueError."""

import re
from functools import lru_cache
from typing import NamedTuple

from rcpsp.inputs.text import parse_number
from rcpsp.model.answer import Status, Time
from rcpsp.model.errors import excerpt
from rcpsp.results.vocabulary import squeezed

_NO_RESULT = re.compile(
    r"|-+|–|—|\?|x|n/?a|#n/a|<na>|\.?nan|none|null|nil|[-+]?\.?inf(inity)?|-1(\.0+)?|t\.?[/ ]?[ol]\.?|tle"
    r"|time[d _-]*(out|limit)|oom|memout|error|fail(ed)?|unknown|unsolved|no[ _]solution|not[ _](found|solved)",
    re.I,
)
_STATUSES: dict[str, Status] = {
    r"(sub|non|near|not|notproven|notproved|un)optim\w*|heuristic|upperbound": "feasible",
    r"(proven|proved|solvedto|integer)?(optimal(ity)?|optimum|opt)(solution)?(found)?": "optimal",
    r"infeasible|unsat(isfiable)?": "infeasible",
    r"feasible(solution)?(found)?|feas|sat(isfied|isfiable)?|solution|solved|ok|success": "feasible",
    r"unknown|time(d)?(out|limit)\w*|tle?|to|nosolution\w*|notsolved|unsolved|undefined|error|fail(ed)?": "unknown",
}
_TRUTHS = {
    **dict.fromkeys(("true", "yes", "y", "1", "*", "✓", "✔", "✅", "ja", "oui", "si", "sim", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "no", "n", "0", "✗", "✘", "❌", "nein", "non", "falsch", "faux"), False),
}
_THOUSANDS = re.compile(r"[1-9],\d{3}|[1-9]\.(?!000)\d{3}|[1-9]\d\d?,(?!000)\d{3}")
_PLAIN_DECIMAL = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,20})?")
_SECONDS_PER = {"": 1.0, "s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
_NUMBER = r"\d+(?:[.,]\d+)?"
_RANGE = re.compile(rf"({_NUMBER}) ?(\.\.|[-–/]) ?({_NUMBER})")
_WITH_REMARK = re.compile(rf"({_NUMBER}) ?(?:(?:±|\+/?-) ?{_NUMBER}|\(([^()]*)\)|([*†‡]+))")
# What programs print for "nothing found": the largest integers of their types, a row of nines, or PSPLIB's 2^14.
_PLACEHOLDERS = {2**14, 2**31 - 1, 2**32 - 1, 2**63 - 1, 2**64 - 1, *(10**digits - 1 for digits in range(4, 20))}


class StatedMakespan(NamedTuple):
    """A makespan as a cell states it. ``low`` is the other end of a range from a lower bound."""

    value: Time | None
    status: Status | None = None
    low: Time | None = None
    doubt: str | None = None
    may_be_thousands: bool = False
    """It has three decimals, as 12.500 has, which is 12500 in much of Europe."""


def is_no_result(cell: str) -> bool:
    return _NO_RESULT.fullmatch(cell) is not None


def is_placeholder(value: Time) -> bool:
    return value in _PLACEHOLDERS or value >= 10**30


@lru_cache(maxsize=4096)
def status_of(cell: str) -> Status | None:
    """Return the status that a word stands for, also behind a prefix as in ``SolveStatus.OPTIMAL`` or ``kOptimal``."""
    word = squeezed(re.sub(r"^k(?=[A-Z])|^.*(?:\.|::)(?=\w)", "", cell[:200]))
    return next((status for pattern, status in _STATUSES.items() if re.fullmatch(pattern, word)), None)


def is_failure(status: str) -> bool:
    """Say whether the run failed. One that reached its time limit may have left a schedule."""
    return status_of(status) == "unknown" and not re.search(r"time|^t\W?[lo]", status, re.I)


def truth_of(cell: str) -> bool | None:
    return _TRUTHS.get(re.sub(r"[.,]0+$", "", cell.lower()))


@lru_cache(maxsize=256)
def _unit_in(heading: str) -> str:
    return "ms" if re.search(r"(?<![a-z])ms\b", heading, re.I) else ""


def seconds_of(cell: str, heading: str) -> float | None:
    if _PLAIN_DECIMAL.fullmatch(cell):  # nearly every cell, and parse_number's exact fraction is slow
        return float(cell) * _SECONDS_PER[_unit_in(heading)]
    number = cell.rstrip("abcdefghijklmnopqrstuvwxyzµ ")
    unit = cell[len(number) :].strip() or _unit_in(heading)
    if parse_number(number) is None or unit not in _SECONDS_PER:
        return None
    return float(number.replace(",", ".")) * _SECONDS_PER[unit]


def time_of(cell: str, what: str) -> Time | None:
    """Return the number, or None for a word that means "no result"."""
    number = parse_number(cell)
    if number is None and cell.startswith("="):
        raise ValueError(f"the {what} is the formula {excerpt(cell)}, with no stored value. Recalculate and save it.")
    if number is None and not is_no_result(cell):
        raise ValueError(f"the {what} {excerpt(cell)} is not a number. Write a number, or NA for no result.")
    return number


def bound_of(cell: str, what: str) -> Time | None:
    """Return a makespan or a bound. Unlike a start time, -1 means that there is none."""
    if _THOUSANDS.fullmatch(cell):
        raise ValueError(f"the {what} {excerpt(cell)} may have a thousands separator. Write it without one.")
    return None if is_no_result(cell) else time_of(cell, what)


@lru_cache(maxsize=4096)
def stated_makespan(cell: str) -> StatedMakespan:
    """Return a makespan, which may have a mark, a spread or a range, or be a list of runs."""
    if cell.startswith(("*", "_", "`")):  # Markdown's emphasis
        cell = cell.strip("*_`")
    if match := _RANGE.fullmatch(cell):
        low, high = sorted(parse_number(end) or 0 for end in (match[1], match[3]))
        if match[2] == "..":
            return StatedMakespan(high, low=low)
        return StatedMakespan(high, doubt=f"of the range {excerpt(cell)}, only the upper end was judged")
    if match := _WITH_REMARK.fullmatch(cell):
        doubt = f"the star in {excerpt(cell)} was not taken as a claim" if match[3] else None
        return StatedMakespan(bound_of(match[1], "makespan"), status_of(match[2] or ""), doubt=doubt)
    if cell.startswith("["):
        runs = [run for word in re.split(r"[,;\s]+", cell.strip("[]")) if (run := bound_of(word, "makespan"))]
        if len(runs) == 2 and runs[0] <= runs[1]:  # perhaps a lower and an upper bound
            return StatedMakespan(runs[1], doubt=f"of the range {excerpt(cell)}, only the upper end was judged")
        return StatedMakespan(min(runs, default=None), doubt="of its several values, only the lowest was judged")
    if (status := status_of(cell)) in ("infeasible", "unknown"):
        return StatedMakespan(None, status)
    return StatedMakespan(bound_of(cell, "makespan"), may_be_thousands=bool(re.fullmatch(r"\d{1,3}[.,]\d{3}", cell)))


def number_in(cell: str) -> Time | None:
    """Return the makespan that the cell would state, or None."""
    if cell.isdecimal():  # a long schedule has too many different ones for the cache
        return parse_number(cell)
    try:
        return stated_makespan(cell).value
    except ValueError:
        return parse_number(cell)
