# ruff: noqa: E501 (each sample table reads best on one line)
import json
from pathlib import Path

import pytest

from rcpsp import Lag, Project, write_project
from rcpsp.instances.project_files import format_project
from tests.samples import BRIDGE, BRIDGE_FILE, EXAMPLES, LATE, OPTIMAL, OVERLOADED, kinds, pairs, write, zipped

# Each says: j301_1 43 (its optimum), j301_2 46 (one below its optimum), j301_3 no result.
TABLES = {
    "csv": "instance,makespan\nj301_1,43\nj301_2,46\nj301_3,NA\n",
    "no heading": "j301_1.sm 43\nj301_2.sm 46\nj301_3.sm timeout\n",
    "windows paths": '"C:\\\\data\\\\J301_1.SM"; 43; 1.5s\r\n"C:\\\\data\\\\J301_2.SM"; 46; 20ms\r\n"C:\\\\data\\\\J301_3.SM"; ; 1.1s\r\n',
    "decimal commas": "Lauf 3;;\n\nFile;Time (s);CMAX\nj301_1;0,5;43,0\nj301_2;1,25;46,0\n;;\nj301_3;60,0;-\nAverage;1;44,5\n",
    "group and number": "nb,Param,Instance,solution,time\n30;1;1;43;0.1\n30;1;2;46;0.1\n30;1;3;-1;0.1\n",
    "size column, no heading": "30 1 1 43 0.1\n30 1 2 46 0.2\n30 1 3 NA 0.3\n",
    "psplib's form": "Instance Set : j30\nMemory : 16 MB\n====\nPar Inst Makespan CPU-Time[sec.]\n---\n1 1 43 0.3\n1 2 46 0.1\n1 3 NA 9\n",
    "beside references": "name\toptimal\tbest known\tGA makespan\tgap\nj301_1\t43\t43\t43\t0\nj301_2\t47\t47\t46\t-2\nj301_3\t47\t47\t\t\n",
    "statuses": "problem|status|objective|lb\nj30_1_1|Optimum|43|43\nj30_1_2|Solution|46|40\nj30_1_3|TimeLimit|0|\n",
    "markdown": "| Instance | Makespan |\n|--|--|\n| j301_1 | 43 |\n| j301_2 | 46 |\n| j301_3 | N/A |\n",
    "two-word headings": "instance  lower bound  makespan  time (s)\nj301_1 40 43 1.0\nj301_2 40 46 1.0\nj301_3 NA NA 9.0\n",
    "stacked": "instance,makespan,time\nj301_1,43,1\n\ninstance,time,makespan\nj301_2,99,46\nj301_3,99,NA\n",
    "transposed": ",j301_1,j301_2,j301_3\nmakespan,43.0,46.0,\n",
    "printed data frame": "  instance  BKS  ours\n0 j301_1 43 43\n1 j301_2 47 46\n2 j301_3 47 NaN\n",
    "aligned headings": "Instance   Best known   Our makespan\nj301_1 43 **43**\nj301_2 47 46\nj301_3 47 -\n",
    "data frame as json": '{"instance": {"0": "j301_1", "1": "j301_2", "2": "j301_3"}, "makespan": {"0": 43, "1": 46, "2": null}}',
    "fenced json lines": '```json\n{"file": "j301_1", "cmax": 43}\n{"file": "j301_2", "cmax": 46}\n{"file": "j301_3", "cmax": null}\n```\n',
    "json": '{"j301_1": 43, "j301_2.sm": {"makespan": 46}, "j301_3": null}',
    "json list": '{"runs": [{"file": "j301_1", "makespan": 43}, {"file": "j301_2", "makespan": 46}, {"file": "j301_3", "makespan": null}]}',
    "json lines": '{"name": "j301_1", "obj": 43}\n{"name": "j301_2", "obj": 46}\n{"name": "j301_3", "obj": "timeout"}\n',
    "ghent": "# Author;A, B;;\nID;Type;Value;Time;Solution\n1;optimal;43;10;;;\n2;heuristic;46;NA\n3;heuristic;NA;NA\n",
    "log": "Solving j301_1.sm\nmakespan: 43\nSolving j301_2.sm\nmakespan: 46\nSolving j301_3.sm\nmakespan: none\n",
    "log lines": "j301_1.sm: makespan=43 time=0.1\nj301_2.sm: makespan=46 time=0.2\nj301_3.sm: makespan=NA time=9\n",
}


def verdicts(run):
    return [(entry["instance"], entry["verdict"]) for entry in run.json["entries"]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("layout", TABLES)
def test_a_table_needs_no_instances(audit, layout, encoding):
    run = audit(write("j30.txt", TABLES[layout], encoding))
    assert (run.code, verdicts(run)) == (1, [("j301_1", "consistent"), ("j301_2", "wrong")]), run.out
    assert kinds(run.json["entries"][1]) == ["below-lower-bound"]
    assert run.json["summary"]["no_result"] == 1


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("j301_1,44,optimal,", ["false-optimal"]),
        ("j301_1,44,kOptimal,", ["false-optimal"]),
        ("j301_1,44,feasible,44", ["false-lower-bound"]),
        ("j301_1,,infeasible,", ["false-infeasible"]),
        ("j301_1,infeasible,,", ["false-infeasible"]),
        ("j301_1,0,feasible,", ["below-lower-bound"]),
        ("j301_1,44,timeout,42.3", []),
        ("j1201_1,105,optimal,105", []),
    ],
)
def test_claims_in_a_table(audit, row, expected):
    (entry,) = audit(write("t.csv", f"instance,makespan,status,lower bound\n{row}\n")).json["entries"]
    assert (kinds(entry), entry["line"], entry["feasible"]) == (expected, 2, None)


def test_a_boolean_column_claims_optimality(audit):
    run = audit(
        write(
            "t.csv",
            "file,feasible,make_span,optimized\nj301_1,True,44,True\nj301_1,True,44,False\nj301_1,False,0,False",
        )
    )
    assert [kinds(entry) for entry in run.json["entries"]] == [["false-optimal"], []]


def test_an_unsupported_record_is_flagged_and_not_wrong(cli, audit):
    run = audit(write("t.csv", "j1206_1,142\n"))
    assert (run.code, run.json["entries"][0]["record"], run.json["summary"]["unsupported_records"]) == (
        0,
        "unsupported",
        1,
    )
    assert "unsupported record: 142 is below the best known 143" in cli("audit", "t.csv").out


@pytest.mark.parametrize("text", ["par,inst,makespan\n1,1,43\n1,2,47\n", "1;optimal;43;1\n2;optimal;47;1\n"])
def test_a_table_that_names_no_set_is_asked_about(audit, text):
    run = audit(write("t.csv", text))
    assert run.code == 2
    assert "--set j30" in run.json["entries"][0]["reason"]
    assert [entry["makespan"] for entry in audit("t.csv", "--set", "J30").json["entries"]] == [43, 47]


def test_one_bad_row_or_file_never_costs_the_rest(audit):
    write("r/t.csv", "instance,makespan,time\nj301_1,4x3,1\nj301_2,47,1\nj3099_1,5,1\nj301_3,1,5,0\nown.mm,5,1\n")
    write("r/u.jsonl", '{"instance": "j301_1", "makespan": 43}\n{"instance": "j30\n')
    write("r/v.zip", "not a zip")
    write("r/j301_1.sol", "")
    run = audit("r")
    assert (run.code, run.json["summary"]["consistent"], run.json["summary"]["unchecked"]) == (2, 2, 7)
    assert audit("r", "--allow-unchecked").code == 0
    write("r/w.csv", "j301_1 makespan: 1")
    assert audit("r").code == 1


def test_a_run_that_checked_nothing_exits_2(audit):
    Path("empty").mkdir()
    for path in ("empty", "missing.csv", write("na.csv", "instance,makespan\nj301_1,NA\n"), BRIDGE_FILE):
        assert audit(path, "--allow-unchecked").code == 2


def test_a_folder_lists_what_it_passed_over_and_uses_its_own_instances(audit):
    files = {
        "README.md": "j301_1 1",
        "plot.bin": b"\0\1\2\0\0",
        "notes.txt": "Run 3\nsee you",
        "config.json": '{"population": 100, "rates": {"mutation": 0.1}}',
        ".hidden": "",
        "data/bridge.rcp": format_project(BRIDGE, "rcp"),
        "out/best_bridge_run.txt": pairs(OPTIMAL),
        "out/bridge/stdout.log": pairs(OVERLOADED),
        "out/bridge.json": json.dumps({"starts": LATE}),
    }
    for flags in ([], ["--jobs", 2]):
        run = audit(write("theirs.zip", zipped(files)), *flags)
        assert [verdict for _, verdict in verdicts(run)] == ["verified", "verified", "wrong"]
        assert {item["source"].removeprefix("theirs.zip/") for item in run.json["passed_over"]} == set(list(files)[:6])
        assert "(activity, start) for each activity, ids from 1 (UTF-8)" in run.json["files"][0]["read_as"]


MANY = {
    "headings": lambda runs: "".join(f"Instance: {name}\n{pairs(starts)}\n" for name, starts in runs),
    "claims after": lambda runs: "".join(f"{name}.rcp\n{starts}\nmakespan: {starts[-1]}\n" for name, starts in runs),
    "names after": lambda runs: "".join(f"{pairs(starts)}{name}.rcp makespan: {starts[-1]}\n" for name, starts in runs),
    "long json": lambda runs: json.dumps(
        [
            {"file": name, "seed": run, "job": j, "start": starts[j]}
            for run, (name, starts) in enumerate(runs)
            for j in range(8)
        ]
    ),
    "one line each": lambda runs: "".join(f"{name}.rcp {' '.join(map(str, starts))}\n" for name, starts in runs),
    "long csv": lambda runs: (
        "instance,run,job,start\n"
        + "".join(f"{name},{run},{j + 1},{starts[j]}\n" for j in range(8) for run, (name, starts) in enumerate(runs))
    ),
    "a column for each start": lambda runs: (
        f"instance,{','.join(f's{j}' for j in range(8))}\n"
        + "".join(f"{name},{str(starts)[1:-1]}\n" for name, starts in runs)
    ),
    "list in a cell": lambda runs: (
        "instance,makespan,starts\n" + "".join(f'{name},{starts[-1]},"{starts}"\n' for name, starts in runs)
    ),
    "json lines": lambda runs: "".join(
        json.dumps({"instance": name, "starts": starts}) + "\n" for name, starts in runs
    ),
}


@pytest.mark.parametrize("layout", MANY)
def test_many_schedules_in_one_file(audit, layout):
    for name in ("one", "two"):
        write_project(BRIDGE, write(f"i/{name}.rcp", ""))
    run = audit(
        write("all.txt", MANY[layout]([("one", OPTIMAL), ("two", OVERLOADED), ("two", LATE)])), "--instances", "i"
    )
    assert verdicts(run) == [("one", "verified"), ("two", "wrong"), ("two", "verified")], run.out


@pytest.mark.parametrize(
    ("rows", "schedules", "wrong"),
    [
        ([8], [LATE], 1),
        ([9], [LATE], 0),
        ([10], [LATE], 0),
        ([8, 9], [LATE], 0),
        ([8], [LATE, OPTIMAL], 0),
    ],
)
def test_a_table_is_compared_with_its_own_schedules(audit, rows, schedules, wrong):
    write("r/table.csv", "instance,makespan\n" + "".join(f"bridge,{makespan}\n" for makespan in rows))
    for run, starts in enumerate(schedules):
        write(f"r/solutions/bridge_run{run}.sol", pairs(starts))
    entries = audit("r", "--instances", BRIDGE_FILE).json["entries"]
    assert [kind for entry in entries for kind in kinds(entry)] == ["wrong-makespan"] * wrong


@pytest.mark.parametrize(
    ("schedules", "counted"), [([[0, 0, 0, 0, 5, 4, 7, 8]], 0), ([[0, 0, 0, 0, 5, 4, 7, 8], OPTIMAL], 1)]
)
def test_a_row_that_only_an_infeasible_schedule_backs_stays_out_of_the_figures(audit, schedules, counted):
    write("r/table.csv", "instance,makespan\nbridge,8\n")
    for run, starts in enumerate(schedules):
        write(f"r/bridge_run{run}.sol", pairs(starts))
    report = audit("r", "--instances", BRIDGE_FILE, "--bounds", write("b.csv", "bridge,8,8\nother,1,2\n")).json
    assert report["sets"][0]["instances"] == counted
    assert any(note.startswith("the feasible") for note in report["entries"][-1]["notes"]) == bool(counted)


def test_a_table_is_not_blamed_for_somebody_elses_schedule(audit):
    write("all/ann/table.csv", "instance,makespan\nbridge,8\n")
    write("all/bob/table.csv", "instance,makespan\nbridge,9\n")
    write("all/bob/bridge.sol", pairs(LATE))
    assert audit("all", "--instances", BRIDGE_FILE).code == 0


def test_anybodys_schedule_refutes_anybodys_optimum(audit):
    write("r/t.csv", "instance,makespan,status\nbridge,9,optimal\nbridge,10,feasible\n")
    write("r/bridge.sol", pairs(OPTIMAL))
    entry = audit("r", "--instances", BRIDGE_FILE).json["entries"][1]
    assert (kinds(entry), entry["evidence"]["starts"]) == (["false-optimal"], OPTIMAL)


@pytest.mark.parametrize(
    "table",
    [
        "name,lower,upper\nbridge,{},{}\nother,1,2\n",
        "bridge.rcp;{};{}\nother;1;2\n",
        "Title;Mine\nNumber;2\nID;Ref1;LB value;UB value\n1;bridge.rcp;{};{}\n2;other.rcp;1;0\nID;1\n# Author;x\n",
    ],
)
def test_bounds_of_other_sets_and_records(cli, audit, table):
    flags = (write("bridge.sol", pairs(OPTIMAL)), "--instances", BRIDGE_FILE, "--bounds", "b.csv")
    write("b.csv", table.format(8, 9))
    run = audit(*flags)
    assert (run.code, run.json["entries"][0]["record"], run.json["sets"][0]["missing"]) == (0, "new", ["other"])
    assert audit(write("t.csv", "instance,makespan\nrcpsp_bridge,7\n"), "--bounds", "b.csv").code == 1

    write("b.csv", table.format(9, 9))
    run = cli("audit", *flags)
    assert run.code == 0
    assert "THE BOUND TABLE IS WRONG" in run.out
    assert "THE BOUND TABLE IS WRONG" in run.err

    write("b.csv", table.format(2, 3))
    assert "were not used" in audit(*flags).json["entries"][0]["notes"][0]
    write("b.csv", table.format(10, 9))
    assert "is above its upper bound" in audit(*flags).err


def test_prove_settles_claims_and_saves_the_refutation(cli, audit):
    write("r/bridge_a.sol", f"status: optimal\n{OPTIMAL}")
    assert verdicts(audit("r", "--instances", BRIDGE_FILE)) == [("bridge", "consistent")]
    assert verdicts(audit("r", "--instances", BRIDGE_FILE, "--prove", 30)) == [("bridge", "verified")]
    (saved,) = Path("rcpsp-evidence").iterdir()
    assert cli("check-proof", BRIDGE_FILE, saved, "--json").json["lower_bound"] == 8

    write("r/bridge_a.sol", f"status: optimal\n{LATE}")
    run = audit("r", "--instances", BRIDGE_FILE, "--prove", 30)
    (entry,) = run.json["entries"]
    assert (run.code, kinds(entry)) == (1, ["false-optimal"])
    evidence = cli("check", BRIDGE_FILE, entry["evidence"]["file"], "--json").json
    assert (evidence["verdict"], evidence["makespan"]) == ("verified", 8)


def test_prove_says_when_it_lacks_the_instance(audit):
    run = audit(write("t.csv", "instance,makespan,status\nj1206_1,143,optimal\n"), "--prove", 1)
    assert "rcpsp data j120" in run.json["entries"][0]["notes"][0]


def test_a_file_with_a_psplib_name_and_other_content_gets_no_psplib_bounds(audit):
    write_project(BRIDGE, write("i/j301_1.sm", ""))
    run = audit(write("t.csv", "j301_1,8\n"), write("j301_1.sol", pairs(OPTIMAL)), "--instances", "i")
    assert (run.code, run.json["summary"]["table_errors"], run.json["sets"]) == (0, 0, [])
    assert "is not PSPLIB's" in run.json["entries"][0]["notes"][0]


def test_the_fields_figures(audit):
    (figures,) = audit(write("t.csv", "instance,makespan\nj301_1,43\nj301_1,50\nj301_2,94\nj301_3,1\n")).json["sets"]
    assert (figures["instances"], figures["optimal"], figures["above_best_known"]) == (2, 1, 50.0)
    assert figures["above_critical_path"] == pytest.approx(50 * (43 / 38 + 94 / 42) - 100, abs=1e-3)
    assert (len(figures["missing"]), figures["missing"][0]) == (478, "j301_3")


def test_the_terminal_has_the_summary_first_and_one_example(cli):
    run = cli("audit", write("t.csv", "instance,makespan\n" + "j301_1,1\n" * 25), "--problem", "standard")
    assert run.out.startswith("25 results: 0 verified, 0 consistent, 25 wrong, 0 unchecked")
    assert run.out.count("below the optimum") == 1


def test_the_examples(audit):
    run = audit(EXAMPLES / "audit")
    assert [kinds(entry)[:1] for entry in run.json["entries"]] == [
        [],
        ["resource"],
        [],
        [],
        ["below-lower-bound"],
        ["false-optimal"],
    ]


def test_what_a_row_may_mean_but_does_not_say_is_noted(audit):
    run = audit(write("t.csv", "instance;makespan;status\nj301_1;44*;\nj301_1;44;geloest\nj301_1;1,200;\n"))
    star, status, thousands = run.json["entries"]
    assert "star" in star["on_trust"][-1]
    assert "'geloest' is not understood" in status["on_trust"][-1]
    assert "thousands separator" in thousands["reason"]


def test_columns_leave_clear_tables_in_a_folder_alone_and_a_member_can_be_named(audit):
    write("r.zip", zipped({"a.csv": "instance,makespan,gap\nj301_1,43,5\n", "b.csv": "j301_1,50,44\n"}))
    assert [entry["makespan"] for entry in audit("r.zip", "--columns", "makespan=3").json["entries"]] == [43, 44]
    assert [entry["makespan"] for entry in audit("r.zip/a.csv", "--columns", "makespan=3").json["entries"]] == [5]


def test_check_uses_a_certificate_of_infeasibility(cli):
    # Each must start while the other runs, and there is room for one.
    lags = [Lag(0, 1, -1), Lag(1, 0, -1)]
    write_project(Project(durations=[2, 2], demands=[[1], [1]], capacities=[1], lags=lags), "p.json")
    assert cli("prove", "p.json", "--output", "p.proof").code == 0
    check = ("check", "p.json", write("s", "status: infeasible"), "--json")
    assert cli(*check).json["verdict"] == "consistent"
    entry = cli(*check, "--certificate", "p.proof").json
    assert (entry["verdict"], entry["proved"]) == ("verified", True)


@pytest.mark.parametrize("cell", ["9.000", "12.500", "12,000"])
def test_three_decimals_accuse_nobody_where_they_may_be_thousands(audit, cell):
    for name, duration in (("long", 9000), ("short", 40)):
        write_project(Project(durations=[duration]), write(f"i/{name}.rcp", ""))
    table = write("table.csv", f"instance;makespan\nlong;{cell}\nshort;{cell}\n")
    long, short = audit(table, "--instances", "i", "--columns", "instance,makespan", "--problem", "standard").json[
        "entries"
    ]
    assert (long["verdict"], "thousands separator" in long["reason"]) == ("unchecked", True)
    assert kinds(short) == ["below-lower-bound"]
