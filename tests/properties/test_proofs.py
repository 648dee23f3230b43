"""No certificate passes for a bound above the optimum: not true, edited, spliced, borrowed or invented ones."""

import re
from contextlib import suppress
from functools import cache
from itertools import product
from random import Random

from hypothesis import given
from hypothesis import strategies as st

from rcpsp import InputError, Project, check, check_proof, prove
from rcpsp.judge import proof_checker
from rcpsp.judge.proof_checker import DoesNotFollowError
from rcpsp.testing.brute_force import brute_force_optimum
from rcpsp.testing.strategies.transforms import arcs_of, changed, replaced, with_arcs
from tests.samples import BRIDGE

RANDOMS = st.integers(0, 2**32).map(Random)


def crowded(random, count, shortest=1, longest=5):
    return Project(
        durations=[random.randint(shortest, longest) for _ in range(count)],
        successors=[[k for k in range(j + 1, count) if random.random() < 0.1] for j in range(count)],
        demands=[[random.randint(0, 4), random.randint(1, 3)] for _ in range(count)],
        capacities=[random.randint(4, 6), random.randint(4, 6)],
    )


@cache
def searched():
    """Projects whose certificates have steps, with their optima and those certificates."""
    found, random = [], Random(0)
    while len(found) < 25:
        project = crowded(random, 7)
        proof = prove(project, max_conflicts=10**6)
        if proof.certificate.count("step") > 1:
            found.append((project, brute_force_optimum(project), proof.certificate))
    return found


def accepted(project, certificate):
    with suppress(InputError):
        checked = check_proof(project, certificate)
        assert not checked.infeasible
        return checked.lower_bound or 0
    return 0


def edited(lines, others, random):
    at = random.randrange(len(lines))
    words = lines[at].split() or ["fact"]
    word = random.randrange(len(words))
    numbers = re.split(r"(\d+)", words[word])
    if len(numbers) > 1:
        place = random.randrange(1, len(numbers), 2)
        numbers[place] = str(int(numbers[place]) + random.choice((-1, 1)))
    return random.choice(
        [
            replaced(lines, at, " ".join(replaced(words, word, "".join(numbers)))),
            replaced(lines, at, " ".join(replaced(words, word, ""))),
            replaced(lines, at, lines[at].replace(">=", "<=", 1)),
            replaced(lines, at, "fact " + lines[at].partition(":")[2]),
            [*lines[:at], *others[random.randrange(len(others)) :]],
            [*lines[:at], random.choice(others), *lines[at:]],
        ]
    )


@given(RANDOMS)
def test_edited_and_spliced_certificates(random):
    (project, optimum, certificate), (*_, other) = random.sample(searched(), 2)
    assert accepted(project, certificate) == optimum
    for _ in range(40):
        lines = certificate.splitlines()[2:]
        for _ in range(random.randrange(4)):
            lines = edited(lines, random.choice([other, certificate]).splitlines()[2:], random)
        claim = random.choice([f"bound {optimum + 1}", f"bound {optimum + 1}", "infeasible"])
        assert not accepted(project, "\n".join(["rcpsp-proof 1", claim, *lines]))


@given(RANDOMS)
def test_certificates_of_a_neighbouring_project(random):
    project, _, certificate = random.choice(searched())
    j = random.randrange(project.num_activities)
    neighbour = random.choice(
        [
            changed(project, durations=replaced(project.durations, j, project.durations[j] - 1)),
            changed(project, demands=replaced(project.demands, j, [max(need - 1, 0) for need in project.demands[j]])),
            changed(project, capacities=[capacity + random.randrange(2) for capacity in project.capacities]),
            with_arcs(project, arcs_of(project)[1:]),
        ]
    )
    assert accepted(neighbour, certificate) <= brute_force_optimum(neighbour)


def invented_hint(random, horizon):
    i, j, k = (random.randint(1, 4) for _ in range(3))
    r, a, b = random.randint(1, 2), random.randint(0, horizon), random.randint(0, horizon)
    hints = [f"a{i},{j}", f"p{i},{j}", f"o{r},{a},{j}", f"w{r},{a},{b}", f"c{a},{b},{i},{j}", f"c{a},{b},{i},{j},{k}"]
    return random.choice([*hints, f"x{r},{j}"])


@given(RANDOMS)
def test_no_hint_that_is_accepted_loses_a_schedule(random):
    """The invariant behind all soundness, against every schedule within random windows."""
    project = crowded(random, 4, shortest=0, longest=3)
    horizon = brute_force_optimum(project) + random.randrange(2)
    schedules = [s for s in product(*(range(horizon - p + 1) for p in project.durations)) if not check(project, s)]
    for starts in random.choices(schedules, k=5):
        state = proof_checker._Windows(project, horizon)
        state.earliest = [max(start - random.randrange(3), 0) for start in starts]
        state.latest = [start + random.randrange(3) for start in starts]
        for _ in range(150):
            with suppress(DoesNotFollowError):
                assert not state.take(["fact", invented_hint(random, horizon)])
            assert all(a <= s <= b for a, s, b in zip(state.earliest, starts, state.latest, strict=True))


@given(st.lists(st.sampled_from(["step", "fact", "drop", ":", "s1", "1>=2", "a1,2", "\n", "#"]) | st.text(max_size=5)))
def test_mangled_text_is_rejected_without_a_traceback(words):
    assert not accepted(BRIDGE, "rcpsp-proof 1\nbound 9\n" + " ".join(words))
