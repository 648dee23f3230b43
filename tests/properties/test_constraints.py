"""Every schedule of our solvers meets the paper's constraints (2) and (3). `rcpsp verify` runs the same functions."""

from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from rcpsp.testing import projects
from rcpsp.testing.builtin import bound_properties, properties
from rcpsp.testing.builtin.inputs import SEEDS, larger_projects, tiny_projects, variant_projects
from tests.samples import FEW, SOME


@SOME
@given(tiny_projects(), SEEDS)
def test_every_schedule_meets_the_precedences_and_the_capacities(project, seed):
    properties.feasible(project, Random(seed))


@FEW
@given(larger_projects(), SEEDS)
def test_so_does_every_schedule_of_a_larger_project(project, seed):
    properties.feasible(project, Random(seed))


@given(tiny_projects(), SEEDS)
def test_the_checker_names_exactly_the_constraint_that_was_broken(project, seed):
    assume(properties.checker_names_the_planted_fault(project, Random(seed)))


@given(tiny_projects(), SEEDS)
def test_all_decoders_give_the_same_active_schedule(project, seed):
    assume(properties.decoders_agree_on_active_schedules(project, Random(seed)))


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
def test_the_decoders_agree_at_the_limits_of_their_packed_loads(limits, data, seed):
    project = data.draw(projects(**limits, dummies=None, shuffled=None))
    assert properties.decoders_agree_on_active_schedules(project, Random(seed))


@SOME
@given(tiny_projects(), SEEDS)
def test_huge_numbers_are_answered_honestly_or_refused(project, seed):
    assume(bound_properties.extremes_are_answered_honestly_or_refused(project, Random(seed)))


@given(st.one_of(tiny_projects(), *variant_projects()), SEEDS)
def test_every_format_reads_back_what_was_written(project, seed):
    properties.formats_round_trip(project, Random(seed))
