"""Users' text stays text, and the pages and charts show what they should."""

import json
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rcpsp import Project, check, write_project
from rcpsp.report import chart
from tests.samples import BRIDGE, BRIDGE_FILE, EXAMPLES, OVERLOADED, pairs, random_project, write

NASTY = ["<script>alert(1)</script>", '=cmd|"x"&[bold red]', "\x1b]0;title\x07]]>{{7*7}}"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.links = [], "", []
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def nasty():
    project = Project(
        durations=[1] * 3,
        demands=[[1]] * 3,
        capacities=[1],
        activity_names=NASTY,
        resource_names=NASTY[:1],
        name=NASTY[0],
    )
    write_project(project, write("r/p.json", ""))
    write("r/p.sol", json.dumps({"instance": "p", "starts": [0, 0, 0]}))
    return "r/p.json"


def test_users_text_stays_text(cli, nasty):
    runs = [
        cli("audit", "r", "--html", "audit.html", "--junit", "audit.xml"),
        cli("check", nasty, "r/p.sol", "--html", "check.html", "--svg", "check.svg"),
        cli("solve", nasty, "--html", "solve.html", "--svg", "solve.svg", "--output", "s.csv"),
    ]
    assert [run.code for run in runs] == [1, 1, 0]
    assert all("\x1b" not in run.out and "[bold red]" in run.out for run in runs)
    for page in map(Page, ("audit.html", "check.html", "solve.html")):
        assert (page.tags.count("script"), page.tags.count("svg")) == (1, 1)
        assert NASTY[0] in page.text
        assert all(link.startswith("#") for link in page.links)
    for name in ("audit.xml", "check.svg", "solve.svg"):
        assert NASTY[0] in "".join(ElementTree.parse(name).getroot().itertext())
    assert "\n\"'=cmd" in Path("s.csv").read_text()


def test_names_that_were_made_safe_for_a_spreadsheet_are_read_back(cli):
    write_project(Project(durations=[1, 1], activity_names=["=1+1", "a: b"]), "p.json")
    cli("solve", "p.json", "--output", "s.txt")
    assert cli("check", "p.json", "s.txt").code == 0


@pytest.mark.parametrize(("flags", "errors", "skipped"), [([], "1", "0"), (["--allow-unchecked"], "0", "1")])
def test_junit_counts(cli, flags, errors, skipped):
    cli("audit", EXAMPLES / "audit", write("x.sol", ""), "--junit", "new/folder/r.xml", *flags)
    root = ElementTree.parse("new/folder/r.xml").getroot()
    assert root.attrib == {"name": "rcpsp audit", "tests": "7", "failures": "3", "errors": errors}
    assert sum(int(suite.attrib["skipped"]) for suite in root) == int(skipped)


def test_junit_of_an_audit_that_checked_nothing_is_not_green(cli):
    cli("audit", write("x.sol", ""), "--junit", "r.xml", "--allow-unchecked")
    assert ElementTree.parse("r.xml").getroot().get("errors") == "1"


def test_the_chart_marks_the_violation():
    starts = [*OVERLOADED[:-1], 6]
    drawn = chart.draw(BRIDGE, starts, check(BRIDGE, starts))
    assert [bar.label for bar in drawn.bars if bar.faulty] == ["2", "4", "5", "6", "7", "8"]
    assert [[box.title for box in profile.overloads] for profile in drawn.profiles] == [
        ["needs 5 of 4"],
        ["needs 4 of 3"] * 2,
    ]
    assert drawn.marks[0].x == drawn.profiles[0].overloads[0].x == drawn.bars[5].box.x
    assert len(drawn.arrows) == 2


def test_a_large_chart_keeps_its_faulty_activities():
    project = random_project(1000, resources=20)
    starts = [*range(0, 10_010, 10), None]
    drawn = chart.draw(project, starts, check(project, starts))
    assert (len(drawn.bars), drawn.bars[-1].label, drawn.bars[-1].placed) == (400, "1002", False)
    assert "400 of 1,002 activities and 12 of 20 resources" in drawn.caption


@pytest.mark.parametrize("starts", [[-3, 0.5], [0, 10**30], [0, 0]])
def test_odd_schedules_can_be_drawn(cli, starts):
    write_project(Project(durations=[0, 0]), "p.json")
    cli("check", "p.json", write("s", f"starts: {starts}"), "--svg", "c.svg")
    circles = ElementTree.parse("c.svg").iter("{http://www.w3.org/2000/svg}circle")
    assert [0 < float(circle.get("cx")) < chart.WIDTH for circle in circles] == [True, True]


def test_an_output_that_cannot_be_written_is_an_error_and_not_a_finding(cli):
    run = cli("check", BRIDGE_FILE, write("s", pairs(OVERLOADED)), "--html", "s/page.html")
    assert run.code == 2
    assert "Check the path" in run.err
