"""The flags that settle what a file leaves open."""

from __future__ import annotations

import re
from dataclasses import dataclass

from rcpsp.instances.catalogue import set_called, set_in
from rcpsp.model.errors import RcpspError, excerpt
from rcpsp.results.vocabulary import ROLES, role_of

LAYOUTS = ("starts", "pairs", "rows", "order", "table", "ghent")
DUMMIES = ("both", "none", "source", "sink")
_SKIP = ("", "-", "_")
PATTERN_GROUPS = ("instance", "makespan", "status", "lower_bound", "starts", "series")


class OptionError(RcpspError, ValueError):
    """A reading flag with a value that it cannot have."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None leaves it to the file. ``instance`` is for results that name none."""

    layout: str | None = None
    columns: str | None = None
    id_base: int | None = None
    dummies: str | None = None
    times: str | None = None
    set_name: str | None = None
    pattern: str | None = None
    instance: str | None = None
    mode_base: int | None = None
    shape: str | None = None
    """No flag sets it. `verify` does, to a listing's description, once it has seen which columns a program prints."""

    def __post_init__(self) -> None:
        allowed = {
            "layout": LAYOUTS,
            "id_base": (0, 1),
            "mode_base": (0, 1),
            "dummies": DUMMIES,
            "times": ("start", "finish"),
        }
        for name, values in allowed.items():
            if getattr(self, name) not in (None, *values):
                raise OptionError(f"{name} is {getattr(self, name)!r}, not one of {values}")
        if self.set_name and "/" not in self.set_name:
            found = set_called(self.set_name)
            object.__setattr__(self, "set_name", found.name if found else set_in(self.set_name) or self.set_name)
        if self.pattern is not None:
            _check_pattern(self.pattern)

    @property
    def names_a_schedule(self) -> bool:
        """Whether the user has said that there is a schedule, and not only how one would be numbered."""
        return bool(
            self.layout in ("starts", "pairs", "rows", "order")
            or self.times
            or any(role in ("start", "finish") for role, _ in named_columns(self.columns))
        )


def named_columns(flag: str | None) -> list[tuple[str, str]]:
    """Roles with their columns, each a number from 1 or a heading: ``instance,-,makespan`` or ``makespan=GA``."""
    named = []
    for position, item in enumerate(flag.split(",") if flag else (), 1):
        name, equals, where = (part.strip() for part in item.partition("="))
        if name in _SKIP:
            continue
        role = name if name in ROLES else role_of(name)
        if role is None:
            raise OptionError(f"--columns: {excerpt(name)} is no role. Use {', '.join(ROLES)}, or - to skip one.")
        named.append((role, where if equals else str(position)))
    return named


def skipped_columns(flag: str | None) -> set[int]:
    """From 0."""
    return {column for column, item in enumerate(flag.split(",") if flag else ()) if item.strip() in _SKIP}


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
