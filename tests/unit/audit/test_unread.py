"""What may hold results is judged or listed as unread, and hostile input is refused quickly."""

import json
import time

import pandas as pd
import pytest

from rcpsp.golden.names import matching
from tests.samples import BRIDGE_FILE, OPTIMAL, pairs, write
from tests.unit.audit.test_series import workbook

SOUND = "instance,makespan\nj301_1,43\nj301_2,47\n"
J30 = matching("j30")[:80]
POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{'ab' * 32}\nsize 812\n"
FRAME = pd.DataFrame({"instance": [it.instance for it in J30], "makespan": [it.upper_bound + 1 for it in J30]})


def notebook(data):
    return json.dumps({"cells": [{"cell_type": "code", "source": "", "outputs": [{"data": data}]}]})


# Each file, with a word of the reason.
UNREAD = {
    "big.csv": (POINTER, "Git LFS"),
    "big.xlsx": (POINTER, "Git LFS"),
    "statuses.csv": ("name,status,seconds\n" + "".join(f"{it.instance},SAT,0.25\n" for it in J30), "no makespans"),
    "text.ipynb": (notebook({"text/plain": FRAME.to_string(max_rows=6)}), "abridged"),
    "html.ipynb": (notebook({"text/html": FRAME.to_html(max_rows=6)}), "abridged"),
    "printed.txt": (FRAME.to_string(max_rows=6), "abridged"),
}


@pytest.mark.parametrize("name", UNREAD)
def test_it_is_listed_and_costs_exit_2(audit, cli, name):
    content, cause = UNREAD[name]
    write("r/t.csv", SOUND)
    write(f"r/more/{name}", content)
    run = audit("r")
    (unread,) = run.json["unread"]
    assert (run.code, unread["path"], bool(unread["part"]), cause in unread["reason"]) == (
        2,
        f"more/{name}",
        True,
        True,
    )
    assert name in cli("audit", "r").out
    allowed = audit("r", "--allow-unchecked")
    assert (allowed.code, allowed.json["unread"]) == (0, [unread])


def test_a_finding_outranks_it(audit):
    write("r/t.csv", SOUND + "j301_3,40\n")
    write("r/big.csv", POINTER)
    assert audit("r").code == 1


def test_the_message_does_not_speak_of_0_results(audit):
    write("r/t.csv", SOUND)
    write("r/big.csv", POINTER)
    run = audit("r")
    assert ("--allow-unchecked" in run.err, "0 results" in run.err) == (True, False)


def test_a_sheet_is_named(audited):
    timings = [("instance", "seconds"), *((it.instance, 0.25) for it in J30)]
    report = audited({"b.xlsx": workbook({"good": [("instance", "makespan"), ("j301_1", 43)], "clock": timings})})
    (unread,) = report["unread"]
    assert (report["summary"]["consistent"], "clock" in unread["path"] + unread["part"]) == (1, True)


def test_a_file_that_is_named_like_results_is_not_passed_over(audited):
    files = {f"run{run}.txt": f"bridge.rcp\n{pairs(OPTIMAL)}" for run in (1, 2, 3)} | {
        "run4.txt": "Killed by the night shift\n"
    }
    summary = audited(files)["summary"]
    assert (summary["verified"], summary["unread"] + summary["unchecked"] + summary["no_result"]) == (3, 1)


def test_without_drafting_a_table_that_has_no_rule_is_unread(audited):
    audited({"t.csv": SOUND}, "--draft", "d.toml")
    report = audited({"new.tsv": "instance\tmakespan\nj301_3\t40\nj301_4\t62\n"}, "--rules", "d.toml", "--rules-only")
    assert [it["path"] for it in report["unread"]] == ["new.tsv"]


def test_a_table_that_is_added_to_a_drafted_file_is_not_passed_over(audited):
    audited({"t.csv": SOUND}, "--draft", "d.toml")
    report = audited({"t.csv": SOUND + "\ninstance,time,makespan\nj301_3,1,40\nj301_4,1,50\n"}, "--rules", "d.toml")
    assert report["unread"] or report["summary"]["wrong"] == 2


@pytest.mark.parametrize(
    "keys", ['table = "table 9"\ncolumns = "instance,makespan"', 'sheet = "none"', 'rows = "70..80"']
)
def test_a_rule_that_selects_nothing_does_not_pass(audit, keys):
    write("r/t.csv", SOUND)
    write("r/b.xlsx", workbook({"runs": [("instance", "makespan"), ("j301_1", 40), ("j301_2", 40)]}))
    run = audit("r", "--rules", write("rules.toml", f'["b.xlsx"]\n{keys}'))
    assert run.code != 0
    assert [it["path"] for it in run.json["unread"]] == ["b.xlsx"]


def test_a_rule_can_leave_out_one_table_of_a_file(audited):
    two = SOUND + "\ninstance,time,makespan\nj301_3,1,40\nj301_4,1,50\n"
    rules = write("rules.toml", '["t.csv"]\ntable = "table 2"\nexclude = true')
    assert audited({"t.csv": two})["summary"]["wrong"] == 2
    summary = audited({"t.csv": two}, "--rules", rules)["summary"]
    assert (summary["wrong"], summary["unread"], summary["consistent"] > 0) == (0, 0, True)


def test_copies_code_and_instances_are_listed_apart(audit):
    write("r/t.csv", SOUND)
    write("r/known.csv", "instance,BKS\n" + "".join(f"{it.instance},{it.upper_bound}\n" for it in J30))
    write("r/plot.py", "BEST = {'j301_1': 40, 'j301_2': 41, 'j301_3': 42}\n")
    write("r/bridge.rcp", BRIDGE_FILE.read_bytes())
    run = audit("r")
    assert (run.code, run.json["unread"], len(run.json["entries"])) == (0, [], 2)
    assert "published table" in {it["kind"] for it in run.json["passed_over"]}


@pytest.fixture
def quickly(cli):
    def call(*arguments):
        begin = time.monotonic()
        run = cli("audit", *arguments)
        assert time.monotonic() - begin < 15
        return run

    return call


@pytest.mark.full
def test_a_slow_pattern_is_refused_once(quickly):
    for name in "abcdefghijkl":
        write(f"r/{name}.txt", f"j301_1 {'1' * 60}!\n")
    run = quickly("r", "--pattern", r"(?P<makespan>(\d|\d\d)+)$", "--jobs", 1)
    assert (run.code, "pattern" in run.err, "Simplify" in run.err) == (2, True, True)


@pytest.mark.parametrize(
    "glob", ["*a" * 30 + "*b", "**/" * 40 + "b", "**/a*/" * 15 + "b"], ids=["stars", "folders", "both"]
)
def test_a_pathological_glob_takes_no_time(quickly, glob):
    run = quickly(write("a/" * 30 + "a" * 60 + ".csv", SOUND).parts[0], "--exclude", glob)
    assert "matches no file" in run.out + run.err


@pytest.mark.parametrize(
    "rules",
    [
        "[x]\nnames = " + "[" * 5000 + "]" * 5000,
        "[x]\nnames = " + "{ a = " * 5000 + "1" + " }" * 5000,
        "[x]\nnames = " + '{ "a" = [1, ' * 3000 + "1" + "] }" * 3000,
        "[" + "a." * 5000 + "a]\nset = 'j30'",
    ],
    ids=["lists", "tables", "mixed", "dotted"],
)
def test_deeply_nested_rules_are_refused(quickly, rules):
    run = quickly(write("t.csv", SOUND), "--rules", write("rules.toml", rules))
    assert (run.code, "rules.toml, line" in run.err, len(run.err) < 500) == (2, True, True)


def test_a_long_list_of_file_names_is_not_taken_for_nesting(audited):
    order = json.dumps([f"{it.instance}.sm" for it in J30 * 2], separators=(",", ":"))
    rules = write("rules.toml", f'["t.csv"]\ncolumns = "makespan=makespan"\ninstance-order = {order}')
    assert audited({"t.csv": "makespan,time\n" + "200,1\n" * 160}, "--rules", rules)["summary"]["consistent"] == 160


@pytest.mark.matrix(every=3)
@pytest.mark.parametrize("opening", ["<table>", "<table><tr><td>", "<table><tr><td>j301_1<td>43"])
def test_unclosed_html_tables_are_refused(quickly, opening):
    write("r/t.csv", SOUND)
    write("r/page.html", "<p>makespan of j301_1 and j301_2</p>" + opening * 20_000)
    run = quickly("r")
    assert (run.code, "never closed" in run.out + run.err) == (2, True)
