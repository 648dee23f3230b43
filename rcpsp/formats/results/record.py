"""One result as a file states it, before it is fitted to a project."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from rcpsp.answer import Answer, Time
from rcpsp.formats.psplib_names import find_set
from rcpsp.project import Name

LAYOUTS = ("starts", "pairs", "rows", "order", "table", "ghent")
DUMMIES = ("both", "none", "source", "sink")
NO_CLAIMS = Answer()


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The flags that settle what a file leaves open. None leaves it to the file."""

    layout: str | None = None
    columns: str | None = None
    id_base: int | None = None
    dummies: str | None = None
    times: str | None = None
    set_name: str | None = None

    def __post_init__(self) -> None:
        allowed = {"layout": LAYOUTS, "id_base": (0, 1), "dummies": DUMMIES, "times": ("start", "finish")}
        for name, values in allowed.items():
            if getattr(self, name) not in (None, *values):
                raise ValueError(f"{name} is {getattr(self, name)!r}, not one of {values}")
        if self.set_name:
            object.__setattr__(self, "set_name", find_set(self.set_name) or self.set_name)


@dataclass(frozen=True, kw_only=True, slots=True)
class Listing:
    """One way to take a file's numbers as a schedule. Without ``ids``, they follow the project's order.

    The layout "order" has ids alone: an activity list. Of listings that fit a project equally well, only
    those of the lowest ``rank`` count.
    """

    layout: str
    description: str
    line: int
    ids: Sequence[Name] | None = None
    starts: Sequence[Time | None] | None = None
    finishes: Sequence[Time | None] | None = None
    durations: Sequence[Time | None] | None = None
    rank: int = 0
    named: bool = False
    """Whether a heading or key says what the times are, so that no flag needs to."""
    amid_chatter: bool = False
    """Whether ids that the project does not have are log lines, and not unknown activities."""
    lone_numbers: tuple[Time, ...] = ()
    """Numbers beside the schedule that may be a count or a makespan."""
    ignored_lines: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True, slots=True)
class Record:
    """``problem`` says why it cannot be judged; ``no_result`` marks a run that reported nothing."""

    line: int
    instance: str | None = None
    claims: Answer = NO_CLAIMS
    listings: Sequence[Listing] = ()
    seconds: float | None = None
    problem: str | None = None
    no_result: bool = False


@dataclass(frozen=True)
class ResultFile:
    """``is_table``: each row carries its own figure. Such rows need an instance name, not an instance."""

    layout: str
    records: list[Record] = field(default_factory=list)
    is_table: bool = False
