"""The golden tables and the readers against the published instances."""

import subprocess
import sys
import zipfile

import psplib as peer
import pytest

from rcpsp import read_project
from rcpsp.golden.bounds import recognise
from rcpsp.golden.catalogue import DATA, PSPLIB, SETS
from rcpsp.golden.names import matching
from rcpsp.instances.project_files import format_project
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
