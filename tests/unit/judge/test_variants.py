"""Modes, budgets and time lags before the judge."""

from fractions import Fraction

import pytest

from rcpsp import Answer, Finding, Lag, Mode, Project, check, makespan
from rcpsp.judge.claims import judge
from rcpsp.judge.proof_checker import DoesNotFollowError, proven_bound
from rcpsp.model.bounds import Bounds

SHOP = Project.from_modes(
    [
        [Mode(1, (2,), (0, 5)), Mode(3, (1,), (0, 1))],
        [Mode(2, (1,), (1, 0))],
        [Mode(1, (0,), (0, 4)), Mode(4, (0,), (0, 2))],
    ],
    successors=[[2], [], []],
    capacities=[2],
    budgets=[1, 7],
    activity_names="abc",
)


def lagged(*lags, **more):
    return Project(durations=[2, 3], lags=lags, activity_names="ab", **more)


def shop(starts, modes, **more):
    return check(SHOP, Answer(starts=starts, modes=modes, **more))


def test_a_budget_holds_for_the_sum_and_may_be_used_up():
    assert shop([0, 1, 1], [1, 1, 2]) == []
    message = "the modes use 9 of resource N2, whose budget is 7"
    assert shop([0, 1, 1], [1, 1, 1]) == [Finding("nonrenewable", message, ("a", "c"), "N2", amount=2)]


def test_the_mode_decides_duration_and_demands():
    assert shop([0, 0, 3], [2, 1, 1]) == []
    assert [finding.kind for finding in shop([0, 0, 2], [2, 1, 1])] == ["precedence"]
    assert [finding.kind for finding in shop([0, 0, 1], [1, 1, 2])] == ["resource"]
    assert [finding.amount for finding in shop([0, 0, 3], [2, 1, 1], finishes=[1, 2, 4])] == [-2]
    assert judge(SHOP, Answer(starts=[0, 0, 3], modes=[2, 1, 2])).makespan == 7
    assert [makespan(SHOP, [0, 0, 3], modes) for modes in ([2, 1, 1], [2, None, 2])] == [4, 7]


@pytest.mark.parametrize(
    ("mode", "fault"),
    [(None, "is given no mode"), (0, "has no mode 0"), (3, "has no mode 3"), (Fraction(3, 2), "has no mode 1.5")],
)
def test_an_unknown_mode_is_the_only_finding_against_its_activity(mode, fault):
    findings = shop([0, 1, 1], [1, 1, mode], finishes=[1, 3, 9])
    assert findings == [Finding("unknown-mode", f"activity c {fault}: it has 2", ("c",))]
    assert judge(SHOP, Answer(starts=[0, 1, 1], modes=[1, 1, mode])).makespan is None
    with pytest.raises(ValueError, match=r"^the makespan needs a mode of activity c$"):
        makespan(SHOP, [0, 1, 1], [1, 1, mode])


def test_too_many_modes_too_few_and_none():
    assert shop([0, 1, 1], [1, 1, 2, 1]) == [Finding("unknown-mode", "there are 4 modes for 3 activities")]
    assert [finding.kind for finding in shop([0, 1, 1, 1], [1, 1, 2])] == ["unknown-activity"]
    assert [finding.activities for finding in shop([0, 1, 1], [1])] == [("c",)]
    assert [finding.activities for finding in check(SHOP, [0, 1, 1])] == [("a",), ("c",)]
    assert [finding.kind for finding in check(lagged(), Answer(starts=[0, 0], modes=[1, 2]))] == ["unknown-mode"]


@pytest.mark.parametrize(
    ("lag", "right", "message", "due"),
    [
        (Lag(0, 1, 4), 5, "activity b starts at 4, but must wait 4 after activity a starts at 1", 5),
        (Lag(0, 1, 0), 1, "activity b starts at 0, but must wait 0 after activity a starts at 1", 1),
        (Lag(0, 1, 4, True), 7, "activity b starts at 6, but must wait 4 after activity a ends at 3", 7),
        (Lag(0, 1, 4, False, True), 2, "activity b ends at 4, but must wait 4 after activity a starts at 1", 5),
        (Lag(0, 1, 4, True, True), 4, "activity b ends at 6, but must wait 4 after activity a ends at 3", 7),
    ],
)
def test_a_minimal_lag_of_each_type_at_its_edge(lag, right, message, due):
    assert check(lagged(lag), [1, right]) == []
    assert check(lagged(lag), [1, right - 1]) == [
        Finding("time-lag", message, ("a", "b"), start=due - 1, end=due, amount=1)
    ]


def test_a_maximal_lag_at_its_edge():
    project = lagged(Lag.at_most(0, 1, 4, from_finish=True))
    assert check(project, [1, 7]) == []
    message = "activity b starts at 9, but may do so at most 4 after activity a ends at 3"
    assert check(project, [1, 9]) == [Finding("time-lag", message, ("b", "a"), start=3, end=5, amount=2)]


def test_a_missing_start_breaks_no_lag_and_hides_no_other():
    project = Project(durations=[1, 1, 1], lags=[Lag(0, 1, 1), Lag(1, 0, -5), Lag(1, 2, 1)], source_at_zero=True)
    assert [finding.kind for finding in check(project, [None, 1, 1])] == ["missing-activity", "time-lag"]


def test_the_source_starts_at_zero_only_where_the_project_says_so():
    assert check(lagged(), [1, 1]) == check(lagged(source_at_zero=True), [0, 1]) == []
    message = "activity a starts at 1, but as the source it starts at 0"
    assert check(lagged(source_at_zero=True), [1, 2]) == [
        Finding("time-lag", message, ("a",), start=1, end=0, amount=1)
    ]


def test_infeasible_is_refuted_by_a_schedule_established_by_a_reason_and_else_on_trust():
    said, open_one = Answer(status="infeasible"), lagged(Lag(0, 1, 1))
    assert judge(open_one, said).on_trust == ("infeasibility is not proved: no schedule is known",)
    assert judge(open_one, said, Bounds(upper=4)).findings[0].kind == "false-infeasible"
    assert judge(lagged(Lag(0, 1, 1), Lag(1, 0, 0)), said).verdict == "verified"
    table = Bounds(why_infeasible="a table says so", is_infeasible_on_trust=True)
    assert judge(open_one, said, table).on_trust == ("infeasibility is not proved: a table says so",)
    assert judge(open_one, Answer(starts=[0, 1], makespan=4), table).verdict == "verified"
    assert judge(open_one, Answer(starts=[0, 1], lower_bound=5), table).findings[0].kind == "false-lower-bound"


def proved(project, claim, *lines):
    return proven_bound(project, ["rcpsp-proof 1", claim, *lines])


def test_a_cycle_is_a_contradiction_only_if_its_length_is_positive():
    assert proved(lagged(Lag(0, 1, 3), Lag(1, 0, -2)), "infeasible", "fact l1,2") is None
    assert proved(lagged(Lag(1, 1, 1)), "bound 99", "fact l2") == 99
    assert proved(lagged(Lag(0, 1, 1), Lag(1, 0, 0)), "infeasible", "fact l2,1") is None
    for lags in ([Lag(0, 1, 3), Lag(1, 0, -3)], [Lag(0, 1, 3)]):
        with pytest.raises(DoesNotFollowError, match=r": that is no cycle of positive length$"):
            proved(lagged(*lags), "infeasible", "fact l1,2")


def test_the_horizon_counts_lags_and_caps_any_bound():
    waiting = lagged(Lag(0, 1, 10))
    assert (waiting.horizon, proved(waiting, "bound 13", "fact a1,2")) == (13, 13)
    for claim in ("infeasible", "bound 14", "bound 99"):
        with pytest.raises(DoesNotFollowError):
            proved(waiting, claim, "fact a1,2")
    tied = lagged(Lag(0, 1, 0), Lag(1, 0, -1), demands=[[1], [1]], capacities=[1])
    assert proved(tied, "bound 99", "step s1 1<=0 : p1,2 a2,1", "fact s1 a1,2 w1,1,5") == 99


def test_the_first_rules_hold_for_the_least_of_the_modes():
    assert proved(SHOP, "bound 2") == 2
    with pytest.raises(DoesNotFollowError):
        proved(SHOP, "bound 3", "fact a1,3")
