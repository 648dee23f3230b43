"""Checks a certificate that no schedule ends before some time. docs/certificates.md has the format.

It shares no code with the prover and never searches. It keeps, for each activity, the earliest and the latest start
that a schedule within the horizon could have; each hint narrows those, and an empty window is a contradiction.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from itertools import combinations, pairwise

from rcpsp.model.errors import RcpspError, excerpt
from rcpsp.model.project import Project

MAX_KEPT_BOUNDS = 50_000_000
_HINT = re.compile(r"([apoxwcl])([0-9]{1,60}(?:,[0-9]{1,60})*)")
_BOUND = re.compile(r"([0-9]{1,9})(>=|<=)(-?[0-9]{1,60})")
_CLAIM = re.compile(r"bound ([0-9]{1,60})|infeasible")

_Bound = tuple[int, bool, int]  # the activity, whether it is a lower bound, and the time
_Rule = Callable[[], bool]  # returns whether it has reached a contradiction


class ProofError(Exception):
    """``line`` counts from 1."""

    line = 0


class MalformedError(ProofError):
    """The text is no certificate."""


class DoesNotFollowError(ProofError):
    """A step is not justified for this project."""


def proven_bound(project: Project, lines: Iterable[str]) -> int | None:
    """The lower bound that the lines prove, or None if they prove that there is no schedule. Raises ProofError."""
    if project.modes:
        raise RcpspError("a certificate cannot speak of a project with modes. Its bounds are taken on trust.")
    rows, number = (line.split() for line in lines), 1
    try:
        if next(rows, None) != ["rcpsp-proof", "1"]:
            raise MalformedError("it does not begin with 'rcpsp-proof 1'")
        number = 2
        claim = _CLAIM.fullmatch(" ".join(next(rows, [])))
        if claim is None:
            raise MalformedError("its second line is neither 'bound N' nor 'infeasible'")
        bound = int(claim[1]) if claim[1] else None
        windows = _Windows(project, horizon=project.horizon if bound is None else min(bound - 1, project.horizon))
        is_proved = bound == 0 or any(latest < 0 for latest in windows.latest)
        while not is_proved:
            words, number = next(rows, None), number + 1
            if words is None:
                raise DoesNotFollowError("the certificate ends before any contradiction")
            is_proved = windows.take(words)
    except ProofError as error:
        error.line = number
        raise
    return bound


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise DoesNotFollowError(fault)


class _Windows:
    def __init__(self, project: Project, horizon: int) -> None:
        self.project, self.durations = project, project.durations
        self.lags = {(i, j): lag for i, j, lag in project.arcs}
        self.earliest = [0] * project.num_activities
        self.latest = [horizon - duration for duration in project.durations]
        self.steps: dict[str, list[_Bound]] = {}
        self.kept_bounds = 0
        self.rule, self.bound = lru_cache(maxsize=1 << 18)(self._rule), lru_cache(maxsize=1 << 18)(self._bound)
        self.users = lru_cache(maxsize=None)(self._users)

    def take(self, words: list[str]) -> bool:
        """One line. Returns whether the proof is complete."""
        if not words or words[0].startswith("#"):
            return False
        if words[0] == "fact":
            return self._follow(words[1:])
        if words[0] == "drop":
            self.kept_bounds -= sum(len(self.steps.pop(name, ())) for name in words[1:])
        elif words[0] == "step" and ":" in words[2:] and words[1].startswith("s"):
            colon = words.index(":")
            self._step(words[1], list(map(self.bound, words[2:colon])), words[colon + 1 :])
        else:
            raise MalformedError(f"{excerpt(' '.join(words[:3]))} is no 'step sNAME ... : ...', 'fact' or 'drop'")
        return False

    def _step(self, name: str, bounds: list[_Bound], hints: list[str]) -> None:
        """Assume the bounds, reach a contradiction, and take the assumptions back."""
        facts = self.earliest.copy(), self.latest.copy()
        is_refuted = any(self._from(j, time) if is_lower else self._until(j, time) for j, is_lower, time in bounds)
        try:
            _require(is_refuted or self._follow(hints), "it ends without a contradiction")
        except DoesNotFollowError as error:
            raise DoesNotFollowError(f"step {excerpt(name)}: {error}") from None
        self.earliest, self.latest = facts
        self.kept_bounds += len(bounds) - len(self.steps.get(name, ()))
        self.steps[name] = bounds
        if self.kept_bounds > MAX_KEPT_BOUNDS:
            raise MalformedError(f"it keeps more than {MAX_KEPT_BOUNDS:,} bounds at once")

    def _follow(self, hints: list[str]) -> bool:
        for hint in hints:
            try:
                if self._earlier_step(hint) if hint[0] == "s" else self.rule(hint)():
                    return True
            except DoesNotFollowError as error:
                raise DoesNotFollowError(f"{excerpt(hint)} does not follow: {error}") from None
        return False

    def _bound(self, word: str) -> _Bound:
        if (match := _BOUND.fullmatch(word)) is None:
            raise MalformedError(f"{excerpt(word)} is no bound such as 3>=10")
        return self._activity(int(match[1])), match[2] == ">=", int(match[3])

    def _activity(self, number: int) -> int:
        _require(1 <= number <= self.project.num_activities, f"there is no activity {number}")
        return number - 1

    def _users(self, resource: int) -> dict[int, int]:
        """The demands of the activities that take time and need the resource."""
        _require(1 <= resource <= self.project.num_resources, f"there is no resource {resource}")
        needs = (row[resource - 1] for row in self.project.demands)
        return {j: need for j, need in enumerate(needs) if need and self.durations[j]}

    def _rule(self, hint: str) -> _Rule:
        """Checks the part of a hint that depends on the project alone."""
        match = _HINT.fullmatch(hint)
        match (match[1], *map(int, match[2].split(","))) if match else ():
            case ("a", int(first), int(second)):
                i, j = self._activity(first), self._activity(second)
                _require((i, j) in self.lags, "there is no such arc")
                return partial(self._arc, i, j, self.lags[i, j])
            case ("p", int(first), int(second)):
                i, j = self._activity(first), self._activity(second)
                _require(self._clash(i, j), "they do not clash")
                return partial(self._pair, i, j)
            case ("o", int(resource), int(time), int(activity)):
                users, j = self.users(resource), self._activity(activity)
                _require(j in users, "the activity does not use the resource")
                return partial(self._overload, users, self.project.capacities[resource - 1], time, j)
            case ("x", int(resource), int(activity)):
                need = self.users(resource).get(self._activity(activity), 0)
                _require(need > self.project.capacities[resource - 1], "the resource suffices for the activity")
                return lambda: True
            case ("w", int(resource), int(begin), int(end)):
                return partial(self._work, self.users(resource), self.project.capacities[resource - 1], begin, end)
            case ("c", int(begin), int(end), *members) if members:
                clique = [self._activity(int(member)) for member in members]
                _require(all(self._clash(i, j) for i, j in combinations(clique, 2)), "two of them do not clash")
                return partial(self._work, dict.fromkeys(clique, 1), 1, begin, end)
            case ("l", *members):
                loop = [self._activity(int(member)) for member in members]
                lags = [self.lags.get(arc) for arc in pairwise([*loop, loop[0]])]
                _require(None not in lags and sum(filter(None, lags)) > 0, "that is no cycle of positive length")
                return lambda: True
        raise MalformedError(f"{excerpt(hint)} is no hint")

    def _clash(self, i: int, j: int) -> bool:
        needs = zip(self.project.demands[i], self.project.demands[j], self.project.capacities, strict=True)
        take_time = i != j and self.durations[i] > 0 and self.durations[j] > 0
        return take_time and any(one + other > capacity for one, other, capacity in needs)

    def _from(self, j: int, time: int) -> bool:
        if time > self.earliest[j]:
            self.earliest[j] = time
        return time > self.latest[j]

    def _until(self, j: int, time: int) -> bool:
        if time < self.latest[j]:
            self.latest[j] = time
        return time < self.earliest[j]

    def _arc(self, i: int, j: int, lag: int) -> bool:
        """start j ≥ start i + lag."""
        return self._from(j, self.earliest[i] + lag) or self._until(i, self.latest[j] - lag)

    def _pair(self, i: int, j: int) -> bool:
        """They cannot overlap, and j cannot end before i starts. So i ends before j starts."""
        _require(self.earliest[j] + self.durations[j] > self.latest[i], "the second can still go first")
        return self._arc(i, j, self.durations[i])

    def _overload(self, users: dict[int, int], capacity: int, time: int, j: int) -> bool:
        """Beside those that surely run at that time, j cannot. So it starts after it, or ends by it."""
        earliest, latest, durations = self.earliest, self.latest, self.durations
        load = sum([need for k, need in users.items() if k == j or latest[k] <= time < earliest[k] + durations[k]])
        _require(load > capacity, "the resource is not overloaded then")
        if time < earliest[j] + durations[j]:
            return self._from(j, time + 1)
        _require(latest[j] <= time, "the activity can still run before or after that time")
        return self._until(j, time - durations[j])

    def _work(self, users: dict[int, int], capacity: int, begin: int, end: int) -> bool:
        """Wherever in its window an activity starts, so much of it falls into [begin, end)."""
        work = 0
        for j, need in users.items():
            inside = min(self.durations[j], self.earliest[j] + self.durations[j] - begin, end - self.latest[j])
            work += need * max(0, min(inside, end - begin))
        _require(begin < end and work > capacity * (end - begin), "the work fits")
        return True

    def _earlier_step(self, name: str) -> bool:
        """Its bounds cannot all hold. If all but one do, that one does not."""
        _require(name in self.steps, "no earlier step has that name")
        earliest, latest = self.earliest, self.latest
        still_open = [
            (j, is_lower, time)
            for j, is_lower, time in self.steps[name]
            if (earliest[j] < time if is_lower else latest[j] > time)
        ]
        if not still_open:
            return True
        _require(len(still_open) == 1, "more than one of its bounds is open")
        j, is_lower, time = still_open[0]
        return self._until(j, time - 1) if is_lower else self._from(j, time + 1)
