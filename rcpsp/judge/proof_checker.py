"""Checks a certificate that no schedule ends before some time. docs/certificates.md has the format.

It shares no code with the prover and never searches. It keeps, for each activity, the earliest and the latest start
and the modes that a schedule within the horizon could have. Each hint narrows those, and none left is a contradiction.
"""

import operator
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache, partial
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from rcpsp.model.errors import excerpt
from rcpsp.model.project import Project

MAX_KEPT_BOUNDS = 50_000_000
MAX_KEPT_STEPS = 1_000_000
MAX_NAME = 100
MAX_KNAPSACK = 10_000
_NUMBERS = r"[0-9]{1,60}(?:,[0-9]{1,60})*"
_HINT = re.compile(rf"([a-z])({_NUMBERS})")
_BOUND = re.compile(r"([0-9]{1,9})(>=|<=|!?=(?!-))(-?[0-9]{1,60})")
_CLAIM = re.compile(r"bound ([0-9]{1,60})|infeasible")
_OPPOSITE = {">=": ("<=", -1), "<=": (">=", 1), "=": ("!=", 0), "!=": ("=", 0)}

_Bound = tuple[int, str, int]  # the activity, the relation, and a time or a mode
_Rule = Callable[[], bool]  # returns whether it has reached a contradiction


class ProofError(Exception):
    """A certificate is not valid. ``line`` counts from 1."""

    line = 0


class MalformedError(ProofError):
    """The text is no certificate."""


class DoesNotFollowError(ProofError):
    """A step is not justified for this project."""


def proven_bound(project: Project, lines: Iterable[str]) -> int | None:
    """Return the lower bound that the lines prove, or None if they prove that there is no schedule, or raise."""
    rows, number = (line.split() for line in lines), 1
    try:
        if (first := next(rows, None)) not in (["rcpsp-proof", "1"], ["rcpsp-proof", "2"]):
            raise MalformedError("it does not begin with 'rcpsp-proof 1' or 'rcpsp-proof 2'")
        number = 2
        claim = _CLAIM.fullmatch(" ".join(next(rows, [])))
        if claim is None:
            raise MalformedError("its second line is neither 'bound N' nor 'infeasible'")
        bound = int(claim[1]) if claim[1] else None
        horizon = project.horizon if bound is None else min(bound - 1, project.horizon)
        windows = _Windows(project, horizon, is_version_2=first == ["rcpsp-proof", "2"])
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


def _numbers(word: str) -> list[int]:
    if not re.fullmatch(_NUMBERS, word):
        raise MalformedError(f"{excerpt(word)} is no list of numbers such as 3,10")
    return list(map(int, word.split(",")))


def _weighted(multipliers: Sequence[int], amounts: Sequence[int]) -> int:
    return sum(map(operator.mul, multipliers, amounts))


class _Derived(NamedTuple):
    """A derived resource. ``limits`` are (begin, end, capacity) for the intervals that have their own capacity."""

    weights: dict[int, int]
    capacity: int
    limits: list[tuple[int, int, int]]


class _Windows:
    """The time windows. ``durations`` and ``demands`` are the least of the ``modes`` left, counted from 0."""

    def __init__(self, project: Project, horizon: int, is_version_2: bool = True) -> None:
        self.project, self.horizon, self.is_version_2 = project, horizon, is_version_2
        self.lags = {(i, j): lag for i, j, lag in project.arcs}
        self.earliest = [0] * project.num_activities
        self.latest = [horizon - duration for duration in project.durations]
        self.modes = [frozenset(range(len(project.modes_of(j)))) for j in range(project.num_activities)]
        self.durations, self.demands = list(project.durations), list(project.demands)
        self.derived: list[_Derived] = []
        self.steps: dict[str, list[_Bound]] = {}
        self.kept_bounds = 0
        remembered = lru_cache(maxsize=1 << 18)
        self.bound, self.parsed, self.least = remembered(self._bound), remembered(self._parsed), remembered(self._least)
        self.gap, self.followers = remembered(self._gap), cache(self._followers)
        # With modes, a hint's conditions depend on those that are left.
        self.rule = self._rule if project.modes else remembered(self._rule)
        self.users = self._users if project.modes else cache(self._users)

    def take(self, words: list[str]) -> bool:
        """Take one line, and return whether the proof is complete."""
        if not words or words[0].startswith("#"):
            return False
        if words[0] == "fact":
            return self._follow(words[1:])
        colon = words.index(":", 2) if ":" in words[2:] else 0
        if words[0] == "drop":
            self.kept_bounds -= sum(len(self.steps.pop(name, ())) for name in words[1:])
        elif words[0] == "step" and colon and words[1].startswith("s"):
            self._step(words[1], list(map(self.bound, words[2:colon])), words[colon + 1 :])
        elif words[0] in ("resource", "limit") and colon and self.is_version_2:
            self._derive(words[0], list(map(_numbers, words[1:colon])), words[colon + 1 :])
        else:
            others = "'resource ... : ...', 'limit ... : ...', " if self.is_version_2 else ""
            raise MalformedError(
                f"{excerpt(' '.join(words[:3]))} is no 'step sNAME ... : ...', {others}'fact' or 'drop'"
            )
        return False

    def _step(self, name: str, bounds: list[_Bound], hints: list[str]) -> None:
        if len(name) > MAX_NAME:
            raise MalformedError(f"a step's name is longer than {MAX_NAME} characters")
        try:
            self._refute(bounds, hints)
        except DoesNotFollowError as error:
            raise DoesNotFollowError(f"step {excerpt(name)}: {error}") from None
        replaced, self.steps[name] = self.steps.get(name, ()), bounds
        self._keep(len(bounds) - len(replaced))

    def _keep(self, more_bounds: int) -> None:
        self.kept_bounds += more_bounds
        if self.kept_bounds > MAX_KEPT_BOUNDS:
            raise MalformedError(f"it keeps more than {MAX_KEPT_BOUNDS:,} bounds at once")
        if len(self.steps) > MAX_KEPT_STEPS:
            raise MalformedError(f"it keeps more than {MAX_KEPT_STEPS:,} steps at once")

    def _refute(self, bounds: list[_Bound], hints: list[str]) -> None:
        """Assume the bounds, reach a contradiction, and take the assumptions back."""
        facts = self.earliest.copy(), self.latest.copy(), self.modes.copy(), self.durations.copy(), self.demands.copy()
        try:
            _require(
                any(self._assume(*bound) for bound in bounds) or self._follow(hints), "it ends without a contradiction"
            )
        finally:
            self.earliest, self.latest, self.modes, self.durations, self.demands = facts

    def _follow(self, hints: list[str]) -> bool:
        for hint in hints:
            try:
                if self._earlier_step(hint) if hint[0] == "s" else self.rule(hint)():
                    return True
            except DoesNotFollowError as error:
                raise DoesNotFollowError(f"{excerpt(hint)} does not follow: {error}") from None
        return False

    def _bound(self, word: str) -> _Bound:
        match = _BOUND.fullmatch(word)
        if match is None or not (match[2] in (">=", "<=") or self.is_version_2):
            raise MalformedError(f"{excerpt(word)} is no bound such as 3>=10")
        j, relation, value = self._activity(int(match[1])), match[2], int(match[3])
        if relation in (">=", "<="):
            return j, relation, value
        _require(1 <= value <= len(self.project.modes_of(j)), f"activity {j + 1} has no mode {value}")
        return j, relation, value - 1

    def _activity(self, number: int) -> int:
        _require(1 <= number <= self.project.num_activities, f"there is no activity {number}")
        return number - 1

    def _users(self, resource: int) -> tuple[dict[int, int], int]:
        """Return the demands of the activities that take time and need the resource, and its capacity."""
        own = self.project.num_resources
        _require(1 <= resource <= own + len(self.derived), f"there is no resource {resource}")
        if resource > own:
            return self.derived[resource - own - 1][:2]
        needs = enumerate(map(operator.itemgetter(resource - 1), self.demands))
        return {j: need for j, need in needs if need and self.durations[j]}, self.project.capacities[resource - 1]

    def _parsed(self, hint: str) -> tuple[Any, ...]:
        assumption, slash, rest = hint.partition("/")
        if slash and self.is_version_2 and "/" not in rest:
            return "/", self.bound(assumption), rest.split()
        match = _HINT.fullmatch(hint)
        return (match[1], *_numbers(match[2])) if match else ()

    def _rule(self, hint: str) -> _Rule:
        """Check the part of a hint that does not depend on the windows, and return the rest."""
        match self.parsed(hint):
            case ("a", int(first), int(second)):
                i, j = self._activity(first), self._activity(second)
                _require((i, j) in self.lags, "there is no such arc")
                return partial(self._arc, i, j, self._lag(i, j))
            case ("p", int(first), int(second)):
                i, j = self._activity(first), self._activity(second)
                _require(self._clash(i, j), "they do not clash")
                return partial(self._pair, i, j)
            case ("o", int(resource), int(time), int(activity)):
                (users, capacity), j = self.users(resource), self._activity(activity)
                _require(j in users, "the activity does not use the resource")
                return partial(self._overload, users, capacity, time, j)
            case ("x", int(resource), int(activity)):
                users, capacity = self.users(resource)
                _require(users.get(self._activity(activity), 0) > capacity, "the resource suffices for the activity")
                return lambda: True
            case ("w", int(resource), int(begin), int(end)):
                (users, capacity), index = self.users(resource), resource - self.project.num_resources - 1
                limits = self.derived[index].limits if index >= 0 else []
                return partial(self._work, _Derived(users, capacity, limits), begin, end)
            case ("c", int(begin), int(end), *members) if members:
                clique = list(map(self._activity, members))
                _require(all(self._clash(i, j) for i, j in combinations(clique, 2)), "two of them do not clash")
                return partial(self._work, _Derived(dict.fromkeys(clique, 1), 1, []), begin, end)
            case ("l", *members):
                loop = list(map(self._activity, members))
                arcs = list(pairwise([*loop, loop[0]]))
                is_cycle = all(arc in self.lags for arc in arcs)
                _require(is_cycle and sum(self._lag(*arc) for arc in arcs) > 0, "that is no cycle of positive length")
                return lambda: True
            case ("b", *multipliers) if self.is_version_2:
                return partial(self._budgets, tuple(multipliers))
            case ("/", bound, hints):
                return partial(self._rule_out, bound, hints)
        raise MalformedError(f"{excerpt(hint)} is no hint")

    def _clash(self, i: int, j: int) -> bool:
        needs = zip(self.demands[i], self.demands[j], self.project.capacities, strict=True)
        take_time = i != j and self.durations[i] > 0 and self.durations[j] > 0
        return take_time and any(one + other > capacity for one, other, capacity in needs)

    def _lag(self, i: int, j: int) -> int:
        return self.gap(i, j, self.modes[i], self.modes[j]) if self.project.modes else self.lags[i, j]

    def _gap(self, i: int, j: int, firsts: frozenset[int], seconds: frozenset[int]) -> int:
        table = self.project.gaps_by_modes[i, j]
        return min(table[m][n] for m in firsts for n in seconds if i != j or m == n)

    def _least(self, j: int, left: frozenset[int], multipliers: tuple[int, ...]) -> tuple[int, tuple[int, ...], int]:
        """Return the least duration, demands and weighted use among these modes."""
        modes = [self.project.modes_of(j)[m] for m in left]
        demands = tuple(map(min, zip(*(mode.demands for mode in modes), strict=True)))
        uses = [(*mode.consumption, *(need * mode.duration for need in mode.demands)) for mode in modes]
        return min(mode.duration for mode in modes), demands, min(_weighted(multipliers, use) for use in uses)

    def _assume(self, j: int, relation: str, value: int) -> bool:
        if relation == ">=":
            return self._from(j, value)
        if relation == "<=":
            return self._until(j, value)
        self.modes[j] = self.modes[j] & {value} if relation == "=" else self.modes[j] - {value}
        if not self.modes[j]:
            return True
        self.durations[j], self.demands[j], _ = self.least(j, self.modes[j], ())
        return self._until(j, self.horizon - self.durations[j])

    def _deny(self, j: int, relation: str, value: int) -> bool:
        opposite, shift = _OPPOSITE[relation]
        return self._assume(j, opposite, value + shift)

    def _from(self, j: int, time: int) -> bool:
        if time > self.earliest[j]:
            self.earliest[j] = time
        return time > self.latest[j]

    def _until(self, j: int, time: int) -> bool:
        if time < self.latest[j]:
            self.latest[j] = time
        return time < self.earliest[j]

    def _arc(self, i: int, j: int, lag: int) -> bool:
        """Apply start j ≥ start i + lag."""
        return self._from(j, self.earliest[i] + lag) or self._until(i, self.latest[j] - lag)

    def _pair(self, i: int, j: int) -> bool:
        """Have i end before j starts, if they cannot overlap and j cannot end before i starts."""
        _require(self.earliest[j] + self.durations[j] > self.latest[i], "the second can still go first")
        return self._arc(i, j, self.durations[i])

    def _overload(self, users: dict[int, int], capacity: int, time: int, j: int) -> bool:
        """Have j start after the time or end by it, if it cannot run beside those that surely run then."""
        earliest, latest, durations = self.earliest, self.latest, self.durations
        load = sum([need for k, need in users.items() if k == j or latest[k] <= time < earliest[k] + durations[k]])
        _require(load > capacity, "the resource is not overloaded then")
        if time < earliest[j] + durations[j]:
            return self._from(j, time + 1)
        _require(latest[j] <= time, "the activity can still run before or after that time")
        return self._until(j, time - durations[j])

    def _work(self, resource: _Derived, begin: int, end: int) -> bool:
        """Compare the work that falls into [begin, end), wherever the activities start, with the capacity."""
        work, room = 0, resource.capacity * (end - begin)
        for j, need in resource.weights.items():
            inside = min(self.durations[j], self.earliest[j] + self.durations[j] - begin, end - self.latest[j])
            work += need * max(0, min(inside, end - begin))
        for first, last, capacity in resource.limits:
            room -= (resource.capacity - capacity) * max(0, min(last, end) - max(first, begin))
        _require(begin < end and work > room, "the work fits")
        return True

    def _budgets(self, multipliers: tuple[int, ...]) -> bool:
        """Show that even the thriftiest modes exceed this sum of budgets and of the resources' work."""
        available = (*self.project.budgets, *(capacity * self.horizon for capacity in self.project.capacities))
        used = sum([self.least(j, left, multipliers)[2] for j, left in enumerate(self.modes)])
        _require(used > _weighted(multipliers, available), "the budgets suffice")
        return True

    def _rule_out(self, bound: _Bound, hints: list[str]) -> bool:
        self._refute([bound], hints)
        return self._deny(*bound)

    def _earlier_step(self, name: str) -> bool:
        """Apply an earlier step, whose bounds cannot all hold: if all but one do, that one does not."""
        _require(name in self.steps, "no earlier step has that name")
        still_open = [bound for bound in self.steps[name] if not self._holds(*bound)]
        _require(len(still_open) <= 1, "more than one of its bounds is open")
        return not still_open or self._deny(*still_open[0])

    def _holds(self, j: int, relation: str, value: int) -> bool:
        if relation == ">=":
            return self.earliest[j] >= value
        if relation == "<=":
            return self.latest[j] <= value
        return self.modes[j] == {value} if relation == "=" else value not in self.modes[j]

    def _derive(self, kind: str, head: list[list[int]], tree: list[str]) -> None:
        """Add a derived resource, or give the last one its own capacity in an interval."""
        match kind, head:
            case "resource", [[capacity], *pairs] if all(len(pair) == 2 for pair in pairs):
                weights = {self._activity(j): weight for j, weight in pairs}
                _require(all(self.durations[j] for j in weights), "an activity with a weight may take no time")
                self._weigh(weights, capacity, tree)
                self.derived.append(_Derived(weights, capacity, []))
            case "limit", [[capacity], [begin, end]]:
                _require(self.derived, "no resource has been derived")
                weights, _, limits = self.derived[-1]
                _require((limits[-1][1] if limits else 0) <= begin <= end, "the intervals are out of order")
                # A mode may be longer than the least, so only a single-mode activity is known to be over.
                is_over = {j: not self.project.modes and self.latest[j] + self.durations[j] <= begin for j in weights}
                eligible = {j: weight for j, weight in weights.items() if self.earliest[j] < end and not is_over[j]}
                self._weigh(weights, capacity, tree, eligible)
                limits.append((begin, end, capacity))
            case _:
                raise MalformedError("it is neither 'resource W j,w ... : ...' nor 'limit W a,b : ...'")
        self._keep(len(head))

    def _weigh(
        self, weights: dict[int, int], capacity: int, tree: list[str], among: Iterable[int] | None = None
    ) -> None:
        """Follow the tree, to see that no activities that can run together weigh more than the capacity."""
        # Each open case has the weight to spare, the room on each resource, and the activities that could join.
        cases = [(capacity, self.project.capacities, list(weights if among is None else among))]
        for word in tree:
            _require(cases, "the tree goes on after its last case")
            spare, room, others = cases.pop()
            if word[0] == "k":
                multipliers = _numbers(word[1:]) if word[1:] else []
                _require(self._knapsack(weights, others, multipliers, room) <= spare, "a case may weigh too much")
                continue
            j, *rest = _numbers(word)
            _require(not rest and j - 1 in weights, f"{excerpt(word)} is no activity with a weight")
            j, after = j - 1, self.followers(j - 1)
            others = [k for k in others if k != j]
            left = tuple(map(operator.sub, room, self.demands[j]))
            unordered = (k for k in others if k not in after and j not in self.followers(k))
            beside = [k for k in unordered if all(map(operator.le, self.demands[k], left))]
            cases += [(spare, room, others), (spare - weights[j], left, beside)]
        _require(not cases, "the tree leaves a case open")

    def _knapsack(self, weights: dict[int, int], items: list[int], multipliers: list[int], room: Sequence[int]) -> int:
        """Return the most weight that fits into this weighted sum of the resources."""
        size = max(_weighted(multipliers, room), 0)
        if size > MAX_KNAPSACK:
            raise MalformedError(f"a knapsack is larger than {MAX_KNAPSACK:,}")
        best = [0] * (size + 1)
        for j in items:
            need, weight = _weighted(multipliers, self.demands[j]), weights[j]
            best[need:] = [max(without, rest + weight) for without, rest in zip(best[need:], best, strict=False)]
        return best[-1]

    def _followers(self, j: int) -> set[int]:
        """Return the activities that a path of precedences puts after j."""
        found: set[int] = set()
        waiting = [j]
        while waiting:
            new = set(self.project.successors[waiting.pop()]) - found
            found |= new
            waiting += new
        return found
