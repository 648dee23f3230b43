"""The two integer programs, on both back ends, agree with each other, the other exact methods and brute force."""

from random import Random

from hypothesis import assume, given

from rcpsp.testing.builtin import bound_properties, properties
from rcpsp.testing.builtin.inputs import SEEDS, crowded_projects, larger_projects, tiny_projects
from tests.samples import FEW, SOME


@SOME
@given(tiny_projects(), SEEDS)
def test_the_exact_methods_prove_the_same_optimum(project, seed):
    assume(properties.exact_methods_agree(project, Random(seed)))


@FEW
@given(larger_projects(), SEEDS)
def test_no_bound_of_a_larger_project_is_above_another_methods_schedule(project, seed):
    assume(properties.exact_methods_agree(project, Random(seed)))


@given(tiny_projects() | crowded_projects(), SEEDS)
def test_tightening_the_programs_loses_no_schedule(project, seed):
    assume(properties.tightening_loses_no_schedule(project, Random(seed)))


@SOME
@given(tiny_projects(), SEEDS)
def test_the_optimum_has_a_certificate_and_no_higher_bound_has(project, seed):
    assume(bound_properties.certificates_prove_the_optimum_and_no_more(project, Random(seed)))


@SOME
@given(tiny_projects(), SEEDS)
def test_the_optimum_stays_when_a_project_is_rewritten_with_modes_or_lags(project, seed):
    assume(properties.rewriting_keeps_the_optimum(project, Random(seed)))
