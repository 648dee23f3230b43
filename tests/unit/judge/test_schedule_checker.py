from fractions import Fraction

import pytest

from rcpsp import Answer, Finding, Project, check, makespan
from rcpsp.judge import schedule_checker as checker
from rcpsp.model.packed_loads import PackedLoads
from tests.samples import BRIDGE, HOUSE, OPTIMAL, OVERLOADED


def test_a_feasible_schedule_has_no_findings():
    assert check(BRIDGE, OPTIMAL) == []


def test_an_overload_says_who_when_and_by_how_much():
    assert check(BRIDGE, OVERLOADED) == [
        Finding("resource", "resource 1 needs 5 of 4 during [3, 4): activities 2, 4, 6", (2, 4, 6), 1, 3, 4, 1),
        Finding("resource", "resource 2 needs 4 of 3 during [3, 4): activities 2, 4, 6", (2, 4, 6), 2, 3, 4, 1),
        Finding("resource", "resource 2 needs 4 of 3 during [6, 7): activities 5, 7", (5, 7), 2, 6, 7, 1),
    ]


def test_an_early_start_names_both_activities():
    project = Project(durations=[3, 1], successors=[[1], []], activity_names=["dig", "pour"])
    message = "activity pour starts at 2, but its predecessor dig ends at 4"
    assert check(project, [1, 2]) == [Finding("precedence", message, ("dig", "pour"), start=2, end=4, amount=2)]


def test_intervals_are_half_open_and_duration_zero_uses_nothing():
    project = Project(durations=[2, 2, 0], demands=[[1], [1], [9]], capacities=[1])
    assert check(project, [0, 2, 1]) == []
    assert [finding.activities for finding in check(project, [0, 1, 1])] == [(1, 2)]


def test_one_activity_can_overload_alone():
    (finding,) = check(Project(durations=[2], demands=[[1]], capacities=[0]), [5])
    assert str(finding) == "resource 1 needs 1 of 0 during [5, 7): activity 1"


def test_the_makespan_is_the_latest_finish_not_the_sinks_start():
    project = Project(durations=[0, 9, 1, 0], successors=[[1, 2], [], [3], []])
    assert check(project, [0, 0, 0, 1]) == []
    assert makespan(project, [0, 0, 0, 1]) == 9
    assert makespan(project, [0, None, 0]) == 1
    assert makespan(Project(durations=[]), []) == 0


def test_huge_numbers_are_exact_and_cost_nothing():
    big = 10**30
    project = Project(durations=[big, big], demands=[[big], [1]], capacities=[big])
    assert check(project, [0, big]) == []
    (finding,) = check(project, [0, big - 1])
    assert (finding.start, finding.end, finding.amount) == (big - 1, big, 1)


def test_bad_starts():
    project = Project(durations=[1, 1, 1, 1], successors=[[2], [], [3], []])
    half = Fraction(-1, 2)
    assert check(project, [-2, -0.5, None]) == [
        Finding("negative-start", "activity 1 starts at -2, before time 0", (1,), start=-2),
        Finding("negative-start", "activity 2 starts at -0.5, before time 0", (2,), start=half),
        Finding("fractional-start", "activity 2 starts at -0.5, which is not a whole period", (2,), start=half),
        Finding("missing-activity", "activity 3 has no start time", (3,)),
        Finding("missing-activity", "activity 4 has no start time", (4,)),
    ]


def test_a_missing_start_hides_no_later_violation():
    project = Project(durations=[1, 1, 1], successors=[[], [2], []])
    assert [finding.kind for finding in check(project, [None, 0, 0])] == ["missing-activity", "precedence"]


def test_too_many_starts():
    message = "there are 10 start times, but the project has 8 activities"
    assert check(BRIDGE, [*OPTIMAL, 0, 0]) == [Finding("unknown-activity", message, (9, 10))]


def test_an_answer_without_a_schedule_lacks_every_activity():
    assert [finding.activities[0] for finding in check(HOUSE, Answer())] == list(HOUSE.activity_names)


def test_stated_finishes_must_match_the_durations():
    answer = Answer(starts=[1, 0, None], finishes=[6, None, 4])
    finding = check(Project(durations=[2, 2, 2]), answer)[-1]
    assert finding == Finding("wrong-duration", "activity 1 runs from 1 to 6, but takes 2", (1,), None, 1, 6, 3)
    assert finding.to_dict() == {
        "kind": "wrong-duration",
        "message": finding.message,
        "activities": [1],
        "start": 1,
        "end": 6,
        "amount": 3,
    }


def test_every_overload_is_reported_even_when_not_every_name_can_be(monkeypatch):
    project = Project(durations=range(1, 41), demands=[[1]] * 40, capacities=[1])
    first = check(project, [0] * 40)[0]
    assert first.activities == tuple(range(1, 41))
    assert first.message.endswith("10, 11, 12 and 28 more")
    monkeypatch.setattr(checker, "NAMES_PER_RESOURCE", 80 * 15)
    assert [len(finding.activities) for finding in check(project, [0] * 40)] == [15] * 26 + list(range(14, 1, -1))
    monkeypatch.setattr(checker, "NAMES_PER_RESOURCE", 1)
    assert len(check(project, [0] * 40)[0].activities) == 12


def test_right_finishes_are_no_finding():
    assert check(Project(durations=[2]), Answer(starts=[3], finishes=[5])) == []


def test_an_overload_names_only_those_that_use_the_resource_then():
    project = Project(durations=[2, 2, 2, 0, 2], demands=[[1], [1], [0], [1], [1]], capacities=[1])
    assert [finding.activities for finding in check(project, [0, 0, 0, 1, None])] == [(5,), (1, 2)]


@pytest.mark.parametrize("capacity", [0, 1, 126, 127, 128, 255, 256, 2**64])
@pytest.mark.parametrize("excess", [0, 1, 2, 300])
def test_a_lane_signals_exactly_when_its_capacity_is_exceeded(capacity, excess):
    lanes = PackedLoads([[0, capacity, 0], [0, excess, 0]], [0, capacity, 0])
    assert lanes.overloaded(lanes.idle + sum(lanes.demands)) == [1] * (excess > 0)


def test_a_feasible_schedule_is_settled_by_the_first_sweep(monkeypatch):
    monkeypatch.setattr(checker, "_overloads", None)
    assert check(BRIDGE, OPTIMAL) == []
