"""One schedule of the bridge, in every layout that `check` reads."""

import io

import openpyxl
import pytest

from rcpsp import Project, write_project
from rcpsp.testing.strategies.transforms import core
from tests.samples import BRIDGE, BRIDGE_FILE, EXAMPLES, LATE, OPTIMAL, OVERLOADED, kinds, pairs, spaced, write


def each(template, starts, first=1):
    rows = enumerate(zip(starts, BRIDGE.durations, strict=True), first)
    return [template.format(j=j, s=start, p=duration, f=start + duration) for j, (start, duration) in rows]


def lines(template, starts, first=1):
    return "\n".join(each(template, starts, first)) + "\n"


LAYOUTS = {
    "row": spaced,
    "row with commas": lambda s: spaced(s, ","),
    "column": lambda s: spaced(s, "\n"),
    "column under a count": lambda s: "8\n" + spaced(s, "\n"),
    "column under a heading": lambda s: "start\n" + spaced(s, "\n"),
    "row under its makespan": lambda s: f"{s[-1]}\n{spaced(s)}",
    "row among log lines": lambda s: f"[INFO] reading 8 jobs\n12:00:01\niter 1 makespan: 99\n{spaced(s)}\ntook 0.3 s",
    "wrapped row": lambda s: f"{spaced(s[:5])}\n{spaced(s[5:])}",
    "labelled row": lambda s: f"durations: 0 3 2 4 2 3 1 0\nBest start times: {spaced(s)}",
    "json list": str,
    "tuple": lambda s: str(tuple(s)),
    "numpy print": lambda s: f"[{spaced(s[:5], '. ')}.\n {spaced(s[5:], '. ')}.]",
    "numpy repr": lambda s: f"array([{spaced(s[:4], ', ')},\n       {spaced(s[4:], ', ')}], dtype=int32)",
    "numpy scalars": lambda s: f"[{spaced((f'np.int64({t})' for t in s), ', ')}]",
    "python dict": lambda s: str(dict(enumerate(s, 1))),
    "python pairs": lambda s: f"schedule = {list(enumerate(s))}",
    "pairs on a line": lambda s: spaced(each("({j}, {s})", s)),
    "no dummies": lambda s: spaced(s[1:-1]),
    "pairs": pairs,
    "pairs from 0": lambda s: pairs(s, 0),
    "pairs backwards": lambda s: "\n".join(each("{j}\t{s}", s)[::-1]),
    "pairs under counts": lambda s: "8\n" + pairs(s),
    "pairs without dummies from 2": lambda s: pairs(s[1:-1], 2),
    "pairs without dummies from 1": lambda s: pairs(s[1:-1], 1),
    "pairs without dummies from 0": lambda s: pairs(s[1:-1], 0),
    "pairs without the source": lambda s: pairs(s[1:], 2),
    "pairs without the sink": lambda s: pairs(s[:-1], 0),
    "pairs with colons": lambda s: lines("{j}: {s}", s),
    "pairs with arrows": lambda s: lines("{j} -> {s}", s),
    "pairs with chatter between": lambda s: pairs(s[:3]) + "warning: 3 cuts\n" + pairs(s[3:], 4),
    "pairs under ten dashes": lambda s: f"Solution\n----------\n{pairs(s)}",
    "pairs between ten dashes": lambda s: f"----------\n{pairs(s)}----------\n",
    "pairs with colons on a line": lambda s: spaced(each("{j}:{s}", s)),
    "java map": lambda s: "{" + spaced(each("{j}={s}", s), ", ") + "}",
    "julia dict": lambda s: f"Solution: Dict({spaced(each('{j} => {s}', s), ', ')})",
    "r vector": lambda s: f"[1] {spaced(s[:7])}\n[8] {s[7]}",
    "printed data frame": lambda s: "  job  start\n" + "".join(f"{j} {j + 1} {start}\n" for j, start in enumerate(s)),
    "java objects": lambda s: "Priority list: [1, 2, 3, 4, 5, 6, 7, 8]\n" + lines("Job[id={j}, start={s}]", s),
    "logged sentences": lambda s: lines("2024-03-01 12:00:01,123 INFO [main] Solver - job {j} start {s}", s),
    "intervals": lambda s: lines("Activity {j} (duration {p}): [{s}, {f})", s),
    "before another table": lambda s: f"Job Start\n{pairs(s)}Resource usage\n0 4\n1 4\n",
    "after a convergence log": lambda s: f"generation best\n{pairs(range(20, 12, -1))}result\n{pairs(s)}",
    "data frame as json": lambda s: f'{{"columns": ["job", "start"], "data": [{spaced(each("[{j}, {s}]", s), ",")}]}}',
    "with finishes": lambda s: lines("{j} {s} {f}", s),
    "with durations": lambda s: lines("{j} {s} {p}", s),
    "with modes": lambda s: lines("{j} 1 {s}", s),
    "sentences": lambda s: lines("Job {j} starts at {s} and ends at {f}", s),
    "keyed": lambda s: lines("activity={j} start={s} end={f}", s, 0),
    "spans": lambda s: lines("Task {j}: {s} - {f}", s),
    "subscripts": lambda s: lines("start[{j}] = {s}", s, 0),
    "rows": lambda s: f"{spaced(range(1, 9))}\n{spaced(s)}",
    "labelled rows": lambda s: f"Job: {spaced(range(8))}\nStart: {spaced(s)}",
    "csv": lambda s: "Finish,Activity,Note,Start\n" + lines('{f},{j},"a, b",{s}', s),
    "csv of finishes": lambda s: "job;end\n" + lines("{j};{f}", s),
    "csv from pandas": lambda s: ",start\n" + lines("{j},{s}.0", s, 0),
    "csv with decimal commas": lambda s: "sep=;\nMy results;;\n\nJOB;START TIME\n" + lines("{j};{s},0;", s),
    "markdown": lambda s: "| task | start |\n|---|---|\n" + lines("| {j} | {s} |", s),
    "mip values": lambda s: spaced(f"{t - 1e-7:.7f}" for t in s),
    "submission form": lambda s: (
        f"Makespan :{s[-1]}\n-----\nSolution\nJob \tMode \tStart Time\n" + lines("{j}\t1\t{s}", s)
    ),
    "json object": lambda s: f'{{"makespan": {s[-1]}, "durations": [1], "startTimes": {s}}}',
    "json nested": lambda s: (
        f'{{"config": {{"seed": 1}}, "result": {{"cmax": {s[-1]}, "schedule": {{"starts": {s}}}}}}}'
    ),
    "json mapping": lambda s: "{" + spaced(each('"{j}": {s}', s), ", ") + "}",
    "json pairs": lambda s: f"[{spaced(each('[{j}, {s}, {f}]', s), ', ')}]",
    "json objects": lambda s: '{"tasks": [' + spaced(each('{{"id": {j}, "start": {s}, "end": {f}}}', s, 0), ",") + "]}",
    "json keyed objects": lambda s: '{"schedule": {' + spaced(each('"{j}": {{"start": {s}}}', s), ",") + "}}",
    "json objects under unknown keys": lambda s: (
        f'{{"makespan": {s[-1]}, "zeiten": [' + spaced(each('{{"nr": {j}, "von": {s}, "bis": {f}}}', s), ",") + "]}"
    ),
    "json lines of activities": lambda s: lines('{{"job": {j}, "start": {s}}}', s),
    "json after a log": lambda s: f'loading 8 jobs\n{{"makespan": {s[-1]}, "starts": {s}}}\n',
    "json objects in a log": lambda s: (
        f"makespan: {s[-1]}\n[" + ",\n".join(each('{{"id": {j}, "start": {s}}}', s)) + "]\nbye"
    ),
    "minizinc": lambda s: (
        f"s = {LATE};\n----------\n% time 1\ns = array1d(1..8, {s});\nobjective = {s[-1]};\n----------\n"
    ),
    "minizinc json": lambda s: f'{{\n "s" : {s},\n "_objective" : {s[-1]}\n}}\n----------\n',
}


@pytest.mark.matrix(every=2)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_right_verdict(cli, layout):
    good = cli("check", BRIDGE_FILE, write("s", LAYOUTS[layout](OPTIMAL)), "--json")
    assert (good.code, good.json["verdict"], good.json["makespan"]) == (0, "verified", 8), good.out
    bad = cli("check", BRIDGE_FILE, "-", "--json", stdin=LAYOUTS[layout](OVERLOADED).encode("utf-16"))
    assert (bad.code, kinds(bad.json), bad.json["findings"][0]["activities"]) == (1, ["resource"] * 3, [2, 4, 6])


@pytest.fixture
def checked(cli):
    def call(text, *flags, instance=BRIDGE_FILE):
        return cli("check", instance, write("s.txt", text), "--json", *flags).json

    return call


def test_a_json_list_under_an_unknown_key_counts_only_if_its_values_show_a_schedule(checked):
    assert checked(f'{{"makespan": 8, "zeiten": {OPTIMAL}}}')["feasible"] is True
    assert checked(f'{{"makespan": 8, "zeiten": {list(BRIDGE.durations)}}}')["feasible"] is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (pairs(OPTIMAL).replace("5 5\n", ""), ["missing-activity"]),
        (pairs(OPTIMAL[:6]), ["missing-activity"] * 2),
        (pairs(OPTIMAL) + "5 5\n", ["duplicate-activity"]),
        (pairs(OPTIMAL) + "9 0\n", ["unknown-activity"]),
        (pairs(OPTIMAL[:-1], 0) + "3 0\n", ["duplicate-activity", "missing-activity"]),
        (spaced([*OPTIMAL, 0]), ["unknown-activity"]),
        (spaced([-1, *OPTIMAL[1:]]), ["negative-start"]),
        (spaced([*OPTIMAL[:-1], 8.5]), ["fractional-start"]),
        (str(OPTIMAL).replace("5", "null"), ["missing-activity"]),
        ("job,start\n" + pairs(OPTIMAL, separator=",").replace("5,5", "5,NA"), ["missing-activity"]),
        (lines("{j} {s} {f}", OPTIMAL).replace("5 5 7", "5 5 6"), ["wrong-duration"]),
        ("job start duration\n" + lines("{j} {s} {p}", OPTIMAL).replace("5 5 2", "5 5 1"), ["wrong-duration"]),
        (f"Makespan = 9\n{OPTIMAL}", ["wrong-makespan"]),
        (f"{OPTIMAL}\nThe best makespan found is 9.", ["wrong-makespan"]),
        (f"**Makespan:** 9\n{OPTIMAL}", ["wrong-makespan"]),
        (f"Completion time: 9\n{OPTIMAL}", ["wrong-makespan"]),
        (f"Primal Bound : +9.00e+00\n{OPTIMAL}", ["wrong-makespan"]),
        (f"(9, {OPTIMAL})", ["wrong-makespan"]),
        (f'{{"result": {{"objective": 9}}, "schedule": {OPTIMAL}}}', ["wrong-makespan"]),
        (f"makespan: 8, lower bound: 9\n{OPTIMAL}", ["false-lower-bound"]),
        (f"status: INFEASIBLE\n{OPTIMAL}", ["false-infeasible"]),
        ("=====UNSATISFIABLE=====\n", ["false-infeasible"]),
        ("makespan: 5", ["below-lower-bound"]),
        ("order: 1 2 3 4 5 6 6 8", ["duplicate-activity", "missing-activity"]),
        (f"Best known makespan: 5\nInitial makespan: 15\n{OPTIMAL}", []),
        (f"makespan: 11\nmakespan: 8\n{OPTIMAL}\nmakespan: 8", []),
    ],
)
def test_finding_kinds(checked, text, expected):
    assert kinds(checked(text)) == expected


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("status: optimal\n{}", "optimal"),
        ("Status = SolveStatus.OPTIMAL\n{}", "optimal"),
        ("Optimal solution found.\n{}", "optimal"),
        ("Result - Optimal solution found\n{}", "optimal"),
        ("solved to optimality, makespan 8 in 0.3 s\n{}", "optimal"),
        ('{{"starts": {}}}\n{{"status": "OPTIMAL_SOLUTION"}}', "optimal"),
        ("optimal: true\n{}", "optimal"),
        ("Optimal makespan: 8\n{}", "optimal"),
        ("makespan: 8 (optimal)\n{}", "optimal"),
        ("s = {};\n----------\n==========\n", "optimal"),
        ("status: not optimal\n{}", "feasible"),
        ("status: time limit reached\n{}", "unknown"),
        ("optimal: false\n{}", None),
        ("The solution may not be optimal\n{}", None),
        ("Optimal makespan: 8\nMakespan: 8\n{}", None),
    ],
)
def test_claims_of_optimality(checked, text, status):
    assert checked(text.format(OPTIMAL))["claims"]["status"] == status


@pytest.mark.parametrize(
    ("text", "flag", "right", "wrong"),
    [
        (spaced(OPTIMAL[1:]), "--dummies", "sink", "source"),
        (spaced(OPTIMAL[:-1]), "--dummies", "source", "sink"),
        (pairs(OPTIMAL[1:], 1), "--id-base", "0", "1"),
        ("1 3 4 2 6 5 7 8", "--layout", "order", "starts"),
    ],
)
def test_where_two_readings_differ_it_stops_and_names_the_flag(checked, text, flag, right, wrong):
    entry = checked(text)
    assert entry["verdict"] == "unchecked"
    assert f"{flag} {right}" in entry["reason"]
    assert [checked(text, flag, value)["verdict"] for value in (right, wrong)] == ["verified", "wrong"]


@pytest.mark.parametrize("text", [spaced(OPTIMAL[1:]), spaced(OPTIMAL[:-1]), pairs(OPTIMAL[1:]), pairs(OPTIMAL[:-1])])
def test_a_stated_makespan_shows_which_dummy_is_listed(checked, text):
    assert checked(f"makespan: 8\n{text}")["verdict"] == "verified"


def test_on_a_small_project_feasible_finishes_are_neither_assumed_nor_accused(checked):
    finishes = lines("{f}", OPTIMAL)
    assert "--times start or --times finish" in checked(finishes)["reason"]
    assert checked(finishes, "--times", "start")["verdict"] == "wrong"
    assert checked(finishes, "--times", "finish")["verdict"] == "verified"


def test_columns_can_be_named(checked):
    assert checked(lines("{s};7;{j}", OPTIMAL), "--columns", "start,-,activity")["verdict"] == "verified"
    text = "Beginn;Vorgang\n" + lines("{s};{j}", OPTIMAL)
    assert checked(text, "--columns", "activity=Vorgang,start=beginn")["verdict"] == "verified"
    assert "is no role" in checked(text, "--columns", "bogus")["reason"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no schedule"),
        ("Segmentation fault", "no schedule"),
        ("makespan: 8", "no schedule"),
        ("8", "no schedule"),
        ("1 2", "no schedule for the 8 activities"),
        ("[0 2 0 ... 4 7 8]", "abridged"),
        ("[0, 2, 0, 0, 5, 4", "never closed"),
        ('{"starts": [0, 2', "not valid JSON"),
        ('{"starts": [0, "soon"]}', "'soon' is not a number"),
        ("job,start\n1,0\n,2\n", "names no activity"),
        ("job,start\n1,0\n2,soon\n", "'soon' is not a number"),
        (f"starts: {OPTIMAL}\nstarts: {OVERLOADED}", "2 results"),
        (f"{spaced(OPTIMAL)}\n{spaced(OVERLOADED)}", "2 results"),
    ],
)
def test_what_is_not_understood_does_not_pass(cli, text, cause):
    run = cli("check", BRIDGE_FILE, write("s.txt", text))
    assert run.code == 2
    assert cause in run.err
    assert "s.txt" in run.err


@pytest.mark.parametrize("line", ["7", "Best fitness: 7", "Best solution found: 7", "Generation 99: best makespan = 7"])
def test_a_number_that_could_be_a_false_makespan_keeps_it_from_being_verified(checked, line):
    entry = checked(f"{line}\n{spaced(OPTIMAL)}")
    assert (entry["verdict"], len(entry["on_trust"])) == ("consistent", 1)


def test_an_activity_list_is_decoded_and_another_makespan_is_noted(checked):
    assert checked("bridge.rcp 8 [1, 3, 4, 2, 6, 5, 7, 8]")["verdict"] == "verified"
    entry = checked("makespan: 8\nactivity list: [1, 2, 5, 3, 4, 6, 7, 8]")
    assert (entry["verdict"], entry["findings"]) == ("consistent", [])
    assert "decoder may differ" in entry["on_trust"][0]
    assert "activity list" in entry["read_as"]


def test_a_schedule_with_dummies_for_an_instance_without(checked):
    write_project(core(BRIDGE), "b.dzn")
    for text in (spaced(OPTIMAL), pairs(OPTIMAL), pairs(OPTIMAL, 0), pairs(OPTIMAL[1:-1])):
        assert checked(text, instance="b.dzn")["verdict"] == "verified"
    assert checked(pairs(OVERLOADED), instance="b.dzn")["findings"][0]["activities"] == [1, 3, 5]


@pytest.mark.parametrize(
    "text",
    [
        "took 3\nDig 0\npour slab 2",
        "name,start\npour slab,2\ndig,0",
        '{"dig": 0, "pour slab": 2}',
        '[["dig", 0], ["pour slab", 2]]',
        "starts: 0 2",
    ],
)
def test_named_activities(checked, text):
    write_project(Project(durations=[2, 1], successors=[[1], []], activity_names=["dig", "pour slab"]), "p.json")
    assert checked(text, instance="p.json")["verdict"] == "verified"
    assert checked(text.replace("2", "1"), instance="p.json")["findings"][0]["activities"] == ["dig", "pour slab"]


@pytest.mark.parametrize("name", ["out.sol", "out.json"])
@pytest.mark.parametrize("instance", [BRIDGE_FILE, EXAMPLES / "house.json"])
def test_what_solve_writes_and_prints_is_read_back(cli, instance, name):
    solved = cli("solve", instance, "--output", name)
    for entry in (
        cli("check", instance, name, "--json").json,
        cli("check", instance, "-", "--json", stdin=solved.out.encode()).json,
    ):
        assert (entry["feasible"], entry["claims"]["status"], entry["findings"]) == (True, "optimal", [])


def test_a_workbook(cli):
    book = openpyxl.Workbook()
    for row in (
        [None, "Run of Monday"],
        [],
        [None, "Task", "Start"],
        *([None, *pair] for pair in enumerate(OVERLOADED, 1)),
    ):
        book.active.append(row)
    book.create_sheet("empty")
    stream = io.BytesIO()
    book.save(stream)
    assert kinds(cli("check", BRIDGE_FILE, write("s.xlsx", stream.getvalue()), "--json").json) == ["resource"] * 3
    assert "workbook is damaged" in cli("check", BRIDGE_FILE, write("s.xlsx", stream.getvalue()[:900])).err
