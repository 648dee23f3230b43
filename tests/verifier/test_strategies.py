import subprocess
import sys

import pytest
from hypothesis import find, given, settings

from rcpsp import Project, solve
from rcpsp.testing import broken_schedules, feasible_schedules, projects
from rcpsp.testing.builtin.inputs import odd_projects
from rcpsp.testing.strategies.features import FEATURES, UNUSUAL, features_of
from rcpsp.testing.strategies.limits import Limits
from rcpsp.testing.strategies.registry import FAMILIES, Request
from rcpsp.testing.strategies.sampling import Sampler
from rcpsp.testing.strategies.stream import projects_of

PATIENT = settings(max_examples=1000)


def bites(project):
    return solve(project, "ip1").makespan > project.critical_path


@pytest.mark.full
def test_resources_bite_in_at_least_40_percent_of_default_examples():
    outcomes = []

    @settings(max_examples=300)
    @given(projects())
    def measure(project):
        outcomes.append(bites(project))

    measure()
    assert sum(outcomes) / len(outcomes) >= 0.4


def test_projects_shrink_to_the_smallest_case():
    smallest = Project(durations=[1, 1], demands=[[1], [1]], capacities=[1]).with_dummies()
    assert find(projects(), bites, settings=PATIENT) == smallest


@pytest.mark.full
def test_broken_schedules_shrink_to_the_smallest_case():
    broken = find(broken_schedules(kinds=("precedence",)), lambda _: True, settings=PATIENT)
    assert len(broken.project.real_activities) == 2


def sample(strategy, count, seed):
    sampler = Sampler(seed)
    return [sampler.example(strategy) for _ in range(count)]


@pytest.mark.matrix(every=7)
@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_has_its_features_and_a_basic_one_has_no_others(name):
    family, everything = FAMILIES[name], Limits.of(also=["all", "modes", "time-lags"])
    for kind in (kind for kind in everything.kinds if family.suits(kind, everything)):
        limits = everything.like_the_benchmarks() if family.is_basic else everything
        sampler = Sampler(0)
        drawn = [sampler.example(projects_of(family, Request(kind, limits, turn))) for turn in range(12)]
        fitting = [it for it in drawn if limits.admits(it) and set(family.features) <= set(features_of(it))]
        assert len(fitting) >= 5 or (kind == "time lags" and name in ("wide-fan", "shuffled")), kind  # lags are no arcs


@pytest.mark.full
def test_odd_projects_have_every_oddity():
    seen = {name for project in sample(odd_projects(), 300, 0) for name in features_of(project)}
    plain = {name for name in UNUSUAL if FEATURES[name].in_plain}
    assert seen >= plain - {"many-resources", "past-53-bits", *FEATURES["past-53-bits"].brings}


def test_a_sample_repeats_with_its_seed():
    assert sample(projects(), 30, 1) == sample(projects(), 30, 1) != sample(projects(), 30, 2)


def test_bad_arguments():
    with pytest.raises(ValueError, match="min_duration is 3 and max_duration is 2"):
        projects(min_duration=3, max_duration=2)
    with pytest.raises(ValueError, match="cannot plant typo"):
        find(broken_schedules(kinds=("typo",)), bool)
    with pytest.raises(ValueError, match="no feasible schedule"):
        find(feasible_schedules(Project(durations=[1], demands=[[1]], capacities=[0])), bool)


def test_a_seed_gives_the_same_projects_whatever_constants_the_users_modules_hold(tmp_path):
    program = """
import solver
from hypothesis import strategies as st
from rcpsp.testing.strategies.sampling import Sampler
print(Sampler(0).example(st.lists(st.integers(0, 10**6), min_size=300, max_size=300)))
"""
    drawn = set()
    for constants in ("", "LIMITS = 4321, 98765, 123456"):
        (tmp_path / "solver.py").write_text(constants)
        drawn.add(subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, check=True).stdout)
    assert len(drawn) == 1
