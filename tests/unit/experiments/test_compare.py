"""Whether a solver has got worse, and campaigns that grow or whose program has changed."""

import csv
import json
import sys
from pathlib import Path
from random import Random

import pytest

import rcpsp
from rcpsp import write_project
from rcpsp.experiments import literature
from rcpsp.golden.bounds import rows_of
from rcpsp.report.literature_text import literature_latex, literature_markdown
from rcpsp.testing import program
from tests.samples import BRIDGE_FILE, OPTIMAL, ROOT, decoded, random_project, write

HEADINGS = (
    "method",
    "instance",
    "seed",
    "verdict",
    "feasible",
    "status",
    "makespan",
    "critical_path",
    "time_limit",
    "max_schedules",
)


def results(name, lengths, method="ga", budget=1000, status="feasible"):
    """``lengths`` has each instance's makespans, over a critical path of 100. None is a crash."""
    with Path(name).open("w", newline="") as stream:
        rows = (
            (
                method,
                f"i{at}",
                seed,
                "verified" if length else "unchecked",
                length and True,
                status,
                length,
                100,
                "",
                budget,
            )
            for at, seeds in enumerate(lengths)
            for seed, length in enumerate(seeds)
        )
        csv.writer(stream).writerows([HEADINGS, *rows])
    return name


def test_a_clear_loss_fails_unless_it_is_tolerated(cli):
    old, new = results("a.csv", [[110]] * 30), results("b.csv", [[111], [112], [110]] * 10, method="mine")
    run = cli("compare", old, new, "--json")
    (pairing,) = run.json["pairings"]
    assert (run.code, pairing["change"], pairing["wins"], pairing["losses"]) == (1, 1, 0, 20)
    assert pairing["interval"] == pytest.approx([0.582, 1.418], abs=0.001)
    assert [cli("compare", *files).code for files in ((old, new, "--tolerance", 0.6), (new, old), (old, old))] == [
        0
    ] * 3


def test_seeds_of_one_instance_are_not_independent_pairs():
    assert rcpsp.compare(results("a.csv", [[110] * 50] * 3), results("b.csv", [[115] * 50, [110] * 50, [110] * 50]))


def test_noise_fails_at_most_one_time_in_a_hundred():
    random = Random(0)
    files = [results(f"{n}.csv", [[random.randint(120, 124)] for _ in range(40)]) for n in range(18)]
    assert sum(not rcpsp.compare(a, b) for a in files for b in files if a != b) <= 3


@pytest.mark.parametrize(("lost", "code"), [(1, 2), (9, 1)])
def test_lost_schedules_never_pass(cli, lost, code):
    run = cli("compare", results("a.csv", [[110]] * 20), results("b.csv", [[None]] * lost + [[109]] * (20 - lost)))
    assert (run.code, "Lost schedules: i0" in run.out) == (code, True)


def test_an_old_schedule_refutes_a_new_optimum_and_lost_proofs_are_named():
    feasible, optimal = results("a.csv", [[110], [110]]), results("b.csv", [[110], [111]], status="optimal")
    assert str(rcpsp.compare(feasible, optimal)).startswith("WRONG  1 of the new answers, such as ga on i1")
    assert rcpsp.compare(optimal, feasible).pairings[0].lost_proofs == ["i0", "i1"]


@pytest.mark.parametrize(
    "text",
    ["", "instance,makespan\nj301_1,43\n", ",".join(HEADINGS) + "\nga,i0,0,verified,True,feasible,soon,100,,1000\n"],
)
def test_what_cannot_be_compared_exits_2(cli, text):
    old = results("a.csv", [[110]] * 3)
    run = cli("compare", old, write("b.csv", text))
    assert (run.code, "b.csv, line" in run.err) == (2, True)
    assert "no method and budget in common" in cli("compare", old, results("c.csv", [[110]] * 3, budget=5000)).err


def test_a_baseline_that_a_spreadsheet_has_saved_is_the_same(cli):
    old, new = results("a.csv", [[110], [111], [115]]), results("b.csv", [[111]] * 3)
    Path("c.csv").write_text(Path(old).read_text().replace(",", ";").replace("True", "TRUE"), encoding="utf-16")
    assert cli("compare", "c.csv", new, "--json").json == cli("compare", old, new, "--json").json


def test_names_stay_text_in_the_markdown(cli):
    old = results("a.csv", [[110], [111]], method="a|b <i> *@me*")
    cli("compare", old, old, "--markdown", "m.md")
    assert "| a\\|b \\<i\\> \\*@\u200bme\\* |" in Path("m.md").read_text(encoding="utf-8")


def test_a_gate_in_python():
    for seed in range(12):
        write_project(random_project(12, seed), write(f"i/p{seed}.rcp", ""))
    budgets = []

    def sound(project, max_schedules):
        budgets.append(max_schedules)
        return {"starts": decoded(project), "schedules": 2 * max_schedules}

    def late(project):
        return [start + 5 for start in decoded(project)]

    baseline = rcpsp.bench(sound, "i", max_schedules=[10, 20], out="old")
    assert (baseline.summary["verified"], set(budgets)) == (24, {10, 20})
    assert "over the schedule limit, up to 2-fold" in Path("old/report.html").read_text(encoding="utf-8")
    assert rcpsp.compare("old/results.csv", rcpsp.bench(sound, "i", max_schedules=10))
    assert rcpsp.compare(baseline, rcpsp.bench(late, "i", max_schedules=20)).exit_code() == 1


def solver(starts=OPTIMAL, more=""):
    write("solver.py", f"print('starts:', {starts}); print('schedules: 7'); {more}")
    return [
        "bench",
        BRIDGE_FILE,
        "--out",
        "c",
        "--json",
        "--method",
        f"mine={sys.executable} -S solver.py {{instance}}",
    ]


def test_the_runs_of_another_build_are_never_resumed(cli):
    first = cli(*solver()).json
    assert (first["reused"], first["runs"][0]["schedules"], cli(*solver()).json["reused"]) == (0, 7, 1)
    faulty = solver([0] * 8)
    refused = cli(*faulty)
    assert (refused.code, "solver.py has changed" in refused.err, "--afresh" in refused.err) == (2, True, True)
    assert cli(*faulty, "--afresh").json["summary"] == {"verified": 0, "consistent": 0, "wrong": 1, "unchecked": 0}
    assert json.loads(Path("c/replaced-1.jsonl").read_text())["verdict"] == "verified"


def test_methods_seeds_and_budgets_can_be_added(cli):
    ours = ["bench", BRIDGE_FILE, "--out", "c", "--json", "--method", "ga-perm", "--max-schedules"]
    assert len(cli(*ours, "10,20", "--max-schedules", 30).json["runs"]) == 3
    grown = cli(*ours, 10, "--seeds", 2, "--method", "ga-float").json
    assert (len(grown["runs"]), grown["reused"], len(rcpsp.load_results("c"))) == (6, 3, 6)
    assert cli(*ours, "1,000").code == 2


def test_an_overrun_of_the_time_stands_beside_the_figures():
    solver(more="import time; time.sleep(0.6)")
    rcpsp.bench(program([sys.executable, "solver.py", "{instance}"]), BRIDGE_FILE, time_limit=0.1, out="c")
    assert "1 of 1 runs went over the time limit" in Path("c/report.html").read_text(encoding="utf-8")


def whole_set(method, **changes):
    run = {"method": method, "set": "j120", "seed": 0, "feasible": True, "verdict": "verified", "schedules": 1000}
    run |= {"makespan": 134, "critical_path": 100, "settings": {"max_schedules": 1000}} | changes
    return [run | {"instance": name} for name in rows_of("j120")]


def test_only_a_whole_and_fair_set_is_ranked():
    runs = [*whole_set("a_b & c"), *whole_set("part")[1:], *whole_set("greedy", schedules=1001)]
    (ranking,) = literature.rankings(runs)
    (ours,) = (row for row in ranking.rows if row.is_ours)
    assert (len(ranking.rows), ours.deviations, ranking.rank(ours, 1000)) == (18, {1000: 34}, 3)
    assert [note.split()[0] for note in ranking.notes] == ["part", "greedy"]
    assert "\\textbf{a\\_b \\& c} & \\textbf{34.00}" in literature_latex([ranking])
    assert "Kolisch and Hartmann" in literature_markdown([ranking])


@pytest.mark.parametrize("column", [0, 1])
def test_a_blank_method_or_instance_is_refused_with_its_line(cli, column):
    heading, first, *rest = (ROOT / "tests/stored/campaign-v2/results.csv").read_text().splitlines()
    cells = first.split(",")
    cells[column] = ""
    run = cli("compare", write("old.csv", "\n".join([heading, ",".join(cells), *rest])), "old.csv")
    assert (run.code, "line 2" in run.err, "is blank" in run.err) == (2, True, True)
