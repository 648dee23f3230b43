"""Published optima, found and proved afresh. benchmarks/proving.py does all of j30."""

import pytest

from rcpsp import check_proof, prove, read_project, solve
from rcpsp.golden.bounds import golden_rows
from rcpsp.golden.names import matching
from rcpsp.solvers.ip import gurobi
from rcpsp.solvers.options import METHODS


# In j3029_6, minimising a nogood strengthens a bound that it has derived before, and then fails.
@pytest.mark.matrix(every=15)
@pytest.mark.parametrize("name", ["j3029_6", *(row.instance for row in matching("j30*[048]_3"))])
def test_an_optimum_is_found_proved_and_checked(psplib, name):
    project = psplib.load(name)
    proof = prove(project)
    assert proof.makespan == check_proof(project, proof.certificate).lower_bound == golden_rows()[name].upper_bound


def test_trusting_nothing_ghents_optima_are_proved(cli, data, tmp_path):
    lines = (data / "ghent" / "J30_BKS.csv").read_text().splitlines()
    (tmp_path / "J30_BKS.csv").write_text("\n".join(lines[:40]))
    entries = cli("audit", "J30_BKS.csv", "--instances", data / "psplib", "--trust-nothing", "--json").json["entries"]
    assert {(entry["verdict"], entry["proved"]) for entry in entries} == {("verified", True)}


def test_where_the_gap_stays_open_the_bound_still_rises(psplib):
    project = psplib.load("j6025_1")
    at_once, later = (prove(project, max_conflicts=conflicts) for conflicts in (1, 5000))
    assert at_once.lower_bound < check_proof(project, later.certificate).lower_bound < later.makespan


@pytest.mark.matrix(every=4)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["j301_1", "j302_2", "j3018_3", "j3034_2"])
def test_every_method_reaches_known_optima(psplib, name, method):
    result = solve(psplib.load(name), method, max_schedules=50_000, time_limit=120)
    assert result.makespan == golden_rows()[name].upper_bound
    assert result.status == "optimal" or method.startswith("ga-")


@pytest.mark.parametrize("backend", ["highs", "gurobi"])
@pytest.mark.parametrize("method", ["ip1", "ip2"])
def test_both_back_ends_prove_j301_1_unaided(psplib, method, backend):
    if backend == "gurobi" and gurobi.refusal():
        pytest.skip(gurobi.refusal())
    # Horizon (4) would not fit Gurobi's free licence.
    result = solve(psplib.load("j301_1"), method, backend=backend, horizon=50)
    assert (result.status, result.makespan, result.backend, result.schedules) == ("optimal", 43, backend, 0)


@pytest.mark.parametrize("name", ["pat1", "pat2", "pat3", "pat9", "pat13"])
def test_patterson_optima(data, name):
    folder = data / "instances" / "patterson"
    optima = dict(line.split(",") for line in (folder / "patterson.optimum.csv").read_text().split())
    assert solve(read_project(folder / f"{name}.rcp"), "ip1").makespan == int(optima[name])


@pytest.mark.matrix(every=4)
@pytest.mark.parametrize("name", ["j10.mm", "j30.mm", "sm_j10", "ubo10"])
def test_auto_reaches_published_optima_and_infeasibility(sets, name):
    rows = [row for row in matching(name) if row.infeasible or name != "j30.mm"]
    for row in rows[:: len(rows) // 8]:
        result = solve(sets.load(row.label), time_limit=120, certify=not name.endswith(".mm"))
        assert (result.status, result.makespan) == ("infeasible" if row.infeasible else "optimal", row.upper_bound)
