"""The two doors of `verify`: how programs and functions are run, read and reported."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
import time
from itertools import count
from pathlib import Path
from unittest import SkipTest
from xml.etree import ElementTree

import numpy as np
import pytest

from rcpsp import Answer, read_project, write_project
from rcpsp.system import processes
from rcpsp.testing import assert_feasible, golden_instances, verify
from rcpsp.testing.external.failure_search import FailureSearch
from tests.buggy_solvers import solver_named
from tests.samples import BRIDGE, EXAMPLES, OPTIMAL, OVERLOADED, write
from tests.verifier.programs import BUGGY_SOLVERS, PYTHON, failure_of, posix, script, starts_of


@pytest.mark.matrix(every=6)
@pytest.mark.parametrize(
    "body",
    [
        "print(starts)",
        "print(*starts[1:-1])",
        "print(*starts[1:])",
        "print(*starts[:-1], sep='\\n')",
        "for j, start in enumerate(starts): j and print(j, start)",
        "print(*sorted(range(1, real + 3), key=lambda j: starts[j - 1]))",
    ],
)
def test_the_layout_is_learnt_from_the_first_project(run, body):
    result = run("--", *PYTHON, script(body), "{instance}")
    assert (result.code, result.json["ok"], result.json["examples"], result.json["failures"]) == (0, True, 12, [])


@pytest.mark.full
def test_standard_input_an_output_file_and_relative_paths(run):
    script("open(sys.argv[2].removeprefix('--to='), 'w').write(str(starts)) if sys.argv[2:] else print(starts)")
    write("sub/run.py", "import sys; sys.path.insert(0, ''); import solver")
    assert run("--", *PYTHON, "solver.py").code == 0
    assert run("--", *PYTHON, "solver.py", "{instance}", "--to={output}").code == 0
    assert run("--", *PYTHON, "-m", "solver", "{instance}", "--to={output}", "buggy_solvers").code == 0
    assert run("--", *PYTHON, f"../{Path.cwd().name}/solver.py", "{instance}").code == 0


def test_each_call_has_a_folder_of_its_own_and_no_shell(run):
    body = "assert not os.path.exists('left') and sys.argv[2] == '$(touch x); *'\nopen('left', 'w')\nprint(starts)"
    assert run("--jobs", 2, "--", *PYTHON, script(body), "{instance}", "$(touch x); *").code == 0
    assert not Path("left").exists()


@pytest.mark.full
@pytest.mark.parametrize(
    ("action", "name", "message"),
    [
        ("sys.exit(3)", "crash", "exited with code 3"),
        pytest.param("os.abort()", "crash", "killed by SIGABRT", marks=posix),
        ("time.sleep(60)", "timeout", "no answer within 1.5 s"),
        ("sys.exit()", "answers", "it wrote nothing"),
    ],
)
def test_breakdowns_are_distinct_and_show_stderr(run, action, name, message):
    fault = f"print('oops', file=sys.stderr, flush=True); {action}"
    body = f"if real > 1 and project.capacities != [4] * 4:\n {fault}\nprint(starts)"
    result = run("--timeout", 1.5, "--shrink-seconds", 2, "--", *PYTHON, script(body), "{instance}")
    (failure,) = result.json["failures"]
    assert (result.code, failure["property"], failure["stderr"].strip(), failure["flaky"]) == (1, name, "oops", False)
    assert message in failure["message"]


@pytest.mark.full
@pytest.mark.parametrize(
    ("command", "advice"),
    [
        (["./nowhere", "{instance}"], "Check the path"),
        (["solver.py", "{instance}"], "Write ./solver.py"),
        ([*PYTHON, "missing.py", "{instance}"], "can't open file"),
        ([*PYTHON, "missing.py", "{instance}"], "simplest.rcp"),
        ([*PYTHON, "-c", "print('hello')"], "on standard input, since no argument is {instance}"),
        ([*PYTHON, "-c", "pass", "{instance}", "{output}"], "did not write the file"),
        ([*PYTHON, "-c", "import time; time.sleep(60)", "{instance}"], "raise --timeout"),
    ],
)
def test_a_command_that_never_works_exits_2_with_advice(run, command, advice):
    script("")
    result = run("--timeout", 1, "--", *command)
    assert result.code == 2
    assert advice in result.err


@posix
def test_a_script_without_an_interpreter_cannot_start(run):
    script("").chmod(0o755)
    assert "#! line" in run("--", "./solver.py", "{instance}").err


def has_ended(pid):
    for _ in range(200):
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
        if state.strip()[:1] in ("", "Z"):
            return True
        time.sleep(0.02)
    return False


def spawning(then):
    record = f"open({str(Path('pids').absolute())!r}, 'a').write(f'{{child.pid}} {{os.getpid()}} ')"
    return script(f"child = subprocess.Popen(['sleep', '60'])\n{record}\n{then}")


@pytest.mark.full
@posix
@pytest.mark.parametrize("then", ["time.sleep(60)", "print(starts)"])
def test_no_process_outlives_its_call(run, then):
    run("--timeout", 1, "--", *PYTHON, spawning(then), "{instance}")
    assert all(map(has_ended, Path("pids").read_text().split()))


@pytest.mark.full
@posix
@pytest.mark.parametrize(("how", "jobs"), [(signal.SIGINT, "1"), (signal.SIGTERM, "2")])
def test_an_interrupt_ends_the_whole_process_group(how, jobs):
    solver = [*PYTHON, spawning("project.capacities == [4] * 4 or time.sleep(60)\nprint(starts)"), "{instance}"]
    flags = ["--format", "rcp", "--timeout", "50", "--jobs", jobs]
    command = [sys.executable, "-m", "rcpsp", "verify", *flags, "--", *solver]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (Path("pids").exists() and len(Path("pids").read_text().split()) > 3):
            time.sleep(0.05)
        process.send_signal(how)
        assert (process.wait(30), "Traceback" in process.stderr.read()) == (130, False)
    assert all(map(has_ended, Path("pids").read_text().split()))


def test_an_interrupt_also_aborts_a_call_that_starts_just_after_it():
    began, first_abort, late_call, aborted = (threading.Event() for _ in range(4))

    def examine(project):
        began.set()
        first_abort.wait(30)
        late_call.set()
        aborted.wait(30)

    def abort():
        if late_call.is_set():
            aborted.set()
        first_abort.set()

    def projects():
        yield BRIDGE
        began.wait(30)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), FailureSearch(examine, 2, abort).outcomes(projects()) as outcomes:
        list(outcomes)
    assert aborted.is_set()


def test_only_the_end_of_a_long_stderr_is_kept(tmp_path):
    command = processes.Command.anchored([*PYTHON, "-c", "import sys; sys.stderr.write('x' * 10**7 + 'end')"])
    assert 1000 < command.run(tmp_path, {}, None, 30).stderr_tail.index("end") < 10_000


def test_the_report_its_replay_and_the_saved_failure(cli):
    solver = ["--format", "rcp", "--", *PYTHON, BUGGY_SOLVERS, "last resource ignored", "{instance}"]
    first = cli("verify", "--seed", 1, "--out", "my failures", "--html", "r.html", "--junit", "r.xml", *solver)
    assert first.code == 1
    assert "its start  correct start" in first.out
    assert Path("r.html").read_text().count("<svg") == 2
    assert ElementTree.parse("r.xml").getroot().get("failures") == "1"
    assert len(read_project("my failures/feasible.rcp").real_activities) == 2
    assert cli("check", "my failures/feasible.rcp", "my failures/feasible.rcp.stdout").code == 1

    replay = shlex.split(first.out.split("Replay: ")[1])
    for again in (cli(*replay[1:]), cli("verify", "--seed", 2, "--out", "my failures", *solver)):
        assert "FAILED  after 1 project," in again.out
    assert len(list(Path("my failures").glob("*.rcp"))) == 1
    assert cli(*[word.replace("last resource ignored", "serial scheme") for word in replay[1:]]).code == 0


@pytest.mark.full
def test_jobs_do_not_change_what_is_found(run):
    solver = ["--examples", 300, "--", *PYTHON, BUGGY_SOLVERS, "conflicts only in pairs", "{instance}"]
    one, two = (run("--jobs", jobs, "--out", jobs, *solver).json["failures"][0] for jobs in ("1", "2"))
    assert read_project(one["instance"]) == read_project(two["instance"])


@pytest.mark.parametrize("arguments", [["--exact"], ["--without", "typo", "--", sys.executable]])
def test_usage_errors(cli, arguments):
    assert cli("verify", *arguments).code == 2


@pytest.mark.full
@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_c_example(cli):
    for flags, code in (([], 0), (["-DBUGGY"], 1)):
        subprocess.run(["cc", *flags, "-o", "serial", EXAMPLES / "solvers" / "serial.c"], check=True)
        assert cli("verify", "--format", "rcp", "--seed", 0, "--", "./serial", "{instance}").code == code


@pytest.mark.parametrize("wrap", [list, np.array, lambda starts: starts[1:-1], lambda starts: Answer(starts=starts)])
def test_what_a_function_may_return(wrap):
    assert verify(lambda project: wrap(starts_of(project)), examples=10).checks["feasible"] == 10


@pytest.mark.matrix(every=5)
@pytest.mark.parametrize(
    ("function", "name", "shown"),
    [
        (lambda _: 1 / 0, "crash", "ZeroDivisionError"),
        (lambda _: None, "answers", "neither a schedule"),
        (lambda _: 43, "unreadable", "it returned 43"),
        (lambda _: {1: 0}, "unreadable", "the key 1 is none of"),
        (lambda project: (starts_of(project), 9), "unreadable", "the start times alone"),
        (lambda project: {"starts": starts_of(project), "optimal": True}, "optimal", "said to be optimal"),
        (lambda project: {"starts": starts_of(project), "status": "OPTIMAL"}, "optimal", "said to be optimal"),
        (lambda project: {"schedule": starts_of(project), "Cmax": 0}, "honest-makespan", "said to be 0"),
        (lambda project: starts_of(project)[:-1], "complete", "has no start time"),
        pytest.param(lambda _: time.sleep(60), "timeout", "no answer within", marks=posix),
    ],
)
def test_what_a_function_can_get_wrong(function, name, shown):
    failure, text = failure_of(function, timeout=0.2, shrink_seconds=0.5)
    assert failure.property == name
    assert shown in text


def test_a_flaky_solver_is_called_flaky_and_its_answer_is_kept():
    calls = count()
    failure, text = failure_of(
        lambda project: [start * (next(calls) > 3) - 1 + (next(calls) > 3) for start in starts_of(project)]
    )
    assert failure.flaky
    assert "flaky" in text
    assert failure.findings
    assert -1 in failure.answer.starts


def test_determinism_on_request():
    def drifting(project, calls=count()):  # noqa: B008
        delay = next(calls)
        return [start + delay for start in starts_of(project)]

    assert verify(drifting, examples=10).ok
    assert failure_of(drifting, deterministic=True)[0].property == "deterministic"


def test_the_message_says_how_to_switch_a_feature_off_and_a_damaged_saved_file_is_noted():
    write("rcpsp-failures/crash.json", "{")
    failure, text = failure_of(solver_named("divides by the capacity"))
    assert "without=['zero-capacity']" in text
    assert "not replayed" in text
    assert failure_of(solver_named("divides by the capacity"), replay=failure.instance, out=None)[0].instance is None
    with pytest.raises(ValueError, match="examples is 0"):
        verify(starts_of, examples=0)


def test_assert_feasible():
    assert assert_feasible(BRIDGE, OPTIMAL) == 8
    for answer, message in (
        (OVERLOADED, "resource 1 needs 5 of 4"),
        ({"starts": OPTIMAL, "makespan": 7}, "said to be 7"),
        (None, "no schedule"),
    ):
        with pytest.raises(AssertionError, match=message):
            assert_feasible(BRIDGE, answer)


def test_golden_instances_skip_when_absent_and_refuse_an_impostor():
    (instance,) = golden_instances("j301_1")
    assert (str(instance), instance.lower_bound, instance.upper_bound) == ("j301_1", 43, 43)
    with pytest.raises(SkipTest, match="rcpsp data j30"):
        instance.project  # noqa: B018
    write_project(BRIDGE, write("i/j301_1.sm", ""))
    with pytest.raises(AssertionError, match="is not PSPLIB's"):
        golden_instances("j301_1", instances=Path("i").absolute())[0].project  # noqa: B018
    with pytest.raises(ValueError, match="no PSPLIB instance"):
        golden_instances("j31")


@pytest.mark.full
def test_the_example_test_file_passes_under_xdist(data):
    shutil.copy(EXAMPLES / "test_my_solver.py", ".")
    environment = {**os.environ, "RCPSP_INSTANCES": str(data / "psplib")}
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-n", "2"], env=environment, capture_output=True, text=True
    )
    assert (result.returncode, "75 passed" in result.stdout) == (0, True)
