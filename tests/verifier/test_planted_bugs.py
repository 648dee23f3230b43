"""Who checks the checker: every planted bug is caught and shrunk, and no correct solver is accused."""

from itertools import islice

import pytest

from rcpsp import check, makespan, solve
from rcpsp.testing import VerificationError, verify
from rcpsp.testing.external import examiner
from rcpsp.testing.external.relations import RELATIONS
from rcpsp.testing.oracle import BestKnown
from rcpsp.testing.strategies.features import FEATURES, features_of, unusual_features
from rcpsp.testing.strategies.limits import Limits
from rcpsp.testing.strategies.stream import ProjectStream
from tests.buggy_solvers import BUGS, CORRECT, OPT_IN, solver_named


def failure_of(solver, **options):
    with pytest.raises(VerificationError) as raised:
        verify(solver, **options)
    return raised.value.report.failures[0]


@pytest.mark.matrix(every=50)
@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught_and_shrunk(bug):
    failure = failure_of(solver_named(bug), also=OPT_IN.get(bug, ()), shrink_seconds=3 if BUGS[bug] == 60 else 20)
    assert len(failure.project.real_activities) <= max(5, BUGS[bug])
    assert not failure.flaky
    assert check(failure.project, failure.correct) == []


@pytest.mark.full
@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_solver_is_not_accused_and_is_asked_once_about_each_project(name):
    asked = []
    report = verify(lambda project: asked.append(project) or CORRECT[name](project), examples=200, timeout=2)
    assert (report.examples, report.checks["feasible"] + sum(report.skipped.values())) == (200, 200)
    assert list(report.skipped.values()) == ([1] if name == "branch and bound" else [])
    assert len(asked) == len(set(asked))


@pytest.mark.full
def test_every_relation_is_tried_and_the_opt_in_features_too():
    report = verify(
        CORRECT["branch and bound"], max_activities=5, also=list(FEATURES), active=True, max_gap=0, deterministic=True
    )
    assert set(report.checks) >= {
        *RELATIONS.keys() - {"renumber-modes", "more-budget"},
        "optimal",
        "infeasible-only-when-true",
        "active",
        "gap",
        "deterministic",
    }


@pytest.mark.matrix(every=2)
@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("method", ["ip1", "ip2"])
def test_our_own_ips_pass(method, plain):
    options = {"examples": 40, "max_activities": 4, "without": "large-numbers", "timeout": None}
    report = verify(lambda project: solve(project, method, plain=plain), exact=True, **options)
    assert len(RELATIONS.keys() & report.checks.keys()) > 5


@pytest.mark.parametrize("bug", ["heuristic claims optimality", "equal durations taken as equal activities"])
def test_relations_catch_a_false_optimum_with_no_oracle(monkeypatch, bug):
    monkeypatch.setattr(
        examiner, "oracle", lambda project: BestKnown(tuple(CORRECT["one at a time"](project)["starts"]), 0)
    )
    failure = failure_of(solver_named(bug), examples=1000)
    assert failure.property in RELATIONS
    assert check(failure.project, failure.correct) == []
    assert makespan(failure.project, failure.correct) < failure.answer.makespan


@pytest.mark.full
@pytest.mark.parametrize(
    ("bug", "feature"),
    [
        ("backward arcs ignored", "shuffled"),
        ("divides by the capacity", "zero-capacity"),
        ("duration 0 waits for its resource", "zero-duration-demand"),
        ("gives up at full capacity", "demand-equals-capacity"),
        ("horizon without slack", "serial"),
        ("unused activity not printed", "no-demand"),
        ("at most four resources", "many-resources"),
        ("demands in a byte", "large-numbers"),
        ("at most three successors", "wide-fan"),
    ],
)
def test_a_failure_names_its_feature_and_switching_that_off_passes(bug, feature):
    assert feature in failure_of(solver_named(bug)).features
    assert "is outside this run's limits" in verify(solver_named(bug), without=[feature], timeout=2).notes[0]


@pytest.mark.parametrize(
    ("promise", "name"), [({"exact": True}, "optimal"), ({"active": True}, "active"), ({"max_gap": 20}, "gap")]
)
def test_promises_on_request(promise, name):
    assert failure_of(CORRECT["one at a time"], **promise).property == name


@pytest.mark.full
def test_the_run_begins_with_psplibs_shape_and_widens_to_every_default_feature():
    limits = Limits.of()
    drawn = list(islice(ProjectStream("plain", 0, limits).widening(300), 300))
    assert len(set(drawn)) == 300
    assert not any(map(unusual_features, drawn[:75]))
    assert {name for project in drawn for name in features_of(project)} == limits.features.intersection(
        limits.possible_features
    )


def test_without_all_keeps_to_psplibs_shape():
    assert verify(solver_named("exactly four resources"), without="all", examples=60).examples == 60
    assert Limits.of(without=["all"], also=["shuffled"]).features - {"unusable-mode", "no-schedule"} == {
        "shuffled",
        "demand-equals-capacity",
    }


@pytest.mark.full
@pytest.mark.parametrize("most", [1, 2, 3, 15])
def test_max_activities_holds_for_every_project_that_the_solver_sees(most):
    sizes = []

    def solver(project):
        sizes.append(len(project.real_activities))
        return CORRECT["branch and bound" if most < 9 else "one at a time"](project)

    verify(solver, max_activities=most, examples=120)
    assert max(sizes) == most
