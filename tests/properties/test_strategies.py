import pytest
from hypothesis import find, given, settings

from rcpsp import Project, solve
from rcpsp.testing import broken_schedules, feasible_schedules, projects
from rcpsp.testing.builtin.self_test import odd_projects
from rcpsp.testing.generate.features import FEATURES, UNUSUAL, features_of
from rcpsp.testing.generate.sampling import sample

PATIENT = settings(max_examples=1000)


def bites(project):
    return solve(project, "ip1").makespan > project.critical_path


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


def test_broken_schedules_shrink_to_the_smallest_case():
    broken = find(broken_schedules(kinds=("precedence",)), lambda _: True, settings=PATIENT)
    assert len(broken.project.real_activities) == 2


def test_odd_projects_have_every_oddity():
    seen = {name for project in sample(odd_projects(), 300, 0) for name in features_of(project)}
    plain = {name for name in UNUSUAL if FEATURES[name].in_plain}
    assert seen >= plain - {"many-resources", "large-numbers", "huge-numbers", "past-31-bits", "past-53-bits"}


def test_a_sample_repeats_with_its_seed():
    assert sample(projects(), 30, 1) == sample(projects(), 30, 1) != sample(projects(), 30, 2)


def test_bad_arguments():
    with pytest.raises(ValueError, match="min_duration is 3 and max_duration is 2"):
        projects(min_duration=3, max_duration=2)
    with pytest.raises(ValueError, match="cannot plant typo"):
        find(broken_schedules(kinds=("typo",)), bool)
    with pytest.raises(ValueError, match="no feasible schedule"):
        find(feasible_schedules(Project(durations=[1], demands=[[1]], capacities=[0])), bool)
