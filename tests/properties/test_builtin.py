"""The properties that `rcpsp verify` runs, under Hypothesis."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rcpsp.testing import projects
from rcpsp.testing.builtin import properties
from rcpsp.testing.builtin.self_test import larger_projects, odd_projects, ordinary_projects

SEEDS = st.integers(0, 2**32)


@pytest.mark.parametrize("strategy", [ordinary_projects(), odd_projects()], ids=["ordinary", "odd"])
@given(data=st.data(), seed=SEEDS)
def test_every_property_on_tiny_projects(strategy, data, seed):
    project = data.draw(strategy)
    applied = [name for name, holds in properties.PROPERTIES.items() if holds(project, Random(seed))]
    assert "optimal-on-tiny-projects" in applied or project.why_infeasible


@settings(max_examples=settings().max_examples // 10)
@given(larger_projects(), SEEDS)
def test_every_property_on_larger_projects(project, seed):
    assert "feasible" in [name for name, holds in properties.PROPERTIES.items() if holds(project, Random(seed))]


@pytest.mark.parametrize(
    "limits",
    [
        {"min_duration": 62, "max_duration": 65, "max_activities": 5},
        {"min_duration": 0, "max_duration": 64, "max_activities": 12},
        {"min_capacity": 254, "max_capacity": 256},
        {"min_capacity": 126, "max_capacity": 129},
        {"min_capacity": 2**61, "max_capacity": 2**61 + 9, "min_duration": 10**15, "max_duration": 10**15 + 3},
        {"min_resources": 9, "max_resources": 20},
        {"min_activities": 62, "max_activities": 66, "max_resources": 1, "max_duration": 2},
    ],
    ids=str,
)
@settings(max_examples=settings().max_examples // 4)
@given(data=st.data(), seed=SEEDS)
def test_decoders_agree_at_the_limits_of_their_lanes(limits, data, seed):
    project = data.draw(projects(**limits, dummies=None, shuffled=None))
    assert properties.decoders_agree_on_active_schedules(project, Random(seed))
