# ruff: noqa: E501 (each sample reads best on one line)
"""--pattern, --rules and --exclude: no layout is a dead end."""

import pytest

from rcpsp import audit_files
from tests.samples import OVERLOADED, kinds, spaced, write

ODD = "<<j301_1>> took 3 laps and got to 43, proved\n<<j301_2>> took 9 laps and got to 46, open\n"
PATTERN = r"<<(?P<instance>\w+)>>.*got to (?P<makespan>\d+)"
TABLE = "instance,makespan\nj301_1,40\n"


def test_each_match_of_a_pattern_is_a_result(audited):
    report = audited({"odd.txt": ODD, "t.csv": TABLE}, "--pattern", PATTERN)
    assert [(entry["line"], entry["verdict"]) for entry in report["entries"]] == [
        (1, "consistent"),
        (2, "wrong"),
        (2, "wrong"),
    ]
    assert report["entries"][0]["grounds"].startswith("told")


def test_a_pattern_with_every_group(audited):
    pattern = (
        r"(?P<series>\w+)@(?P<instance>\w+) (?P<status>\w+) (?P<lower_bound>\d+)/(?P<makespan>\d+)\n(?P<starts>.*)"
    )
    (entry,) = audited({"x.txt": f"mine@bridge optimal 6/7\n{spaced(OVERLOADED)}\n"}, "--pattern", pattern)["entries"]
    assert (entry["series"], kinds(entry)[0]) == ("mine", "resource")
    assert entry["claims"] == {"makespan": 7, "status": "optimal", "lower_bound": 6}


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [("(", "no regular expression"), ("(?P<span>.)", "unknown group"), ("j30", "no group"), ("(?P<makespan>zzz)", "matches nothing")],
)  # fmt: skip
def test_a_bad_pattern_is_an_error(cli, pattern, cause):
    run = cli("audit", write("odd.txt", ODD), "--pattern", pattern)
    assert (run.code, cause in run.err) == (2, True)


def test_rules_give_flags_to_each_glob_and_are_obeyed_only_when_named(audited):
    rules = f"['logs/*.txt']\npattern = '{PATTERN}'\n['*.dat']\nset = 'j30'\ncolumns = 'group,number,-,makespan'\n[old]\nexclude = true\n"
    files = {"logs/odd.txt": ODD, "deep/n.dat": "1 1 0.5 43\n", "old/t.csv": TABLE, "rcpsp.toml": rules}
    assert "r/old/t.csv" in {entry["source"] for entry in audited(files)["entries"]}
    report = audited({}, "--rules", "r/rcpsp.toml")
    assert [(entry["source"], entry["verdict"]) for entry in report["entries"]] == [
        ("r/deep/n.dat", "consistent"),
        ("r/logs/odd.txt", "consistent"),
        ("r/logs/odd.txt", "wrong"),
    ]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("['*.csv']\ncolums = 'a'", "line 2: 'colums' is no reading flag"),
        ("['*.csv']\n\nid-base = 2", "line 3: id_base is 2"),
        ("['*.csv']\nlayout = 3", "line 2: layout is 3"),
        ("layout = 'table'", "line 1: 'layout' is no glob"),
        ("[*.csv]", "line 1: this is not valid TOML"),
        ("", "it holds no rule"),
    ],
)
def test_a_bad_rule_is_named_with_its_line(cli, rules, cause):
    run = cli("audit", write("t.csv", TABLE), "--rules", write("rules.toml", rules))
    assert (run.code, cause in run.err) == (2, True), run.err


@pytest.mark.parametrize("glob", ["old", "old/", "t.csv", "*.CSV", "a/old/*", "**/old/**", "*/t.csv", "r/a/old"])
def test_exclude(audited, glob):
    report = audited({"a/old/t.csv": TABLE, "new.txt": "j301_1 43"}, "--exclude", glob)
    assert (report["summary"]["wrong"], report["summary"]["consistent"]) == (0, 1)
    assert (report["passed_over"][0]["kind"], report["warnings"]) == ("excluded", [])


def test_a_glob_that_matches_nothing_is_warned_of():
    write("r/t.csv", TABLE)
    assert audit_files("r", exclude="typo").warnings == ["the glob 'typo' matches no file"]
