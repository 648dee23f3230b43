"""Solving and proving with modes and time lags."""

import json
import sys
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

from rcpsp import (
    Answer,
    Lag,
    Mode,
    Project,
    SolverError,
    check,
    check_proof,
    load_results,
    prove,
    read_project,
    solve,
    write_project,
)
from rcpsp.solvers.variants.mode_choice import usable_modes
from tests.samples import EXAMPLES, kinds, random_project, write

FIT_OUT, SLAB = (read_project(EXAMPLES / name) for name in ("fit-out.json", "slab.json"))
TOO_CLOSE = replace(SLAB, lags=[*SLAB.lags, Lag.at_most(2, 3, 1)])
# Each budget alone can be met.
TORN = Project.from_modes([[Mode(1, (), (3, 0)), Mode(2, (), (0, 3))]] * 3, budgets=[4, 5])


@pytest.mark.parametrize("method", ["auto", "ip1", "cpsat", "prover"])
@pytest.mark.parametrize(
    ("project", "reason"),
    [
        (TORN, "modes that keep within N1 use at least 6 of N2, whose budget is 5"),
        (replace(FIT_OUT, budgets=[1]), "the activities use 2 of money, whose budget is 1"),
        (TOO_CLOSE, "make activities pour A and pour B overlap, but together they need 2 of resource pump"),
        (replace(SLAB, lags=[*SLAB.lags, Lag(2, 3, 5)]), "the cycle pour A -> pour B -> pour A asks for 2 more"),
    ],
)
def test_infeasible_comes_with_a_reason(project, reason, method):
    result = solve(project, method, time_limit=60)
    assert (result.status, result.starts, result.lower_bound) == ("infeasible", None, None)
    assert reason in result.notes[0]


def test_auto_needs_no_back_end_for_modes_and_certifies_them(monkeypatch):
    monkeypatch.setitem(sys.modules, "rcpsp.solvers.cpsat", None)
    monkeypatch.setitem(sys.modules, "rcpsp.solvers.ip.search", None)
    assert (solve(FIT_OUT).status, solve(FIT_OUT).makespan) == ("optimal", 12)
    assert check_proof(FIT_OUT, prove(FIT_OUT).certificate).lower_bound == 12
    assert check_proof(TORN, prove(TORN).certificate).infeasible
    refuted = prove(FIT_OUT, 13)
    assert (refuted.status, check(FIT_OUT, Answer(starts=refuted.starts, modes=refuted.modes))) == ("refuted", [])


def test_one_sum_of_the_budgets_refutes_what_neither_does():
    torn = replace(TORN, budgets=[4, 4])
    assert prove(torn).certificate == "rcpsp-proof 2\ninfeasible\nfact b1,1\n"


@pytest.mark.parametrize("method", ["auto", "ip1", "cpsat", "prover"])
def test_a_time_out_is_never_infeasible(method):
    project = replace(random_project(60), lags=[Lag.at_most(1, 60, 500)])
    assert solve(project, method, time_limit=1e-6).status in ("unknown", "feasible")


@pytest.mark.parametrize("plain", [False, True])
def test_a_milestone_that_is_tied_to_a_finish_does_not_hide_it_from_the_ip(plain):
    project = Project(
        durations=[0, 3, 2, 1],
        successors=[[], [0], [3], []],
        demands=[[0], [1], [1], [0]],
        capacities=[1],
        lags=[Lag.at_most(1, 0, 3)],
    )
    result = solve(project, "ip1", plain=plain, time_limit=60)
    assert (result.status, result.makespan) == ("optimal", 5)


def test_a_horizon_that_is_too_short_is_not_infeasible():
    assert [solve(FIT_OUT, "ip1", horizon=horizon).status for horizon in (1, 11, 12)] == ["unknown"] * 2 + ["optimal"]


@pytest.mark.parametrize(
    ("project", "options", "message"),
    [
        (FIT_OUT, {"method": "ga-hybrid"}, "ga-hybrid does not know modes. Use auto, ip1, cpsat, prover."),
        (SLAB, {"method": "ip2"}, "ip2 does not know time lags"),
    ],
)
def test_what_does_not_know_a_variant_refuses_it_by_name(project, options, message):
    with pytest.raises(SolverError, match=message):
        solve(project, **options)


def test_modes_that_cannot_help_are_removed_but_with_lags_a_slow_one_stays():
    too_wide, too_dear = Mode(1, (3,), (0,)), Mode(1, (1,), (5,))
    good, slow = Mode(2, (1,), (1,)), Mode(3, (1,), (1,))
    project = Project.from_modes([[too_wide, too_dear, slow, good, good], [good]], capacities=[2], budgets=[5])
    assert usable_modes(project) == [[4], [1]]
    assert solve(project).modes == (4, 1)
    assert solve(replace(project, lags=[Lag(0, 0, 3, to_finish=True)])).modes == (3, 1)


def test_bounds_and_infeasibility_are_certified():
    assert [prove(SLAB, bound).status for bound in (29, 30, 10**30)] == ["proved", "refuted", "refuted"]
    assert check_proof(TOO_CLOSE, prove(TOO_CLOSE).certificate).infeasible
    assert check_proof(TOO_CLOSE, prove(TOO_CLOSE, 10**30).certificate).lower_bound == 10**30
    assert solve(SLAB, "prover", max_conflicts=50).makespan == 29


def test_huge_times_are_solved_in_a_coarser_unit_or_by_another_method():
    for unit, extra in ((10**12, 0), (10**6, 1)):
        lags = [Lag(0, 1, unit), Lag.at_most(0, 1, 5 * unit)]
        project = Project(durations=[2 * unit + extra, 3 * unit], demands=[[1], [1]], capacities=[1], lags=lags)
        result = solve(project)
        assert (result.status, result.makespan) == ("optimal", 5 * unit + extra)
    assert "only the proofs that need no search" in solve(project, "prover").notes[-1]


@pytest.mark.parametrize("suffix", ["sol", "csv", "json"])
@pytest.mark.parametrize("name", ["fit-out", "slab"])
def test_what_solve_writes_is_read_back_and_proved(cli, name, suffix):
    instance = EXAMPLES / f"{name}.json"
    assert cli("solve", instance, "--output", f"s.{suffix}", "--html", "s.html", "--svg", "s.svg").code == 0
    entry = cli("check", instance, f"s.{suffix}", "--prove", 30, "--json").json
    assert (entry["verdict"], entry["makespan"]) == ("verified", {"fit-out": 12, "slab": 29}[name])
    assert entry["proved"]


@pytest.mark.parametrize(
    ("project", "flags", "verdict"),
    [
        (SLAB, [], "consistent"),
        (SLAB, ["--prove", 30], "wrong"),
        (FIT_OUT, ["--prove", 30], "wrong"),
        (TOO_CLOSE, ["--trust-nothing"], "verified"),
        (TORN, ["--prove", 30], "verified"),
    ],
)
def test_a_claim_of_infeasibility_is_settled_on_request(cli, project, flags, verdict):
    write_project(project, "p.json")
    entry = cli("check", "p.json", write("s", "status: infeasible"), *flags, "--json").json
    assert (entry["verdict"], kinds(entry)) == (verdict, ["false-infeasible"] * (verdict == "wrong"))


def test_trusting_nothing_a_multi_mode_optimum_is_proved(cli):
    cli("solve", EXAMPLES / "fit-out.json", "--output", "s.sol")
    assert cli("check", EXAMPLES / "fit-out.json", "s.sol", "--trust-nothing", "--json").json["verdict"] == "verified"


@pytest.mark.full
def test_a_campaign_keeps_the_modes(cli):
    instances = [EXAMPLES / "fit-out.json", EXAMPLES / "slab.json"]
    assert cli("bench", *instances, "--method", "auto", "--out", "c").code == 0
    results = load_results("c")
    assert (list(results["makespan"]), list(results["feasible"])) == ([12, 29], [True, True])
    assert json.loads(Path("c/runs.jsonl").read_text().splitlines()[0])["modes"] == list(solve(FIT_OUT).modes)


def test_a_lag_by_modes_may_have_one_value_for_one_mode_each():
    project = Project.from_modes([[Mode(1)], [Mode(1)]], lags=[Lag(0, 1, 0, by_modes=((2,),))])
    assert solve(project).makespan == 3


def test_large_coefficients_give_highs_no_false_bound(data):
    path = data.parent / "faults" / "robustness" / "large-coefficients.json"
    if not path.exists():
        pytest.skip("the faults are not beside the data")
    result = solve(read_project(path), "ip1", backend="highs", plain=True)
    assert (result.status, result.makespan) == ("optimal", 10)


@pytest.mark.matrix(every=4)
@pytest.mark.parametrize("seed", range(8))
def test_amounts_near_the_limit_that_differ_by_one_give_highs_the_optimum(seed):
    random = Random(seed)

    def amount(unit):
        return random.randint(1, 4) * unit + random.randint(-1, 1)

    modes = [[Mode(random.randint(1, 5), (amount(190_000),), (amount(100_000),)) for _ in range(2)] for _ in range(5)]
    project = Project.from_modes(modes, capacities=[950_000], budgets=[1_300_000])
    result, proof = solve(project, "ip1", backend="highs", plain=True), prove(project)
    assert (result.status, result.makespan) == (proof.status, proof.makespan)
