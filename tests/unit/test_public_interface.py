"""What is released keeps working: names, signatures, flags, JSON keys and stored files.

tests/stored/interface.json may only gain entries. `python -m tests.unit.test_public_interface` prints the
signatures and flags as they are now.
"""

import inspect
import json
import re
import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest

import rcpsp
import rcpsp.testing
from rcpsp.cli import COMMANDS
from tests.samples import BRIDGE, BRIDGE_FILE, EXAMPLES, HOUSE, ROOT

STORED = ROOT / "tests" / "stored"
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name) for module in (rcpsp, rcpsp.testing) for name in module.__all__
}


def parameters(function):
    """Positional ones with their position, since callers depend on that."""
    if isinstance(function, type) and function.__init__ in (Exception.__init__, ValueError.__init__):
        return []
    return [
        ("" if parameter.kind == parameter.KEYWORD_ONLY else f"{position}:")
        + name
        + "=" * (parameter.default is not parameter.empty)
        for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items())
    ]


def flags(command):
    options = import_module(f"rcpsp.cli.{command.replace('-', '_')}").command.params
    return [
        f"{option.opts[0]} {choice}".strip() for option in options for choice in getattr(option.type, "choices", [""])
    ]


def surface():
    return {name: parameters(value) for name, value in PUBLIC.items()} | {
        command: flags(command) for command in COMMANDS
    }


def pinned(part):
    return json.loads((STORED / "interface.json").read_text())[part]


def test_no_name_argument_or_flag_is_lost_and_none_is_added_unpinned():
    assert {name: set(items) for name, items in surface().items()} == {
        name: set(items) for name, items in pinned("surface").items()
    }


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in PUBLIC if f"::: {name}\n" not in page] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_names_each_parameter(name):
    names = (parameter.rpartition(":")[2].rstrip("=") for parameter in parameters(PUBLIC[name]))
    assert [it for it in names if not re.search(rf"``{it}``|\b{it}: ", PUBLIC[name].__doc__)] == []


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in {f"{path}{name}", *keys(item, f"{path}{name}.")}}
    return set()


COMMAND_LINES = {
    "check": ["check", BRIDGE_FILE, EXAMPLES / "audit" / "bridge_wrong.sol"],
    "audit": ["audit", EXAMPLES / "audit"],
    "solve": ["solve", BRIDGE_FILE],
    "verify": [
        "verify",
        "--seed",
        0,
        "--format",
        "rcp",
        "--",
        sys.executable,
        "-S",
        ROOT / "tests" / "buggy_solvers.py",
        "last resource ignored",
        "{instance}",
    ],
    "prove": ["prove", BRIDGE_FILE],
    "check-proof": ["check-proof", BRIDGE_FILE, STORED / "bridge-v1.proof"],
    "tables": ["tables"],
    "tables NAME": ["tables", "j301_1"],
    "data": ["data"],
    "bench": ["bench", BRIDGE_FILE, "--method", "ga-perm", "--method", "ga-float", "--max-schedules", 99, "--out", "c"],
}


@pytest.mark.parametrize("name", COMMAND_LINES)
def test_no_json_key_is_lost(cli, name):
    command, *arguments = COMMAND_LINES[name]
    document = cli(command, "--json", *arguments).json
    assert document["version"] == 1
    assert keys(document) >= set(pinned("json")[name]) > {"version"}


def test_a_stored_project_and_schedules_open(cli):
    assert rcpsp.read_project(STORED / "project-v1.json") == HOUSE
    for name in ("schedule-v1.sol", "schedule-v1.json"):
        entry = cli("check", STORED / "project-v1.json", STORED / name, "--json").json
        assert (entry["feasible"], entry["makespan"], entry["claims"]["status"]) == (True, 23, "optimal")


def test_stored_projects_with_modes_and_lags_open_with_their_schedules_and_certificate(cli):
    for name, length in (("modes", 12), ("lags", 29)):
        entry = cli("check", STORED / f"project-v2-{name}.json", STORED / f"schedule-v1-{name}.sol", "--json").json
        assert (entry["feasible"], entry["makespan"], entry["claims"]["status"]) == (True, length, "optimal")
    assert (
        rcpsp.check_proof(rcpsp.read_project(STORED / "project-v2-lags.json"), STORED / "lags-v1.proof").lower_bound
        == 29
    )


def test_a_stored_certificate_is_valid():
    assert rcpsp.check_proof(BRIDGE, STORED / "bridge-v1.proof").lower_bound == 8


@pytest.mark.parametrize(("name", "bound"), [("modes", 12), ("derived", 8)])
def test_a_stored_certificate_of_version_2_is_valid(name, bound):
    project = rcpsp.read_project(STORED / f"{name}-v2.json")
    assert rcpsp.check_proof(project, STORED / f"{name}-v2.proof").lower_bound == bound


def test_stored_counterexamples_are_replayed():
    asked = []
    shutil.copytree(STORED / "failures-v1", "failures")
    rcpsp.testing.verify(
        lambda project: asked.append(project) or rcpsp.solve(project, "ga-perm", max_schedules=9).starts,
        examples=1,
        out="failures",
    )
    assert asked[0] == BRIDGE
    assert {rcpsp.read_project(path) for path in Path("failures").iterdir()} == {BRIDGE}


def test_a_stored_campaign_opens_and_resumes(cli):
    shutil.copytree(STORED / "campaign-v1", "c")
    assert list(rcpsp.load_results("c")["makespan"]) == [8]
    before = Path("c/runs.jsonl").read_text()
    assert cli(*COMMAND_LINES["bench"]).code == 0
    assert Path("c/runs.jsonl").read_text().startswith(before)
    assert list(rcpsp.load_results("c")["method"]) == ["ga-perm", "ga-float"]


def test_a_stored_campaign_of_several_budgets_opens_resumes_and_is_a_baseline(cli):
    shutil.copytree(STORED / "campaign-v2", "c")
    again = cli("bench", BRIDGE_FILE, "--method", "ga-perm", "--max-schedules", "50,99", "--out", "c", "--json")
    assert (again.code, again.json["reused"], len(again.json["runs"])) == (0, 2, 2)
    assert [it.change for it in rcpsp.compare(STORED / "campaign-v2" / "results.csv", "c").pairings] == [0, 0]


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
