"""What a run concludes: skips, unread answers, distinct failures, and what a pass covers."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from rcpsp import Answer, Lag, Mode, Project, check, makespan, prove, solve, write_project
from rcpsp.testing import verify
from rcpsp.testing.external.examiner import GAVE_UP
from rcpsp.testing.strategies.features import features_of, unusual_features
from rcpsp.testing.strategies.hard_projects import CONFLICTS, hard_projects
from tests.buggy_solvers import CORRECT, solver_named
from tests.samples import BRIDGE_FILE
from tests.verifier.programs import PYTHON, error_of, failure_of, script, starts_of


@pytest.mark.full
@pytest.mark.parametrize("words", ["status: unknown", "-1", "makespan: -1", "=====UNKNOWN=====", "No solution"])
def test_giving_up_is_a_skip_and_mostly_skips_are_no_pass(run, words):
    some = run("--", *PYTHON, script(f"print({words!r} if real > 10 else starts)"), "{instance}")
    assert (some.code, list(some.json["skipped"])) == (0, [GAVE_UP])
    always = run("--junit", "r.xml", "--", *PYTHON, script(f"print({words!r})"), "{instance}")
    assert (always.code, always.json["ok"], always.json["failures"]) == (2, False, [])
    assert ElementTree.parse("r.xml").getroot().get("errors") == "1"


@pytest.mark.parametrize("value", [-1, [-1], {"status": "unknown"}])
def test_a_function_that_always_gives_up_does_not_pass(value):
    error = error_of(lambda _: value, max_activities=1)
    assert (error.report.failures, "UNDECIDED" in str(error)) == ([], True)


def test_a_bound_that_comes_with_unknown_is_tested():
    assert failure_of(lambda p: {"status": "unknown", "lower_bound": 999})[0].property == "honest-lower-bound"


def test_waiting_for_a_time_lag_in_a_replayed_project_is_no_fault(tmp_path):
    write_project(Project(durations=[1, 1], lags=[Lag(0, 1, 5)]), path := tmp_path / "lag.json")
    assert verify(lambda project: solve(project).starts, active=True, replay=path, out=None, timeout=None).ok


def test_a_project_with_both_budgets_and_time_lags_can_be_replayed(tmp_path):
    modes = [[Mode(1, (1,), (2,)), Mode(2, (1,), (1,))]] * 2
    project = Project.from_modes(modes, capacities=[1], budgets=[3], lags=[Lag(0, 1, 2)])
    write_project(project, path := tmp_path / "both.json")
    assert verify(lambda project: solve(project).answer, exact=True, replay=path, out=None).ok


def test_a_lone_minus_one_is_no_schedule_in_check(cli):
    assert cli("check", BRIDGE_FILE, "-", stdin=b"-1\n").code == 2


@pytest.mark.full
@pytest.mark.parametrize(
    ("action", "shown"), [("print('no idea')", "no idea"), ("[print('x' * 9999) for _ in iter(int, 1)]", "xxx")]
)
def test_an_unreadable_answer_is_shown_and_blames_nobody(cli, action, shown):
    solver = script(f"if real < 6:\n {action}; sys.exit()\nprint(starts)")
    flags = ["--format", "rcp", "--examples", 25, "--seed", 0, "--shrink-seconds", 0, "--html", "r.html"]
    result = cli("verify", *flags, "--", *PYTHON, solver, "{instance}")
    assert (result.code, "UNDECIDED" in result.out, shown in result.out, "fails" in result.out) == (
        2,
        True,
        True,
        False,
    )
    assert "Undecided" in Path("r.html").read_text()


def test_a_finding_outranks_an_unreadable_answer(run):
    body = "print('no idea' if real < 6 else starts[::-1] if real > 10 else starts)"
    report = run("--shrink-seconds", 0, "--", *PYTHON, script(body), "{instance}")
    assert (report.code, len(report.json["failures"]), len(report.json["unread"])) == (1, 1, 1)


@pytest.mark.full
def test_keep_going_reports_each_fault_once_with_the_ordinary_first():
    def solver(project):
        features = unusual_features(project)
        if "zero-capacity" in features:
            raise ZeroDivisionError
        if "many-resources" in features:
            raise IndexError
        return solver_named("conflicts only in pairs")(project)

    error = error_of(solver, keep_going=True, examples=150)
    failures = error.report.failures
    assert [
        (failure.property, list(failure.features), len(failure.project.real_activities)) for failure in failures
    ] == [
        ("feasible", [], 3),
        ("crash", ["many-resources"], 1),
        ("crash", ["zero-capacity"], 1),
    ]
    assert (error.report.examples, failures[0].occurrences > 1) == (150, True)
    assert str(error).index("On input of PSPLIB's shape: 1") < str(error).index("Only on unusual input: 2")


@pytest.mark.full
def test_a_fault_on_serial_projects_does_not_hide_one_that_looks_alike():
    def solver(project):
        is_refused = "serial" in features_of(project) or max(project.durations) > 40
        return {"status": "infeasible"} if is_refused else starts_of(project)

    failures = error_of(solver, keep_going=True, examples=150).report.failures
    assert [list(failure.features) for failure in failures] == [["serial"], ["large-numbers"]]


@pytest.mark.parametrize("bug", ["one capacity for all", "capacity one too large", "never idles"])
def test_an_ordinary_fault_is_not_put_down_to_a_feature(bug):
    assert [way.flag for way in failure_of(solver_named(bug), examples=300)[0].ways_past] == ["--keep-going"]


@pytest.mark.full
def test_a_demand_above_capacity_at_duration_0_is_opt_in():
    assert verify(solver_named("duration 0 uses resources")).coverage.features["zero-duration-demand"]


@pytest.mark.full
def test_sums_past_31_and_53_bits_are_frequent_once_asked_for():
    features = verify(starts_of, also="huge-numbers").coverage.features
    assert min(features["past-31-bits"], features["past-53-bits"]) >= 15


@pytest.mark.full
def test_a_clean_bill_says_what_it_covered(cli):
    out = cli("verify", "--format", "rcp", "--examples", 40, "--", *PYTHON, script("print(starts)"), "{instance}").out
    assert "to 60 activities" in out
    assert "6 hard projects" in out
    assert "claims tested: schedule (40)\n" in out
    assert "not covered: makespan, optimality, lower bound" in out


@pytest.mark.full
def test_a_false_optimum_at_the_time_limit_needs_the_hard_projects():
    solver = solver_named("incumbent called optimal")
    assert verify(solver, max_activities=7, examples=60).checks["optimal"] == 60
    failure, _ = failure_of(solver, shrink_seconds=0)
    assert (failure.property, failure.project in hard_projects(), check(failure.project, failure.correct)) == (
        "optimal",
        True,
        [],
    )


def test_an_exhaustive_solver_passes_with_no_time_limit_of_its_own(monkeypatch):
    monkeypatch.setattr("rcpsp.testing.external.calls._DEMANDING_SECONDS", 0.5)
    report = verify(CORRECT["branch and bound"], examples=30, timeout=None)
    assert (report.examples, list(report.skipped.values())) == (30, [1])


@pytest.mark.parametrize("kind", ["plain", "modes", "time lags"])
def test_the_hard_projects_are_of_their_kind_and_their_schedules_hold(kind):
    assert len(hard_projects(kind)) >= 4
    for project, best in hard_projects(kind).items():
        assert (check(project, Answer(starts=best.starts, modes=best.modes)), project.variants or ("plain",)) == (
            [],
            (kind,),
        )
        assert kind != "plain" or (makespan(project, best.starts), unusual_features(project)) == (best.lower_bound, [])


@pytest.mark.full
@pytest.mark.parametrize("index", range(0, len(hard_projects()), 5))
def test_a_hard_projects_optimum_is_proved(index):
    project, best = list(hard_projects().items())[index]
    assert prove(project, best.lower_bound, max_conflicts=CONFLICTS).status == "proved"
