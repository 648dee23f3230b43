"""What may hold results and was not read shows in every form of the report."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rcpsp.audit import auditor
from rcpsp.audit.outcome import Unread
from tests.samples import write

TITLE = "May hold results, but was not read"
UNREAD = [
    Unread("repo/a.csv", "a.csv", "column <b>", "it may hold 12 makespans.", 1),
    Unread("repo/b.csv", "b.csv", "column c", "it may hold 30 makespans.", 1),
    Unread("repo/b.csv", "b.csv", "some rows", "the table is abridged.", None),
    Unread("repo/b.csv", "b.csv", "some rows", "the table is abridged.", None),
]


@pytest.fixture
def audit(cli, monkeypatch):
    """Audits one row, beside parts that are unread whatever drafting learns to read."""
    monkeypatch.setattr("rcpsp.cli.audit.audit_paths", lambda *it: replace(auditor.audit_paths(*it), unread=UNREAD))

    def run(*flags, rows="j301_1,43\n"):
        write("repo/a.csv", f"instance,makespan\n{rows}")
        return cli("audit", "repo", *flags)

    return run


def test_the_terminal_says_equal_reasons_once(audit):
    assert (
        f"{TITLE}\n"
        "  2 files, such as a.csv, line 1: column <b>: it may hold 12 makespans.\n"
        "  2 parts, such as b.csv: some rows: the table is abridged.\n"
    ) in audit().out


def test_the_closing_error_counts_the_files_and_gives_an_example(audit):
    run = audit("--json")
    assert run.code == 2
    assert run.err.splitlines() == [
        "Error: 2 files may hold results that were not read; --allow-unchecked accepts that.",
        "repo/a.csv, line 1: column <b>: it may hold 12 makespans.",
    ]


def test_the_closing_error_speaks_of_unchecked_results_too(audit):
    assert "1 result could not be checked, and 2 files may hold" in audit(rows="j301_1,43\nown.rcp,9\n").err


def test_it_can_be_allowed_and_is_still_shown(audit):
    run = audit("--allow-unchecked")
    assert (run.code, run.err, TITLE in run.out) == (0, "", True)


def test_the_page(audit):
    audit("--html", "page.html")
    assert "column &lt;b&gt;: it may hold 12" in Path("page.html").read_text().partition(TITLE)[2]


@pytest.mark.parametrize(("flags", "tag"), [((), "error"), (("--allow-unchecked",), "skipped")])
def test_junit(audit, flags, tag):
    audit("--junit", "r.xml", *flags)
    cases = ElementTree.parse("r.xml").findall(f".//{tag}[@type='unread']/..")
    assert [(case.get("classname"), case.get("name")) for case in cases] == [
        ("a.csv", "column <b>, line 1"),
        ("b.csv", "column c, line 1"),
        ("b.csv", "some rows"),
        ("b.csv", "some rows (2)"),
    ]


def test_a_rule_for_a_table_that_is_gone(cli):
    write("repo/a.csv", "instance,makespan\nj301_1,43\n")
    write("rules.toml", '["a.csv"]\ntable = "table 2"\ncolumns = "instance,makespan"\n')
    run = cli("audit", "repo", "--rules", "rules.toml")
    assert (run.code, TITLE in run.out, "table 2" in run.err) == (2, True, True)


def test_the_json_keys(audit):
    assert audit("--json").json["unread"][0] == {
        "source": "repo/a.csv",
        "path": "a.csv",
        "part": "column <b>",
        "reason": "it may hold 12 makespans.",
        "line": 1,
    }
