"""Small projects, without dummies, whose numbers are chosen against a solver's arithmetic."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import pairwise
from random import Random

from rcpsp.model.project import Project
from rcpsp.testing.generate.features import PSPLIB_AMOUNT, PSPLIB_CAPACITY, PSPLIB_RESOURCES

WorkBound = Callable[[Sequence[int], Sequence[int], int], float]
_MOST_TRIES = 3000
_WORK_BOUNDS: tuple[WorkBound, ...] = (
    lambda times, needs, size: sum(p * d for p, d in zip(times, needs, strict=True)) * (1 / size),
    lambda times, needs, size: _added(p * (d / size) for p, d in zip(times, needs, strict=True)),
    lambda times, needs, size: _added(p * d / size for p, d in zip(times, needs, strict=True)),
    lambda times, needs, size: _added(p / size * d for p, d in zip(times, needs, strict=True)),
    lambda times, needs, size: _added(p * d * (1 / size) for p, d in zip(times, needs, strict=True)),
)
ROUNDINGS = [(formula, largest) for largest in (PSPLIB_CAPACITY, PSPLIB_AMOUNT) for formula in _WORK_BOUNDS]
"""Each way to compute work over capacity in doubles, with the largest capacity to try."""


def _added(terms: Iterable[float]) -> float:
    """One after another, as `sum` did before Python 3.12."""
    return reduce(operator.add, terms)


def _on_one_resource(durations: Sequence[int], needs: Sequence[int], capacity: int, random: Random) -> Project:
    used = random.randrange(PSPLIB_RESOURCES)
    return Project(
        durations=durations,
        demands=[[need if r == used else 0 for r in range(PSPLIB_RESOURCES)] for need in needs],
        capacities=[capacity if r == used else 1 for r in range(PSPLIB_RESOURCES)],
    )


def saturated(formula: WorkBound, largest: int, most: int, random: Random) -> Project:
    """Activities that fill a resource exactly, side by side. If any such make the formula too large, these do."""
    for _ in range(_MOST_TRIES):
        capacity, duration = random.randint(3, largest), random.randint(1, PSPLIB_AMOUNT)
        cuts = sorted(random.sample(range(1, capacity), random.randrange(min(most, 3))))
        needs = [end - begin for begin, end in pairwise([0, *cuts, capacity])]
        if formula([duration] * len(needs), needs, capacity) > duration:
            break
    return _on_one_resource([duration] * len(needs), needs, capacity, random)


def _just_over_half(limit: int, random: Random) -> list[int]:
    """Three that fit below the limit. Any two add up to more, and the sums of the first are odd."""
    evens = random.sample(range(0, 40, 2), 3)
    return [limit // 2 + evens[0] + 1, limit // 2 + evens[1], limit // 2 + evens[2]]


def durations_past(limit: int, random: Random) -> Project:
    return _on_one_resource(_just_over_half(limit, random), [2] * 3, 3, random)


def demands_past(limit: int, random: Random) -> Project:
    return _on_one_resource([random.randint(1, 9) for _ in range(3)], _just_over_half(limit, random), limit - 1, random)


def one_too_many(limit: int, random: Random) -> Project:
    """Two demands that exceed the capacity by 1, which a double of that size does not see."""
    return _on_one_resource([2, 3], [limit // 2, limit // 2 + 1], limit, random)


def work_past(limit: int, random: Random) -> Project:
    root = math.isqrt(limit)
    durations, needs = ([root + random.randint(1, 9) for _ in range(3)] for _ in range(2))
    return _on_one_resource(durations, needs, 2 * root + 20, random)


SUMS = (durations_past, demands_past, work_past, one_too_many)
