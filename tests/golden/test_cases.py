"""Small inputs, each after a fault that was seen on a public file."""

import pytest

# The results that are verified, consistent, wrong and unchecked, and the runs without a result.
COUNTS = {
    "instance-as-schedule": (0, 0, 0, 0, 0),
    "code-as-result": (0, 0, 0, 0, 0),
    "ids-starts-finishes": (1, 0, 0, 0, 0),
    "by-start-time": (1, 0, 0, 0, 0),
    "index-time-starts": (21, 0, 0, 0, 0),
    "zero-means-no-result": (0, 2, 0, 0, 2),
    "partial-states": (0, 0, 0, 0, 0),
    "seconds-as-makespan": (0, 0, 0, 3, 0),
    "rows-with-a-bad-id": (0, 0, 1, 0, 0),
    "reference-column": (0, 2, 1, 0, 0),
    "rows-dropped": (0, 1, 3, 0, 0),
    "status-without-value": (0, 0, 2, 0, 0),
    "merged-cells": (0, 1, 2, 0, 0),
    "uncomputed-formula": (0, 2, 0, 1, 0),
    "reference-in-figures": (0, 2, 0, 0, 0),
    "runs-in-json": (0, 0, 1, 0, 0),
    "ghent-numbering --set XY1": (1, 0, 0, 0, 0),
    "labelled-cells": (0, 1, 1, 0, 0),
    "optimum-heading": (0, 2, 0, 0, 0),
    "wide-table": (0, 5, 1, 0, 0),
    "problem-and-instance": (0, 1, 1, 1, 0),
    "set-hint-missing": (0, 0, 0, 1, 0),
    "set-hint-missing --set j30": (0, 1, 1, 0, 0),
    "notebook": (1, 0, 0, 0, 0),
    "minizinc-stream": (1, 0, 0, 0, 0),
    "gurobi-sol": (1, 0, 0, 0, 0),
    "mip-without-zeros": (1, 0, 0, 0, 0),
    "latex": (0, 1, 1, 0, 0),
    "noise": (0, 0, 0, 0, 0),
}


@pytest.mark.parametrize("case", COUNTS)
def test_each_gives_its_right_answer(cli, data, case):
    cases, (name, *flags) = data.parent / "cases", case.split()
    if not cases.is_dir():
        pytest.skip("there is no folder cases/ beside RCPSP_TEST_DATA")
    places = ("--instances", cases / "inst", "--instances", data / "psplib")
    summary = cli("audit", cases / name, *places, *flags, "--json").json["summary"]
    assert tuple(summary[key] for key in ("verified", "consistent", "wrong", "unchecked", "no_result")) == COUNTS[case]
