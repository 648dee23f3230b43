"""One result as a file states it, before it is fitted to a project."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from rcpsp.instances.psplib_names import find_set
from rcpsp.model.answer import Answer, Time
from rcpsp.model.project import Name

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
    logged: Time | None = None
    """The last makespan in a search log, which the schedule may beat but should not miss."""
    ignored_lines: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.ids or self.starts or self.finishes or ())


@dataclass(frozen=True, kw_only=True, slots=True)
class Record:
    """``problem`` says why it cannot be judged, and ``doubts`` what was not understood beside it.

    ``no_result`` marks a run that reported nothing.
    """

    line: int
    instance: str | None = None
    claims: Answer = NO_CLAIMS
    listings: Sequence[Listing] = ()
    seconds: float | None = None
    doubts: tuple[str, ...] = ()
    problem: str | None = None
    no_result: bool = False

    @property
    def has_schedule(self) -> bool:
        return any(not listing.amid_chatter for listing in self.listings)

    def completed_by(self, other: Record) -> Record:
        """With the name and the claims that only the other states."""
        names = ("makespan", "status", "lower_bound")
        added = {name: getattr(other.claims, name) for name in names if getattr(self.claims, name) is None}
        return replace(self, instance=self.instance or other.instance, claims=replace(self.claims, **added))


@dataclass(frozen=True)
class ResultFile:
    """``is_table``: each row carries its own figure. Such rows need an instance name, not an instance."""

    layout: str
    records: list[Record] = field(default_factory=list)
    is_table: bool = False
