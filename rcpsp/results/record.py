"""One result as a file states it, before it is fitted to a project."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from rcpsp.model.answer import Answer, Status, Time
from rcpsp.model.project import Name
from rcpsp.results.vocabulary import Label

NO_CLAIMS = Answer()
# What programs print for "nothing found": the largest integers of their types, a row of nines, or PSPLIB's 2^14.
_PLACEHOLDERS = {2**14, 2**31 - 1, 2**32 - 1, 2**63 - 1, 2**64 - 1, *(10**digits - 1 for digits in range(4, 20))}


class Likelihood(IntEnum):
    """Of listings that fit a project equally well, only the likeliest count."""

    USUAL = 0
    LESS_USUAL = 1
    UNUSUAL = 2
    LAST_RESORT = 3


@dataclass(frozen=True, kw_only=True, slots=True)
class Listing:
    """One way to take a file's numbers as a schedule. Without ``ids``, they follow the project's order.

    The layout "order" has ids alone: an activity list.
    """

    layout: str
    description: str
    lines: Sequence[int]
    """The line of each item, or else the few lines that hold them all."""
    ids: Sequence[Name] | None = None
    starts: Sequence[Time | None] | None = None
    finishes: Sequence[Time | None] | None = None
    durations: Sequence[Time | None] | None = None
    modes: Sequence[Time | None] | None = None
    mode_list: Sequence[Time | None] | None = None
    """Modes in the order of the project, whatever that of the items."""
    mode_base: int | None = None
    needs_modes: bool = False
    """Whether it takes unlabelled numbers as modes, which only a multi-mode project can bear out."""
    likelihood: Likelihood = Likelihood.USUAL
    named: bool = False
    """Whether a heading or key says what the numbers are."""
    promised: bool = False
    """Whether a word such as "solution" says that it is a schedule, though not of what kind."""
    amid_chatter: bool = False
    """Whether ids that the project does not have are log lines, and not unknown activities."""
    omits_zeros: bool = False
    """Whether an activity that is not listed has the time 0, as in a MIP solver's file."""
    origin_unknown: bool = False
    """Whether it is one of several that take a time index as a start or a finish, from 0 or from 1."""

    def __len__(self) -> int:
        return len(self.ids or self.starts or self.finishes or ())

    @property
    def has_several_modes(self) -> bool:
        modes = set(self.modes or self.mode_list or ()) - {None}
        return len(modes) > 1 and max(filter(None, modes)) > 1


def hold_a_schedule(listings: Sequence[Listing]) -> bool:
    return any(not listing.amid_chatter for listing in listings)


class Column(NamedTuple):
    """Where a makespan stands: a column, a key, or a label in a log. ``flag`` would say that it is one.

    One that ``borrows`` has taken a status or a bound that could be another column's too.
    """

    name: str
    label: Label
    flag: str = ""
    is_statistic: bool = False
    borrows: bool = False
    table: int = 0


STATED = Column("", Label.MAKESPAN)


@dataclass(kw_only=True, slots=True)
class Record:
    """``problem`` says why it cannot be judged, and ``doubts`` what was not understood beside it."""

    line: int
    instance: str | None = None
    series: str | None = None
    column: Column = STATED
    claims: Answer = NO_CLAIMS
    claim_line: int | None = None
    listings: Sequence[Listing] = ()
    parts: Sequence[Sequence[Listing]] = ()
    """The listings of each row or block, should the numbers be several schedules and not one."""
    others: Sequence[Sequence[Listing]] = ()
    """Numbers among words or under keys that mean nothing to us. Only their values can show them to be a schedule."""
    loose_numbers: Mapping[int, Sequence[Time]] = field(default_factory=dict)
    """By line, the unlabelled numbers that a reading should account for."""
    logged: Time | None = None
    """The last makespan in a search log, which the schedule may beat but should not miss."""
    caveat: str | None = None
    """Why a finding against it could only be a suspicion."""
    durations: Sequence[Time] = ()
    """Those that the run had, where a row lists them. Studies of uncertainty draw their own."""
    deadline: Time | None = None
    """The horizon within which the run says that there is no schedule."""
    seconds: float | None = None
    doubts: tuple[str, ...] = ()
    problem: str | None = None
    no_result: bool = False
    alteration: str | None = None
    """Why its row may be about other instances than it names."""

    @property
    def has_schedule(self) -> bool:
        return bool(self.parts) or hold_a_schedule(self.listings)

    def completed_by(self, other: Record) -> Record:
        """With the name and the claims that only the other states."""
        names = ("makespan", "status", "lower_bound")
        added = {name: getattr(other.claims, name) for name in names if getattr(self.claims, name) is None}
        column = other.column if self.claims.makespan is None else self.column
        return replace(
            self, instance=self.instance or other.instance, claims=replace(self.claims, **added), column=column
        )


NOT_LIKE_MAKESPANS = "its values are not like these instances' makespans"
A_TRACE = "it is the trace of a search, whose steps are no claims"


class Aside(NamedTuple):
    """A column or some lines of a result file that were not judged."""

    what: str
    why: str
    line: int | None = None


@dataclass(frozen=True)
class ResultFile:
    """``is_table``: each row carries its own figure. Such rows need an instance name, not an instance."""

    layout: str
    records: list[Record] = field(default_factory=list)
    is_table: bool = False
    asides: list[Aside] = field(default_factory=list)


def claims_of_run(
    makespan: Time | None,
    status: Status | None,
    lower_bound: Time | None,
    *,
    succeeded: bool | None = None,
    has_schedule: bool = False,
) -> Answer | None:
    """What a run claims, or None if it has no result. ``succeeded`` is its own flag, if it has one."""
    if status == "infeasible" and not has_schedule:
        # With a value it speaks of that deadline, or of the author's own schedule, and not of the project.
        has_value = makespan is not None and makespan > 0 and not _is_placeholder(makespan)
        return None if has_value else Answer(status=status)
    if succeeded is False:
        return None
    claims_success = succeeded or status in ("optimal", "feasible")
    if makespan is not None and (makespan <= 0 or _is_placeholder(makespan)) and not (claims_success or has_schedule):
        makespan = None
    if lower_bound is not None and (lower_bound < 0 or _is_placeholder(lower_bound)):
        lower_bound = None
    if makespan is None and not has_schedule and status != "optimal":
        return Answer(lower_bound=lower_bound) if lower_bound else None
    return Answer(makespan=makespan, status=status, lower_bound=lower_bound)


def _is_placeholder(value: Time) -> bool:
    return value in _PLACEHOLDERS or value >= 10**30
