"""The projects on which our own solvers are tested."""

from dataclasses import replace

from hypothesis import strategies as st

from rcpsp.model.project import Project
from rcpsp.testing.brute_force import TINY
from rcpsp.testing.strategies.benchmark_like import benchmark_like
from rcpsp.testing.strategies.editable import Editable
from rcpsp.testing.strategies.public import multi_mode_projects, projects, time_lag_projects

MOST_ACTIVITIES = 10
SEEDS = st.integers(0, 99)


def ordinary_projects(most: int = TINY) -> st.SearchStrategy[Project]:
    return projects(max_activities=min(most, TINY))


def odd_projects(most: int = TINY) -> st.SearchStrategy[Project]:
    """Draw everything that is valid: empty, without dummies or resources, with zeros, in any order."""
    zeros = {f"min_{name}": 0 for name in ("activities", "resources", "duration", "capacity")}
    sizes = {"max_activities": min(most, TINY), "max_resources": 3, "max_duration": 4}
    feasible = projects(**zeros, **sizes, dummies=None, shuffled=None, allow_infeasible=False)
    feasible_or_not = projects(**zeros, **sizes, dummies=None, shuffled=None, allow_infeasible=True)
    unlinked = feasible.map(lambda project: replace(Editable.of(project), dummies="unlinked").project())
    return feasible | unlinked | feasible_or_not


def tiny_projects(most: int = TINY) -> st.SearchStrategy[Project]:
    return st.booleans().flatmap(lambda is_odd: odd_projects(most) if is_odd else ordinary_projects(most))


def larger_projects(most: int = MOST_ACTIVITIES) -> st.SearchStrategy[Project]:
    return projects(min_activities=min(most, TINY + 2), max_activities=most, max_duration=3, max_resources=2)


def variant_projects(most: int = TINY) -> list[st.SearchStrategy[Project]]:
    small = projects(min_activities=min(most, 2), max_activities=min(most, 5), max_resources=2, max_duration=4)
    return [multi_mode_projects(projects=small), time_lag_projects(projects=small)]


def crowded_projects() -> st.SearchStrategy[Project]:
    """Return crowded projects. A window one period short shows on two in five of them, and one in fifty tiny ones."""
    return st.builds(
        benchmark_like,
        st.integers(7, MOST_ACTIVITIES),
        st.randoms(use_true_random=False),
        resource_factor=st.sampled_from((0.5, 1)),
        resource_strength=st.sampled_from((0.2, 0.5, 0.7)),
        resources=st.just(2),
        longest=st.just(5),
    ).map(Editable.project)
