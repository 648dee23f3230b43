import json
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pytest

from rcpsp import InputError, load_results, write_project
from rcpsp.experiments import store, worker
from rcpsp.experiments.figures import CampaignFigures, wilcoxon
from tests.samples import BRIDGE, BRIDGE_FILE, LATE, OPTIMAL, OVERLOADED, random_project, write

GAS = ["--method", "ga-perm,ga-hybrid", "--max-schedules", "20000"]
posix = pytest.mark.skipif(os.name == "nt", reason="sends signals")


@pytest.fixture
def instances():
    for seed in range(4):
        write_project(random_project(30, seed), write(f"set/p{seed}.rcp", ""))
    write("set/README", "four projects")
    return "set"


def program(code):
    return shlex.join([sys.executable, "-S", "-c", code, "{instance}", "{seed}"])


def lines(folder):
    path = Path(folder, "runs.jsonl")
    return path.read_bytes().splitlines(keepends=True) if path.exists() else []


def outcomes(folder):
    return sorted(
        (run["method"], run["instance"], run["seed"], run["starts"], run["schedules"])
        for run in map(json.loads, lines(folder))
    )


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.full
def test_a_campaign_stores_judges_and_reports(cli, instances):
    run = cli("bench", instances, *GAS, "--seeds", 2, "--seed", 5, "--out", "c", "--json")
    assert (run.code, len(run.json["runs"]), len(run.json["tests"])) == (0, 16, 1)
    stored = json.loads(lines("c")[0])
    assert (stored["version"], stored["seed"], stored["settings"]["max_schedules"]) == (1, 5, 20_000)
    assert stored["versions"]["numba"]
    assert stored["hardware"]["cores"]
    table = load_results("c")
    assert list(pd.read_csv("c/results.csv")["makespan"]) == list(table["makespan"])
    assert Path("c/report.html").read_text().count("<svg") == 3
    alone = cli("solve", "set/p0.rcp", "--method", "ga-perm", "--max-schedules", 20_000, "--seed", 5, "--json")
    assert alone.json["starts"] == stored["starts"]


@pytest.mark.full
@posix
def test_a_killed_campaign_resumes_to_the_same_results(cli, instances):
    arguments = ["bench", instances, *GAS, "--seeds", "5", "--jobs", "2", "--out"]
    with subprocess.Popen(
        [sys.executable, "-m", "rcpsp", *arguments, "killed"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        wait_until(lambda: len(lines("killed")) >= 5)
        process.kill()
        process.communicate(timeout=30)  # returns only when its workers, which share the pipes, have ended too
    before = [line for line in lines("killed") if line.endswith(b"\n")]
    assert 5 <= len(before) < 40
    assert cli(*arguments, "killed").code == cli(*arguments, "whole").code == 0
    assert lines("killed")[: len(before)] == before
    assert outcomes("killed") == outcomes("whole")


@pytest.fixture
def counting(cli):
    """A campaign of three runs of a program that notes each call."""
    calls = Path("calls").absolute()
    method = "mine=" + program(f"import sys; open({str(calls)!r}, 'a').write(sys.argv[2]); print({OPTIMAL})")
    return lambda *more: cli("bench", BRIDGE_FILE, "--method", method, "--seeds", 3, "--out", "c", *more), calls


@pytest.mark.matrix(every=3)
@pytest.mark.parametrize(("cut", "calls_made"), [(0, "012"), (1, "012"), (40, "0122")])
def test_a_torn_last_record_costs_only_its_run(counting, cut, calls_made):
    bench, calls = counting
    bench()
    content = b"".join(lines("c"))
    write("c/runs.jsonl", content[: len(content) - cut])
    assert bench().code == 0
    assert (calls.read_text(), [json.loads(line)["seed"] for line in lines("c")]) == (calls_made, [0, 1, 2])


def test_a_full_disk_stops_the_campaign_and_loses_nothing(counting, monkeypatch):
    bench, calls = counting

    def full(descriptor):
        if len(lines("c")) == 2:
            os.ftruncate(descriptor, os.fstat(descriptor).st_size - 99)
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        run = bench()
    assert run.code == 2
    assert "make room" in run.err
    assert (bench().code, calls.read_text(), len(lines("c"))) == (0, "0112", 3)


def test_other_settings_a_second_process_and_damage_are_refused(counting, cli):
    bench, calls = counting
    bench()
    assert "time_limit was None, and is now 5.0" in bench("--time-limit", 5).err
    settings = json.loads(Path("c/campaign.json").read_text())
    with store.opened(Path("c"), settings):
        assert "another process" in bench().err
    first, *rest = lines("c")
    write("c/runs.jsonl", b"".join([first[:50], b"\n", *rest]))
    assert "runs.jsonl, line 1: this line is damaged" in bench().err
    write("c/campaign.json", json.dumps({**settings, "version": 3}))
    assert "Upgrade rcpsp" in bench().err
    assert calls.read_text() == "012"
    assert "other files and no campaign" in cli("bench", BRIDGE_FILE, "--method", "ip1", "--out", ".").err
    with pytest.raises(InputError, match="missing or damaged"):
        load_results("nowhere")


@pytest.mark.full
def test_bad_runs_are_recorded_and_the_rest_go_on(cli):
    methods = {
        "right": f"print({OPTIMAL})",
        "wrong": f"print({OVERLOADED})",
        "boasts": f"print('status: optimal'); print({LATE})",
        "crashes": "import sys; sys.exit('=broken')",
        "hangs": "import time; time.sleep(60)",
        "mumbles": "print('hm')",
        "kills-its-worker": "import os; os.kill(os.getppid(), 9)",
    }
    flags = [word for name, code in methods.items() for word in ("--method", f"{name}={program(code)}")]
    run = cli("bench", BRIDGE_FILE, *flags, "--timeout", 2, "--out", "c")
    table = load_results("c").set_index("method")
    assert (run.code, list(table["verdict"])) == (1, ["verified", "wrong", "wrong", *["unchecked"] * 4])
    assert [problem.split(":")[0] for problem in table["problem"][3:]] == ["crash", "timeout", "unreadable", "crash"]
    assert "9 is said to be optimal, but 8 is reached (by right, seed 0)" in run.out


@pytest.mark.full
def test_a_hung_or_refused_run_of_our_own_is_recorded(cli, monkeypatch):
    write_project(random_project(60), "hard.rcp")
    write_project(random_project(5, longest=10**9), "long.rcp")
    assert (
        "a coarser unit of time"
        in cli("bench", "long.rcp", "--method", "ip1", "--plain", "--out", "a", "--json").json["runs"][0]["error"]
    )
    monkeypatch.setattr(worker, "_START_SECONDS", 0)
    run = cli("bench", "hard.rcp", "--method", "ga-perm", "--time-limit", 99, "--timeout", 0.5, "--out", "b", "--json")
    assert (run.code, run.json["runs"][0]["error"]) == (2, "timeout: it hung")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["j30", "--method", "ip1"], "rcpsp data j30"),
        (["nothing*", "--method", "ip1"], "selects no instance"),
        (["set", "--method", "ga-typo"], "unknown method"),
        (["set", "--method", "./nowhere {instance}"], "cannot be started"),
        (["set", "--method", "a='b"], "cannot be split"),
        (["set", "--method", "a=x", "--method", "a=y"], "same name"),
        (["set", "--", "./solver", "{time_limit}"], "--time-limit is needed"),
        (["set/p*.rcp", "other", "--method", "ip1"], "two different instances are named 'p0'"),
    ],
)
def test_a_campaign_that_cannot_work_stores_nothing(cli, instances, arguments, message):
    write_project(BRIDGE, write("other/p0.sm", ""))
    run = cli("bench", "--out", "c", *arguments)
    assert (run.code, Path("c").exists()) == (2, False)
    assert message in run.err


@pytest.mark.full
def test_the_ghent_file_passes_an_audit(cli, data):
    flags = ("--instances", data / "psplib", "--json")
    assert cli("bench", "j30[12]_1*", *GAS, "--out", "c", *flags).code == 0
    audit = cli("audit", "c/ghent/J30_ga-hybrid.csv", *flags)
    assert [(entry["instance"], entry["verdict"]) for entry in audit.json["entries"]] == [
        (name, "verified") for name in ("j301_1", "j301_10", "j302_1", "j302_10")
    ]


def test_curves_and_tests():
    def run(method, instance, curve):
        points = [[seconds, 1, makespan] for seconds, makespan in curve]
        common = {"feasible": True, "verdict": "verified", "best_known": 100, "activities": 30, "seconds": 4.0}
        common["settings"] = {"max_schedules": None}
        return {**common, "method": method, "instance": instance, "makespan": curve[-1][1], "convergence": points}

    figures = CampaignFigures(
        [run("a", 1, [(1, 120), (2, 100)]), run("a", 2, [(0.5, 110)]), run("b", 1, [(3, 100)]), run("b", 2, [(1, 100)])]
    )
    assert figures.solved_against_time() == {"a": [(2, 1)], "b": [(1, 1), (3, 2)]}
    assert [figures.convergence()["a"][index] for index in (0, -1)] == [(1, 15), (4, 5)]
    assert figures.paired_tests() == [("a", "b", 2, 0, 1, 1.0)]
    assert (wilcoxon([0, 1, 2, 3, 4, 5, 6]), wilcoxon([0])) == (2 / 2**6, None)


@pytest.mark.full
@posix
def test_dask_gives_the_same_results_though_a_worker_is_killed(cli, instances, tmp_path):
    pytest.importorskip("distributed")

    def dask(stack, *arguments):
        folder = tmp_path / f"node{len(list(tmp_path.glob('node*')))}"  # with none of the campaign's files
        folder.mkdir()
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        stack.callback(process.kill)
        return process

    arguments = ["bench", instances, *GAS, "--seeds", "5", "--out"]
    contact = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        dask(stack, "scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        victim = dask(stack, "worker", address, "--nthreads", "1", "--no-nanny")
        command = [sys.executable, "-m", "rcpsp", *arguments, "cluster", "--scheduler", address]
        client = stack.enter_context(subprocess.Popen(command, stdout=subprocess.DEVNULL))
        stack.callback(client.kill)
        wait_until(lambda: len(lines("cluster")) >= 3)
        victim.send_signal(signal.SIGSTOP)  # so that it surely holds unfinished runs when it dies
        dask(stack, "worker", address, "--nthreads", "1", "--no-nanny")
        stalled = len(lines("cluster"))
        wait_until(lambda: len(lines("cluster")) > stalled + 1)
        victim.kill()
        assert client.wait(120) == 0
    assert cli(*arguments, "local").code == 0
    assert outcomes("cluster") == outcomes("local")
