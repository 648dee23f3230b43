"""PSPLIB's optima, proved afresh. benchmarks/proving.py does all of j30."""

import pytest

from rcpsp import check_proof, prove
from rcpsp.instances.golden.bounds import golden_rows
from rcpsp.instances.names import matching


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
