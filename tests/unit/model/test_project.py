import pickle
from dataclasses import FrozenInstanceError
from fractions import Fraction
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from rcpsp import Answer, InvalidProjectError, Project
from rcpsp.model.lags import Arc, earliest_starts
from tests.samples import BRIDGE


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"durations": [1, 1, 1, 1], "successors": [[1], [2], [3], [1]]}, "cycle: 2 -> 3 -> 4 -> 2"),
        ({"durations": [1, 1, 1], "successors": [[], [2], [0, 1]]}, "cycle: 2 -> 3 -> 2"),
        ({"durations": [1], "successors": [[0]]}, "cycle: 1 -> 1"),
        ({"durations": [1] * 99, "successors": [[(j + 1) % 99] for j in range(99)]}, r"40 -> \.\.\. -> 96"),
        ({"durations": [1, 1], "successors": [[2], []]}, "activity 1 has the unknown successor 2"),
        ({"durations": [1, 1], "successors": [[-1], []]}, "a successor of activity 1 is -1"),
        ({"durations": [1, -1]}, "duration of activity 2 is -1"),
        ({"durations": [1.5]}, "duration of activity 1 is 1.5"),
        ({"durations": [True]}, "is True"),
        ({"durations": ["3"]}, "is '3'"),
        ({"durations": [float("inf")]}, "is inf"),
        ({"durations": [1], "demands": [[0.5]], "capacities": [1]}, "a demand of activity 1 is 0.5"),
        ({"durations": [1], "demands": [[1]], "capacities": [-1]}, "capacity of resource 1 is -1"),
        ({"durations": [1, 1], "demands": [[1], [1, 2]], "capacities": [3]}, "activity 2 has 2 demands"),
        ({"durations": [1, 1], "demands": [1, 1], "capacities": [3]}, "one list for each activity"),
        ({"durations": [1, 1], "successors": [[]]}, "2 durations but 1 rows"),
        ({"durations": [1, 1], "activity_names": ["a"]}, "1 activity names"),
        ({"durations": [1, 1], "activity_names": [1, "1"]}, "used 2 times"),
        ({"durations": [1], "activity_names": [None]}, "neither text nor"),
    ],
)
def test_invalid_data_is_named(data, message):
    with pytest.raises(InvalidProjectError, match=message):
        Project(**data)


def test_a_project_is_an_immutable_value():
    project = Project(durations=np.array([2, 3.0]), successors=[[1, 1], []], demands=np.ones((2, 1)), capacities=[1])
    assert project == Project(durations=[2, 3], successors=[[1], []], demands=[[1], [1]], capacities=[1], name="x")
    assert {type(number) for number in (*project.durations, *project.demands[0])} == {int}
    assert hash(pickle.loads(pickle.dumps(project))) == hash(project)
    with pytest.raises(FrozenInstanceError):
        project.durations = (1, 1)


def test_time_windows():
    windows = BRIDGE.time_windows()
    assert windows.horizon == 15
    assert windows.earliest_start == (0, 0, 0, 0, 3, 2, 5, 6)
    assert windows.earliest_finish == (0, 3, 2, 4, 5, 5, 6, 6)
    assert windows.latest_start == (9, 10, 9, 10, 13, 11, 14, 15)
    assert windows.latest_finish == (9, 13, 11, 14, 15, 14, 15, 15)
    assert BRIDGE.time_windows(6).eligible(3) == [1, 3, 5]
    with pytest.raises(ValueError, match="shorter than the critical path"):
        BRIDGE.time_windows(5)


def test_bounds():
    assert (BRIDGE.critical_path, BRIDGE.work_bound) == (6, 7)
    assert (Project(durations=[]).critical_path, Project(durations=[]).work_bound) == (0, 0)


@pytest.mark.parametrize(
    ("durations", "successors", "real"),
    [
        ([0, 1, 0], [[1], [2], []], [1]),
        ([1, 1], [[], []], [0, 1]),
        ([0, 1, 0], [[], [0], [1]], [0, 1, 2]),
        ([0], [[]], []),
        ([0, 0], [[1], []], []),
    ],
)
def test_real_activities(durations, successors, real):
    assert list(Project(durations=durations, successors=successors).real_activities) == real


def test_only_an_activity_that_takes_time_can_be_too_demanding():
    assert Project(durations=[0], demands=[[5]], capacities=[0]).why_infeasible is None
    reason = Project(durations=[1], demands=[[5]], capacities=[4]).why_infeasible
    assert reason == "activity 1 needs 5 of resource 1, whose capacity is 4"


def test_answers_hold_exact_times():
    answer = Answer(starts=[12.0, 11.9999999, 11.5, np.int8(3), None, -1e-9], makespan=np.float32(4))
    assert answer.starts == (12, 12, Fraction(23, 2), 3, None, 0)
    assert type(answer.makespan) is int


@pytest.mark.parametrize(
    "fields", [{"starts": [float("nan")]}, {"starts": ["1"]}, {"starts": [True]}, {"status": "ok"}]
)
def test_answers_refuse_nonsense(fields):
    with pytest.raises(ValueError, match=r"not a finite number|is none of"):
        Answer(**fields)


@pytest.mark.parametrize("order", ["rising", "falling", "shuffled"])
def test_longest_paths_look_at_each_arc_a_few_times_however_long_the_chain(order):
    looks = []

    class Gap(int):
        def __radd__(self, start):
            looks.append(start)
            return start + int(self)

    count = 3000
    chain = list(range(count))[:: -1 if order == "falling" else 1]
    if order == "shuffled":
        Random(0).shuffle(chain)
    # A gap of 0 in every other arc, as a lag between finishes gives, leaves no order of the positive arcs to follow.
    arcs = [Arc(i, j, Gap(at % 2)) for at, (i, j) in enumerate(pairwise(chain))]
    arcs += [Arc(j, i, Gap(-5)) for i, j in pairwise(chain)]
    earliest, cycle = earliest_starts([0] * count, arcs)
    assert ([earliest[j] for j in chain], cycle) == ([at // 2 for at in range(count)], [])
    assert len(looks) < 20 * len(arcs)
