"""What we assume of our dependencies' status codes, gaps, tolerances and switches."""

import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rcpsp import Project, SolverError, solve
from rcpsp.solvers import cpsat
from rcpsp.solvers.ip import gurobi, highs, ip1
from rcpsp.solvers.ip.model import Model
from rcpsp.solvers.options import Options
from rcpsp.testing.brute_force import brute_force_optimum
from tests.samples import BRIDGE, BRIDGE_FILE, random_project, write

needs_gurobi = pytest.mark.skipif(gurobi.refusal() is not None, reason="Gurobi is not usable")
BACKENDS = pytest.mark.parametrize(
    "backend", [highs, pytest.param(gurobi, marks=needs_gurobi)], ids=["highs", "gurobi"]
)


def model_of(project, horizon=None):
    model = Model()
    ip1.formulate(model, project, project.time_windows(horizon))
    return model


@BACKENDS
def test_no_time_at_all_gives_no_false_bound(backend):
    project = random_project(14)
    model = model_of(project)
    solution = backend.optimise(model, deadline=time.perf_counter() - 1, threads=1, seed=-1)
    assert solution.bound + model.offset <= solve(project, "cpsat").makespan


def test_nor_does_it_for_cpsat():
    project = random_project(200)
    outcome = cpsat.solve_within(project, project.time_windows(), (), Options(method="cpsat"), time.perf_counter() - 1)
    assert 0 <= outcome.lower_bound <= solve(project, "ga-hybrid", max_schedules=99).makespan


@BACKENDS
def test_an_infeasible_model_has_an_infinite_bound(backend):
    solution = backend.optimise(model_of(BRIDGE, 7), deadline=math.inf, threads=2, seed=2**40)
    assert (solution.values, solution.bound) == (None, math.inf)


@BACKENDS
def test_the_gap_is_closed_even_when_it_is_a_millionth_of_the_objective(backend):
    model, weights = Model(), [37, 41, 43, 47, 53, 59, 61, 67, 71, 73]
    items, (ballast,) = model.add_variables(len(weights)), model.add_variables(1)
    model.costs[:] = [-weight for weight in weights] + [-(10**8)]
    model.add_row([*items, ballast], [*weights, 1], upper=252)
    solution = backend.optimise(model, deadline=math.inf, threads=1, seed=0)
    assert (
        round(solution.bound)
        == sum(cost * round(value) for cost, value in zip(model.costs, solution.values, strict=True))
        == -(10**8) - 251
    )


@pytest.mark.parametrize("backend", ["highs", pytest.param("gurobi", marks=needs_gurobi)])
@pytest.mark.parametrize("method", ["ip1", "ip2"])
def test_an_overload_of_one_in_a_million_is_not_lost_in_the_tolerances(method, backend):
    project = Project(durations=[2, 3, 2], demands=[[999_999], [500_001], [500_000]], capacities=[1_000_000])
    result = solve(project, method, backend=backend, plain=True)
    assert (result.status, result.makespan) == ("optimal", brute_force_optimum(project))


@needs_gurobi
def test_a_gurobi_settings_file_cannot_loosen_the_gap_or_fake_a_proof():
    write("gurobi.env", "MIPGap 0.9\nCutoff 1\n")
    result = solve(BRIDGE, "ip1", plain=True, backend="gurobi")
    assert (result.status, result.makespan) == ("optimal", 8)


@needs_gurobi
@pytest.mark.parametrize("setting", ["OutputFlag 1\nLogToConsole 1", "NodeLimit 0", "SolutionLimit 1"])
def test_a_gurobi_settings_file_spoils_neither_the_json_nor_the_result(setting):
    write("gurobi.env", setting + "\n")
    printed = run("-m", "rcpsp", "solve", BRIDGE_FILE, "--method", "ip1", "--plain", "--backend", "gurobi", "--json")
    assert json.loads(printed.stdout)["lower_bound"] <= 8


def run(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)


def test_a_broken_gurobi_licence_does_not_break_a_default_run(monkeypatch):
    monkeypatch.setenv(
        "GRB_LICENSE_FILE", str(write("gurobi.lic", "TYPE=NODE\nEXPIRATION=2001-01-01\nKEY=X\n").absolute())
    )
    result = run(
        "-m", "rcpsp", "solve", Path(__file__).parents[3] / "examples" / "house.json", "--method", "ip1", "--plain"
    )
    assert (result.returncode, "no usable licence" in result.stderr, result.stdout[:9]) == (0, True, "instance:")


def test_cpsat_refuses_numbers_that_its_bounds_cannot_hold():
    with pytest.raises(SolverError, match="too large for CP-SAT"):
        solve(Project(durations=[2**53, 1]), "cpsat")


@pytest.mark.full
@pytest.mark.parametrize(("name", "value"), [("ENABLED", "False"), ("DEPTH", "SCHEMA_ONLY")])
def test_pandera_cannot_be_switched_off(monkeypatch, name, value):
    monkeypatch.setenv(f"PANDERA_VALIDATION_{name}", value)
    program = """from rcpsp.golden.schemas import *
tables = load_tables()
tables["psplib_bounds"].loc[0, "lower_bound"] = 99
print(validate_tables(tables))"""
    assert "lower bound <= upper bound" in run("-c", program).stdout


@pytest.mark.full
@pytest.mark.parametrize(("suffix", "damage"), [("nbi", b""), ("nbc", b"\x80\x04garbage")])
def test_a_damaged_cache_is_compiled_afresh_and_mended(tmp_path, suffix, damage):
    (tmp_path / "kernel.py").write_text(
        "from rcpsp.solvers.jit import compiled\n@compiled\ndef twice(n):\n    return 2 * n\n"
        "print(twice(21), sum(twice.stats.cache_hits.values()))"
    )

    def run():
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run([sys.executable, "kernel.py"], env=environment, capture_output=True, text=True).stdout

    assert run() == "42 0\n"
    (stored,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    stored.write_bytes(damage)
    assert [run(), run()] == ["42 0\n", "42 1\n"]
