"""A run that tested little, or less than was asked for, is no pass."""

import os
import subprocess
import sys
import time

import pytest

from rcpsp import write_project
from rcpsp.testing import VerificationError, verify
from rcpsp.testing.oracle import BestKnown
from rcpsp.testing.strategies.limits import Limits
from tests.buggy_solvers import CORRECT, solver_named
from tests.samples import ROOT


@pytest.mark.full
def test_small_projects_need_no_compiled_code():
    code = (
        "import sys; from rcpsp.testing import verify; from tests import buggy_solvers, buggy_variant_solvers\n"
        "verify(buggy_solvers.CORRECT['branch and bound'], max_activities=6, examples=60)\n"
        "exact = buggy_variant_solvers.solver_named('exact')\n"
        "verify(exact, also=['modes', 'time-lags'], max_activities=4, examples=40)\n"
        "assert not {'numba', 'highspy', 'ortools'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": str(ROOT)}).returncode == 0


def test_a_budget_that_allows_next_to_nothing_is_undecided():
    with pytest.raises(VerificationError, match="too few projects"):
        verify(lambda project: time.sleep(0.1) or CORRECT["serial scheme"](project), budget=0.5)


@pytest.mark.parametrize(("format", "kind"), [("mm", "modes"), ("mmlib", "modes"), ("sch", "time lags")])
def test_a_variants_format_asks_for_that_variant(format, kind):
    assert Limits.of(format=format).kinds == (kind,)


def test_the_skipped_share_is_in_the_headline_and_can_be_limited():
    def timid(project):
        return {"status": "unknown"} if len(project.real_activities) == 4 else CORRECT["serial scheme"](project)

    assert verify(timid, examples=40).skipped
    with pytest.raises(VerificationError, match=r"^UNDECIDED  after 40 projects \(\d+ skipped, \d+%\)"):
        verify(timid, examples=40, max_skipped=5)


def test_a_replayed_benchmark_instance_is_held_against_its_published_bounds(psplib, monkeypatch):
    monkeypatch.setattr("rcpsp.testing.external.examiner.oracle", lambda project: BestKnown(None, 0))
    write_project(psplib.load("j1201_1"), "p.sm")
    with pytest.raises(VerificationError, match="said to be optimal, but 105 is reached"):
        verify(CORRECT["one at a time"], exact=True, replay="p.sm")


@pytest.mark.full
def test_near_ties_among_long_durations_show_a_relative_gap():
    assert verify(solver_named("stops within 1%"), without="large-numbers", examples=100, max_activities=6).ok
    with pytest.raises(VerificationError, match="is said to be optimal"):
        verify(solver_named("stops within 1%"), max_activities=6)
