"""What drafting makes of ordinary files, the keys of a rule, and the file that --draft writes."""

import io
import json
import tomllib
import zipfile
from pathlib import Path

import pytest

from rcpsp import Project, write_project
from rcpsp.golden.names import matching
from tests.samples import BRIDGE_FILE, LATE, OPTIMAL, OVERLOADED, decoded, kinds, pairs, spaced, write, zipped
from tests.unit.audit.test_series import workbook

J30 = matching("j30")[20:44]
LOW = "below-lower-bound"
SOUND = "instance,makespan\nj301_1,43\nj301_2,47\n"


def judged(report):
    return [(it["instance"], it["makespan"], *(kinds(it) or [it["verdict"]])) for it in report["entries"]]


def rows(template, change=0):
    """A line for each of 24 instances. ``change`` is added to the fifth's optimum."""
    values = ((row, row.upper_bound + change * (at == 4), at) for at, row in enumerate(J30))
    return "".join(template.format(name=row.instance, opt=row.upper_bound, z=z, n=n * 37 % 11) for row, z, n in values)


def strict(book):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in (("spreadsheetml/2006/main", "spreadsheetml/main"), ("officeDocument/2006/", "officeDocument/")):
        old, new = f"http://schemas.openxmlformats.org/{old}", f"http://purl.oclc.org/ooxml/{new}"
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    return zipped(parts)


# The optima of j301_1 to j301_4 are 43, 47, 47 and 62. Each says: j301_4 62, j301_2 45.
TABLES = {
    "status second.csv": "instance,status,seconds,makespan\nj301_4,optimal,3,62\nj301_2,feasible,80,45\n",
    "tasks.csv": "id,instance,jobs,makespan\n1,j301_4,30,62\n2,j301_2,30,45\n",
    "comment.csv": "# host 3, 2 threads\n# second try\nj301_4,62\nj301_2,45\n",
    "tuples.txt": "j301_4.sm (0.25, 62) 1.75   j301_2.sm (0.5, 45) 2.25\n",
    "merged.yaml": "- &base {instance: j301_4, makespan: 62}\n- <<: *base\n  instance: j301_2\n  makespan: 45\n",
    "strict.xlsx": strict(workbook({"a": [("instance", "makespan"), ("j301_4", 62), ("j301_2", 45)]})),
    "summary.xlsx": workbook(
        {"a": [("instance", "makespan"), ("j301_4", 62, None, "solved", 2), ("j301_2", 45, None, "errors", 0)]}
    ),
    "stacked.xlsx": workbook(
        {
            "a": [
                ("instance", "makespan", "LB"),
                ("j301_4", 62, 55),
                (),
                ("instance", "LB", "makespan"),
                ("j301_2", 42, 45),
            ]
        }
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_an_ordinary_table(audited, name):
    assert judged(audited({name: TABLES[name]})) == [("j301_4", 62, "consistent"), ("j301_2", 45, LOW)]


def test_a_heading_is_believed_whatever_its_values(audited):
    text = "instance,makespan\n" + "".join(f"{row.instance},{[3, 300][at % 2]}\n" for at, row in enumerate(J30))
    assert [it["verdict"] for it in audited({"t.csv": text})["entries"]] == ["wrong", "consistent"] * 12


def test_unlabelled_values_that_are_all_too_low_are_suspected(audited):
    report = audited({"mine.txt": rows("reached for {name}.sm\t{n}.0\n").replace("\t0.", "\t12."), "t.csv": SOUND})
    assert sum(bool(it["findings"] or it["suspicion"]) for it in report["entries"]) == 24


def test_one_bad_cell_does_not_drop_an_unlabelled_column(audited):
    report = audited({"t.csv": rows("{name}.sm,{opt},{z}\n", 2 - J30[4].upper_bound)})
    assert (report["summary"]["consistent"], report["summary"]["wrong"]) == (47, 1)


def test_own_results_are_no_copy_of_the_optima_beside_them(audited):
    report = audited({"opt.csv": "ins,mk,lb,ub,opt\n" + rows("{name},{z},{opt},{opt},{opt}\n", -1), "t.csv": SOUND})
    assert [it["instance"] for it in report["entries"] if LOW in kinds(it)] == [J30[4].instance]


def test_a_column_of_statuses_needs_no_known_heading(audited):
    report = audited({"t.csv": "ins,mk,how\n" + rows("{name},{z},OPT\n", 3)})
    assert [kinds(it) for it in report["entries"] if it["findings"]] == [["false-optimal"]]


def test_a_told_set_is_not_overruled_by_its_sibling(audited, data):
    places = [it for name in ("pack", "pack_d") for it in ("--instances", data / f"sets/single-mode/{name}.rcp.zip")]
    (entry,) = audited({"t.csv": "instance,makespan\nPack004.rcp,200\n"}, *places, "--set", "pack_d.rcp")["entries"]
    assert (entry["set"], kinds(entry)) == ("pack_d.rcp", [LOW])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.csv", "instance,makespan,status,error\nj301_1,43,optimal,\nj301_4,,infeasible,out of memory\n"),
        ("t.yaml", "- instance: j301_1\n  makespan: 43\n- instance: j301_4\n  makespan: .inf\n"),
        ("t.yaml", "- instance: j301_1\n  makespan: 43\n- instance: j301_4\n  makespan: .NaN\n"),
        ("t.json", '{"j301_1": {"makespan": 43}, "j301_4": {"makespan": 16384}}'),
    ],
)
def test_a_failed_run_claims_nothing(audited, name, text):
    report = audited({name: text})
    assert (judged(report), report["summary"]["no_result"]) == ([("j301_1", 43, "consistent")], 1)


def test_a_bound_without_a_makespan_is_judged(audited):
    report = audited({"t.csv": "instance,lower bound,makespan\nj301_1,40,43\nj301_4,63,NA\n"})
    assert judged(report)[1] == ("j301_4", None, "false-lower-bound")


@pytest.mark.parametrize(
    "text",
    [
        "instance,makespan\nj301_1,43\nj301_2,47\nj301_3,47\n,20\n",
        "".join(f"Solving j301_{n}.sm\nmakespan: {z}\n" for n, z in enumerate((43, "", 47, 62), 1)),
        "".join(f"Solving j301_{n}.sm\nmakespan: {z}\n" for n, z in enumerate((43, "nan", 47, "none"), 1)),
    ],
    ids=["no name", "no makespan", "nan"],
)
def test_a_gap_does_not_make_a_result_vanish(audited, text):
    summary = audited({"t.txt": text})["summary"]
    assert sum(summary[key] for key in ("consistent", "wrong", "unchecked", "no_result", "unread")) == 4


def test_an_unknown_name_costs_only_its_own_row(audited):
    report = audited({"t.csv": SOUND + "j3099_77,50\n"})
    assert [it["verdict"] for it in report["entries"]] == ["consistent", "consistent", "unchecked"]


@pytest.mark.parametrize("damage", ["7000", "nan", None])
@pytest.mark.parametrize(
    "layout",
    [
        lambda s: f"{spaced(range(1, 33))}\n{spaced(filter(None, s))}\n",
        lambda s: f"start times: {spaced(filter(None, s))}\n",
        lambda s: "".join(f"{j} {start}\n" for j, start in enumerate(s, 1) if start),
    ],
    ids=["rows", "labelled", "pairs"],
)
def test_a_damaged_schedule_in_a_log_does_not_vanish(audited, projects, layout, damage):
    starts = {name: list(map(str, decoded(projects[name]))) for name in ("sitea", "siteb", "sitec")}
    starts["siteb"][9] = damage
    report = audited({"all.txt": "".join(f"{name}.rcp\n{layout(s)}" for name, s in starts.items())})
    first, damaged, last = (it["verdict"] for it in report["entries"])
    assert (first, damaged in ("wrong", "unchecked"), last) == ("verified", True, "verified")


@pytest.fixture
def checked(cli):
    return lambda text, instance=BRIDGE_FILE: cli("check", instance, write("s.txt", text), "--json").json


def test_the_ends_of_a_row_are_not_dropped_to_make_it_fit(checked, projects):
    starts = decoded(projects["sitea"])
    assert checked(f"{starts[-1]}\n{spaced([4, *starts[1:]])}", "i/sitea.rcp")["verdict"] == "wrong"
    assert checked(f"{starts[-1]}\n{spaced([*starts[:-1], starts[-1] - 1])}", "i/sitea.rcp")["verdict"] == "wrong"


def test_a_makespan_beside_a_markdown_table_is_a_claim(audited):
    table = "| task | start |\n|--|--|\n" + "".join(f"| {j} | {start} |\n" for j, start in enumerate(LATE, 1))
    assert judged(audited({"bridge.md": f"## Plan\n\n{table}\nMakespan: 8\n"})) == [("bridge", 9, "wrong-makespan")]


def test_names_stay_text(checked):
    write_project(
        Project(durations=[2, 1, 1], successors=[[1], [2], []], activity_names=["2.1", "2.10", "02.1"]), "p.json"
    )
    assert checked("activity,start\n2.10,2\n2.1,0\n02.1,3\n", "p.json")["verdict"] == "verified"


def variables(template, starts):
    return "".join(template.format(j=j, s=start) for j, start in enumerate(starts, 1) if start)


def stream(*messages):
    return "".join(json.dumps(message) + "\n" for message in messages)


def gurobi_json(starts):
    values = [{"VarName": f"start[{j}]", "X": start} for j, start in enumerate(starts, 1) if start]
    return json.dumps({"SolutionInfo": {"Status": 9, "ObjVal": starts[-1]}, "Vars": values})


HIGHS = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 9\nObjective_bound 7\n# Columns 8\n"
# The makespan, the claimed status, and the findings.
SOLVER_FILES = {
    "gurobi's json": (gurobi_json(OVERLOADED), 7, {"resource"}),
    "docplex": ("objective: 9.000\n" + variables("  start_{j}={s}.000\n", LATE), 9, set()),
    "printAttr": ("    Variable    X\n-----------------\n" + variables("    start[{j}]    {s}\n", LATE), 9, set()),
    "cbc's gap": (
        "Optimal (within gap tolerance) - objective value 8.00000000\n"
        + "".join(f" {j} start_{j + 1}  {start}  0\n" for j, start in enumerate(LATE)),
        9,
        {"wrong-makespan"},
    ),
    "cbc without zeros": (
        "Stopped on time - objective value 9.00000000\n" + variables(" {j} start_{j}  {s}  0\n", LATE),
        9,
        set(),
    ),
    "highs' gap": (HIGHS + "".join(f"start_{j} {start}\n" for j, start in enumerate(LATE, 1)), 9, set()),
    "all solutions": (f"s = {OPTIMAL};\n----------\ns = {LATE};\n----------\n==========\n", 9, set()),
    "equal makespans": (f"s = {LATE};\nmakespan = 9\n----------\n" * 2 + "==========\n", 9, set()),
    "several": (f"{spaced(LATE)}\n----------\n{spaced(OPTIMAL)}\n----------\n", 8, set()),
    "sections": (stream({"type": "solution", "output": {"plan": f"s = {LATE}\n", "raw": f"s = {LATE}\n"}}), 9, set()),
}


@pytest.mark.parametrize("name", SOLVER_FILES)
def test_a_solvers_file(cli, name):
    text, makespan, findings = SOLVER_FILES[name]
    entry = cli("check", BRIDGE_FILE, write("s.txt", text), "--json").json
    assert (entry["makespan"], set(kinds(entry))) == (makespan, findings), entry["reason"]
    assert entry["claims"]["status"] != "optimal"


def test_cbcs_relaxation_is_no_schedule(checked):
    values = variables(" {j} start_{j}  {s}.25  0\n", OVERLOADED)
    stopped = checked(f"Stopped on time (no integer solution - continuous used) - objective value 7.25\n{values}")
    assert (stopped["verdict"], stopped["findings"]) == ("unchecked", [])
    assert kinds(checked(f"Infeasible - objective value 7.25\n{values}")) == ["false-infeasible"]


@pytest.fixture
def ruled(audited):
    """The report on one file, under a rule with these keys."""
    return lambda name, content, keys, *flags: audited(
        {name: content}, "--rules", write("rules.toml", f'["{name}"]\n{keys}\n'), *flags
    )


def test_sheet(ruled):
    book = workbook({name: [("instance", "makespan"), ("j301_1", z)] for name, z in (("old", 40), ("new", 44))})
    assert judged(ruled("b.xlsx", book, 'sheet = "new"')) == [("j301_1", 44, "consistent")]


@pytest.mark.parametrize("keys", ["", 'table = "table 1"\ncolumns = "instance,makespan"'])
def test_a_rule_may_name_the_only_sheet(ruled, keys):
    book = workbook({"new": [("instance", "makespan"), ("j301_1", 44)]})
    report = ruled("b.xlsx", book, f'sheet = "new"\n{keys}')
    assert (judged(report), report["unread"]) == ([("j301_1", 44, "consistent")], [])
    assert ruled("b.xlsx", book, f'sheet = "old"\n{keys}')["unread"]


def test_table(ruled):
    text = "instance,makespan\nj301_1,40\n\ninstance,time,makespan\nj301_2,1,48\n"
    keys = 'table = "table 2"\ncolumns = "instance=instance, makespan=makespan"'
    assert judged(ruled("t.csv", text, keys, "--rules-only")) == [("j301_2", 48, "consistent")]


def test_table_as_a_key_path(ruled):
    text = json.dumps({key: [{"on": "j301_1", "got": z}] for key, z in (("warm", 40), ("runs", 44))})
    keys = 'table = "/runs/*"\ncolumns = "instance=on, makespan=got"'
    assert judged(ruled("t.json", text, keys, "--rules-only")) == [("j301_1", 44, "consistent")]


@pytest.mark.parametrize(("lines", "expected"), [("3..4", [3, 4]), ("4..", [4, 5]), ("..2", [2])])
def test_rows(ruled, lines, expected):
    report = ruled("t.csv", SOUND + "j301_3,47\nj301_4,62\n", f'rows = "{lines}"')
    assert [it["line"] for it in report["entries"]] == expected


def test_skip(ruled):
    text = "instance,phase,makespan\nj301_1,relaxed,30\nj301_1,final,43\n"
    assert judged(ruled("t.csv", text, 'skip = { phase = ["relaxed"] }')) == [("j301_1", 43, "consistent")]


@pytest.mark.parametrize("columns", ["", 'columns = "instance=instance, makespan=makespan"'])
def test_names(ruled, columns):
    keys = f'names = {{ first = "j301_1", "07" = "j301_4" }}\n{columns}'
    report = ruled("t.csv", "instance,makespan\nfirst,43\n07,61\n", keys)
    assert judged(report) == [("j301_1", 43, "consistent"), ("j301_4", 61, LOW)]


@pytest.mark.parametrize("columns", ["", 'columns = "makespan=makespan"'])
def test_instance_order(ruled, columns):
    keys = f'instance-order = ["j301_4", "j301_1"]\n{columns}'
    report = ruled("t.csv", "makespan,time\n61,0.5\n43,0.1\n50,0.2\n", keys)
    assert [(it["instance"], it["verdict"]) for it in report["entries"]] == [
        ("j301_4", "wrong"),
        ("j301_1", "consistent"),
        (None, "unchecked"),
    ]


@pytest.mark.parametrize("heading", ["status", "how"])
def test_statuses(ruled, heading):
    text = f"instance,makespan,{heading}\nj301_1,44,DONE\nj301_2,48,OPT\n"
    report = ruled("t.csv", text, 'statuses = { DONE = "optimal", OPT = "feasible" }')
    assert judged(report) == [("j301_1", 44, "false-optimal"), ("j301_2", 48, "consistent")]


def test_optimal_within(ruled):
    text = "instance,makespan,time\nj301_1,44,59.9\nj301_2,48,60\nj301_3,48,timeout\n"
    assert [kinds(it) for it in ruled("t.csv", text, "optimal_within = 60")["entries"]] == [["false-optimal"], [], []]


def test_group_by(ruled):
    text = (
        "instance,way,budget,makespan\nj301_1,up,1000,45\nj301_1,up,5000,44\nj301_1,down,1000,43\nj301_2,up,1000,47\n"
    )
    report = ruled("t.csv", text, 'group_by = ["way", "budget"]')
    assert {it["name"]: it["instances"] for it in report["series"]} == {
        "up budget 1000": 2,
        "up budget 5000": 1,
        "down budget 1000": 1,
    }


@pytest.mark.parametrize(("key", "expected"), [("", True), ("confirmed = true", True), ("confirmed = false", False)])
def test_confirmed(ruled, key, expected):
    report = ruled("t.csv", SOUND, f'problem = "standard"\n{key}')
    assert [it["confirmed"] for it in report["families"]] == [expected]


def test_like_files_are_one_family(audited):
    files = {f"run{seed}.csv": f"instance,makespan\nj301_1,{41 + seed}\nj301_2,NA\n" for seed in (1, 2, 3)}
    families = audited(files | {"other/x.json": '{"j301_4": 62}'})["families"]
    assert sorted(it["files"] for it in families) == [["other/x.json"], sorted(files)]
    family = max(families, key=lambda it: len(it["files"]))
    assert [family[key] for key in ("confirmed", "consistent", "wrong", "no_result")] == [False, 2, 1, 3]
    assert "makespan=makespan" in family["rule"]["columns"]


def test_a_draft_has_sample_lines_and_is_not_confirmed(audited):
    audited({"t.csv": SOUND + "j301_3,47\nj301_4,62\n"}, "--draft", "d.toml")
    text = Path("d.toml").read_text(encoding="utf-8")
    comments = [line for line in text.splitlines() if line.startswith("#")]
    assert [any(line.endswith(sample) for line in comments) for sample in SOUND.splitlines()] == [True] * 3
    assert ("j301_4" in text, "Evidence" in text) == (False, True)
    assert [rule["confirmed"] for rule in tomllib.loads(text).values()] == [False]


def test_a_draft_keeps_what_is_in_the_file(audited):
    audited({"t.csv": SOUND}, "--draft", "d.toml")
    drafted = Path("d.toml").read_text(encoding="utf-8").replace("confirmed = false", "confirmed  =  true  # seen")
    edited = f"# Mine.\n[old]\nexclude = true # stale\n\n{drafted}"
    write("d.toml", edited)
    for _ in range(2):
        audited({"bridge.sol": pairs(OPTIMAL)}, "--draft", "d.toml")
    text = Path("d.toml").read_text(encoding="utf-8")
    assert (text.startswith(edited), len(tomllib.loads(text))) == (True, 3)


def test_a_draft_does_not_overwrite_another_file(cli):
    run = cli("audit", write("t.csv", SOUND), "--draft", write("notes.txt", "Dear diary"))
    assert (run.code, Path("notes.txt").read_text(encoding="utf-8")) == (2, "Dear diary")


@pytest.mark.parametrize("name", ["run [1].csv", 'a "b".csv', "é#x.csv"])
def test_a_draft_finds_a_file_with_an_odd_name_again(audited, name):
    drafted = audited({name: SOUND}, "--draft", "d.toml")
    assert (len(drafted["entries"]), audited({}, "--rules", "d.toml", "--rules-only")["entries"]) == (
        2,
        drafted["entries"],
    )
