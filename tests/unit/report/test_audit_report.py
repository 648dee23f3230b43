"""The audit's report is by file, worst first, and says equal things once."""

from pathlib import Path
from xml.etree import ElementTree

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
    assert out.index("b/bridge.sol: 1 wrong") < out.index("a/*_run*.sol (30 files): 30 verified")
    assert (out.count("was not found"), "deep/repo" in out) == (1, False)
    assert "shown: a full set of ids" in out
    assert "Looks like a result, but was not judged\n  c/other.csv: 500 unchecked" in out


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
