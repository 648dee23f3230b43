"""A solver's author's own test file: `pytest examples/test_my_solver.py`."""

import pytest
from hypothesis import given

from rcpsp.testing import assert_feasible, golden_instances, parametrize_with_checks, projects


def my_solver(project):
    """One activity after another. Replace this with yours."""
    starts, now = [0] * project.num_activities, 0
    for activity in project.topological_order:
        starts[activity] = now
        now += project.durations[activity]
    return starts


@parametrize_with_checks([my_solver])
def test_all_properties(solver, check):
    check(solver)


@given(projects(max_activities=12))
def test_a_property_of_my_own(project):
    assert assert_feasible(project, my_solver(project)) <= sum(project.durations)


@pytest.mark.parametrize("instance", golden_instances("j30*_1"), ids=str)
def test_psplib(instance):
    assert assert_feasible(instance.project, my_solver(instance.project)) >= instance.lower_bound
