"""With no back end: a model's 0-1 points are exactly the feasible schedules, each once, at its makespan."""

import time
from itertools import product

import numpy as np
import pytest

from rcpsp import Project, SolverError, check
from rcpsp.solvers.ip import ip1, ip2, model
from rcpsp.solvers.ip.model import Model, OutOfTimeError

FORMULATIONS = pytest.mark.parametrize("formulate", [ip1.formulate, ip2.formulate], ids=["ip1", "ip2"])
CASES = {
    "a pair in conflict": ([2, 1, 0], [[2], [2], []], [[1], [1], [0]], [1], 4),
    "three in conflict": ([1, 1, 2, 0], [[3], [3], [3], []], [[1], [1], [1], [9]], [2], 3),
    "a late window": ([3, 2, 1, 0], [[1], [3], [3], []], [[0, 1], [2, 0], [3, 1], [0, 0]], [4, 1], 6),
    "a chain with slack": ([2, 2, 0], [[1], [2], []], [[], [], []], [], 7),
    "backward numbers and duration 0": ([2, 0, 1, 0], [[3], [0], [1], []], [[1], [5], [1], [0]], [1], 5),
    "no slack, feasible": ([2, 2, 0], [[2], [2], []], [[1], [1], [0]], [2], 2),
    "no slack, infeasible": ([2, 2, 0], [[2], [2], []], [[1], [1], [0]], [1], 2),
}


def built(formulate, case, **options):
    *data, horizon = CASES[case]
    project = Project(**dict(zip(("durations", "successors", "demands", "capacities"), data, strict=True)))
    program = Model(**options)
    return project, horizon, program, formulate(program, project, project.time_windows(horizon))


@FORMULATIONS
@pytest.mark.parametrize("drop_redundant", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_points_are_schedules(formulate, case, drop_redundant):
    project, horizon, program, starts = built(formulate, case, drop_redundant=drop_redundant)
    count = len(program.costs)
    points = (np.arange(2**count * (not program.contradictory))[:, None] >> np.arange(count)) & 1
    for columns, coefficients, lower, upper in program.rows():
        assert len(set(columns)) == len(columns) == len(coefficients)
        values = points[:, list(columns)] @ np.array(coefficients)
        points = points[(lower <= values) & (values <= upper)]
    noisy = points + 1e-7 * (1 - 2 * points)
    found = [
        (tuple(starts(near)), program.offset + point @ program.costs) for point, near in zip(points, noisy, strict=True)
    ]
    schedules = product(range(horizon + 1), repeat=project.num_activities)
    assert sorted(found) == [(schedule, schedule[-1]) for schedule in schedules if not check(project, schedule)]


@pytest.mark.parametrize(
    ("formulate", "case", "rows", "estimate"),
    [
        (ip1.formulate, "a late window", 4 + 3 + 6 + 6, 10 + 10 + 24 + 6),
        (ip1.formulate, "backward numbers and duration 0", 4 + 3 + 5, 15 + 12 + 9 + 6),
        (ip2.formulate, "a late window", 4 + 3 + 6 + 6, 10 + 10 + 34 + 6),
    ],
)
def test_the_size_is_the_papers_and_is_known_before_building(monkeypatch, formulate, case, rows, estimate):
    monkeypatch.setattr(model, "MAX_ENTRIES", estimate)
    program = built(formulate, case)[2]
    assert len(program.lower) == rows
    assert len(program.columns) <= estimate
    monkeypatch.setattr(model, "MAX_ENTRIES", estimate - 1)
    with pytest.raises(SolverError, match=f"up to {estimate} entries"):
        built(formulate, case)


@FORMULATIONS
def test_building_respects_the_deadline(formulate):
    with pytest.raises(OutOfTimeError):
        built(formulate, "a late window", deadline=time.perf_counter() - 1)


def test_ip2s_order_rows_are_differences_of_two_variables():
    program = built(ip2.formulate, "a chain with slack")[2]
    assert [list(coefficients) for _, coefficients, _, _ in program.rows()] == [[1, -1]] * (3 * 2 + 2 * 3)
