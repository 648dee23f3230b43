"""Solvers as people write them: fixed paths, built-in sizes, slow starts. None needs an adapter."""

import gc
import itertools
import re
import shlex
import shutil
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

from rcpsp import Project, RcpspError, read_project
from rcpsp.instances.project_files import format_project
from rcpsp.testing import SetupError, verify
from rcpsp.testing.strategies.features import unusual_features
from rcpsp.testing.strategies.limits import Limits
from rcpsp.testing.strategies.stream import first_project
from tests.buggy_solvers import solver_named
from tests.samples import EXAMPLES, write
from tests.verifier.programs import BUGGY_SOLVERS, PYTHON, error_of, failure_of, posix, script, starts_of


@pytest.mark.matrix(every=2)
@pytest.mark.parametrize("path", ["input.rcp", "data/j30/J301_1.RCP", "../data/in.rcp"])
def test_a_fixed_path_for_the_instance_sets_the_format_and_spares_the_users_file(cli, monkeypatch, path):
    Path("here").mkdir()
    monkeypatch.chdir("here")
    own = write(path, "the user's own")
    for source, arguments in ((repr(path), []), ("sys.argv[1]", [path])):
        solver = [*PYTHON, script("print(starts)", source), *arguments]
        assert cli("verify", "--examples", 4, "--instance-as", path, "--", *solver).code == 0
    assert own.read_text() == "the user's own"


@pytest.mark.matrix(every=3)
@pytest.mark.parametrize(
    ("body", "sources"),
    [
        ("open(f'results/run{os.getpid()}.txt', 'w').write(str(starts))", ["results/*.txt"]),
        ("open('../out.sol', 'w').write(str(starts))", ["../out.sol"]),
        ("print('searching\\n' * 2000, starts, file=sys.stderr)", ["stderr"]),
    ],
)
def test_an_answer_where_the_program_likes(run, body, sources):
    write("results/old.txt", "0 0 0")
    flags = ["--copy", "results", *(word for source in sources for word in ("--answer-from", source))]
    assert run(*flags, "--", *PYTHON, script(body), "{instance}").json["checks"]["feasible"] == 12
    assert [path.name for path in Path("results").iterdir()] == ["old.txt"]


@pytest.mark.full
def test_claims_on_stdout_go_with_a_schedule_in_a_file(run):
    solver = ["--", *PYTHON, script("open('s.txt', 'w').write(str(starts))\nprint('status: optimal')"), "{instance}"]
    assert run("--answer-from", "s.txt", *solver).code == 0
    assert (
        run("--answer-from", "s.txt", "--answer-from", "stdout", *solver).json["failures"][0]["property"] == "optimal"
    )


@pytest.mark.full
def test_files_beside_it_are_copies(run):
    write("conf/params.ini", "seed=1")
    body = "assert open('conf/params.ini').read() == open('params.ini').read() == 'seed=1'\n"
    solver = ["--", *PYTHON, script(body + "open('conf/params.ini', 'w')\nprint(starts)"), "{instance}"]
    assert "--copy" in run(*solver).err
    assert run("--copy", "conf/params.ini", *solver).code == 0
    assert Path("conf/params.ini").read_text() == "seed=1"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--instance-as", "/tmp/x.sm"], "relative to the program's working folder"),
        (["--answer-from", "."], "relative to the program's working folder"),
        (["--copy", "nowhere"], "does not exist"),
        (["--answer-from", "*.txt"], "give a narrower --answer-from"),
        (["--like", "j31"], "use one of j30"),
        (["--like", "j30", "--max-activities", 9], "has 30 activities"),
        (["--like", "j30", "--also", "few-resources"], "leave out one"),
        (["--min-activities", 9, "--max-activities", 8], "above max_activities"),
    ],
)
def test_flags_that_cannot_work(run, flags, cause):
    result = run(
        *flags, "--", *PYTHON, script("[open(f'{n}.txt', 'w').write(str(starts)) for n in 'ab']"), "{instance}"
    )
    assert (result.code, cause in result.err) == (2, True)


@pytest.mark.matrix(every=5)
@pytest.mark.parametrize(
    ("body", "flag"),
    [
        ("assert real == 30\nprint(starts)", "--like j30"),
        ("print((starts + [0] * 62)[:62])", "--like j60"),
        ("print(starts)\nsys.exit(10)", "--ignore-exit-code"),
        ("print('Makespan:', starts[-1])", "--claims-only"),
        ("print(starts)", "--format rcp"),
    ],
)
def test_the_first_message_names_a_flag_that_works(cli, body, flag):
    usual = ["--examples", 8, *([] if "format" in flag else ["--format", "rcp"])]
    solver = ["--", *PYTHON, script(body), "{instance}"]
    first = cli("verify", *usual, *solver)
    assert (first.code, re.findall("Give (--[^:]+):", first.err)) == (2, [flag])
    assert cli("verify", *usual, *flag.split(), *solver).code == 0


def test_bare_finish_times_are_recognised(run):
    result = run("--", *PYTHON, script("print([s + p for s, p in zip(starts, project.durations)])"), "{instance}")
    assert result.json["checks"]["feasible"] == 12


def test_a_bare_makespan_is_held_against_the_optimum():
    failure, _ = failure_of(lambda project: {"makespan": project.critical_path}, claims_only=True)
    assert (failure.property, len(failure.project.real_activities)) == ("honest-makespan", 2)


@pytest.mark.full
@pytest.mark.parametrize(("like", "size"), [("j30", 30), ("J60", 60), ("j120", 120)])
def test_like_a_set_means_its_dimensions_and_nothing_unusual(like, size):
    def solver(project):
        assert (project.num_activities, project.num_resources, unusual_features(project)) == (size + 2, 4, [])
        return starts_of(project)

    coverage = verify(solver, like=like, examples=30).coverage
    assert (coverage.activities, coverage.hard_projects) == ((size, size), 6)


def test_like_j30_has_psplibs_lines_and_columns(psplib):
    def layout(text):
        lines = text.splitlines()
        return [len(line) for line in lines[54:]], [re.sub(r"\s*\d+", "", line).strip() for line in lines[3:]]

    theirs = psplib.load("j301_1")
    ours = format_project(first_project(Limits.of(like="j30")), "sm")
    assert layout(ours) == layout(format_project(theirs, "sm"))


def test_every_resource_heading_has_two_words():
    lines = format_project(Project(durations=[1], demands=[[1] * 12], capacities=[1] * 12), "sm").splitlines()
    assert lines[-3].split() == [word for number in range(1, 13) for word in ("R", str(number))]


@pytest.mark.matrix(every=3)
@pytest.mark.parametrize(
    ("bug", "most"), [("capacity only at the start", 4), ("makespan of the last numbered", 3), ("never idles", 5)]
)
def test_shrinking_keeps_the_shape_and_the_report_leaves_out_the_padding(bug, most):
    failure, text = failure_of(solver_named(bug), like="j30", examples=100, timeout=0.5)
    assert len(read_project(failure.instance).real_activities) == 30
    assert len(failure.relevant) == len(re.findall(r"^  \d+  ", text, re.M)) <= most
    assert (failure.is_unusual, "of padding" in text) == (False, True)


@pytest.mark.full
def test_a_solver_that_cannot_take_tiny_projects_is_told_the_size():
    def solver(project):
        assert len(project.real_activities) >= 4
        return starts_of(project)

    failure, _ = failure_of(solver, examples=100)
    assert (failure.is_unusual, failure.ways_past[0].flag) == (True, "--min-activities 4")
    assert verify(solver, min_activities=4).coverage.activities[0] == 4


@pytest.mark.full
def test_a_slow_or_failing_first_call_is_no_fault(run):
    once = f"if not os.path.exists(flag := {str(Path('flag').absolute())!r}):\n open(flag, 'w'); "
    for mishap in ("time.sleep(1.3)", "sys.exit(1)"):
        result = run("--timeout", 1, "--", *PYTHON, script(f"{once}{mishap}\nprint(starts)"), "{instance}")
        assert (result.code, "12 projects will take about" in result.err) == (0, True)
        Path("flag").unlink()


def test_a_program_that_always_outlasts_the_time_out_is_told_to_lower_its_limit(run):
    result = run("--timeout", 0.3, "--", *PYTHON, script("time.sleep(0.5)\nprint(starts)"), "{instance}")
    assert (result.code, "lower the solver's own limit" in result.err) == (2, True)


@pytest.mark.full
def test_a_budget_ends_the_run_with_large_and_unusual_projects_covered():
    def slow(project):
        time.sleep(0.05)
        return starts_of(project)

    verify(starts_of, examples=20)  # loads the kernels
    report = verify(slow, budget=4, examples=300)
    assert report.examples < 81
    assert any("budget of 4 s" in note for note in report.notes)
    assert report.coverage.hard_projects
    assert report.coverage.features["wide-fan"]


MODEL = (EXAMPLES / "solvers" / "rcpsp.mzn").read_text()
MODELS = {
    "no room for a sink": (MODEL.replace("of var 0..sum(d): start", "of var 0..sum(d) - 1: start"), False),
    "needs the sink": (MODEL.replace("max(task in 1..n_tasks)(start[task] + d[task])", "start[n_tasks]"), True),
}


@pytest.mark.skipif(not shutil.which("minizinc"), reason="needs MiniZinc")
@pytest.mark.parametrize("name", MODELS)
def test_a_minizinc_model_gets_dummies_if_it_can_take_them(cli, name):
    model, has_dummies = MODELS[name]
    solver = ["minizinc", "--solver", "gecode", write("m.mzn", model), "{instance}"]
    report = cli("verify", "--format", "dzn", "--examples", 20, "--max-activities", 6, "--json", "--", *solver).json
    assert (report["ok"], bool(report["coverage"]["features"]["zero-duration"])) == (True, has_dummies)


@pytest.mark.full
def test_a_model_without_dummies_sees_its_failures_without_them():
    def model(bug):
        def solver(path):
            project = read_project(path)
            answer = solver_named(bug)(project)
            return {"status": "infeasible"} if max(answer["starts"]) >= sum(project.durations) else answer

        return solver

    assert verify(model("branch and bound"), format="dzn", max_activities=6, examples=80).checks["reverse-arcs"]
    failure, _ = failure_of(model("last resource ignored"), format="dzn", examples=100)
    assert (read_project(failure.instance).durations, failure.findings[0].activities) == ((1, 1), (1, 2))
    assert error_of(model("last resource ignored"), format="dzn").report.examples == 1


def test_a_function_can_ask_for_a_path(capsys):
    def by_path(path: Path):
        return starts_of(read_project(path)) if path.suffix == ".sm" else None

    def by_text(name: "str"):
        return starts_of(read_project(name)) if name.endswith(".rcp") else None

    def by_project(project: Project):
        return starts_of(project)

    assert verify(by_path, examples=9).ok
    assert "9 projects will take" in capsys.readouterr().err
    assert verify(by_text, examples=9, format="rcp", progress=False).ok
    assert capsys.readouterr().err == ""
    assert verify(by_project, examples=9).ok


def test_a_set_up_error_is_no_crash():
    error = error_of(lambda _: __import__("a_missing_library"))
    assert isinstance(error, SetupError)
    assert isinstance(error, RcpspError)
    assert (error.report.failures[0].property, "ModuleNotFoundError" in str(error)) == ("set-up", True)


def test_a_function_with_a_size_built_in_is_told_the_set():
    assert "like='j30'" in str(error_of(lambda project: [starts_of(project)[j] for j in range(32)]))


class _SlowToDie:
    def __del__(self):
        time.sleep(0.5)


def _in_a_finaliser():
    _SlowToDie()


def _in_the_collector():
    gc.callbacks.append(callback := lambda phase, _: phase == "start" and time.sleep(0.5))
    try:
        gc.collect()
    finally:
        gc.callbacks.remove(callback)


def _in_a_bare_except():
    with suppress(BaseException):
        time.sleep(0.5)


@pytest.mark.full
@posix
@pytest.mark.parametrize("swallow", [_in_a_finaliser, _in_the_collector, _in_a_bare_except])
def test_a_swallowed_alarm_rings_again(swallow):
    finished = []

    def solver(project):
        if len(project.real_activities) < 6:
            swallow()
            time.sleep(4)
            finished.append(project)
        return starts_of(project)

    assert failure_of(solver, timeout=0.3, shrink_seconds=0)[0].property == "timeout"
    assert not finished


@pytest.mark.matrix(every=2)
@posix
@pytest.mark.parametrize("error", [RuntimeError, SystemExit])
def test_an_error_that_our_alarm_caused_is_no_crash(error):
    def solver(project):
        try:
            time.sleep(4 * (len(project.real_activities) < 6))
        except BaseException:
            raise error("half compiled") from None  # as numba does when the alarm comes in a callback
        return starts_of(project)

    assert failure_of(solver, timeout=0.3, shrink_seconds=0)[0].property == "timeout"


@pytest.mark.full
def test_a_call_that_cannot_be_interrupted_is_late_all_the_same():
    def solver(project):
        assert threading.current_thread() is not threading.main_thread()
        time.sleep(0.4 * (len(project.real_activities) < 6))
        return starts_of(project)

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(failure_of, solver, timeout=0.3, shrink_seconds=0).result()[0].property == "timeout"


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_native_code_is_ended_on_a_hard_project():
    def solver(project):
        sum(range(10**14 * (len(project.real_activities) == 30)))
        return starts_of(project)

    assert list(verify(solver, examples=30, timeout=0.5).skipped.values()) == [1]


def test_the_replay_keeps_the_habits(cli):
    flags = ["--format", "rcp", "--instance-as", "in.rcp", "--min-activities", 8, "--seed", 0]
    first = cli("verify", *flags, "--", *PYTHON, BUGGY_SOLVERS, "last resource ignored", "in.rcp")
    again = cli(*shlex.split(first.out.split("Replay: ")[1])[1:])
    assert (again.code, "Not shown: 6 activities" in again.out) == (1, True)


def test_a_pattern_for_a_bare_makespan_outlives_the_warm_up(run):
    solver = script("print('modes:', dict.fromkeys(range(real + 2), 0))\nprint('Received solution', starts[-1])")
    flags = ["--claims-only", "--without", "all", "--pattern", r"solution (?P<makespan>\d+)"]
    assert run(*flags, "--", *PYTHON, solver, "{instance}").json["checks"]["honest-makespan"] == 12


def test_with_claims_only_other_numbers_are_no_schedule(run):
    solver = script("print(dict.fromkeys(range(real + 2), 0))\nprint('makespan:', starts[-1])")
    report = run("--claims-only", "--without", "all", "--", *PYTHON, solver, "{instance}").json
    assert (report["ok"], report["checks"]["honest-makespan"]) == (True, 12)


@pytest.mark.matrix(every=2)
@pytest.mark.parametrize(("stated", "failed"), [("1", ["honest-makespan"]), ("starts[-1]", [])])
def test_a_makespan_beside_an_activity_list_must_be_possible(run, stated, failed):
    solver = script(f"print(*range(1, real + 3))\nprint('makespan:', {stated})")
    report = run("--layout", "order", "--without", "all", "--", *PYTHON, solver, "{instance}").json
    assert ([failure["property"] for failure in report["failures"]], report["ok"]) == (failed, not failed)


@pytest.mark.full
@posix
def test_one_stall_is_forgiven_with_a_note_and_a_second_is_not():
    def stalling_at(*calls):
        counted = itertools.count()
        return lambda project: time.sleep(30 * (next(counted) in calls)) or starts_of(project)

    options = {"examples": 15, "timeout": 1, "max_activities": 6, "shrink_seconds": 0, "out": None}
    assert "put down to the machine" in verify(stalling_at(4), **options).notes[0]
    failure, _ = failure_of(stalling_at(4, 9), **options)
    assert (failure.property, failure.flaky) == ("timeout", True)
