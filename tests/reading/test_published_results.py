"""Other people's files, each with its known truth."""

import pytest

from rcpsp import write_project
from tests.samples import kinds, write

GHENT = ("J30_BKS", "J90_BKS", "J120_BKS", "J60_C")


@pytest.fixture
def run(cli, data):
    return lambda *arguments: cli(
        *arguments, "--instances", data / "psplib", "--instances", data / "instances", "--json"
    )


@pytest.mark.full
def test_ghents_results_are_all_right(run, data):
    result = run("audit", *(data / "ghent" / f"{name}.csv" for name in GHENT))
    summary = result.json["summary"]
    assert (result.code, summary["feasible"], summary["wrong"], summary["unchecked"]) == (0, 1909, 0, 0)


def test_one_moved_start_is_found(run, data):
    lines = (data / "ghent" / "J30_BKS.csv").read_text().split("\n")
    cells = lines[10].split(";")
    cells[-2] = "0"
    lines[10] = ";".join(cells)
    result = run("audit", write("J30.csv", "\n".join(lines)))
    (entry,) = [entry for entry in result.json["entries"] if entry["findings"]]
    assert (result.code, entry["line"], entry["instance"], kinds(entry)[0]) == (1, 11, "j302_1", "precedence")


@pytest.mark.parametrize(
    ("file", "instance", "makespan", "expected"),
    [
        ("psplib-submission/j605_3.sm.opt", "j605_3", 80, set()),
        ("pairs-unsorted/j12010_1.sol", "j12010_1", 151, set()),
        ("pairs-zero-based/Pack_d001.rcp.sol", "Pack_d001", 644, set()),
        ("pairs-with-header/j301_1.sol", "j301_1", 43, set()),
        ("pairs-with-header/j301_1_minha.sol", "j301_1", 68, {"precedence", "wrong-makespan"}),
        ("pairs-with-header/sol_atual.sol", "j301_2", None, {"duplicate-activity", "missing-activity"}),
        ("table-and-schedule/j12010_1.sol", "j12010_1", 115, set()),
    ],
)
def test_single_schedules(run, data, file, instance, makespan, expected):
    entry = run("check", instance, data / "outputs" / file).json
    assert (entry["makespan"], entry["verdict"]) == (makespan, "wrong" if expected else "verified")
    assert set(kinds(entry)) >= expected


@pytest.mark.matrix(every=10)
@pytest.mark.parametrize(
    ("path", "flags", "counts"),
    [
        ("table-and-schedule", [], (1, 599, 1, 0)),
        ("id-row-start-row", [], (600, 1200, 0, 0)),
        ("id-row-start-row", ["--columns", "makespan=3"], (600, 600, 0, 0)),
        ("activity-lists", [], (187, 3, 0, 0)),
        ("tables/j30Final.csv", [], (0, 890, 70, 0)),
        ("tables/resultats_7.dat", [], (0, 1798, 122, 0)),
        ("tables/output.csv", [], (0, 478, 0, 0)),
        ("tables/j30.sm_PAPER_2022_2025-03-01-17-02-03.csv", [], (0, 480, 0, 0)),
        ("../psplib/j30opt.sm", [], (0, 480, 0, 0)),
        ("../psplib/j120hrs.sm", [], (0, 600, 0, 0)),
    ],
)
def test_tables_and_collections(run, data, path, flags, counts):
    summary = run("audit", data / "outputs" / path, *flags).json["summary"]
    assert tuple(summary[verdict] for verdict in ("verified", "consistent", "wrong", "unchecked")) == counts


@pytest.mark.full
def test_a_table_of_many_sets(cli, data):
    table = data / "outputs" / "tables" / "CPO-4W.csv"
    result = cli("audit", table, "--json")
    assert (result.code, result.json["summary"]["consistent"], result.json["summary"]["unchecked"]) == (0, 7889, 0)
    assert sum(entry["set"] == "DC2" for entry in result.json["entries"]) == 720
    summary = cli("audit", table, "--bounds", data / "ghent" / "RG300_0.csv", "--json").json["summary"]
    assert (summary["consistent"], summary["wrong"]) == (7889, 0)


@pytest.mark.full
def test_everybodys_files_together_accuse_nobody_new(run, data):
    assert run("audit", data / "outputs").json["summary"]["wrong"] == 1 + 1 + 70 + 122


def test_a_psplib_instance_is_recognised_under_any_name_and_format(cli, data, psplib):
    schedule = data / "outputs" / "pairs-with-header" / "j301_1.sol"
    write_project(psplib.load("j301_1"), write("i/mine.rcp", ""))
    for instance in (data / "instances" / "other" / "J30_1_1.dzn", "i/mine.rcp"):
        entry = cli("check", instance, schedule, "--json").json
        assert (entry["instance"], entry["verdict"], entry["known_lower_bound"]) == ("j301_1", "verified", 43)
    assert cli("audit", schedule, "--instances", "i").code == 0


def test_check_picks_its_instance_from_many_and_refuses_another_ones_result(run, data):
    assert run("check", "j302_1", data / "ghent" / "J30_BKS.csv").json["line"] == 11
    result = run("check", "j601_1", data / "outputs" / "psplib-submission" / "j605_3.sm.opt")
    assert result.code == 2
    assert "a result for j605_3" in result.err
