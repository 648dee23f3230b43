"""Equal rows share their assessment and its JSON, and stay entries of their own."""

import json
from pathlib import Path

import pytest

from rcpsp import audit_files
from rcpsp.report import audit_json
from tests.samples import EXAMPLES, write

TABLE = """instance,method,makespan,status,time
j301_1,ga,43,optimal,0.5
j301_1,"é ""line"": null",43,optimal,1e-7
j301_1,ga,44,feasible,
j301_1,ga,44,optimal,3
j301_2,ga,44,feasible,3
own.rcp,ga,44,feasible,3
"""


def test_only_equal_claims_about_one_instance_share_an_assessment(cli):
    write("t.csv", TABLE)
    entries = audit_files("t.csv").entries
    assert [entry.verdict for entry in entries] == [*["consistent"] * 3, "wrong", "wrong", "unchecked"]
    assert [entry.assessment is entries[0].assessment for entry in entries] == [True, True, *[False] * 4]
    assert [(entry.line, entry.seconds) for entry in entries[:3]] == [(2, 0.5), (3, 1e-7), (4, None)]
    assert entries[3].quote == ((5, "j301_1,ga,44,optimal,3"),)


@pytest.mark.parametrize("path", ["t.csv", "nothing", EXAMPLES / "audit"], ids=["table", "nothing", "examples"])
@pytest.mark.parametrize("most", [1, 500])
def test_the_streamed_json_is_that_of_the_whole_document(cli, monkeypatch, path, most):
    monkeypatch.setattr(audit_json, "_ENTRIES_IN_A_PIECE", most)
    monkeypatch.setattr(audit_json, "_MOST_REMEMBERED", most)
    write("t.csv", TABLE)
    write("nothing/solver.py", "pass\n")
    assert cli("audit", path, "--json").out == json.dumps({"version": 1, **audit_files(path).to_dict()}) + "\n"


def test_a_draft_from_python_gives_the_same_entries(cli):
    write("t.csv", TABLE)
    drafted = audit_files("t.csv", problem="standard", draft="new/rules.toml")
    assert 'problem = "standard"' in Path("new/rules.toml").read_text()
    ruled = audit_files("t.csv", rules="new/rules.toml", rules_only=True, problem="standard")
    assert ruled.to_dict()["entries"] == drafted.to_dict()["entries"]
    assert audit_files("t.csv", rules_only=True).exit_code() == 2
