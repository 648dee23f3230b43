"""`parametrize_with_checks`, run by a pytest of its own."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from rcpsp.testing import VerificationError, parametrize_with_checks, program, verify
from tests.buggy_solvers import CORRECT, solver_named
from tests.samples import ROOT, write

TEST = """
import sys
sys.path.insert(0, {root!r})
from rcpsp.testing import parametrize_with_checks, program
from tests.buggy_solvers import solve, solver_named

def sound(project):
    return solve(project, None, exact=False)

def divides(project):
    return solve(project, "divides by the capacity", exact=False)

def divides_and_overloads(project):
    bug = "divides by the capacity" if 0 in project.capacities else "capacity one too large"
    return solve(project, bug, exact=False)

@parametrize_with_checks({arguments})
def test_solver(solver, check):
    check(solver)
"""


def outcomes(arguments, *flags):
    write("test_mine.py", TEST.format(root=str(ROOT), arguments=arguments))
    command = [sys.executable, "-m", "pytest", "-rA", "--tb=no", "-p", "no:cacheprovider", *map(str, flags)]
    out = subprocess.run(command, capture_output=True, text=True).stdout
    return {name: outcome for outcome, name in re.findall(r"^([A-Z]+) test_mine.py::test_solver\[([^]]+)\]", out, re.M)}


def items(*solvers, **arguments):
    return {item.id: item.values for item in parametrize_with_checks(solvers, **arguments).args[1]}


@pytest.mark.full
def test_an_expected_failure_is_strict_and_stays_out_of_the_other_items():
    found = outcomes(
        '[sound, divides], expected_failures={"zero-capacity": "divides"}', "-n", 2, "--rcpsp-examples", 60
    )
    assert {name: outcome for name, outcome in found.items() if outcome != "PASSED"} == {
        "sound-zero-capacity": "FAILED",
        "divides-zero-capacity": "XFAIL",
    }
    assert found["divides-gaps"] == found["sound-hard"] == "PASSED"
    assert {path.name for path in Path().iterdir()} <= {"test_mine.py", "__pycache__"}


@pytest.mark.full
def test_an_expected_failure_hides_no_other_fault():
    found = outcomes('[divides_and_overloads], expected_failures={"zero-capacity": "divides"}', "-k", "gaps")
    assert found == {"divides_and_overloads-gaps": "FAILED"}
    solver, check = items(solver_named("capacity one too large"), expected_failures={"shuffled": "?"})[
        "<lambda>-shuffled"
    ]
    with pytest.raises(VerificationError) as raised:
        check(solver)
    assert type(raised.value) is VerificationError


@pytest.mark.full
def test_the_items_together_cost_about_one_run():
    calls = []

    def counted(project):
        calls.append(project)
        return CORRECT["branch and bound"](project)

    verify(counted, max_activities=5)
    whole = len(calls)
    for solver, check in items(counted, max_activities=5).values():
        if check.name not in ("hard", "long-horizon"):
            check(solver)
    assert 0.7 < (len(calls) - whole) / whole < 1.3


def test_a_program_has_items_and_runs_under_verify():
    command = [sys.executable, "-S", ROOT / "tests" / "buggy_solvers.py", "last resource ignored", "{instance}"]
    faulty = program(command, format="rcp")
    ((solver, check),) = (values for name, values in items(faulty).items() if name.endswith("ignored'-equal-resources"))
    check(solver)
    with pytest.raises(VerificationError, match="'feasible' fails"):
        verify(faulty)


def test_counterexamples_are_kept_apart_by_solver():
    def faulty(project):
        return solver_named("capacity one too large")(project)

    def sound(project):
        return CORRECT["serial scheme"](project)

    for _ in range(2):
        with pytest.raises(VerificationError) as raised:
            verify(faulty)
    assert "saved projects were tried first" in raised.value.report.notes[0]
    assert not any("saved" in note for note in verify(sound, examples=5).notes)


@pytest.mark.parametrize(
    ("solvers", "arguments"), [([], {}), ([len], {"expected_failures": {"typo": ""}}), ([len], {"examplez": 3})]
)
def test_bad_arguments_are_refused_at_collection(solvers, arguments):
    with pytest.raises((ValueError, TypeError)):
        parametrize_with_checks(solvers, **arguments)
