"""Drawing a seeded list of different projects from a strategy."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.strategies import SearchStrategy

from rcpsp.model.project import Project
from rcpsp.testing.generate.strategies import projects

_MOST_RAW = 2000


class _EnoughError(BaseException):
    """Not an Exception, so that Hypothesis lets it through without trying to shrink."""


def sample(strategy: SearchStrategy[Project], count: int, seed: int) -> list[Project]:
    """Fewer than ``count`` only if the strategy has no more to give."""
    drawn: dict[Project, None] = {}

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=10 * count + 100,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        derandomize=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def collect(project: Project) -> None:
        drawn[project] = None
        if len(drawn) >= count:
            raise _EnoughError

    with suppress(_EnoughError):
        collect()
    return list(drawn)[:count]


@lru_cache(maxsize=16)
def raw_projects(
    examples: int, seed: int, *, activities: int, resources: int, longest: int, capacity: int
) -> tuple[Project, ...]:
    """What a stream bends into so many examples. Kept, since drawing it takes longer than testing a quick solver."""
    strategy = projects(
        min_activities=min(activities, 2),
        max_activities=activities,
        min_resources=resources,
        max_resources=resources,
        max_duration=longest,
        max_capacity=capacity,
        dummies=False,
    )
    return tuple(sample(strategy, min(examples, _MOST_RAW), seed))
