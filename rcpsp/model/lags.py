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
    """start of ``after`` ≥ start of ``before`` + ``gap``."""

    before: int
    after: int
    gap: int


class Lag(NamedTuple):
    """``after`` starts at least ``least`` after ``before`` starts; or finishes, where the flags say so.

    A maximal lag is a negative one in the other direction: see `at_most`. ``by_modes[m][n]``, if given, is the lag
    from mode m + 1 to mode n + 1, and ``least`` is then the least of those.
    """

    before: int
    after: int
    least: int
    from_finish: bool = False
    to_finish: bool = False
    by_modes: tuple[tuple[int, ...], ...] = ()

    @classmethod
    def at_most(cls, before: int, after: int, most: int, from_finish: bool = False, to_finish: bool = False) -> Lag:
        return cls(after, before, -most, to_finish, from_finish)

    def in_modes(self, first: int | None, second: int | None) -> Lag:
        least = self.by_modes[first - 1][second - 1] if self.by_modes and first and second else self.least
        return self._replace(least=least, by_modes=())

    def as_arc(self, shortest: Sequence[int], longest: Sequence[int]) -> Arc:
        """What holds in all modes, given each activity's shortest and longest duration."""
        gap = self.least
        if self.from_finish:
            gap += shortest[self.before]
        if self.to_finish:
            gap -= longest[self.after]
        return Arc(self.before, self.after, gap)

    def widest_gap(self, shortest: Sequence[int], longest: Sequence[int]) -> int:
        """The most that it asks between the two starts in any modes."""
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
    """Return the earliest starts, by Bellman and Ford's method.

    If the arcs have a cycle of positive length: the releases, and such a cycle.
    """
    leaving: list[list[Arc]] = [[] for _ in releases]
    for arc in arcs:
        leaving[arc.before].append(arc)
    earliest, cause, changes = list(releases), dict[int, Arc](), 0
    queue, is_queued = deque(_forward_order(leaving)), [True] * len(releases)
    while queue:
        activity = queue.popleft()
        is_queued[activity] = False
        for arc in leaving[activity]:
            if earliest[arc.after] < earliest[activity] + arc.gap:
                earliest[arc.after], cause[arc.after] = earliest[activity] + arc.gap, arc
                changes += 1
                if changes % len(releases) == 0 and (cycle := _cycle_among(cause)):
                    return list(releases), cycle
                if not is_queued[arc.after]:
                    is_queued[arc.after] = True
                    queue.append(arc.after)
    return earliest, []


def _forward_order(leaving: Sequence[Sequence[Arc]]) -> list[int]:
    """Order the activities along the positive arcs where those have no cycle, so that most projects need one pass."""
    waiting = [0] * len(leaving)
    for arc in chain(*leaving):
        waiting[arc.after] += arc.gap > 0
    order = [activity for activity, count in enumerate(waiting) if not count]
    for activity in order:
        for arc in leaving[activity]:
            waiting[arc.after] -= arc.gap > 0
            if arc.gap > 0 and not waiting[arc.after]:
                order.append(arc.after)
    return order + [activity for activity, count in enumerate(waiting) if count]


def _cycle_among(cause: dict[int, Arc]) -> list[Arc]:
    """Each activity has the arc that last delayed it. A cycle of those has positive length."""
    walk_of: dict[int, int] = {}
    for first in cause:
        activity = first
        while activity in cause and activity not in walk_of:
            walk_of[activity], activity = first, cause[activity].before
        if walk_of.get(activity) == first:
            cycle = [cause[activity]]
            while cycle[-1].before != activity:
                cycle.append(cause[cycle[-1].before])
            cycle.reverse()
            lowest = cycle.index(min(cycle))
            return cycle[lowest:] + cycle[:lowest]
    return []
