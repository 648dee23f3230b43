"""Time lags, and the longest paths through them. Unlike precedences, they may form cycles."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import chain
from numbers import Integral
from typing import NamedTuple

from rcpsp.model.errors import InvalidProjectError, excerpt
from rcpsp.model.modes import Mode
from rcpsp.model.validation import Name


class Arc(NamedTuple):
    """A constraint that ``after`` starts at least ``gap`` after ``before`` starts."""

    before: int
    after: int
    gap: int


class Lag(NamedTuple):
    """A time lag: the activity ``after`` starts at least ``least`` after ``before`` starts.

    With ``from_finish`` or ``to_finish``, that activity's finish counts instead. ``by_modes``, if given, has a row
    of lags for each mode of ``before`` and a column for each of ``after``; ``least`` is then the least of those.
    """

    before: int
    after: int
    least: int
    from_finish: bool = False
    to_finish: bool = False
    by_modes: tuple[tuple[int, ...], ...] = ()

    @classmethod
    def at_most(cls, before: int, after: int, most: int, from_finish: bool = False, to_finish: bool = False) -> Lag:
        """Return the maximal lag by which ``after`` follows ``before`` by ``most`` at most, as a negative one back."""
        return cls(after, before, -most, to_finish, from_finish)

    def in_modes(self, first: int | None, second: int | None) -> Lag:
        least = self.by_modes[first - 1][second - 1] if self.by_modes and first and second else self.least
        return self._replace(least=least, by_modes=())

    def as_arc(self, shortest: Sequence[int], longest: Sequence[int]) -> Arc:
        """Return the arc that holds in all modes, given each activity's shortest and longest duration."""
        gap = self.least
        if self.from_finish:
            gap += shortest[self.before]
        if self.to_finish:
            gap -= longest[self.after]
        return Arc(self.before, self.after, gap)

    def widest_gap(self, shortest: Sequence[int], longest: Sequence[int]) -> int:
        """Return the most that it asks between the two starts in any modes."""
        return self._replace(least=max([self.least, *chain(*self.by_modes)])).as_arc(longest, shortest).gap


def checked_lags(given: Iterable[Lag], names: Sequence[Name], modes: Sequence[Sequence[Mode]]) -> tuple[Lag, ...]:
    """Return the validated lags, sorted so that equal projects compare equal."""
    lags = set()
    for item in given:
        try:
            lag = Lag(*item)
            numbers = (lag.before, lag.after, lag.least, *chain(*lag.by_modes))
        except TypeError:
            raise InvalidProjectError(f"{excerpt(item)} is not a Lag") from None
        if not all(
            type(number) is int or (isinstance(number, Integral) and type(number) is not bool) for number in numbers
        ):
            raise InvalidProjectError(f"{excerpt(item, 120)} has a number that is not whole")
        if not (0 <= lag.before < len(names) and 0 <= lag.after < len(names)):
            raise InvalidProjectError(f"{excerpt(item, 120)} has an unknown activity: indices run to {len(names) - 1}")
        table = tuple(tuple(map(int, row)) for row in lag.by_modes)
        shape = [len(modes[lag.after])] * len(modes[lag.before]) if modes else [1]
        if table and list(map(len, table)) != shape:
            message = (
                f"the lag from activity {names[lag.before]} to {names[lag.after]} needs one value for each two modes"
            )
            raise InvalidProjectError(message, lag.before)
        least = min(chain(*table), default=int(lag.least))
        is_same_in_all = set(chain(*table)) <= {least}
        flags = bool(lag.from_finish), bool(lag.to_finish)
        lags.add(Lag(int(lag.before), int(lag.after), least, *flags, () if is_same_in_all else table))
    return tuple(sorted(lags))


def earliest_starts(releases: Sequence[int], arcs: Sequence[Arc]) -> tuple[list[int], list[Arc]]:
    """Return the earliest starts, by Bellman and Ford's method with Tarjan's subtree disassembly.

    If the arcs have a cycle of positive length, return the releases and such a cycle.
    """
    leaving: list[list[Arc]] = [[] for _ in releases]
    for arc in arcs:
        leaving[arc.before].append(arc)
    # The arcs that last delayed each activity form a forest.
    earliest, cause, delayed = list(releases), dict[int, Arc](), [set[int]() for _ in releases]
    queue, is_due = deque(range(len(releases))), [True] * len(releases)
    while queue:
        activity = queue.popleft()
        if not is_due[activity]:
            continue
        is_due[activity] = False
        for arc in leaving[activity]:
            if earliest[arc.after] >= earliest[activity] + arc.gap:
                continue
            subtree = [arc.after]
            for member in subtree:
                subtree += delayed[member]
            if activity in subtree:
                return list(releases), _cycle_through(arc, cause)
            # All of these will be delayed again, so to pass on their old starts would take quadratic time.
            for member in subtree:
                if member in cause:
                    delayed[cause.pop(member).before].remove(member)
                is_due[member] = False
            earliest[arc.after], cause[arc.after], is_due[arc.after] = earliest[activity] + arc.gap, arc, True
            delayed[activity].add(arc.after)
            queue.append(arc.after)
    return earliest, []


def _cycle_through(arc: Arc, cause: dict[int, Arc]) -> list[Arc]:
    """Return the cycle that the arc closes in the forest, from its lowest activity on."""
    cycle = [arc]
    while cycle[-1].before != arc.after:
        cycle.append(cause[cycle[-1].before])
    cycle.reverse()
    lowest = cycle.index(min(cycle))
    return cycle[lowest:] + cycle[:lowest]
