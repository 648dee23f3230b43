import time

import pytest

from rcpsp import Project, check, check_proof, prove, solve
from rcpsp.model.errors import WrongResultError
from rcpsp.solvers.prover import refuter
from rcpsp.testing.strategies.transforms import changed
from tests.samples import BRIDGE, random_project

MEDIUM, HARD = random_project(20, seed=2), random_project(43, seed=1)


@pytest.mark.matrix(every=2)
@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_cpsat(seed):
    pytest.importorskip("ortools")
    project = random_project(16, seed)
    ours, theirs = solve(project, "prover", certify=True), solve(project, "cpsat")
    assert (ours.status, ours.makespan) == (theirs.status, theirs.makespan)
    assert check_proof(project, ours.certificate).lower_bound == theirs.lower_bound


def test_a_bound_is_proved_refuted_or_left_open():
    optimum = solve(MEDIUM).makespan
    assert prove(MEDIUM, optimum).status == "proved"
    refuted = prove(MEDIUM, optimum + 1)
    assert (refuted.status, refuted.makespan, check(MEDIUM, refuted.starts)) == ("refuted", optimum, [])
    undecided = prove(MEDIUM, optimum, max_conflicts=1)
    assert (undecided.status, undecided.certificate) == ("unknown", None)


def test_under_a_conflict_budget_it_repeats():
    first, second = (solve(HARD, "prover", max_conflicts=2000, certify=True) for _ in range(2))
    assert (first.status, first.starts, first.certificate) == ("feasible", second.starts, second.certificate)


def test_a_time_limit_ends_it():
    refuter.load()
    assert solve(HARD, "prover", time_limit=0.2).status == "feasible"
    budget = refuter.Budget(time.perf_counter())
    assert (
        refuter.Refuter(refuter.ProverInput(HARD), 99, keeps_log=False).search(99, budget) is refuter.End.OUT_OF_BUDGET
    )


def test_a_full_log_ends_it_with_the_bound_so_far(monkeypatch):
    monkeypatch.setattr(refuter, "_FIRST_LOG_WORDS", 1 << 15)
    monkeypatch.setattr(refuter, "MAX_LOG_BYTES", 1 << 20)
    result = solve(HARD, "prover", certify=True, max_conflicts=10**9)
    assert "reached its limit of 1 MiB" in result.notes[-1]
    assert check_proof(HARD, result.certificate).lower_bound == result.lower_bound < result.makespan


def test_a_common_unit_of_time_costs_nothing():
    scaled = changed(MEDIUM, durations=[duration * 10**9 for duration in MEDIUM.durations])
    proof = prove(scaled)
    assert (proof.status, proof.lower_bound) == ("optimal", solve(MEDIUM).makespan * 10**9)
    assert check_proof(scaled, proof.certificate).lower_bound == proof.lower_bound


@pytest.mark.parametrize(
    ("demand", "capacity", "hint", "bound"), [(2, 3, " c", 3 * 10**20 + 3), (1, 1, " w", 3 * 10**20 + 3)]
)
def test_past_its_horizon_a_proof_without_search_remains(demand, capacity, hint, bound):
    project = Project(durations=[10**20, 10**20 + 1, 10**20 + 2], demands=[[demand]] * 3, capacities=[capacity])
    assert hint in prove(project, bound).certificate


def test_past_its_horizon_it_says_so():
    project = Project(durations=[7001] + [7000] * 4, demands=[[1]] * 5, capacities=[2])
    proof = prove(project, 21_000)
    assert (proof.status, proof.lower_bound) == ("unknown", 17_501)
    assert "above the prover's 16,000" in proof.notes[0]


def test_empty_and_infeasible_projects():
    empty, infeasible = Project(durations=[]), Project(durations=[1], demands=[[2]], capacities=[1])
    assert [prove(empty, bound).status for bound in (None, 0, 1)] == ["optimal", "proved", "refuted"]
    assert check_proof(infeasible, prove(infeasible).certificate).infeasible
    assert check_proof(infeasible, prove(infeasible, 99).certificate).lower_bound == 99


@pytest.mark.parametrize("bound", [-1, 1.5, True])
def test_a_bound_is_a_whole_number(bound):
    with pytest.raises(ValueError, match="whole number"):
        prove(BRIDGE, bound)


def test_a_certificate_that_fails_is_never_returned(monkeypatch):
    monkeypatch.setattr(refuter.Refuter, "lines", lambda *_: iter(["fact a1,2"]))
    for call in (lambda: prove(BRIDGE, 8), lambda: solve(BRIDGE, certify=True)):
        with pytest.raises(WrongResultError, match="certificate fails in line 4"):
            call()


def test_a_derived_resource_proves_what_needs_no_search():
    """Any two fit but no three, which neither the resource's work nor a clique shows."""
    project = Project(durations=[10**20 + 2 * j for j in range(5)], demands=[[2]] * 5, capacities=[5])
    certificate = prove(project, 24 * 10**19).certificate
    assert certificate.startswith("rcpsp-proof 2\n")
    assert "\nresource " in certificate
    assert prove(BRIDGE).certificate.startswith("rcpsp-proof 1\n")
