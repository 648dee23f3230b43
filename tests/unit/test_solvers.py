import math
from dataclasses import replace

import pytest

from rcpsp import GeneticSettings, Project, SolverError, check, solve
from rcpsp.solvers.api import WrongResultError
from rcpsp.solvers.ga import search as ga_search
from rcpsp.solvers.ip import gurobi
from rcpsp.solvers.options import METHODS, Outcome
from tests.samples import BRIDGE, HOUSE, OPTIMAL, OVERLOADED, random_project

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
    target = solve(HARD, method, max_schedules=2000, threads=threads).makespan
    first, second = (solve(HARD, method, target=target, threads=threads) for _ in range(2))
    assert first.makespan <= target
    assert (first.starts, first.schedules) == (second.starts, second.schedules)
    assert first.schedules < 5000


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
