from pathlib import Path

import pytest

from rcpsp.experiments.presets import PRESETS
from rcpsp.experiments.reproduction import Reproduction, printed_discrepancies, printed_optima
from rcpsp.golden.evidence import evidence_of


@pytest.mark.full
def test_a_small_rerun_has_the_papers_shape_and_settings(cli, data):
    arguments = ["reproduce", "--row", 4, "--row", 22, "--time-limit", 0.3, "--runs", 2, "--max-schedules", 2000]
    arguments += ["--instances", data / "psplib", "--out", "r"]
    run = cli(*arguments, "--json")
    assert (run.code, [len(rows) for rows in run.json["tables"].values()]) == (0, [2, 2, 1])
    assert set(run.json) >= {"settings", "hardware", "backends", "median_excess", "conclusions", "discrepancies"}
    row = run.json["tables"]["I"][0]
    assert (row["instance"], row["ours"]["ga_perm"], row["printed"]["ga_perm"]) == ("j304_6", 45, "45")
    assert row["ours"].keys() == row["printed"].keys()
    stored = Path("r/table1/runs.jsonl").read_text()
    assert '"plain":true,"target":45' in stored
    assert '"population":1000' in stored
    assert "45 (45)" in cli(*arguments, "--html", "r.html").out
    assert "45 (45)" in Path("r.html").read_text()
    assert Path("r/table1/runs.jsonl").read_text() == stored
    assert cli("reproduce", "--table", "III", "--row", 1).code == 2


def runs(instance, ip1, ip2, perm, floating):
    common = {"instance": instance, "feasible": True, "verdict": "verified", "presolve_seconds": None}
    ips = [
        {
            **common,
            "method": method,
            "status": "optimal" if seconds else "feasible",
            "seconds": seconds,
            "solve_seconds": seconds,
        }
        for method, seconds in (("ip1", ip1), ("ip2", ip2))
    ]
    gas = [
        {**common, "method": method, "status": "feasible", "makespan": makespan, "convergence": [[1, 1, makespan]]}
        for method, makespan in (("ga-perm", perm), ("ga-float", floating))
    ]
    return ips + gas


@pytest.mark.parametrize(
    ("tables", "agreement"),
    [
        ({"I": runs("j301_1", 1, 2, 43, 43), "II": runs("j901_2", None, None, 92, 93)}, True),
        ({"I": runs("j301_1", 1, None, 43, 44), "II": runs("j901_2", 2, 1, 93, 92)}, False),
        ({}, None),
    ],
)
def test_each_conclusion_can_agree_disagree_or_be_untested(tables, agreement):
    assert [conclusion.agrees for conclusion in Reproduction(PRESETS["quick"], tables).conclusions()] == [agreement] * 5


def test_a_formulation_is_not_faster_for_proving_only_the_easy_instances():
    table = runs("j301_1", 1, 2, 43, 43) + runs("j301_2", None, 9, 47, 47) + runs("j301_3", None, 9, 47, 47)
    conclusion = Reproduction(PRESETS["standard"], {"I": table})._first_is_faster()
    assert conclusion == (
        False,
        "ip1 was faster on 1 of the 3 instances that either proved, and on 1 of the 1 that both did",
    )


def test_the_discrepancies_are_computed():
    text = "\n".join(printed_discrepancies())
    for expected in (
        "row 10: ga_float has 59",
        "row 25: ip2's",
        "row 5: 105",
        "rows 10, 29",
        "10 misses in Table II: 7.16%",
    ):
        assert expected in text


def test_table_twos_optima_are_held_against_our_own_evidence(monkeypatch):
    rows = printed_optima()
    assert (len(rows["proved"]), rows["refuted"], rows["open"]) == (40, [], [5, 9, 13, 25, 29, 41, 45, 46])
    ours = evidence_of("j90")
    monkeypatch.setitem(ours, "j905_7", ours["j905_7"]._replace(certified_bound=106))
    assert printed_optima()["refuted"] == [5]
