"""Schedules with modes, in each layout; and modes that must be inferred."""

import json
from pathlib import Path

import pytest

from rcpsp import Mode, Project, write_project
from tests.samples import kinds, spaced, write

# Two of the three can be fast. With all three fast, the budget is 2 short.
ROW = [Mode(2, (2,), (4,)), Mode(3, (1,), (3,)), Mode(5, (1,), (1,))]
PROJECT = Project.from_modes([ROW] * 3, successors=[[2], [], []], capacities=[3], budgets=[10]).with_dummies()
RIGHT = {"starts": [0, 0, 0, 2, 5], "modes": [1, 1, 3, 1, 1]}
OVER_BUDGET = {"starts": [0, 0, 4, 2, 6], "modes": [1, 1, 1, 1, 1]}


def rows(starts, modes):
    ends = [
        start + PROJECT.modes[j][mode - 1].duration for j, (start, mode) in enumerate(zip(starts, modes, strict=True))
    ]
    return list(zip(range(1, 6), modes, starts, ends, strict=True))


def table(heading, line):
    return lambda **answer: heading + "".join(line(*row) + "\n" for row in rows(**answer))


LAYOUTS = {
    "labelled lists": lambda starts, modes: f"starts: {spaced(starts)}\nmodes: {spaced(modes)}",
    "modes without dummies": lambda starts, modes: f"starts: {spaced(starts)}\nmodes: {spaced(modes[1:-1])}",
    "modes from 0": lambda starts, modes: f"starts: {starts}\nmodes: {[mode - 1 for mode in modes]}",
    "JSON lists": lambda **answer: json.dumps(answer),
    "JSON rows": lambda **answer: json.dumps([{"job": j, "mode": m, "start": s} for j, m, s, _ in rows(**answer)]),
    "CSV": table("Job;Mode;Start;End\n", lambda *row: spaced(row, ";")),
    "with totals": lambda **answer: LAYOUTS["CSV"](**answer) + "Total;7;9;21\nMean;1;2;4\n",
    "sentences": table("", lambda j, m, s, _: f"Job {j} starts at {s} in mode {m}"),
    "bare columns": table("", lambda *row: spaced(row)),
    "numbered through": table("task,mode,start,end\n", lambda j, m, s, e: f"{j - 1},{max(3 * j - 6 + m, 0)},{s},{e}"),
    "MIP, mode first": table("# Solution\n", lambda j, m, s, _: f"x[{j},{m},{s}] 1"),
    "MIP, period first": table("# Solution\n", lambda j, m, s, _: f"x[{j},{s},{m}] 1"),
    "finishes and no modes": table("job,start,end\n", lambda j, _, s, e: f"{j},{s},{e}"),
}


@pytest.fixture
def checked(cli):
    write_project(PROJECT, "p.mm")
    return lambda text, *flags: cli("check", "p.mm", write("s.txt", text), *flags, "--json").json


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_right_verdicts(checked, layout):
    right, wrong = (checked(LAYOUTS[layout](**answer)) for answer in (RIGHT, OVER_BUDGET))
    assert (right["verdict"], right["makespan"]) == ("verified", 5)
    assert (kinds(wrong), wrong["findings"][0]["amount"]) == (["nonrenewable"], 2)


def test_starts_alone_are_wrong_only_if_no_modes_fit(checked):
    assert checked("starts: 0 0 0 2 5")["verdict"] == "verified"
    assert checked("starts: 0 0 0 2 3")["verdict"] == "wrong"


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name != "modes without dummies"])
def test_first_modes_throughout_are_not_traded_for_others_that_fit(checked, layout):
    starts = [0, 0, 10, 5, 15]
    assert checked(f"starts: {spaced(starts)}")["feasible"]
    assert "nonrenewable" in kinds(checked(LAYOUTS[layout](starts=starts, modes=[1] * 5)))


def test_a_mode_that_does_not_exist(checked):
    assert kinds(checked("starts: 0 0 0 2 5\nmodes: 1 1 4 1 1")) == ["unknown-mode"]


def test_modes_that_may_count_from_0_or_from_1_are_not_guessed(checked):
    text = "starts: 0 0 0 3 6\nmodes: 1 1 1"
    assert (checked(text)["verdict"], "--mode-base" in checked(text)["reason"]) == ("unchecked", True)
    assert [checked(text, "--mode-base", base)["verdict"] for base in (0, 1)] == ["verified", "wrong"]


def test_the_chart_shows_the_budget(cli):
    write_project(PROJECT, "p.mm")
    cli("check", "p.mm", write("s.json", json.dumps(OVER_BUDGET)), "--svg", "c.svg")
    assert "N1" in Path("c.svg").read_text(encoding="utf-8")


def test_indented_json_documents_one_after_another(checked):
    status = json.dumps({"status": "optimal", "time": 0.017553991}, indent=2)
    entry = checked(f"{json.dumps(RIGHT, indent=2)}\n{status}")
    assert (entry["feasible"], entry["claims"]["status"]) == (True, "optimal")
    assert kinds(checked(f"{json.dumps(RIGHT)}\n{json.dumps({'makespan': 6})}")) == ["wrong-makespan"]
    assert checked(f"{json.dumps({'assignment': []}, indent=2)}\n{status}")["verdict"] == "unchecked"


def test_a_column_that_the_flag_skips_is_not_read_by_its_heading(checked):
    text = table("job,mode,start,end\n", lambda j, _, s, e: f"{j},77,{s},{e}")(**RIGHT)
    assert checked(text, "--columns", "activity,-,start,finish")["verdict"] == "verified"


def test_rows_for_altered_instances_neither_pass_nor_fail(cli):
    table = write("t.csv", "instance,Gamma,makespan\nj301_1,0,43\nj301_2,3,60\nj301_3,3,40")
    verdicts = [entry["verdict"] for entry in cli("audit", table, "--json").json["entries"]]
    assert verdicts == ["consistent", "unchecked", "unchecked"]


def test_names_in_a_legacy_code_page_are_read_with_a_note(cli):
    project = write("p.json", '{"version": 1.0, "activities": [{"name": "béton", "duration": 2}]}', "cp1252")
    run = cli("check", project, write("s.csv", "activity,start\nbéton,0", "cp1252"), "--json")
    assert (run.json["verdict"], "p.json: it is not UTF-8" in run.err) == ("verified", True)
    assert any("read as Latin-1" in note for note in run.json["notes"])


def test_the_audits_chart_is_drawn_in_the_schedules_modes(cli):
    write_project(PROJECT, write("r/p.mm", ""))
    write("r/p.json", json.dumps(OVER_BUDGET))
    cli("audit", "r", "--html", "page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    assert ("N1: 12 used of 10" in page, "(mode ?)" in page) == (True, False)
