"""Each rule of docs/certificates.md at its edge. tests/properties/test_proofs.py attacks soundness at large."""

import re

import pytest

from rcpsp import Lag, Mode, Project
from rcpsp.judge import proof_checker
from rcpsp.judge.proof_checker import DoesNotFollowError, MalformedError, ProofError, proven_bound
from tests.samples import ROOT

# 1 precedes 3, and all three need the one unit. The optimum is 5.
THREE = Project(durations=[2, 2, 1], successors=[[2], [], []], demands=[[1], [1], [1]], capacities=[1])
# Of resource 2, any two of the first three fit. 4 takes no time, and 5 needs only resource 1, all of it.
WIDE = Project(durations=[3, 3, 2, 0, 2], demands=[[0, 2], [0, 2], [1, 2], [9, 9], [1, 0]], capacities=[1, 4])
TOO_BIG = Project(durations=[1, 0, 1], demands=[[0, 3], [5, 5], [1, 2]], capacities=[1, 2])


def outcome(project, claim, *lines):
    try:
        return proven_bound(project, ["rcpsp-proof 1", claim, *lines])
    except ProofError as error:
        return type(error), error.line, str(error)


def windows(project, assumed, hints, horizon=20):
    """Those that differ from the outset after the hints, or "contradiction"."""
    state = proof_checker._Windows(project, horizon)
    for j, (first, last) in assumed.items():
        state.earliest[j - 1], state.latest[j - 1] = first, last
    before = list(zip(state.earliest, state.latest, strict=True))
    try:
        if any(state.take(line.split()) for line in hints.split(";")):
            return "contradiction"
    except DoesNotFollowError as error:
        return str(error).partition(" does not follow: ")[2]
    after = zip(state.earliest, state.latest, strict=True)
    return {j + 1: window for j, window in enumerate(after) if window != before[j]}


def test_the_manuals_example():
    page = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")
    example = re.search(r"```text\n(.*?)```", page, re.S)[1].splitlines()
    assert proven_bound(THREE, example) == 5
    for line in range(2, len(example)):
        assert outcome(THREE, "bound 5", *example[2:line], *example[line + 1 :])[0] is DoesNotFollowError
    assert outcome(THREE, "bound 5", "fact w1,0,4") == 5


@pytest.mark.parametrize(
    ("project", "assumed", "hints", "expected"),
    [
        (THREE, {1: (3, 9), 3: (0, 8)}, "fact a1,3", {1: (3, 6), 3: (5, 8)}),
        (THREE, {1: (3, 4), 3: (6, 8)}, "fact a1,3", {}),
        (THREE, {1: (3, 9), 3: (0, 5)}, "fact a1,3", {1: (3, 3), 3: (5, 5)}),
        (THREE, {1: (3, 9), 3: (0, 4)}, "fact a1,3", "contradiction"),
        (THREE, {}, "fact a3,1", "there is no such arc"),
        (THREE, {}, "fact a0,1", "there is no activity 0"),
        (THREE, {}, "fact a1,4", "there is no activity 4"),
        (THREE, {2: (1, 4), 3: (4, 5)}, "fact p2,3", {2: (1, 3)}),
        (THREE, {2: (3, 4), 3: (4, 9)}, "fact p2,3", {3: (5, 9)}),
        (THREE, {2: (3, 4), 3: (3, 9)}, "fact p2,3", "the second can still go first"),
        (THREE, {2: (3, 3)}, "fact p2,2", "they do not clash"),
        (WIDE, {1: (0, 0)}, "fact p1,2", "they do not clash"),
        (WIDE, {1: (0, 0), 4: (1, 1)}, "fact p1,4", "they do not clash"),
        (WIDE, {4: (0, 0)}, "fact p4,1", "they do not clash"),
        (WIDE, {3: (0, 0)}, "fact p3,5", {5: (2, 18)}),
        (THREE, {3: (0, 0)}, "fact p3,2", {2: (1, 18)}),
        (WIDE, {1: (3, 5), 2: (5, 5), 3: (4, 9)}, "fact o2,5,3", {3: (6, 9)}),
        (WIDE, {1: (3, 5), 2: (5, 5), 3: (0, 5)}, "fact o2,5,3", {3: (0, 3)}),
        (WIDE, {1: (3, 5), 2: (5, 5), 3: (3, 5)}, "fact o2,5,3", {3: (3, 3)}),
        (WIDE, {1: (3, 5), 2: (5, 5), 3: (4, 5)}, "fact o2,5,3", "contradiction"),
        (
            WIDE,
            {1: (3, 5), 2: (5, 5), 3: (3, 6)},
            "fact o2,5,3",
            "the activity can still run before or after that time",
        ),
        (WIDE, {1: (2, 5), 2: (5, 5), 3: (4, 9)}, "fact o2,5,3", "the resource is not overloaded then"),
        (WIDE, {1: (3, 6), 2: (5, 5), 3: (4, 9)}, "fact o2,5,3", "the resource is not overloaded then"),
        (WIDE, {1: (5, 5), 3: (5, 5)}, "fact o2,5,3", "the resource is not overloaded then"),
        (WIDE, {3: (0, 0)}, "fact o1,1,5", {5: (2, 18)}),
        (WIDE, {}, "fact o2,0,4", "the activity does not use the resource"),
        (WIDE, {}, "fact o2,0,5", "the activity does not use the resource"),
        (WIDE, {}, "fact o0,0,1", "there is no resource 0"),
        (WIDE, {}, "fact o3,0,1", "there is no resource 3"),
        (WIDE, {1: (4, 5), 2: (4, 5), 3: (5, 6)}, "fact w2,5,7", "contradiction"),
        (WIDE, {1: (3, 5), 2: (4, 5), 3: (5, 6)}, "fact w2,5,7", "the work fits"),
        (WIDE, {1: (4, 6), 2: (4, 5), 3: (5, 6)}, "fact w2,5,7", "the work fits"),
        (WIDE, {1: (4, 4), 2: (4, 4)}, "fact w2,5,6", "the work fits"),
        (WIDE, {1: (4, 4), 2: (4, 4), 3: (5, 5)}, "fact w2,5,6", "contradiction"),
        (WIDE, {1: (5, 5), 2: (6, 6), 3: (7, 7)}, "fact w2,5,9", "the work fits"),
        (WIDE, {3: (5, 5), 5: (5, 5)}, "fact w1,5,6", "contradiction"),
        (THREE, {1: (5, 5)}, "fact w1,4,8", "the work fits"),
        (THREE, {1: (5, 5), 2: (6, 6), 3: (7, 7)}, "fact w1,4,9", "the work fits"),
        (WIDE, {}, "fact w2,7,5", "the work fits"),
        (THREE, {1: (5, 5), 2: (5, 5)}, "fact c5,8,1,2,3", "contradiction"),
        (THREE, {1: (5, 5), 2: (5, 5)}, "fact c5,9,1,2,3", "the work fits"),
        (THREE, {1: (5, 5), 2: (5, 5)}, "fact c5,8,1,3", "the work fits"),
        (THREE, {1: (5, 5)}, "fact c5,7,1,1", "two of them do not clash"),
        (WIDE, {}, "fact c0,5,3,5,1", "two of them do not clash"),
        (TOO_BIG, {}, "fact x2,1", "contradiction"),
        (TOO_BIG, {}, "fact x2,3", "the resource suffices for the activity"),
        (TOO_BIG, {}, "fact x1,2", "the resource suffices for the activity"),
        (
            Project(durations=[1], demands=[[0]], capacities=[0]),
            {},
            "fact x1,1",
            "the resource suffices for the activity",
        ),
        (THREE, {1: (4, 9)}, "step s 1>=4 3<=5 : a1,3; fact s", {3: (6, 19)}),
        (THREE, {3: (0, 5)}, "step s 1>=4 3<=5 : a1,3; fact s", {1: (0, 3)}),
        (THREE, {1: (4, 9), 3: (0, 5)}, "step s 1>=4 3<=5 : a1,3; fact s", "contradiction"),
        (THREE, {1: (3, 9), 3: (0, 6)}, "step s 1>=4 3<=5 : a1,3; fact s", "more than one of its bounds is open"),
        (THREE, {}, "step s 1<=-1 :; drop s t; fact s", "no earlier step has that name"),
        (THREE, {}, "step s 1>=5 1<=4 : junk; step s 2>=19 :; fact s", {}),
        (THREE, {}, "step s 1>=4 : s", "no earlier step has that name"),
    ],
)
def test_a_rule_narrows_exactly_this_far(project, assumed, hints, expected):
    assert windows(project, assumed, hints) == expected


@pytest.mark.parametrize(
    ("project", "claim", "lines", "expected"),
    [
        (Project(durations=[]), "bound 0", [], 0),
        (THREE, "bound 2", ["junk"], 2),
        (THREE, "bound 3", ["", "# a remark", "fact a1,3 junk", "junk"], 3),
        (TOO_BIG, "infeasible", ["fact x2,1"], None),
    ],
)
def test_a_proof_ends_at_its_contradiction(project, claim, lines, expected):
    assert outcome(project, claim, *lines) == expected


@pytest.mark.parametrize(
    ("project", "claim", "lines", "line", "message"),
    [
        (Project(durations=[]), "bound 1", [], 3, "the certificate ends before any contradiction"),
        (THREE, "bound 3", [], 3, "the certificate ends before any contradiction"),
        (
            THREE,
            "bound 4",
            ["fact a1,3", "drop", "", "# fact w1,0,3"],
            7,
            "the certificate ends before any contradiction",
        ),
        (THREE, "bound 5", ["step s7 1>=1 1<=1 : a1,3"], 3, "step 's7': it ends without a contradiction"),
        (THREE, "bound 5", ["step s7 : a1,2"], 3, "step 's7': 'a1,2' does not follow: there is no such arc"),
        (THREE, "infeasible", ["fact w1,0,4"], 3, "'w1,0,4' does not follow: the work fits"),
    ],
)
def test_a_rejection_names_its_line_and_step(project, claim, lines, line, message):
    assert outcome(project, claim, *lines) == (DoesNotFollowError, line, message)


NO_LINE = " is no 'step sNAME ... : ...', 'fact' or 'drop'"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("lemma 1 2 3", f"'lemma 1 2'{NO_LINE}"),
        ("lemma s1 :", f"'lemma s1 :'{NO_LINE}"),
        ("step", f"'step'{NO_LINE}"),
        ("step s1 1>=9", f"'step s1 1>=9'{NO_LINE}"),
        ("step t :", f"'step t :'{NO_LINE}"),
        ("resource 1 : k", f"'resource 1 :'{NO_LINE}"),
        ("step s 1=1 :", "'1=1' is no bound such as 3>=10"),
        ("step s" + "1" * 100 + " :", "a step's name is longer than 100 characters"),
        ("step s 1>9 :", "'1>9' is no bound such as 3>=10"),
        ("step s 1>=٩ :", "'1>=٩' is no bound such as 3>=10"),
        *(
            (f"fact {hint}", f"'{hint}' is no hint")
            for hint in ("b1", "1=1/", "a1", "a1,2,3", "z1,2", "w1,-1,3", "c0,4", "o1,2")
        ),
    ],
)
def test_what_is_no_line_of_a_certificate(line, message):
    assert outcome(THREE, "bound 5", line) == (MalformedError, 3, message)


@pytest.mark.parametrize("lines", [[], ["rcpsp-proof 3", "bound 0"], ["", "rcpsp-proof 1"]])
def test_the_first_line(lines):
    with pytest.raises(MalformedError, match=r"^it does not begin with 'rcpsp-proof 1' or 'rcpsp-proof 2'$") as raised:
        proven_bound(THREE, lines)
    assert raised.value.line == 1


@pytest.mark.parametrize("claim", [[], ["bound -1"], ["bound 1.5"], ["bound " + "9" * 5000], ["optimal"]])
def test_the_second_line(claim):
    with pytest.raises(MalformedError, match=r"^its second line is neither 'bound N' nor 'infeasible'$") as raised:
        proven_bound(THREE, ["rcpsp-proof 1", *claim])
    assert raised.value.line == 2


def test_only_the_steps_that_are_kept_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(proof_checker, "MAX_KEPT_BOUNDS", 4)
    first, second, third = (f"step s{number} 1>=9 2>=0 :" for number in range(3))
    assert outcome(THREE, "bound 5", first, second, "drop s9", third)[:2] == (MalformedError, 6)
    lines = [first, second, second, "drop s0 s9", third]
    assert outcome(THREE, "bound 5", *lines, "fact w1,0,4") == 5
    assert outcome(THREE, "bound 5", *lines, "step s 1>=9 :") == (
        MalformedError,
        8,
        "it keeps more than 4 bounds at once",
    )


def test_steps_without_bounds_count_too(monkeypatch):
    monkeypatch.setattr(proof_checker, "MAX_KEPT_STEPS", 1)
    first, second = (f"step {name} : w1,0,4" for name in ("s" * 100, "s"))
    assert outcome(THREE, "bound 5", first, first, "fact w1,0,4") == 5
    assert outcome(THREE, "bound 5", first, second) == (MalformedError, 4, "it keeps more than 1 steps at once")


# Any two of the first three fit, 1 precedes 4 by way of 5, and 5 takes no time.
PAIRS = Project(
    durations=[2, 2, 2, 1, 0],
    successors=[[4], [], [], [], [3]],
    demands=[[2, 1], [2, 1], [2, 1], [0, 0], [0, 0]],
    capacities=[5, 3],
)
TWO_OF_THREE = "resource 2 1,1 2,1 3,1 : k1"
HEAVY = "a case may weigh too much"


def refusal(project, lines, horizon=20):
    """Why the lines do not follow; else whether they reach a contradiction."""
    state = proof_checker._Windows(project, horizon)
    try:
        return any(state.take(line.split()) for line in lines.split(";"))
    except ProofError as error:
        return str(error).rpartition(" does not follow: ")[2]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (TWO_OF_THREE, False),
        ("resource 3 1,1 2,1 3,1 : k", False),
        ("resource 2 1,1 2,1 3,1 : k", HEAVY),
        ("resource 1 1,1 2,1 3,1 : k1", HEAVY),
        ("resource 2 1,1 2,1 3,1 : k0,1", HEAVY),
        ("resource 2 1,1 2,1 3,1 : k1,1", False),
        ("resource 2 1,1 2,1 3,1 : 1 2 k k k", False),
        ("resource 2 1,1 2,1 3,1 : 1 k k", HEAVY),
        ("resource 2 1,1 2,1 3,1 : 1 2 k k", "the tree leaves a case open"),
        ("resource 2 1,1 2,1 3,1 : k1 k", "the tree goes on after its last case"),
        ("resource 2 1,1 2,1 3,1 : 4 k k", "'4' is no activity with a weight"),
        ("resource 2 1,1 2,1 3,1 : 1,2 k k", "'1,2' is no activity with a weight"),
        ("resource 1 1,1 4,1 : 1 k k", False),
        ("resource 1 1,1 4,1 : 4 k k", False),
        ("resource 1 2,1 4,1 : 2 k k", HEAVY),
        ("resource 1 1,2 4,1 : 1 k k", HEAVY),
        ("resource 1 5,1 : k", "an activity with a weight may take no time"),
        ("resource 1 6,1 : k", "there is no activity 6"),
        ("resource 1 1,1 : k2000", False),
        ("resource 1 1,1 : k2001", "a knapsack is larger than 10,000"),
        ("resource 1 1,-1 : k", "'1,-1' is no list of numbers such as 3,10"),
        ("resource 1 1 : k", "it is neither 'resource W j,w ... : ...' nor 'limit W a,b : ...'"),
        (
            "resource 1",
            "'resource 1' is no 'step sNAME ... : ...', 'resource ... : ...', 'limit ... : ...', 'fact' or 'drop'",
        ),
        ("resource : 1 : k", "':' is no list of numbers such as 3,10"),
        (f"resource 1 4,1 : k; {TWO_OF_THREE}; step s 1<=0 2<=0 3<=1 : w4,1,2", False),
        (f"{TWO_OF_THREE}; limit 2 1,2 : k1; step s 1<=0 2<=0 3<=2 : w3,1,2", "the work fits"),
        ("limit 1 0,1 : k", "no resource has been derived"),
        (f"{TWO_OF_THREE}; fact w4,0,1", "there is no resource 4"),
        (f"{TWO_OF_THREE}; step s 1<=0 2<=0 3<=1 : w3,1,2", False),
        (f"{TWO_OF_THREE}; step s 1<=0 2<=0 3<=1 : o3,1,3", False),
        (f"{TWO_OF_THREE}; step s 1<=0 2<=0 3<=2 : w3,1,2", "the work fits"),
        (f"{TWO_OF_THREE}; limit 2 0,3 : k1; limit 2 2,4 : k1", "the intervals are out of order"),
        (f"{TWO_OF_THREE}; limit 2 3,2 : k1", "the intervals are out of order"),
        (f"{TWO_OF_THREE}; limit 2 0,3 : k1; limit 2 3,3 : k1; limit 1 19,20 : k1", HEAVY),
        (f"{TWO_OF_THREE}; limit 0 20,21 : k", False),
        ("resource 1 4,1 : k; fact a1,5 a5,4; limit 0 0,2 : k", False),
        ("resource 1 4,1 : k; fact a1,5 a5,4; limit 0 0,3 : k", HEAVY),
    ],
)
def test_a_derived_resource_needs_exactly_this_tree(lines, expected):
    assert refusal(PAIRS, lines) == expected


def test_a_lower_limit_takes_its_interval_out_of_the_room():
    late = Project(durations=[2, 3, 3], successors=[[1, 2], [], []], demands=[[0], [1], [1]], capacities=[1])
    derive = "fact a1,2 a1,3; resource 1 2,1 3,1 : k1"
    assert refusal(late, f"{derive}; fact w2,0,7", horizon=7) == "the work fits"
    assert refusal(late, f"{derive}; limit 0 1,2 : k; fact w2,0,7", horizon=7) == "the work fits"
    assert refusal(late, f"{derive}; limit 0 0,2 : k; fact w2,0,7", horizon=7) is True
    assert refusal(late, f"{derive}; limit 0 0,2 : k; fact w2,0,8", horizon=8) == "the work fits"
    assert refusal(late, f"{derive}; limit 0 0,2 : k; limit 0 8,9 : k; fact w2,2,8", horizon=8) == "the work fits"


# Each is either quick, wide and dear, or slow and narrow. 1 precedes 3, whose last mode is too wide.
QUICK, SLOW = Mode(1, (2,), (3, 0)), Mode(4, (1,), (0, 1))
CHOICES = Project.from_modes(
    [[QUICK, SLOW], [QUICK, SLOW], [QUICK, SLOW, Mode(1, (3,), (0, 0))]],
    successors=[[2], [], []],
    capacities=[2],
    budgets=[5, 9],
    lags=[Lag(1, 0, 0, by_modes=((0, 1), (2, 3))), Lag(1, 1, 0, by_modes=((0, -9), (-9, 1)))],
)
OPEN = "it ends without a contradiction"


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("step s 1=1 1=2 :", False),
        ("step s 1!=1 1!=2 :", False),
        ("step s 3!=1 3!=2 :", f"step 's': {OPEN}"),
        ("step s 1=3 :", "activity 1 has no mode 3"),
        ("step s 1=0 :", "activity 1 has no mode 0"),
        ("step s 1=-1 :", "'1=-1' is no bound such as 3>=10"),
        ("step s 1>=17 1=2 :", False),
        ("step s 1>=16 1=2 :", f"step 's': {OPEN}"),
        ("step s 1>=17 : 1=2/ 1=1/", OPEN),
        ("step s 1=2 3<=3 : a1,3", False),
        ("step s 1=2 3<=4 : a1,3", f"step 's': {OPEN}"),
        ("step s 3<=3 : a1,3", f"step 's': {OPEN}"),
        ("step s 1=2 3<=3 : a1,3; step s 3<=3 : a1,3", f"step 's': {OPEN}"),
        ("step s 1=1 1<=0 2<=0 : o1,0,2; step s 1<=0 2<=0 : o1,0,2", "the resource is not overloaded then"),
        ("step s 2=2 1<=1 : a2,1", False),
        ("step s 2=2 1<=2 : a2,1", f"step 's': {OPEN}"),
        ("step s 2=2 1=2 1<=2 : a2,1", False),
        ("fact 2=2/l2; step s 2=2 :", False),
        ("fact l2", "that is no cycle of positive length"),
        ("fact l1,2", "that is no cycle of positive length"),
        ("fact 3=3/x1,3; step s 3=3 :", False),
        ("fact 3=1/x1,3", "the resource suffices for the activity"),
        ("fact 3=3/x1,3; step s 3=1 :", f"step 's': {OPEN}"),
        ("fact 3=3/1=1/x1,3", "'3=3/1=1/x1,3' is no hint"),
        ("step s 1=1 1<=0 2<=0 : o1,0,2", False),
        ("step s 1<=0 2<=0 : o1,0,2", "the resource is not overloaded then"),
        ("step s 1=1 1<=0 2<=0 : p1,2", False),
        ("step s 1<=0 2<=0 : p1,2", "they do not clash"),
        ("step s 1=1 2=1 : b1", False),
        ("step s 1=1 : b1", "the budgets suffice"),
        ("step s 1=1 2=1 : b9,1", "the budgets suffice"),
        ("step s 1=1 2=1 : b10,1", False),
        ("step s 1=1 2=1 : b1; fact s", "more than one of its bounds is open"),
        ("step s 1=1 2=1 : b1; step s2 1!=2 2!=2 : s", False),
        ("step s 1!=2 2!=2 : b1; step s2 1=1 2>=17 : s", False),
        ("step s 1!=2 2!=2 : b1; fact 2=2/l2 s; step s2 1=1 :", False),
        ("resource 1 1,1 3,1 : 1 k k; limit 0 20,21 : k", HEAVY),
    ],
)
def test_a_rule_reads_the_modes_that_are_left(lines, expected):
    assert refusal(CHOICES, lines) == expected


def test_the_work_of_a_resource_is_a_budget():
    assert refusal(CHOICES, "fact b0,0,1", horizon=2) is True
    assert refusal(CHOICES, "fact b0,0,1", horizon=3) == "the budgets suffice"


def test_the_manuals_example_of_version_2():
    page = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")
    example = re.findall(r"```text\n(.*?)```", page, re.S)[1].splitlines()
    assert proven_bound(Project(durations=[2] * 5, demands=[[2]] * 5, capacities=[5]), example) == 5


def test_a_knapsack_of_size_0_holds_nothing():
    assert refusal(Project(durations=[1], demands=[[1]], capacities=[0]), "resource 0 1,1 : k1") is False


def test_every_branch_of_the_precedences_orders_activities():
    fork = Project(durations=[1] * 5, successors=[[1, 2], [3], [4], [], []])
    assert refusal(fork, "resource 1 1,1 4,1 : 1 k k; resource 1 1,1 5,1 : 1 k k") is False
