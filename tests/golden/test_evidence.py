"""Our own schedules and certified bounds, against the published bounds and against the instances."""

import shutil
from pathlib import Path

import pytest

from rcpsp import check, makespan, prove, write_project
from rcpsp.golden.bounds import rows_of
from rcpsp.golden.catalogue import PSPLIB, SETS
from rcpsp.golden.evidence import evidence_for, evidence_of, is_record_bound, summary_of
from rcpsp.solvers.proving import certified_again
from tests.samples import BRIDGE, ROOT, STRIDE, kinds, write


@pytest.mark.parametrize("name", SETS)
def test_no_evidence_contradicts_a_published_bound(name):
    for row in rows_of(name).values():
        ours = evidence_for(row)
        if ours.makespan is not None:
            assert not row.infeasible, row
            assert max(row.lower_bound, ours.certified_bound) <= ours.makespan, row
        if row.upper_bound is not None:
            assert not ours.infeasible, row
            assert ours.certified_bound <= row.upper_bound, row


@pytest.mark.parametrize("kind", ["Single-mode", "Multi-mode", "Time lags", "All"])
def test_the_manual_has_the_sets_figures(kind):
    sets = [summary_of(name) for name in SETS if kind in ("All", SETS[name].kind.label.capitalize())]
    keys = ("instances", "proved", "proved_infeasible", "trusted", "open")
    cells = [sum(figures[key] for figures in sets) for key in keys]
    assert all(sum(figures[key] for key in keys[1:]) == figures["instances"] for figures in sets)
    assert f"| {kind} | {' | '.join(f'{cell:,}' for cell in cells)} |" in (ROOT / "docs/golden-tables.md").read_text()


@pytest.mark.matrix(every=18)
@pytest.mark.parametrize("name", SETS)
def test_the_schedules_are_feasible_and_cheap_certificates_are_remade(sets, name):
    rows = list(rows_of(name).values())
    for row in rows[:: 1 if name in PSPLIB else STRIDE]:
        if (ours := evidence_for(row)).makespan:
            project, schedule = sets.load_row(row), ours.schedule
            assert (check(project, schedule), makespan(project, schedule.starts, schedule.modes)) == ([], ours.makespan)
    for is_derived in (False, True):
        cheap = [row for row in rows if 10 < evidence_for(row).conflicts < 1500]
        for row in [row for row in cheap if evidence_for(row).derived == is_derived][:2]:
            ours = evidence_for(row)
            assert certified_again(sets.load_row(row), ours.lower_bound, ours.conflicts, is_derived=is_derived), row


@pytest.mark.full
@pytest.mark.parametrize("name", [*PSPLIB, "j20.mm", "sm_j30"])
def test_prove_gives_a_sample_of_the_certificates_within_the_stated_budget_and_no_smaller_one(sets, name):
    searched = [row for row in rows_of(name).values() if 10 < evidence_for(row).conflicts < 2500]
    searched = [row for row in searched if not evidence_for(row).derived]
    for row in searched[:: len(searched) // 5]:
        project, ours = sets.load_row(row), evidence_for(row)
        assert prove(project, ours.certified_bound, max_conflicts=ours.conflicts).status == "proved"
        assert prove(project, ours.certified_bound, max_conflicts=ours.conflicts - 3).status == "unknown"


def test_the_summary_tells_proved_from_trusted(cli):
    sets = {row["set"]: row for row in cli("tables", "--json").json["sets"]}
    settled = {name: row["proved"] + row["proved_infeasible"] for name, row in sets.items()}
    assert [sets["j30"][key] for key in ("proved", "trusted", "open", "matched")] == [480, 0, 0, 480]
    assert (sets["j30.mm"]["proved_infeasible"], sets["j60"]["trusted"] > 0) == (88, True)
    for name, least in {"j60": 426, "j90": 397, "j120": 280, "CV": 400}.items():
        assert settled[name] >= least
    assert sum(count for name, count in settled.items() if name.endswith(".mm")) >= 10_500
    assert sum(settled.values()) >= 18_000


def test_a_status_of_optimum_above_the_runs_own_bound_closes_nothing():
    reopened = [row for name in ("n3.mm", "r1.mm", "r3.mm", "r4.mm", "r5.mm") for row in rows_of(name).values()]
    reopened = [row for row in reopened if not row.optimal]
    assert len(reopened) == 20
    assert all(evidence_for(row).certified_bound == row.upper_bound for row in reopened)


def test_a_verdict_uses_our_bound_where_it_is_better_and_says_so(cli):
    row = next(filter(is_record_bound, rows_of("CV").values()))
    table = write("t.csv", f"instance,makespan\n{row.instance},{evidence_for(row).certified_bound - 1}")
    (entry,) = cli("audit", table, "--set", "CV", "--json").json["entries"]
    assert (kinds(entry), entry["proved"]) == (["below-lower-bound"], False)
    assert f"rcpsp tables --certify CV/{row.instance}" in entry["findings"][0]["message"]
    (entry,) = cli("audit", table, "--set", "CV", "--trust-nothing", "--json").json["entries"]
    assert entry["verdict"] == "consistent"


def test_our_schedule_is_never_the_best_known_of_a_set_without_published_bounds(cli):
    ours = evidence_of("C")["PSP11"]
    table = write("t.csv", f"instance,makespan,status\nC/PSP11,{ours.makespan + 1},optimal")
    (entry,) = cli("audit", table, "--json").json["entries"]
    assert (entry["set"], kinds(entry), entry["best_known"]) == ("C", ["false-optimal"], None)


def test_records_beat_the_published_tables_and_become_a_submission(cli):
    found = cli("tables", "--records", "CV", "j30", "ubo200", "--author", "=A; B", "--json").json
    assert {row["set"] for row in found["rows"]} == {"CV", "ubo200"}
    for row in found["rows"]:
        assert row["certified_bound"] > row["lower_bound"] or row["our_makespan"] < row["upper_bound"]
    (submission,) = found["submissions"]
    lines = Path(submission).read_text().splitlines()
    assert (lines[0], lines[6]) == ("# Author(s);'=A, B", "ID;Type;Value;Time;Solution")
    assert {f"cv{line.split(';')[0]}" for line in lines[7:]} == {
        r["instance"] for r in found["rows"] if r["set"] == "CV"
    }
    assert "on 0 instances" in cli("tables", "--records", "j30").out
    assert cli("tables", "--records", "--certify", "j30").code == 2


@pytest.mark.full
def test_our_submissions_pass_our_own_audit(cli, data):
    submissions = cli("tables", "--records", "RG30", "j30.mm", "--json").json["submissions"]
    summary = cli("audit", *submissions, "--instances", data / "sets", "--json").json["summary"]
    assert (summary["wrong"], summary["unchecked"], summary["feasible"] > 0) == (0, 0, True)


def test_certifying_takes_modes_lags_derived_resources_and_infeasibility(cli, data):
    derived = next(name for name, ours in evidence_of("pack.dzn").items() if ours.derived)
    names = ["j10.mm/j102_2", "j30.mm/j301_1", "ubo10/psp1", "ubo10/psp2", f"pack.dzn/{derived}"]
    run = cli("tables", "--certify", *names, "--instances", data / "sets", "--json")
    assert (run.code, [row["infeasible"] for row in run.json["rows"]]) == (0, [False, True, True, False, False])
    assert cli("tables", "--certify", "--keep", names[-1], "--instances", data / "sets").code == 0
    kept = cli("check-proof", names[-1], f"rcpsp-evidence/{names[-1]}.proof.gz", "--instances", data / "sets", "--json")
    assert kept.json["lower_bound"] == evidence_of("pack.dzn")[derived].certified_bound
    printed = write("s", cli("tables", names[0], "--schedule").out)
    assert cli("check", names[0], printed, "--instances", data / "sets", "--json").json["verdict"] == "verified"


def test_a_stored_progress_folder_resumes(cli):
    shutil.copytree(ROOT / "tests" / "stored" / "certify-v1", "stored")
    run = cli("tables", "--certify", "j301_[12]", "--out", "stored", "--json")
    assert (run.code, [row["resumed"] for row in run.json["rows"]]) == (0, [True, True])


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
        ({"infeasible": True}, "infeasibility was not proved"),
        ({"makespan": 42}, "does not end at 42"),
        ({"starts": "0 " * 32}, "its schedule is infeasible"),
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
    assert cli("tables", "j30.mm/j301_1", "--schedule").code == 2
