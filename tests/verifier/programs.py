"""Small programs and functions to put through `verify`."""

import os
import shutil
import sys

import pytest

from rcpsp.testing import VerificationError, verify
from tests.buggy_solvers import CORRECT
from tests.samples import ROOT, write

PYTHON = [sys.executable, "-S", "-E"]
BUGGY_SOLVERS = ROOT / "tests" / "buggy_solvers.py"
posix = pytest.mark.skipif(os.name == "nt", reason="uses process groups and signals")


def script(body, source="sys.argv[1] if sys.argv[1:] else 0"):
    """A correct solver that has `starts` and `real` when the body runs."""
    shutil.copy(BUGGY_SOLVERS, "buggy_solvers.py")
    header = f"""import os, subprocess, sys, time, buggy_solvers
project = buggy_solvers.read_patterson({source})
starts, real = buggy_solvers.one_at_a_time(project)["starts"], len(project.durations) - 2
"""
    return write("solver.py", header + body)


def starts_of(project):
    return CORRECT["one at a time"](project)["starts"]


def error_of(function, **options):
    with pytest.raises(VerificationError) as raised:
        verify(function, **{"examples": 30, **options})
    return raised.value


def failure_of(function, **options):
    error = error_of(function, **options)
    return error.report.failures[0], str(error)
