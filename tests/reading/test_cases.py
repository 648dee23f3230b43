"""Small inputs, each after a fault that was seen on a public file."""

import pytest

from rcpsp import read_project, solve
from rcpsp.solvers.options import METHODS
from rcpsp.testing.brute_force import brute_force_optimum
from tests.samples import kinds, write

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
    "reference-column": (0, 5, 1, 0, 0),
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


@pytest.fixture
def cases(data):
    if not (data.parent / "cases").is_dir():
        pytest.skip("there is no folder cases/ beside RCPSP_TEST_DATA")
    return data.parent / "cases"


@pytest.mark.matrix(every=6)
@pytest.mark.parametrize("case", COUNTS)
def test_each_gives_its_right_answer(cli, data, cases, case):
    name, *flags = case.split()
    places = ("--instances", cases / "inst", "--instances", data / "psplib")
    summary = cli("audit", cases / name, *places, *flags, "--json").json["summary"]
    assert tuple(summary[key] for key in ("verified", "consistent", "wrong", "unchecked", "no_result")) == COUNTS[case]


@pytest.mark.parametrize("plain", [[], ["--plain"]])
@pytest.mark.parametrize("method", METHODS)
def test_a_huge_product_gets_no_false_bound(cli, cases, method, plain):
    file = cases / "huge-product" / "project.rcp"
    run = cli("solve", file, "--method", method, "--max-schedules", 2000, "--json", *plain)
    if run.code:
        assert "Use another method" in run.err
    else:
        assert run.json["lower_bound"] <= brute_force_optimum(read_project(file)) <= run.json["makespan"]


def test_nor_is_a_false_optimum_of_it_verified(cli, cases):
    file = cases / "huge-product" / "project.rcp"
    greedy = solve(read_project(file), "ga-hybrid", max_schedules=1).starts
    entry = cli("check", file, write("s.sol", f"status: optimal\n{list(greedy)}"), "--prove", 5, "--json").json
    assert (entry["verdict"], kinds(entry), entry["proved"]) == ("wrong", ["false-optimal"], True)
