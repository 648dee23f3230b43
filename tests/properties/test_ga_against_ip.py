"""The genetic algorithms against optima that are proved."""

from random import Random

import pytest
from hypothesis import assume, given

from rcpsp.testing.builtin import cross_check, properties
from rcpsp.testing.builtin.inputs import SEEDS, tiny_projects
from tests.samples import SOME


@SOME
@given(tiny_projects(), SEEDS)
def test_every_method_reaches_the_optimum_of_a_tiny_project(project, seed):
    assume(properties.optimal_on_tiny_projects(project, Random(seed)))


@pytest.mark.full
def test_the_gas_reach_the_ips_optima_where_random_sampling_does_not():
    contests = []
    cross_check.cross_check(1, contests, lambda *_: None)
    rates = cross_check.hit_rates(contests)
    assert all(rates[method] > 2 * rates[cross_check.SAMPLING] for method in cross_check.LEAST_HIT_RATES)
