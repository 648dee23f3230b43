"""A result as it was read: its instance, its checked schedule, and the grounds for both."""

from __future__ import annotations

from dataclasses import dataclass, field

from rcpsp.instances.known import KnownInstance
from rcpsp.results.file_kinds import PassedOver
from rcpsp.results.fit.reading import Reading
from rcpsp.results.grounds import BY_LABEL, Grounds
from rcpsp.results.record import NO_CLAIMS, STATED, Aside, Column

_SEE_LAYOUTS = "See docs/formats.md for the layouts, or give --layout or --pattern."
NOTHING_FOUND = f"no schedule or result was found in it. {_SEE_LAYOUTS}"
NO_SCHEDULE_FOUND = f"no schedule was found in it. {_SEE_LAYOUTS}"


@dataclass(kw_only=True, slots=True)
class Result:
    """``name`` is the instance as the file names it. With a ``problem``, it cannot be judged."""

    source: str
    line: int | None
    name: str | None = None
    instance: KnownInstance | None = None
    reading: Reading = field(default_factory=lambda: Reading(claims=NO_CLAIMS))
    grounds: Grounds = BY_LABEL
    rests_on_its_column: bool = False
    """Whether its grounds are those of its column. Like files can overrule these, but no doubt about the run itself."""
    caveat: Grounds | None = None
    """A doubt that leaves a pass standing, and turns a finding into a suspicion."""
    read_as: str = ""
    series: str | None = None
    column: Column = STATED
    in_table: bool = False
    is_reference: bool = False
    seconds: float | None = None
    quote: tuple[tuple[int, str], ...] = ()
    problem: str | None = None
    no_result: bool = False

    @property
    def why_unchecked(self) -> str | None:
        return self.problem or (None if self.grounds.hold else self.grounds.reason)

    @property
    def is_figure(self) -> bool:
        """Whether it has claims alone, and nothing that could be a schedule."""
        return self.reading.seen.feasible is None and self.reading.grounds.hold

    @property
    def reached(self) -> int | None:
        return self.reading.seen.reached


@dataclass(kw_only=True, slots=True)
class FileResults:
    """Of one file, sheet or cell. ``path`` is relative to what was audited."""

    source: str
    path: str
    results: list[Result] = field(default_factory=list)
    asides: list[Aside] = field(default_factory=list)
    encoding: str = ""
    passed_over: PassedOver | None = None
