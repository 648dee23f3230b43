import gzip
import json
from dataclasses import replace

import pytest

from rcpsp import InputError, Lag, Project, read_project, write_project
from rcpsp.golden.bounds import fingerprint
from rcpsp.instances.project_files import FORMATS, format_project
from rcpsp.testing.strategies.transforms import core
from tests.samples import BRIDGE, HOUSE, write

TEXTS = {name: format_project(BRIDGE, name) for name in FORMATS}


def as_read(project, format):
    """A .sch file has lags for precedences, and counts from 0."""
    if format != "sch":
        return project
    lags = [Lag(*arc) for arc in project.arcs]
    names = range(project.num_activities)
    return replace(project, successors=None, lags=lags, source_at_zero=True, activity_names=names)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"])
def test_any_encoding_line_end_and_case(suffix, encoding):
    text = TEXTS[suffix].upper().replace("RCPSP.BAS", "Möhring").replace("\n", "\r\n")
    assert read_project(write(f"P.{suffix.upper()}", text, encoding)) == as_read(BRIDGE, suffix)


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_content_decides_the_format(suffix):
    assert read_project(write("misnamed.txt", TEXTS[suffix])) == as_read(BRIDGE, suffix)
    assert read_project(write("p.sm.gz", gzip.compress(TEXTS[suffix].encode()))) == as_read(BRIDGE, suffix)


def test_patterson_rows_may_wrap_and_have_other_separators():
    text = "# a comment\n" + TEXTS["rcp"].replace("0 0 0 3 2 3 4", "0;0;0;3;2;\n\n 3\t4.0")
    assert read_project(write("p.rcp", text)) == BRIDGE


def test_dzn_comments_ranges_and_array_calls():
    text = "% c\nn_res=1; rc=[2]; /* ; */ n_tasks=3;\nd=array1d(1..3,[1,2,3]); rr=[|1,1,1|]; suc=[2..3,{},1..0]"
    assert read_project(write("p.dzn", text)).successors == ((1, 2), (), ())


@pytest.mark.parametrize(
    ("suffix", "old", "new", "line", "cause"),
    [
        ("sm", "   2        1          1", "   2        1          2", 20, "as many successors as it announces"),
        ("sm", "1           5\n", "1           9\n", 20, "activity 2 has the unknown successor 9"),
        ("sm", "   5        1          1           8", "   5        1          1           2", 23, "2 -> 5 -> 2"),
        ("sm", "  2      1     3 ", "  2      1    -3 ", 32, "'-3' is negative"),
        ("sm", "  2      1     3 ", "  2      1   3.5 ", 32, "'3.5' is not a whole number"),
        ("sm", "  2      1     3 ", "  x      1     3 ", 32, "'x' is not a whole number"),
        ("sm", "  2      1     3       2", "  2      1     3", 32, "a duration and 2 demands"),
        ("sm", "  2      1     3 ", "  3      1     3 ", 33, "job 3 is listed twice"),
        ("sm", "):  8", "):  7", 26, "there is no job 8"),
        ("sm", "):  8", "):  9", 26, "job 9 is missing"),
        ("sm", "):  8", "):  9999999999", None, "more than the limit"),
        ("sm", "    4    3\n", "    4\n", 42, "1 capacities for 2 resources"),
        ("sm", "REQUESTS/DURATIONS", "PRECEDENCE RELATIONS", 28, "a second"),
        ("sm", "   2        1          1", "   2        3          1", 38, "only 1 of the 3 modes of job 2"),
        ("sm", ":  0   N", ":  2   N", 31, "a duration and 4 amounts"),
        ("sm", "1           5\n", "1           5 [3]\n", 20, "time lags"),
        ("sm", "    1      6      0", "    1      6      4", 15, "a release date"),
        ("rcp", "3 2 1 1 5", "3 2 1 1 5 6", 4, "1 more numbers follow"),
        ("rcp", "3 2 1 1 5", "3 2 1 1 0", 4, "unknown successor 0"),
        ("rcp", "3 2 1 1 5", "3.0000001 2 1 1 5", 4, "not a whole number"),
        ("rcp", "3 2 1 1 5", "3 2 1 1 5 [2]", 4, "not a whole number"),
        ("rcp", "8 2", "7 2", 7, "unknown successor 8"),
        ("rcp", "0 0 0 0\n", "0 0 0 0\n1 1\n", 11, "more follows"),
        ("dzn", "n_tasks = 8", "n_tasks = 9", 5, "rr has 16 values, not 18"),
        ("dzn", "0\n      | 0,", "0, 0\n      |", 5, "a row of rr"),
        ("dzn", "{ 5 }", "{ 9 }", 8, "unknown successor 9"),
        ("dzn", "{ 5 }", "5", 7, "not a list of 8 sets"),
        ("dzn", "n_res = 2;", "n_res = 2; due = 4;", 1, "might be a constraint"),
        ("dzn", "n_res = 2;", "n_res = 2; dcons = [];", 1, "time lags"),
        ("dzn", "n_res = 2;", "n_res = 2; n_res = 2;", 1, "not a new assignment"),
        ("json", '"duration": 3', '"duration": 3.5', 10, "not a whole number"),
        ("json", '"successors": [5]', '"sucessors": [5]', 10, "has the key 'sucessors'"),
        ("json", '"successors": [5]', '"successors": [55]', 10, "unknown name 55"),
        ("json", '"successors": [5]', '"successors": 5', 10, "wrong shape"),
        ("json", '"successors": [5]', '"successors": [1]', 10, "1 -> 2 -> 1"),
        ("json", '"duration": 3,', '"duration": 3, "Duration": 4,', 10, "'duration' is repeated"),
        ("json", '"duration": 3,', "", 10, "has no 'duration'"),
        ("json", '"name": 3,', '"name": 2,', 11, "a second activity is named 2"),
        ("json", '"version": 1', '"version": 3', 1, "format version is 3"),
        ("json", '{"name": 1, "capacity": 4}', "4", 1, "should be an object"),
        ("json", '"capacity": 4}', '"capacity": 4', 6, "not valid JSON"),
    ],
)
def test_a_fault_is_named_with_its_line(suffix, old, new, line, cause):
    assert old in TEXTS[suffix]
    with pytest.raises(InputError) as raised:
        read_project(write(f"p.{suffix}", TEXTS[suffix].replace(old, new, 1)))
    assert cause in raised.value.cause
    assert (raised.value.source, raised.value.line) == (f"p.{suffix}", line)


@pytest.mark.matrix(every=2)
@pytest.mark.parametrize("suffix", FORMATS)
def test_no_truncation_is_read_as_another_project(suffix):
    project = Project(durations=[12, 30], successors=[[1], []], demands=[[10], [11]], capacities=[100]).with_dummies()
    text, survivors = format_project(project, suffix), set()
    for length in range(len(text)):
        try:
            survivors.add(read_project(write(f"p.{suffix}", text[:length])))
        except InputError as error:
            survivors.add(bool(error.line))
    assert survivors <= {as_read(project, suffix), True}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"hello", "no instance"),
        (b"\x89PNG\0\0\0\rIHDR", "not a text file"),
        (b"\xff\xfe1", "damaged"),
        (b'{"activities": ' + b"[" * 100_000, "nested too deeply"),
        (b'{"activities": 3}', "not a list"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_other_files_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_project(write("p.txt", content))


def test_json_keeps_names_and_the_other_formats_count(tmp_path):
    for suffix in ("json", "sm"):
        write_project(HOUSE, f"h.{suffix}")
    assert read_project("h.json") == HOUSE
    assert json.loads((tmp_path / "h.json").read_text())["version"] == 1
    assert read_project("h.sm").activity_names == tuple(range(1, 13))
    with pytest.raises(InputError, match="names no format"):
        write_project(HOUSE, "h.txt")


def test_the_fingerprint_ignores_dummies_and_nothing_else():
    assert fingerprint(BRIDGE) == fingerprint(core(BRIDGE))
    changes = [("4 3\n", "4 4\n"), ("3 2 1 1 5", "4 2 1 1 5"), ("3 2 1 1 5", "3 1 1 1 5"), ("3 2 1 1 5", "3 2 1 1 6")]
    others = {fingerprint(read_project(write("p.rcp", TEXTS["rcp"].replace(*change)))) for change in changes}
    assert len(others - {fingerprint(BRIDGE)}) == 4


def test_names_that_look_like_numbers_stay_text():
    names = ("1.1", "1.10", "007", "7", "1e3", 1000)
    activities = [{"name": name, "duration": 1, "demands": {"01": 1}} for name in names]
    activities[0]["successors"] = ["1.10", "007"]
    document = {"name": "2.50", "resources": [{"name": "01", "capacity": 1}], "activities": activities}
    project = read_project(write("p.json", json.dumps(document)))
    assert (project.name, project.activity_names, project.resource_names) == ("2.50", names, ("01",))
    assert project.successors[0] == (1, 2)
    assert read_project(write("again.json", format_project(project, "json"))) == project
