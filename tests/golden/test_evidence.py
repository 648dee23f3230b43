"""Our own schedules and certified bounds, against the instances."""

from pathlib import Path

import pytest

from rcpsp import check, makespan, prove, write_project
from rcpsp.instances.catalogue import PSPLIB
from rcpsp.instances.golden.evidence import evidence_of, summary_of
from tests.samples import BRIDGE, write


@pytest.mark.matrix(every=4)
@pytest.mark.parametrize("name", PSPLIB)
def test_every_schedule_is_feasible(psplib, name):
    for instance, ours in evidence_of(name).items():
        project = psplib.load(instance)
        assert (check(project, ours.starts), makespan(project, ours.starts)) == ([], ours.makespan)


@pytest.mark.full
@pytest.mark.parametrize("name", PSPLIB)
def test_the_stated_budget_gives_a_sample_of_the_certificates_again_and_no_smaller_one_does(psplib, name):
    searched = [(instance, ours) for instance, ours in evidence_of(name).items() if 10 < ours.conflicts < 2500]
    for instance, ours in searched[:: len(searched) // 5]:
        project = psplib.load(instance)
        assert prove(project, ours.certified_bound, max_conflicts=ours.conflicts).status == "proved"
        assert prove(project, ours.certified_bound, max_conflicts=ours.conflicts - 3).status == "unknown"


def test_the_summary_tells_proved_from_trusted(cli):
    sets = {row["set"]: row for row in cli("tables", "--json").json["sets"]}
    assert summary_of("j30") == {"proved": 480, "trusted": 0, "matched": 480}
    assert (sets["j10.mm"]["proved"], sets["j10.mm"]["trusted"]) == (0, 536)
    for name, least in (("j60", 425), ("j90", 397), ("j120", 280)):
        assert sets[name]["proved"] >= least
        assert sets[name]["proved"] + sets[name]["trusted"] >= sets[name]["optimal"]


def test_certifying_runs_in_parallel_and_resumes(cli, data):
    flags = ["--instances", data / "psplib", "--json"]
    first = cli("tables", "--certify", "j301_[12]", *flags, "--jobs", 2)
    assert (first.code, first.json["proved"]) == (0, 2)
    with Path("rcpsp-evidence/certified.log").open("a") as stream:
        stream.write("j301_3 47 47 a line that was cut sh")
    again = cli("tables", "--certify", "j301_[123]", *flags).json
    assert [row["resumed"] for row in again["rows"]] == [True, True, False]
    assert "3 proved optimal" in cli("tables", "--certify", "j301_[123]", *flags[:2]).out


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"certified_bound": 44}, "the bound 44 was not proved"),
        ({"makespan": 42}, "does not end at 42"),
        ({"starts": (0,) * 32}, "its schedule is infeasible"),
    ],
)
def test_certifying_finds_false_evidence(cli, data, monkeypatch, change, fault):
    monkeypatch.setitem(evidence_of("j30"), "j301_1", evidence_of("j30")["j301_1"]._replace(**change))
    run = cli("tables", "--certify", "j301_1", "--instances", data / "psplib")
    assert (run.code, fault in run.out) == (1, True)


def test_certifying_needs_psplibs_own_instances(cli):
    write_project(BRIDGE, write("i/j301_1.sm", ""))
    for arguments in (["j301_1"], ["j301_1", "--instances", "i"], ["j10.mm"], []):
        assert cli("tables", "--certify", *arguments).code == 2


@pytest.mark.matrix(every=3)
@pytest.mark.parametrize(
    ("name", "optimum", "instances"),
    [
        ("j301_1", 43, []),
        ("j301_1", 43, ["psplib"]),
        ("j301_1", 43, ["instances/other/J30_1_1.dzn"]),
        ("j601_1", 77, ["psplib"]),
        ("j1202_1", 87, []),
    ],
)
def test_the_schedules_are_the_evidence_against_a_false_optimum(cli, data, name, optimum, instances):
    flags = [word for path in instances for word in ("--instances", data / path)]
    table = write("t.csv", f"instance,makespan,status\n{name},{optimum + 1},optimal")
    (entry,) = cli("audit", table, *flags, "--json").json["entries"]
    printed = cli("tables", name, "--schedule").out
    for schedule in (str(entry["evidence"]["starts"]), printed):
        checked = cli("check", name, write("s", schedule), "--instances", data / "psplib", "--json").json
        assert (checked["verdict"], checked["makespan"]) == ("verified", optimum)
    assert cli("tables", "j10.mm/j102_2", "--schedule").code == 2
