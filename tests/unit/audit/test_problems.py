"""The problem that the user states decides which claims can be wrong."""

import pytest

from tests.samples import OPTIMAL, OVERLOADED, kinds, write

# The optima of j301_1 to j301_4 are 43, 47, 47 and 62.
CLAIMS = (
    "instance,makespan,status,lower bound\n"
    "j301_1,40,optimal,\nj301_2,50,optimal,\nj301_3,,infeasible,\nj301_4,70,feasible,65\nj301_4,62,optimal,62\n"
)
LOW, HIGH = [["below-lower-bound"]], [["false-optimal"], ["false-infeasible"], ["false-lower-bound"]]


@pytest.mark.parametrize(
    ("problem", "expected"),
    [("standard", [*LOW, *HIGH, []]), ("relaxed", [[], *HIGH, []]), ("restricted", [*LOW, [], [], [], []])],
)
def test_claims(audited, problem, expected):
    by_flag = audited({"t.csv": CLAIMS}, "--problem", problem)["entries"]
    assert list(map(kinds, by_flag)) == expected
    assert all(it["confirmed"] and it["problem"] == problem for it in by_flag)
    by_rule = audited({}, "--rules", write("r.toml", f'["*.csv"]\nproblem = "{problem}"'))["entries"]
    assert by_rule == by_flag


@pytest.mark.parametrize(
    ("problem", "text", "verdict"),
    [
        ("relaxed", f"makespan: 7\nstarts: {OVERLOADED}", "consistent"),
        ("relaxed", f"makespan: 8\nstarts: {OPTIMAL}", "verified"),
        ("relaxed", f"status: optimal\nmakespan: 8\nstarts: {OPTIMAL}", "consistent"),
        ("restricted", f"makespan: 7\nstarts: {OVERLOADED}", "wrong"),
        ("restricted", f"makespan: 11\nstarts: {OPTIMAL}", "consistent"),
        ("restricted", f"starts: {OPTIMAL}", "consistent"),
    ],
)
def test_schedules(audited, problem, text, verdict):
    assert [it["verdict"] for it in audited({"bridge.txt": text}, "--problem", problem)["entries"]] == [verdict]


def test_another_problem_is_listed_and_costs_no_exit_code(audit):
    write("r/theirs.csv", CLAIMS)
    write("r/plain.csv", "instance,makespan\nj301_1,43\n")
    run = audit("r", "--rules", write("r.toml", '["theirs.csv"]\nproblem = "other"'))
    assert (run.code, run.json["summary"]["wrong"], run.json["summary"]["other_problem"]) == (0, 0, 5)
    assert audit("r", "--problem", "other").code == 2


def test_a_relaxed_makespan_is_no_record_and_stays_out_of_the_sets_figures(audited):
    report = audited({"t.csv": "instance,makespan\nj1201_1,104\n"}, "--problem", "relaxed")
    assert (report["entries"][0]["record"], report["sets"], len(report["series"])) == (None, [], 1)


def test_without_a_stated_problem_a_finding_is_a_question(cli, audit):
    write("r/t.csv", "instance,makespan\nj301_1,42\nj301_2,40\nj301_3,47\n")
    write("r/README.md", "# Notes\n\nOur jobs may be pre-empted.\nThe others are non-preemptive.\n")
    run = cli("audit", "r")
    assert run.code == 1
    assert "if 'makespan' is the makespan of standard RCPSP on j30" in run.out.split("\n")[0]
    assert "2 values are below PSPLIB's optimum, if " in run.out
    assert ('README.md, line 3 says: "Our jobs may be pre-empted."' in run.out, "line 4" in run.out) == (True, False)
    assert "proved" not in run.out
    assert [it["confirmed"] for it in audit("r").json["entries"]] == [False] * 3
    assert "Confirmed wrong" in cli("audit", "r", "--problem", "standard").out


def test_each_series_has_its_mean_beside_its_best(audited):
    runs = [("j301_1", 10, 43), ("j301_1", 10, 86), ("j301_2", 10, 47), ("j301_1", 99, 43)]
    text = "instance,effort,makespan\n" + "".join(f"{a},{b},{c}\n" for a, b, c in runs)
    series = audited({"t.csv": text}, "--rules", write("r.toml", '["t.csv"]\ngroup_by = ["effort"]'))["series"]
    keys = ("name", "runs", "instances", "above_best_known", "mean_above_best_known")
    assert [[it[key] for key in keys] for it in series] == [["effort 10", 3, 2, 0, 25], ["effort 99", 1, 1, 0, 0]]


@pytest.mark.parametrize(
    ("mean", "verdict", "code"),
    [("15", "impossible", 1), ("24.9", "impossible", 1), ("25", "below-best-known", 0), ("28,9%", "plausible", 0)],
)
def test_a_published_mean(cli, mean, verdict, code):
    run = cli("tables", "j120", "--mean", mean, "--json")
    assert (run.json["verdict"], run.code) == (verdict, code)


@pytest.mark.parametrize("arguments", [("--mean", "3"), ("j30", "--mean", "nan"), ("j30", "j60", "--mean", "3")])
def test_a_mean_needs_one_set_and_a_number(cli, arguments):
    assert cli("tables", *arguments).code == 2


def test_a_table_that_no_rule_names_is_about_its_files_problem(audited):
    rules = write("r.toml", '["t.csv"]\ntable = "table 1"\ncolumns = "instance,makespan"\nproblem = "relaxed"')
    report = audited({"t.csv": "instance,makespan\nj301_1,40\n\ninstance,time,cmax\nj301_2,1,40\n"}, "--rules", rules)
    assert [(it["verdict"], it["confirmed"]) for it in report["entries"]] == [
        ("consistent", True),
        ("consistent", False),
    ]
