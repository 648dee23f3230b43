# ruff: noqa: E501 (each sample reads best on one line)
"""Every column that could be a makespan is judged, or named as not judged."""

import io
import json
from random import Random

import openpyxl
import pandas as pd
import pytest

from rcpsp import audit_records
from rcpsp.golden.names import matching
from tests.samples import BRIDGE_FILE, OPTIMAL, OVERLOADED, decoded, kinds, pairs, write, zipped

J30 = matching("j30")[::12]


def table(headings, *columns):
    rows = ([row.instance, *(str(column(row)) for column in columns)] for row in J30)
    return "\n".join(map(",".join, [headings.split(","), *rows]))


def judged(report):
    return [(entry["series"], entry["makespan"], *kinds(entry)) for entry in report["entries"]]


def not_judged(report):
    return [aside["what"] for file in report["files"] for aside in file["not_judged"]]


def workbook(sheets, merged=()):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


LOW = "below-lower-bound"
# The optima of j301_1 and j301_2 are 43 and 47. Each says: GA 45 and 46, SA 44 and 50.
TWO_METHODS = {
    "wide.csv": "name,GA,SA\nj301_1,45,44\nj301_2,46,50\n",
    "long.csv": "instance,algorithm,makespan\nj301_1,GA,45\nj301_1,SA,44\nj301_2,GA,46\nj301_2,SA,50\n",
    "no corner.txt": "      GA   SA\nJ301_1\t45.0  44.0\nJ301_2\t46.0  50.0\n",
    "two rows.csv": ",GA,,SA,\ninstance,makespan,time,makespan,time\nj301_1,45,1,44,1\nj301_2,46,1,50,2\n",
    "README.md": "Ours:\n\n| Instance | BKS | GA | SA |\n|---|---|---|---|\n| `j301_1` | 43 | 45 | **44** |\n| j301_2 | 47 | 46 | 50 |\n",
    "paper.tex": "\\begin{tabular}{l|rr}\\toprule\n\\multirow{2}{*}{Instance} & \\multicolumn{2}{c}{Makespan} \\\\\n & GA & SA \\\\ \\midrule\n"
    "j301\\_1 & 45 & \\textbf{44} \\\\ % 1\nj301\\_2 & $46 \\pm 0.5$ & 50 \\\\\n\\end{tabular}",
    "nested.json": json.dumps({"j301_1": {"GA": {"cmax": 45}, "SA": {"cmax": 44}}, "j301_2": {"GA": {"cmax": 46}, "SA": {"cmax": 50}}}),
    "runs.yaml": "GA:\n  j301_1: 45\n  j301_2: 46\nSA:\n  j301_1: 44\n  j301_2: 50\n",
    "log.txt": "== j301_1.sm\nGA makespan: 45\nSA makespan: 44\n== j301_2.sm\nGA makespan: 46\nSA makespan: 50\n",
    "cells.txt": "Fichier: j301_1.sm ; GA: 45 ; SA: 44\nFichier: j301_2.sm ; GA: 46 ; SA: 50\n",
    "beside.txt": "j301_1: GA = 45, SA = 44, BKS = 43\nj301_2: GA = 46, SA = 50, BKS = 47\n",
    "metrics.csv": "instance,method,metric,value\n" + "".join(f"{name},{method},makespan,{value}\n{name},{method},runtime,9\n" for name, method, value in (("j301_1", "GA", 45), ("j301_2", "GA", 46), ("j301_1", "SA", 44), ("j301_2", "SA", 50))),
    "with a bound.csv": "instance,method,makespan\nj301_1,GA,45\nj301_1,SA,44\nj301_1,CPM,38\nj301_2,GA,46\nj301_2,SA,50\n",
    "page.html": pd.DataFrame({"instance": ["J030_01_01", "j301_2"], "GA": [45, 46], "SA": [44, 50]}).to_html(index=False),
    "report.docx": zipped({"word/document.xml": "<w:tbl><w:tblPr/>" + "".join("<w:tr>" + "".join(f"<w:tc><w:t>{cell}</w:t></w:tc>" for cell in row) + "</w:tr>" for row in (("Name", "GA", "SA"), ("j301_1", 45, 44), ("j301_2", 46, 50))) + "</w:tbl>"}),
    "book.xlsx": workbook({name: [("instance", "makespan"), ("j301_1", one), ("j301_2", two)] for name, one, two in (("GA", 45, 46), ("SA", 44, 50))}),
}  # fmt: skip


@pytest.mark.parametrize("name", TWO_METHODS)
def test_each_method_is_a_series(audited, name):
    report = audited({name: TWO_METHODS[name]})
    found = sorted(("GA" if "GA" in series else "SA" * ("SA" in series), *rest) for series, *rest in judged(report))
    assert found == [("GA", 45), ("GA", 46, LOW), ("SA", 44), ("SA", 50)]
    assert sorted((series["instances"], series["wrong"]) for series in report["series"]) == [(1, 1), (2, 0)]


@pytest.mark.parametrize("heading", ["opt", "UB", "best known"])
def test_a_reference_column_stays_out_of_the_figures(audited, heading):
    report = audited({"t.csv": f"name,{heading},annealing,gap\nj301_1,43,45,2\nj301_2,47,40,-7\nj301_3,47,47,0\n"})
    assert judged(report) == [("annealing", 45), ("annealing", 40, LOW), ("annealing", 47)]
    assert (not_judged(report), report["sets"][0]["optimal"]) == ([repr(heading)], 1)


@pytest.mark.parametrize(
    ("name", "copy"),
    [("j30opt.sm", "Par Inst Makespan\n1 1 43\n1 2 47\n"), ("lit.csv", "instance,BKS\nj301_1,43\nj301_2,47\n")],
)
def test_a_copied_table_is_not_the_authors_result(audited, audit, name, copy):
    report = audited({name: copy, "mine.csv": "instance,makespan\nj301_1,86\nj301_2,94\n"})
    assert (report["sets"][0]["above_best_known"], report["passed_over"][0]["kind"]) == (100, "published table")
    assert audit(f"r/{name}").json["summary"]["consistent"] == 2


def test_a_copy_with_an_impossible_value_is_judged(audited):
    assert audited({"j30opt.sm": "Par Inst Makespan\n1 1 43\n1 2 40\n"})["summary"]["wrong"] == 1


def test_features_and_bounds_beside_a_result_are_named_and_not_accused(audited):
    random = Random(0)
    columns = (lambda row: row.upper_bound + 2, lambda row: row.critical_path, lambda row: random.randint(30, 90))
    report = audited({"t.csv": table("instance,tabu,quick,width", *columns)})
    assert (report["summary"]["consistent"], len(report["entries"])) == (40, 40)
    assert not_judged(report) == ["'quick'", "'width'"]


@pytest.mark.parametrize("value", [lambda row: row.lower_bound - 1, lambda row: row.lower_bound // 2, lambda row: 10])
def test_a_column_of_makespans_that_are_all_impossible_is_wrong(audited, value):
    assert audited({"t.csv": table("instance,makespan", value)})["summary"]["wrong"] == 40


def test_a_plain_makespan_with_the_published_values_is_judged_and_stays_out_of_the_figures(audited):
    report = audited({"t.csv": "name,makespan,annealing\nj301_1,43,45\nj301_2,47,40\nj301_3,47,47\n"})
    assert (report["summary"]["consistent"], report["summary"]["wrong"]) == (5, 1)
    assert [it["optimal"] for it in report["sets"]] == [1]


@pytest.mark.parametrize("split", [False, True])
def test_a_plain_heading_is_believed_whatever_its_values(audited, split):
    random = Random(1)
    files = {"t.csv": table("instance,makespan", lambda row: random.randint(22, 45))}
    if split:
        files = {f"{row.instance}.log": f"makespan: {random.randint(22, 45)}\n" for row in J30}
    report = audited(files)
    assert (len(report["entries"]), report["summary"]["unchecked"]) == (40, 0)
    assert [it["confirmed"] for it in report["families"]] == [False]


def test_values_can_show_the_set(audited):
    rows = "".join(f"{row.instance[3:].replace('_', ',')},{row.upper_bound}\n" for row in matching("j60")[::24])
    report = audited({"t.csv": f"group,case,makespan\n{rows}"})
    assert (report["sets"][0]["set"], report["summary"]["consistent"]) == ("j60", 20)


@pytest.mark.parametrize(
    ("row", "results", "wrong"),
    [
        ("0,,", 0, 0),
        ("-1,,", 0, 0),
        ("2147483647,,", 0, 0),
        ("12,,False", 0, 0),
        ("0.0,,0.0", 0, 0),
        ("42,infeasible,", 0, 0),
        ("0,,1.0", 1, 1),
        ("0,optimal,", 1, 1),
    ],
)
def test_zero_and_failure_are_no_result_unless_success_is_claimed(audited, row, results, wrong):
    summary = audited({"t.csv": f"instance,makespan,status,solved\nj301_1,{row}\n"})["summary"]
    assert (summary["no_result"], summary["wrong"]) == (1 - results, wrong)


@pytest.mark.parametrize(("horizon", "wrong"), [(42, 0), (43, 1)])
def test_infeasible_within_a_deadline_may_be_true(audited, horizon, wrong):
    report = audited({"t.csv": f"instance,horizon,status,makespan\nj301_1,{horizon},UNSAT,\n"})
    assert report["summary"]["wrong"] == wrong


@pytest.mark.parametrize(
    ("cell", "expected"),
    [("30..40", [LOW]), ("40..45", []), ("44..50", ["false-lower-bound"]), ("44-50", []), ("42.5 ± 1.0", [LOW])],
)
def test_ranges_and_means(audited, cell, expected):
    assert kinds(audited({"t.csv": f"problem,optimum\nj301_1.sm,{cell}\n"})["entries"][0]) == expected


def test_a_status_belongs_to_its_own_method_or_to_none(audited):
    report = audited({"t.csv": "instance,cp_makespan,cp_status,ga_makespan\nj301_1,44,optimal,45\n"})
    assert judged(report) == [("cp_makespan", 44, "false-optimal"), ("ga_makespan", 45)]
    report = audited({"t.csv": "instance,cp_makespan,ga_makespan,status\nj301_1,43,45,optimal\n"})
    assert (report["summary"]["wrong"], not_judged(report)) == (0, ["a status or a lower bound"])


def test_nothing_is_consistent_without_a_value(audited):
    log = "c file j301_1.sm.cnf\nc best solution cost: 44\ns OPTIMUM FOUND\nc file j301_2.sm.cnf\ns OPTIMUM FOUND\n"
    assert [(entry["verdict"], kinds(entry)) for entry in audited({"a.out": log})["entries"]] == [
        ("wrong", ["false-optimal"]),
        ("unchecked", []),
    ]


def test_a_logs_closing_line_is_not_its_last_instances(audited):
    log = "".join(f"{row.instance}\nmakespan: {row.upper_bound}\n" for row in J30[:4]) + "Best makespan: 3\n"
    report = audited({"a.log": log})
    assert (report["summary"]["consistent"], not_judged(report)) == (4, ["'Best makespan'"])


def test_names_may_follow_their_makespans(audited):
    log = "".join(f"makespan: {row.upper_bound}\nfinished {row.instance}.sm\n" for row in J30[:4])
    assert [entry["makespan"] == entry["best_known"] for entry in audited({"a.log": log})["entries"]] == [True] * 4


def test_a_table_in_two_halves(audited):
    report = audited({"t.csv": "instance,makespan,instance,makespan\nj301_1,43,j301_4,62\nj301_2,47,j301_5,38\n"})
    assert [(entry["instance"], entry["verdict"]) for entry in report["entries"]] == [
        ("j301_1", "consistent"),
        ("j301_4", "consistent"),
        ("j301_2", "consistent"),
        ("j301_5", "wrong"),
    ]


def test_merged_cells_and_formulas(audited):
    rows = [("set", "group", "number", "cmax"), ("j30", 1, 1, 43), (None, None, 2, 45), (None, None, 3, "=D2+4")]
    entries = audited({"b.xlsx": workbook({"runs": rows}, merged=["A2:A4", "B2:B4"])})["entries"]
    assert [entry["verdict"] for entry in entries] == ["consistent", "wrong", "unchecked"]
    assert "no stored value" in entries[2]["reason"]


def test_the_instance_column_is_the_one_with_instances(audited):
    report = audited({"t.csv": "problem,instance,objective\nRCPSP,j30_1.dat,43\nRCPSP,j30_12.dat,20\n"})
    assert [(entry["instance"], entry["verdict"]) for entry in report["entries"]] == [
        ("j301_1", "consistent"),
        ("j302_2", "wrong"),
    ]


def test_records_and_data_frames_in_memory():
    frame = pd.DataFrame({"instance": ["j301_1", "j301_2", "j301_3"], "makespan": [43, 46, None]})
    for records in (frame, frame.set_index("instance"), frame.to_dict("records"), frame.itertuples()):
        report = audit_records(records)
        assert [(entry.line, entry.verdict) for entry in report.entries] == [(1, "consistent"), (2, "wrong")]
        assert report.summary["no_result"] == 1
    runs = [{"instance": "bridge", "starts": pd.Series(starts).to_numpy()} for starts in (OPTIMAL, OVERLOADED)]
    assert [entry.verdict for entry in audit_records(runs, instances=BRIDGE_FILE).entries] == ["verified", "wrong"]
    assert audit_records([{"colour": "red"}]).exit_code() == 2
    with pytest.raises(TypeError, match="audit_files"):
        audit_records("results.csv")


def test_a_table_of_published_values_is_not_held_against_the_schedules_beside_it(audit, psplib, data):
    write("r/values", table("instance,value", lambda row: row.upper_bound))
    write("r/j301_1.sol", pairs(decoded(psplib.load("j301_1"))))
    run = audit("r", "--instances", data / "psplib")
    assert (run.code, "different runs" in run.out) == (0, True)


def test_a_wrong_column_beside_the_optimum_does_not_make_the_file_a_copy(audited):
    report = audited(
        {"t.csv": table("instance,optimum,GA", lambda row: row.upper_bound, lambda row: row.upper_bound - 2)}
    )
    assert (report["summary"]["wrong"], not_judged(report)) == (40, ["'optimum'"])


def test_a_multi_mode_name_is_not_the_single_mode_instance(audit, data):
    table = write("t.csv", "instance,makespan\nj3010_1.mm,26\n")
    (entry,) = audit(table, "--instances", data / "psplib").json["entries"]
    assert (entry["set"], entry["verdict"]) == ("j30.mm", "consistent")


def test_a_line_with_several_instances_does_not_give_one_anothers_makespan(audited):
    runs = [{"instance": "j301_2", "makespan": 47}, {"instance": "j301_1", "makespan": 43}]
    assert audited({"t.txt": f"// exported\n{json.dumps(runs)}"})["summary"]["consistent"] == 2
    summary = audited({"t.txt": "j301_2 makespan 47, j301_1 makespan 43"})["summary"]
    assert (summary["wrong"], summary["consistent"]) == (0, 2)


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize(("heading", "cell"), [("capacity_factor", "1.5"), ("durations", '"[1, 2, 3]"')])
def test_runs_on_altered_instances_are_not_accused_however_they_are_filed(audited, heading, cell, split):
    top = f"instance,{heading},makespan\n"
    rows = {f"{row.instance}.csv": f"{row.instance},{cell},{row.lower_bound - 2}\n" for row in J30}
    files = {name: top + row for name, row in rows.items()} if split else {"t.csv": top + "".join(rows.values())}
    summary = audited(files)["summary"]
    assert (summary["wrong"], summary["unchecked"]) == (0, 40)


def test_an_authors_runs_are_no_copy_for_being_named_like_the_optima(audited):
    text = table("instance,makespan", lambda row: row.upper_bound + row.instance.endswith(("1", "2", "3")))
    assert audited({"j30opt.dat": text})["summary"]["consistent"] == 40
