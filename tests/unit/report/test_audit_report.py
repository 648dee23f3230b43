"""The audit's report is by file, worst first, and says equal things once."""

import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

from rcpsp import Project, write_project
from rcpsp.results import families
from tests.samples import BRIDGE_FILE, OPTIMAL, OVERLOADED, pairs, write


def repository():
    for run in range(30):
        write(f"deep/repo/a/bridge_run{run}.sol", pairs(OPTIMAL))
    write("deep/repo/b/bridge.sol", pairs(OVERLOADED))
    write("deep/repo/c/other.csv", "instance,makespan\n" + "".join(f"own{n}.rcp,9\n" for n in range(500)))
    write("deep/repo/c/twice.json", '[{"instance": "j301_1", "makespan": 43}, {"instance": "j301_1", "makespan": 44}]')
    return "deep/repo", "--instances", BRIDGE_FILE


def test_the_terminal(cli):
    out = cli("audit", *repository()).out
    assert out.count("\n") < 30
    assert out.index("b/bridge.sol: 1 in question") < out.index("a/*_run*.sol (30 files): 30 verified")
    assert (out.count("was not found"), "deep/repo" in out) == (1, False)
    assert "shown: a full set of ids" in out
    assert "Could not be checked\n  500 results, such as c/other.csv, line 2" in out


def test_each_file_has_its_counts(cli):
    files = {file["path"]: file for file in cli("audit", *repository(), "--json").json["files"]}
    counts = [files["c/other.csv"][key] for key in ("verified", "consistent", "wrong", "unchecked", "no_result")]
    assert counts == [0, 0, 0, 500, 0]


def test_the_page_quotes_the_lines_of_a_finding(cli):
    cli("audit", *repository(), "--html", "page.html")
    quote = Path("page.html").read_text().partition("<pre>")[2].partition("</pre>")[0]
    assert [line.rpartition("</span>")[2].strip() for line in quote.strip().split("\n")] == [
        "1 0",
        "2 2",
        "4 0",
        "5 5",
        "6 3",
        "7 6",
    ]


def test_junit_names_are_unique(cli):
    cli("audit", *repository(), "--junit", "r.xml")
    names = [(case.get("classname"), case.get("name")) for case in ElementTree.parse("r.xml").iter("testcase")]
    assert len(set(names)) == len(names) == 533


def test_ctrl_c_gives_the_report_so_far(cli, monkeypatch):
    def read(files, *arguments):
        if files[0].path.startswith("c/"):
            raise KeyboardInterrupt
        return families.read_family(files, *arguments)

    monkeypatch.setattr("rcpsp.audit.auditor.read_family", read)
    run = cli("audit", *repository())
    assert (run.code, run.out.split("\n")[0]) == (130, "PARTIAL REPORT: interrupted after 31 of 33 files")
    report = cli("audit", *repository(), "--json").json
    assert (report["partial"], report["summary"]["wrong"]) == (True, 1)


def test_one_fault_in_like_files_is_one_line(cli):
    for method in ("ga", "sa", "tabu"):
        write(f"r/{method}/pair.sol", "starts: [0, 0]")
    project = Project(durations=[2, 2], successors=[[], []], demands=[[1, 2], [1, 2]], capacities=[2, 3])
    write_project(project, "pair.json")
    out = cli("audit", "r", "--instances", "pair.json", "--problem", "standard").out
    assert "3 schedules overload a resource; all 3 overloads are on resource 2" in out
    assert out.count("needs 4 of 3") == 1


def test_the_page_shows_each_rule_beside_its_lines(cli):
    cli("audit", *repository(), "--html", "page.html")
    page = Path("page.html").read_text()
    assert page.index("Needs an answer") < page.index("Could not be checked") < page.index("Nothing wrong found")
    assert "columns = &#34;instance=instance, makespan=makespan&#34;" in page


def test_the_notes_commands_repeat_its_findings(cli):
    write("r/a `b` <i> @me.csv", "instance,makespan,note\nj301_1,42,```\n")
    write("r/bridge.sol", pairs(OVERLOADED))
    cli("audit", "r", "--instances", BRIDGE_FILE, "--problem", "standard", "--markdown", "note.md")
    note = Path("note.md").read_text(encoding="utf-8")
    assert "### a \\`b\\` \\<i\\> @\u200bme.csv" in note
    assert "````\n    2  j301_1,42,```\n````" in note
    commands = re.findall(r"^rcpsp (.*)", note, re.M)
    assert [cli(*shlex.split(it), "--json").json["summary"]["confirmed_wrong"] for it in commands] == [1, 1, 2]
