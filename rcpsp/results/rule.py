"""A rule says what the cells of one table mean. Flags and rules files give parts of one; drafting completes it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache
from typing import Any, Literal, get_args

from rcpsp.golden.catalogue import set_called, set_in
from rcpsp.model.answer import Status
from rcpsp.model.errors import RcpspError, excerpt
from rcpsp.results.vocabulary import Role, role_of

Layout = Literal["starts", "pairs", "rows", "order", "table", "ghent"]
LAYOUTS = get_args(Layout)
DUMMIES = ("both", "none", "source", "sink")
PATTERN_GROUPS = ("instance", "makespan", "status", "lower_bound", "starts", "series")
_SKIP = ("", "-", "_")
_SYNONYMS = {
    Role.NAME: Role.INSTANCE,
    Role.OBJECTIVE: Role.MAKESPAN,
    Role.PERIOD: Role.START,
    Role.SCHEDULE: Role.START,
}


class Problem(StrEnum):
    STANDARD = "standard"
    RELAXED = "relaxed"
    RESTRICTED = "restricted"
    OTHER = "other"


class OptionError(RcpspError, ValueError):
    """A reading flag with a value that it cannot have."""


@dataclass(frozen=True, kw_only=True)
class Rule:
    """What a table's cells mean. Each field is a key that docs/rules.md explains, or None if not given."""

    # Which cells are read.
    sheet: str | None = None
    table: str | None = None
    pattern: str | None = None
    rows: str | None = None
    skip: Mapping[str, list[str]] | None = None
    columns: str | None = None
    # Which instance a result is about.
    set_name: str | None = None
    instance: str | None = None
    instance_order: list[str] | None = None
    names: Mapping[str, str] | None = None
    # How a schedule is listed. ``layout``, ``id_base`` and ``times`` only guide drafting.
    layout: str | None = None
    id_base: int | None = None
    times: str | None = None
    row_per_activity: bool | None = None
    dummies: str | None = None
    adds_dummies: bool | None = None
    first_id: int | None = None
    first_period: int | None = None
    omits_zeros: bool | None = None
    among_log_lines: bool | None = None
    mode_base: int | None = None
    modes_run_on: bool | None = None
    # What is claimed, and by whom.
    statuses: Mapping[str, str] | None = None
    optimal_within: float | None = None
    series: str | None = None
    group_by: list[str] | None = None
    problem: str | None = None
    # How far the rule itself is believed.
    confirmed: bool | None = None
    evidence: str | None = None
    unsure: str | None = None
    caveat: str | None = None

    def __post_init__(self) -> None:
        for name, values in _CHOICES.items():
            if getattr(self, name) not in (None, *values):
                raise OptionError(f"{name} is {getattr(self, name)!r}, not one of {values}")
        for status in (self.statuses or {}).values():
            if status not in get_args(Status):
                raise OptionError(f"the status {excerpt(status)} is not one of {get_args(Status)}")
        if self.rows is not None and not re.fullmatch(r"\d{0,9}\.\.\d{0,9}", self.rows):
            raise OptionError(f"rows is {excerpt(self.rows)}, not a range of lines such as '10..105' or '10..'")
        if self.set_name:
            object.__setattr__(self, "set_name", ", ".join(map(_usual_set_name, self.set_name.split(","))))
        if self.pattern is not None:
            _check_pattern(self.pattern)

    def given(self) -> dict[str, Any]:
        """Return the fields that are not None."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def overruled_by(self, other: Rule) -> Rule:
        merged = object.__new__(Rule)  # both are valid, and drafting merges thousands
        vars(merged).update(vars(self), **other.given())
        return merged

    def with_columns(self, *columns: tuple[Role, str]) -> Rule:
        """Return the rule with these columns added."""
        named = (*named_columns(self.columns), *columns)
        return replace(self, columns=", ".join(f"{role}={where}" for role, where in named) or None)

    def without(self, *roles: Role) -> Rule:
        kept = (column for column in named_columns(self.columns) if column[0] not in roles)
        return replace(self, columns=None).with_columns(*kept)

    @property
    def is_standard(self) -> bool:
        return self.problem in (None, Problem.STANDARD)

    @property
    def names_instances(self) -> bool:
        return bool(self.columns_of(Role.INSTANCE, Role.NUMBER))

    @property
    def lists_a_schedule(self) -> bool:
        return bool(self.columns_of(Role.START, Role.FINISH, Role.ORDER))

    def columns_of(self, *roles: Role) -> list[str]:
        return [where for role, where in named_columns(self.columns) if role in roles]


_CHOICES: dict[str, tuple[object, ...]] = {
    "layout": LAYOUTS,
    "id_base": (0, 1),
    "mode_base": (0, 1),
    "first_period": (0, 1),
    "dummies": DUMMIES,
    "times": ("start", "finish"),
    "problem": tuple(problem.value for problem in Problem),
}


@lru_cache(maxsize=4096)
def named_columns(columns: str | None) -> tuple[tuple[Role, str], ...]:
    """Return each role with its column, from ``instance,-,makespan`` or from ``makespan=GA, lower_bound=3``."""
    named = []
    for position, item in enumerate(columns.split(",") if columns else (), 1):
        name, equals, where = (part.strip() for part in item.partition("="))
        if name in _SKIP:
            continue
        role = Role(name) if name in tuple(Role) else role_of(name)
        if role is None:
            raise OptionError(f"--columns: {excerpt(name)} is no role. Use {', '.join(Role)}, or - to skip one.")
        named.append((_SYNONYMS.get(role, role), where if equals else str(position)))
    return tuple(named)


def skipped_columns(columns: str | None) -> set[int]:
    """Return the positions, from 0, that are marked with a dash."""
    return {column for column, item in enumerate(columns.split(",") if columns else ()) if item.strip() in _SKIP}


@lru_cache(maxsize=256)
def _usual_set_name(name: str) -> str:
    name = name.strip()
    if "/" in name:
        return name
    found = set_called(name)
    return found.name if found else set_in(name) or name


@lru_cache(maxsize=256)
def _check_pattern(pattern: str) -> None:
    try:
        groups = re.compile(pattern).groupindex
    except (re.error, RecursionError, OverflowError) as error:
        raise OptionError(f"the pattern {excerpt(pattern)} is no regular expression ({error}). Correct it.") from None
    remedy = f"Name its groups, as in (?P<makespan>\\d+), from {', '.join(PATTERN_GROUPS)}."
    if unknown := [group for group in groups if group not in PATTERN_GROUPS]:
        raise OptionError(f"the pattern has the unknown group {excerpt(unknown[0])}. {remedy}")
    if groups.keys() <= {"instance", "series"}:
        raise OptionError(f"the pattern {excerpt(pattern)} has no group for a claim or a schedule. {remedy}")
