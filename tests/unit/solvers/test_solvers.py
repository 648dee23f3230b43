import math
import os
import signal
import subprocess
import sys
import threading
from dataclasses import replace

import pytest

from rcpsp import GeneticSettings, Project, SolverError, check, solve
from rcpsp.model.errors import WrongResultError
from rcpsp.solvers import steps
from rcpsp.solvers.ga import search as ga_search
from rcpsp.solvers.ip import gurobi
from rcpsp.solvers.options import METHODS, Outcome
from rcpsp.testing.brute_force import brute_force_optimum
from rcpsp.testing.oracle import left_shift
from rcpsp.testing.strategies.transforms import changed
from tests.samples import BRIDGE, BRIDGE_FILE, HOUSE, OPTIMAL, OVERLOADED, random_project

GAS = [method for method in METHODS if method.startswith("ga-")]
HARD = random_project(40)
ODD = {
    "nothing at all": (Project(durations=[]), 0),
    "dummies alone": (Project(durations=[]).with_dummies(), 0),
    "no resources": (Project(durations=[2, 3], successors=[[], [0]]), 5),
    "capacity 0": (Project(durations=[2, 0], demands=[[0], [7]], capacities=[0]), 2),
    "not linked to the sink": (
        Project(durations=[0, 5, 2, 0], successors=[[1, 2], [], [3], []], demands=[[0], [1], [1], [0]], capacities=[1]),
        7,
    ),
    "common factors": (Project(durations=[6, 9], demands=[[4], [6]], capacities=[9]), 15),
}


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("project", "optimum"), [(BRIDGE, 8), *ODD.values()], ids=["bridge", *ODD])
def test_every_method_reaches_the_optimum(project, optimum, method, plain):
    result = solve(project, method, max_schedules=3000, plain=plain)
    assert (result.makespan, check(project, result.starts)) == (optimum, [])
    assert result.lower_bound <= optimum
    assert result.status == "optimal" or method in GAS


@pytest.mark.parametrize("method", METHODS)
def test_an_infeasible_project_says_why(method):
    result = solve(Project(durations=[1], demands=[[2]], capacities=[1]), method)
    assert (result.status, result.starts, result.makespan) == ("infeasible", None, None)
    assert "needs 2 of resource 1" in result.notes[0]


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("method", GAS)
def test_a_seeded_run_repeats_exactly_and_keeps_its_budget(method, threads):
    first, second, other = (solve(HARD, method, max_schedules=3001, seed=seed, threads=threads) for seed in (1, 1, 2))
    assert first.starts == second.starts != other.starts
    assert first.schedules == second.schedules == 3001
    curve = [point.makespan for point in first.convergence]
    assert curve == sorted(set(curve), reverse=True)
    assert curve[-1] == first.makespan


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("method", GAS)
def test_a_target_stops_a_ga_repeatably(method, threads):
    target = solve(HARD, method, max_schedules=300, threads=threads).makespan
    first, second = (solve(HARD, method, target=target, threads=threads) for _ in range(2))
    assert first.makespan <= target
    assert (first.starts, first.schedules) == (second.starts, second.schedules)
    assert first.schedules < 20_000


@pytest.mark.parametrize("method", GAS)
def test_how_often_the_clock_is_read_changes_nothing(method, monkeypatch):
    usual = solve(HARD, method, max_schedules=1500)
    monkeypatch.setattr(ga_search, "_SLICE_SECONDS", 0)
    assert solve(HARD, method, max_schedules=1500).starts == usual.starts


@pytest.mark.parametrize("method", ["ga-perm", "ga-float"])
def test_evolution_beats_random_sampling(method):
    evolved, sampled = (
        solve(HARD, method, max_schedules=10_000, genetic=GeneticSettings(population=size)) for size in (100, 10_000)
    )
    assert evolved.makespan < sampled.makespan


@pytest.mark.parametrize("method", GAS)
def test_the_shortest_time_limit_still_gives_a_schedule(method):
    assert solve(HARD, method, time_limit=1e-9).status == "feasible"


@pytest.mark.parametrize("method", GAS)
def test_ctrl_c_gives_the_best_so_far(method):
    def interrupt(point):
        if point.schedules > 1:
            raise KeyboardInterrupt

    result = solve(HARD, method, time_limit=math.inf, on_improvement=interrupt)
    assert result.interrupted
    assert result.makespan == result.convergence[-1].makespan


@pytest.mark.matrix(every=4)
@pytest.mark.parametrize("seconds", [1e-9, 0.5])
@pytest.mark.parametrize("method", ["ip1", "ip2"])
def test_a_time_out_is_never_optimal(method, seconds):
    result = solve(HARD, method, plain=True, time_limit=seconds)
    assert result.status in ("feasible", "unknown")
    assert HARD.critical_path <= result.lower_bound < solve(HARD, "ga-perm", max_schedules=5000).makespan


@pytest.mark.parametrize("method", ["ip1", "ip2"])
def test_a_horizon_below_the_optimum_proves_a_bound(method):
    for horizon, bound in ((5, 6), (6, 7), (7, 8)):
        result = solve(BRIDGE, method, horizon=horizon, backend="highs")
        assert (result.status, result.lower_bound) == ("unknown", bound)


@pytest.mark.parametrize("method", ["ip1", "ip2"])
def test_what_an_ip_cannot_be_trusted_with_is_refused(method):
    with pytest.raises(SolverError, match="entries"):
        solve(random_project(300, longest=99), method, plain=True)
    with pytest.raises(SolverError, match="time window"):
        solve(Project(durations=[10**12, 10**12 + 1], demands=[[1], [1]], capacities=[1]), method, plain=True)
    with pytest.raises(SolverError, match="tolerances"):
        solve(Project(durations=[1, 1], demands=[[10**9], [1]], capacities=[10**9]), method, plain=True)


def test_what_a_ga_cannot_hold_is_refused():
    with pytest.raises(SolverError, match="64-bit"):
        solve(Project(durations=[2**63, 1]), "ga-perm")
    with pytest.raises(SolverError, match="too much memory"):
        solve(BRIDGE, "ga-perm", genetic=GeneticSettings(population=10**9))


def test_highs_changes_its_thread_count_within_one_process():
    assert [solve(BRIDGE, "ip1", plain=True, backend="highs", threads=count).makespan for count in (1, 2, 1)] == [8] * 3


@pytest.mark.skipif(gurobi.refusal() is not None, reason="Gurobi is not usable")
def test_auto_takes_gurobi_when_it_may_and_prints_no_banner(capfd):
    result = solve(HOUSE, "ip1", plain=True)
    assert (result.backend, result.status) == ("gurobi", "optimal")
    assert result.presolve_seconds >= 0 < result.solve_seconds
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("licence", [(-1, "gurobipy is not installed"), (10, "a small licence")])
def test_without_a_licence_auto_takes_highs_and_says_why(monkeypatch, licence):
    monkeypatch.setattr(gurobi, "_licence", lambda: licence)
    result = solve(BRIDGE, "ip1", plain=True)
    assert (result.backend, result.makespan) == ("highs", 8)
    assert licence[1] in result.notes[-1]
    with pytest.raises(SolverError, match=licence[1]):
        solve(BRIDGE, "ip1", plain=True, backend="gurobi")


@pytest.mark.parametrize(
    ("outcome", "message"),
    [
        (Outcome(starts=tuple(OVERLOADED)), "infeasible schedule"),
        (Outcome(starts=tuple(OPTIMAL), lower_bound=9), "own bound"),
        (Outcome(lower_bound=16), "one activity at a time"),
    ],
)
def test_a_wrong_result_of_our_own_is_never_returned(monkeypatch, outcome, message):
    monkeypatch.setattr(ga_search, "search", lambda *_: outcome)
    with pytest.raises(WrongResultError, match=message):
        solve(BRIDGE, "ga-perm")


@pytest.mark.parametrize(
    "options", [{"method": "x"}, {"backend": "x"}, {"time_limit": 0}, {"threads": 0}, {"time_limit": math.nan}]
)
def test_bad_options_name_the_value(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        solve(BRIDGE, **options)


@pytest.mark.parametrize("change", [{"population": 2}, {"mutation_rate": 1.5}, {"restart_after": -1}])
def test_the_papers_settings_are_the_defaults_and_are_validated(change):
    assert GeneticSettings() == GeneticSettings(population=1000, mutation_rate=0.7, restart_after=500)
    with pytest.raises(ValueError, match=next(iter(change))):
        replace(GeneticSettings(), **change)


@pytest.mark.parametrize("method", ["auto", "ip1", "ip2", *GAS])
def test_schedules_are_active_where_a_ga_has_a_hand(method):
    project = random_project(8, seed=3)
    for schedules in (1, 2, 7, 500):
        assert left_shift(project, solve(project, method, max_schedules=schedules).starts) is None


@pytest.mark.parametrize("scale", [{"longest": 10**12}, {"capacity": 10**9}, {"resources": 30}])
@pytest.mark.parametrize("method", ["auto", *GAS])
def test_large_numbers_and_many_resources(method, scale):
    project = random_project(7, **scale)
    assert solve(project, method, max_schedules=5000).makespan == brute_force_optimum(project)


def test_the_hybrid_beats_the_papers_gas_on_the_same_budget():
    project = random_project(80)
    hybrid, *others = (
        solve(project, method, max_schedules=5000).makespan for method in ("ga-hybrid", "ga-perm", "ga-float")
    )
    assert hybrid < min(others)


def test_the_hybrid_stops_at_a_bound_of_its_own():
    clique = Project(durations=[3, 4, 5], demands=[[3], [3], [3]], capacities=[5])
    result = solve(clique, "ga-hybrid")
    assert (result.status, result.makespan, result.schedules) == ("optimal", 12, 1)


@pytest.mark.parametrize("backend", ["highs", "gurobi"])
def test_a_named_back_end_makes_the_proof_itself(backend):
    if backend == "gurobi" and gurobi.refusal():
        pytest.skip(gurobi.refusal())
    result = solve(HOUSE, "ip1", backend=backend)
    assert (result.status, result.backend) == ("optimal", backend)


def test_auto_says_which_limit_it_took_and_needs_no_or_tools(monkeypatch):
    project = random_project(12, seed=3)
    long = changed(
        project, durations=[duration and duration * 1000 + j for j, duration in enumerate(project.durations)]
    )
    assert solve(long, max_schedules=1).backend == "cpsat"
    monkeypatch.setattr(steps, "find_spec", lambda _: None)
    result = solve(project, max_schedules=1)
    assert result.notes == ("no limit was given, so the limit is 10 s",)
    assert (result.backend, result.status, result.makespan) == ("prover", "optimal", 41)
    result = solve(random_project(14, longest=10**9), time_limit=0.3)
    assert result.status == "feasible"
    assert "no proof was tried" in result.notes[0]


@pytest.mark.parametrize("activities", [60, 500])
def test_auto_on_larger_projects(activities):
    result = solve(random_project(activities), time_limit=0.5)
    assert result.status == "feasible"
    assert result.makespan == result.convergence[-1].makespan


@pytest.mark.full
@pytest.mark.skipif(os.name == "nt", reason="sends a signal")
@pytest.mark.parametrize(
    ("method", "options"),
    [("cpsat", {}), ("ip1", {"backend": "highs"}), ("auto", {}), ("prover", {}), ("ga-hybrid", {"threads": 2})],
)
def test_a_real_ctrl_c_stops_every_kind_of_search(method, options):
    solve(BRIDGE, method, plain=method != "ip1", max_schedules=1)  # loads what it needs
    timer = threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        timer.start()
        result = solve(random_project(43, seed=1), method, time_limit=120, **options)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)
    assert (result.interrupted, result.status) == (True, "feasible")


@pytest.mark.full
@pytest.mark.parametrize("order", [("ip1", "cpsat"), ("cpsat", "ip1")])
def test_highs_and_or_tools_load_in_either_order(order):
    program = f"from rcpsp import *\np = read_project({str(BRIDGE_FILE)!r})\n"
    program += f"print([solve(p, method, plain=True, backend='highs').makespan for method in {order}])"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[8, 8]\n"


def test_ctrl_c_is_not_lost_when_the_heuristic_has_just_met_the_bound(monkeypatch):
    outcome = Outcome(starts=(0,), lower_bound=1, interrupted=True)
    monkeypatch.setattr(ga_search, "search", lambda *_: outcome)
    assert solve(Project(durations=[1]), time_limit=10).interrupted
