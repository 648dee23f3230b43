"""The golden tables and the readers against the published instances."""

import subprocess
import sys
import zipfile

import psplib as peer
import pytest

from rcpsp import read_project, solve
from rcpsp.instances.catalogue import PSPLIB, SETS
from rcpsp.instances.golden.bounds import DATA, golden_rows, recognise
from rcpsp.instances.names import matching
from rcpsp.instances.project_files import format_project
from rcpsp.solvers.ip import gurobi
from rcpsp.solvers.options import METHODS
from tests.samples import ROOT


def as_the_peer_reads(path, kind):
    instance = peer.parse(path, kind)
    return (
        [activity.modes[0].duration for activity in instance.activities],
        [activity.modes[0].demands for activity in instance.activities],
        [sorted(activity.successors) for activity in instance.activities],
        [resource.capacity for resource in instance.resources],
    )


def as_lists(project):
    rows = [list(map(list, table)) for table in (project.demands, project.successors)]
    return list(project.durations), *rows, list(project.capacities)


@pytest.mark.full
@pytest.mark.parametrize("set_name", ["j30", "j60", "j90", "j120"])
def test_every_instance_agrees_with_the_peer_the_table_and_our_writer(data, tmp_path, set_name):
    with zipfile.ZipFile(data / "psplib" / f"{set_name}.sm.zip") as archive:
        archive.extractall(tmp_path)
    for row in matching(set_name):
        path = tmp_path / f"{row.instance}.sm"
        project = read_project(path)
        assert as_lists(project) == as_the_peer_reads(path, "psplib")
        assert (recognise(project), project.critical_path) == (row, row.critical_path)
        ours, theirs = format_project(project, "sm").split("\n"), path.read_text().split("\n")
        # Apart from the generator's name and seed, and the tardiness cost.
        assert ours[3:14] + ours[15:] == theirs[3:14] + theirs[15:]
        assert len(ours[14]) == len(theirs[14])


def test_other_sets_are_read(data):
    for path in (data / "instances").glob("*/*.rcp"):
        assert as_lists(read_project(path)) == as_the_peer_reads(path, "patterson")
    found = {path.stem: recognise(read_project(path)) for path in (data / "instances").glob("*/*.dzn")}
    labels = {name: row.label for name, row in found.items()}
    assert labels == {
        "J30_1_1": "j301_1",
        "Bl2001": "bl.dzn/Bl2001",
        "la01_x2": "la_x.dzn/la01_x2",
        "pack001": "pack.rcp/Pack001",  # both sets have it
    }


@pytest.mark.full
def test_the_script_rebuilds_the_tables(data, tmp_path):
    paper = data.parent / "paper" / "paper.txt"
    if not paper.exists():
        pytest.skip("the paper's text is not beside the data")
    subprocess.run([sys.executable, ROOT / "scripts" / "build_tables.py", data, paper, "--out", tmp_path], check=True)
    rebuilt = list(tmp_path.rglob("*.csv"))
    assert len(rebuilt) == 4 + len(SETS) - len(PSPLIB)
    assert all(path.read_text() == (DATA / path.relative_to(tmp_path)).read_text() for path in rebuilt)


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
