"""The other published sets, Ghent's schedules for them, and other people's results. A sample of each set is read;
RCPSP_EVERY_INSTANCE=1 reads them all."""

import zipfile
from pathlib import Path

import psplib as peer
import pytest

from rcpsp import read_project
from rcpsp.golden.bounds import fingerprint, rows_of
from rcpsp.golden.catalogue import PSPLIB, SETS
from rcpsp.golden.names import matching
from tests.samples import STRIDE, kinds, write

PEER_FORMATS = {".mm": "psplib", ".sch": "rcpsp_max", ".rcp": "patterson"}


@pytest.fixture
def run(cli, data):
    return lambda *arguments: cli(*arguments, "--instances", data / "sets", "--json")


def counts(summary):
    return tuple(summary[verdict] for verdict in ("verified", "consistent", "wrong", "unchecked"))


def assert_the_peer_agrees(project, path):
    theirs = peer.parse(path, PEER_FORMATS[path.suffix.lower()])
    assert [*project.capacities, *project.budgets] == [resource.capacity for resource in theirs.resources]
    assert project.num_activities == len(theirs.activities)
    lags = set()
    for j, activity in enumerate(theirs.activities):
        ours = [(mode.duration, [*mode.demands, *mode.consumption]) for mode in project.modes_of(j)]
        assert ours == [(mode.duration, mode.demands) for mode in activity.modes]
        if project.lags:
            lags |= {(j, after, gap) for after, gap in zip(activity.successors, activity.delays or (), strict=True)}
        else:
            assert list(project.successors[j]) == sorted(set(activity.successors))
    assert {lag[:3] for lag in project.lags} == lags


@pytest.mark.matrix(every=4)
@pytest.mark.parametrize("name", [name for name in SETS if name not in PSPLIB])
def test_a_sets_instances_agree_with_the_table_and_the_peer(data, name):
    (archive_path,) = (path for path in data.glob("*sets/**/*.zip") if path.stem.lower() == name.lower())
    known = {row.fingerprint: row.critical_path for row in rows_of(name).values()}
    with zipfile.ZipFile(archive_path) as archive:
        members = [m for m in archive.namelist() if Path(m).suffix.lower() in (*PEER_FORMATS, ".dzn")]
        assert len(members) == SETS[name].count
        for member in members[::STRIDE]:
            path = Path(archive.extract(member))
            project = read_project(path)
            assert known[fingerprint(project)] == project.critical_path
            if path.suffix.lower() in PEER_FORMATS:
                assert_the_peer_agrees(project, path)


@pytest.mark.full
@pytest.mark.parametrize(
    ("files", "feasible"),
    [("m*/tables/ghent/*.csv", 2121), ("single-mode/tables/ghent/*_BKS.csv", 3598)],
    ids=["multi-mode", "RG30 and DC1"],
)
def test_ghents_schedules_are_feasible(run, data, files, feasible):
    summary = run("audit", *(data / "sets").glob(files)).json["summary"]
    assert (summary["feasible"], summary["wrong"], summary["unchecked"]) == (feasible, 0, 0)


@pytest.mark.full
@pytest.mark.parametrize(
    ("cell", "value", "kind"), [(5, "3", "precedence"), (4, "1", "nonrenewable"), (50, "0", "precedence")]
)
def test_one_changed_mode_or_start_is_caught(run, data, cell, value, kind):
    lines = (data / "sets" / "multi-mode" / "tables" / "ghent" / "J30MM_CV.csv").read_text().split("\n")[:10]
    cells = lines[7].split(";")
    cells[cell] = value
    lines[7] = ";".join(cells)
    entries = run("audit", write("J30MM.csv", "\n".join(lines))).json["entries"]
    assert [(entry["line"], kind in kinds(entry)) for entry in entries if entry["findings"]] == [(8, True)]


@pytest.mark.full
@pytest.mark.parametrize(
    ("path", "flags", "expected"),
    [
        ("robust-j10", ["--set", "j10.mm"], (0, 308, 228, 0)),
        ("false-infeasible-mmlib", [], (0, 14, 3, 0)),
        ("smt-j30", ["--set", "j30.mm"], (0, 640, 0, 0)),
        ("headerless-max", [], (0, 556, 0, 0)),
        ("gecode-max", ["--set", "sm_j30"], (0, 260, 0, 0)),
    ],
)
def test_other_peoples_tables(run, data, path, flags, expected):
    assert counts(run("audit", data / "outputs-variants" / path, *flags).json["summary"]) == expected


@pytest.mark.full
def test_other_peoples_schedules_and_a_false_infeasible(run, data):
    folder = data / "outputs-variants"
    entry = run("check", "c15.mm/c1564_9", folder / "job-mode-period" / "output.json").json
    assert (entry["feasible"], entry["makespan"]) == (True, 43)
    first = run("audit", folder / "starts-finishes-j18", "--for-instance", "j18.mm/j181_1").json["entries"][0]
    assert "nonrenewable" in kinds(first)
    entries = run("audit", folder / "false-infeasible-max").json["entries"]
    assert [(e["instance"], kinds(e)) for e in entries if e["findings"]] == [("PSP223", ["false-infeasible"])]


def test_multi_mode_results_under_bare_names_are_not_held_to_the_single_mode_bounds(cli):
    rows = [f"{row.instance},{row.upper_bound}" for row in matching("j30.mm") if row.upper_bound][:120]
    summary = cli("audit", write("results.csv", "\n".join(["instance,makespan", *rows])), "--json").json["summary"]
    assert summary["wrong"] == 0
    assert counts(cli("audit", "results.csv", "--set", "j30.mm", "--json").json["summary"]) == (0, 120, 0, 0)
