import pytest

from rcpsp import Answer, Project
from rcpsp.judge.claims import Inspection, judge, weigh
from rcpsp.model.bounds import Bounds, own_bounds
from tests.samples import BRIDGE, LATE, OPTIMAL, OVERLOADED

CLOSED = Bounds(lower=8, lower_source="L", upper=8, upper_source="U")
OPEN = Bounds(lower=40, lower_source="L", upper=45, upper_source="U")
IMPOSSIBLE = Project(durations=[1], demands=[[2]], capacities=[1])
WHY = "activity 1 needs 2 of resource 1, whose capacity is 1"
NO_SCHEDULE = "no schedule is given"


def told(judgement):
    return [(finding.kind, finding.message, finding.amount) for finding in judgement.findings]


@pytest.mark.parametrize(
    ("answer", "bounds", "verdict", "kinds"),
    [
        (Answer(starts=OPTIMAL), None, "verified", []),
        (Answer(starts=LATE, makespan=9, status="feasible", lower_bound=7), None, "verified", []),
        (Answer(starts=OPTIMAL, status="optimal"), None, "consistent", []),
        (Answer(starts=OPTIMAL, status="optimal", lower_bound=8), CLOSED, "verified", []),
        (Answer(starts=OPTIMAL, lower_bound=8), None, "consistent", []),
        (Answer(starts=OPTIMAL, makespan=9, lower_bound=9), None, "wrong", ["wrong-makespan", "false-lower-bound"]),
        (Answer(starts=OPTIMAL, makespan=7, lower_bound=8), None, "wrong", ["wrong-makespan"]),
        (Answer(starts=LATE, status="optimal"), CLOSED, "wrong", ["false-optimal"]),
        (Answer(starts=LATE, makespan=8, status="optimal"), CLOSED, "wrong", ["wrong-makespan", "false-optimal"]),
        (Answer(starts=OPTIMAL, makespan=5), None, "wrong", ["wrong-makespan", "below-lower-bound"]),
        (Answer(starts=OPTIMAL, status="infeasible"), None, "wrong", ["false-infeasible"]),
        (Answer(starts=OVERLOADED, makespan=7), CLOSED, "wrong", ["resource"] * 3 + ["below-lower-bound"]),
        (Answer(starts=OPTIMAL[:-1], makespan=9), None, "wrong", ["missing-activity"]),
        (Answer(makespan=8, status="optimal"), CLOSED, "consistent", []),
        (Answer(makespan=16, status="optimal"), None, "wrong", ["false-optimal"]),
        (Answer(status="optimal"), None, "consistent", []),
    ],
)
def test_verdicts(answer, bounds, verdict, kinds):
    judgement = judge(BRIDGE, answer, bounds)
    assert (judgement.verdict, [finding.kind for finding in judgement.findings]) == (verdict, kinds)


@pytest.mark.parametrize(
    ("claims", "finding"),
    [
        ({"makespan": 38}, ("below-lower-bound", "the makespan is said to be 38, below the lower bound 40 (L)", 2)),
        (
            {"makespan": 47, "status": "optimal"},
            ("false-optimal", "47 is said to be optimal, but 45 is reached (U)", 2),
        ),
        ({"lower_bound": 47}, ("false-lower-bound", "the lower bound is said to be 47, but 45 is reached (U)", 2)),
        (
            {"makespan": 40, "lower_bound": 42},
            ("false-lower-bound", "the lower bound is said to be 42, above the makespan 40 that is stated with it", 2),
        ),
        (
            {"status": "infeasible"},
            ("false-infeasible", "the project is said to be infeasible, but has a schedule: 45 is reached (U)", None),
        ),
    ],
)
def test_false_claims_without_a_schedule(claims, finding):
    assert told(weigh(Inspection(), Answer(**claims), OPEN)) == [finding]


@pytest.mark.parametrize(
    ("claims", "doubts"),
    [
        ({"makespan": 40, "status": "optimal", "lower_bound": 40}, []),
        ({"makespan": 45, "status": "optimal"}, ["optimality is not settled: the best lower bound is 40"]),
        ({"makespan": 45, "lower_bound": 45}, ["the lower bound 45 is not settled: the best known is 40"]),
        ({"makespan": 99, "status": "feasible"}, []),
    ],
)
def test_claims_at_the_edge_are_not_accused(claims, doubts):
    judgement = weigh(Inspection(), Answer(**claims), OPEN)
    assert (judgement.findings, judgement.on_trust) == ((), (*doubts, NO_SCHEDULE))
    assert (judgement.feasible, judgement.makespan) == (None, claims["makespan"])


def test_a_schedule_is_evidence_against_its_own_claims():
    judgement = judge(BRIDGE, Answer(starts=OPTIMAL, makespan=6, lower_bound=10), Bounds(lower=8, lower_source="L"))
    assert (judgement.feasible, judgement.makespan) == (True, 8)
    assert told(judgement) == [
        ("wrong-makespan", "the makespan is said to be 6, but the schedule ends at 8", -2),
        ("below-lower-bound", "the makespan is said to be 6, below the optimum 8 (L)", 2),
        ("false-lower-bound", "the lower bound is said to be 10, but 8 is reached (its own schedule)", 2),
    ]


def test_a_checked_schedule_outranks_a_table():
    wrong_table = Bounds(lower=9, upper=9)
    assert judge(BRIDGE, Answer(starts=OPTIMAL, makespan=8), wrong_table).verdict == "verified"
    doubted = judge(BRIDGE, Answer(starts=OPTIMAL, status="optimal"), wrong_table)
    assert doubted.on_trust == ("optimality is not settled: the best lower bound is 0",)


def test_an_infeasible_project():
    assert judge(IMPOSSIBLE, Answer(status="infeasible", lower_bound=99)).verdict == "verified"
    assert judge(IMPOSSIBLE, Answer(status="unknown")).on_trust == (NO_SCHEDULE,)
    message = f"the makespan is said to be 1, but no schedule exists: {WHY}"
    assert told(judge(IMPOSSIBLE, Answer(makespan=1))) == [("below-lower-bound", message, None)]


def test_infeasible_is_not_settled_without_a_schedule_or_a_reason():
    judged = weigh(Inspection(), Answer(status="infeasible"), Bounds())
    assert (judged.findings, judged.on_trust) == ((), ("infeasibility is not proved: no schedule is known",))


def test_own_bounds():
    serial = {"upper_source": "running one activity at a time"}
    assert own_bounds(BRIDGE) == Bounds(lower=7, lower_source="the work on the busiest resource", upper=15, **serial)
    tie = Project(durations=[2], demands=[[1]], capacities=[1])
    assert own_bounds(tie) == Bounds(lower=2, lower_source="the critical path", upper=2, **serial)


def test_merging_keeps_the_better_bounds_and_on_a_tie_the_first():
    other = Bounds(lower=41, lower_source="l", upper=44, upper_source="u")
    assert OPEN.merged(other) == other == other.merged(OPEN) == Bounds().merged(other) == other.merged(Bounds())
    assert OPEN.merged(Bounds(lower=40, upper=45)) == OPEN
