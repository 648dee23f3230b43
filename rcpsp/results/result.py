"""A result as it was read: its instance, its claims, its checked schedule, and the rule behind them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rcpsp.instances.resolver import KnownInstance
from rcpsp.judge.claims import Inspection
from rcpsp.model.answer import Answer, Note, Time
from rcpsp.results.file_kinds import PassedOver
from rcpsp.results.grounds import BY_LABEL, Basis, Grounds
from rcpsp.results.reader import NO_CLAIMS
from rcpsp.results.rule import Problem, Rule

_SEE_LAYOUTS = "See docs/formats.md for the layouts, or give --layout or --pattern."
NOTHING_FOUND = f"no schedule or result was found in it. {_SEE_LAYOUTS}"
NO_SCHEDULE_FOUND = f"no schedule was found in it. {_SEE_LAYOUTS}"
ANOTHER_PROBLEM = "it is said to be about another problem, and so is not judged."
Quote = tuple[tuple[int, str], ...]
"""Some lines of a file, with their numbers."""


class Reading(NamedTuple):
    """What a result says, and what the checker saw in its schedule. ``doubts`` keep it from being verified."""

    claims: Answer = NO_CLAIMS
    seen: Inspection = Inspection()
    starts: tuple[Time | None, ...] | None = None
    modes: tuple[Time | None, ...] | None = None
    is_decoded: bool = False
    """The starts are ours, from its activity list."""
    notes: tuple[Note, ...] = ()
    doubts: tuple[str, ...] = ()

    @property
    def is_flawless(self) -> bool:
        return bool(self.seen.feasible) and self.claims.makespan in (None, self.seen.makespan)


@dataclass(slots=True)
class ParsedResult:
    """One result as read. ``name`` is the file's word for its instance. With a ``problem``, it cannot be judged."""

    source: str
    line: int | None
    name: str | None = None
    series: str | None = None
    rule: Rule = Rule()  # noqa: RUF009 (frozen)
    read_as: str = ""
    grounds: Grounds = Grounds(Basis.SHOWN, BY_LABEL)  # noqa: RUF009 (a tuple)
    seconds: float | None = None
    is_reference: bool = False
    is_statistic: bool = False
    in_table: bool = False
    instance: KnownInstance | None = None
    reading: Reading = Reading()  # noqa: RUF009 (a tuple)
    quote: Quote = ()
    problem: str | None = None
    no_result: bool = False

    @property
    def why_unchecked(self) -> str | None:
        if self.rule.problem == Problem.OTHER:
            return ANOTHER_PROBLEM
        return self.problem or (None if self.grounds.hold else self.grounds.why)

    @property
    def is_claims_only(self) -> bool:
        """Whether it has claims alone, and no schedule."""
        return self.reading.seen.feasible is None

    @property
    def reached(self) -> int | None:
        return self.reading.seen.reached


class Skipped(NamedTuple):
    """A column, a table or some lines of a file that were not judged."""

    what: str
    why: str
    line: int | None = None


@dataclass(kw_only=True, slots=True)
class ParsedFile:
    """The results of one file, sheet or notebook cell. ``path`` is relative to what was audited.

    ``unread`` may hold results, and ``skipped`` are known not to. ``sample`` shows some lines that the rules read.
    """

    source: str
    path: str
    container: str = ""
    """The path of the file, of which this may be one sheet."""
    results: list[ParsedResult] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    sample: Quote = ()
    skipped: list[Skipped] = field(default_factory=list)
    unread: list[Skipped] = field(default_factory=list)
    encoding: str = ""
    passed_over: PassedOver | None = None
