import subprocess
import sys

import pytest

from rcpsp import Project, write_project
from rcpsp.cli import COMMANDS, check, run
from rcpsp.report import solve_text
from rcpsp.system import progress
from tests.samples import BRIDGE_FILE, OPTIMAL, random_project, write


@pytest.mark.parametrize("command", COMMANDS)
def test_help(cli, command):
    assert command in cli("--help").out
    assert "--json" in cli(command, "-h").out


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["typo"],
        ["check"],
        ["solve", BRIDGE_FILE, "--time-limit", "nan"],
        ["solve", BRIDGE_FILE, "--method", "x"],
        ["solve", "none.sm"],
    ],
)
def test_usage_errors_exit_2_and_leave_stdout_empty(cli, arguments):
    result = cli(*arguments)
    assert (result.code, result.out) == (2, "")
    assert result.err


def test_an_unknown_instance_is_an_unchecked_entry(cli):
    result = cli("check", "j301_1", write("s", str(OPTIMAL)), "--json")
    assert (result.code, result.json["verdict"]) == (2, "unchecked")
    assert "rcpsp data j30" in result.json["reason"]


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [(KeyError, 2, "Internal error"), (MemoryError, 2, "out of memory"), (KeyboardInterrupt, 130, "Interrupted")],
)
def test_our_own_failure_is_never_a_finding(monkeypatch, capsys, error, code, message):
    def fail(*_):
        raise error

    monkeypatch.setattr(check, "check_source", fail)
    assert run(["check", str(BRIDGE_FILE), "s"]) == code
    assert message in capsys.readouterr().err


def test_solve_without_a_schedule(cli):
    write_project(Project(durations=[1], demands=[[2]], capacities=[1]), "p.rcp")
    result = cli("solve", "p.rcp", "--output", "s", "--html", "s.html")
    assert (result.code, cli("check", "p.rcp", "s", "--json").json["verdict"]) == (0, "verified")
    assert "needs 2 of resource 1" in result.err
    assert "no schedule to draw" in cli("solve", "p.rcp", "--svg", "s.svg").err
    unknown = cli("solve", BRIDGE_FILE, "--method", "ip1", "--horizon", 7, "--json")
    assert (unknown.code, unknown.json["status"], unknown.json["lower_bound"]) == (2, "unknown", 8)


def test_a_long_search_shows_its_progress(cli, monkeypatch):
    write_project(random_project(60), "p.rcp")
    search = ["solve", "p.rcp", "--method", "ga-hybrid", "--json"]
    cli(*search, "--max-schedules", 1)  # while the kernels compile, the pauses grow longer than the search
    monkeypatch.setattr(solve_text, "_TICK_SECONDS", 0.05)
    assert "best makespan" in cli(*search, "--time-limit", 1).err


@pytest.mark.parametrize(("is_terminal", "shown"), [(False, "Runs: 2 of 4, about"), (True, "2/4")])
def test_progress_goes_to_stderr(monkeypatch, capsys, is_terminal, shown):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_LOG_SECONDS", 0)
    with progress.progress_display() as update:
        update("Runs", 0, 4)
        update("Runs", 2, 4)
    out, err = capsys.readouterr()
    assert (out, shown in err) == ("", True)


@pytest.mark.parametrize(
    ("blocked", "method", "expected"), [("gurobipy", "ip1", "not installed"), ("ortools", "cpsat", "Install the extra")]
)
def test_without_an_optional_package(blocked, method, expected):
    program = f"import sys; sys.modules[{blocked!r}] = None; from rcpsp.cli import main; main()"
    command = [sys.executable, "-c", program, "solve", BRIDGE_FILE, "--method", method, "--plain"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == (0 if method == "ip1" else 2)
    assert expected in result.stderr
