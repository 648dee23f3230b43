"""No certificate passes for a bound above the optimum: not true, edited, spliced, borrowed or invented ones."""

import re
from contextlib import suppress
from functools import cache
from itertools import product
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from rcpsp import Answer, InputError, Lag, Mode, Project, check, check_proof, makespan, prove, solve
from rcpsp.judge import proof_checker
from rcpsp.judge.proof_checker import DoesNotFollowError
from rcpsp.solvers.options import Budget
from rcpsp.solvers.prover.bound_search import BoundSearch
from rcpsp.testing.brute_force import brute_force, brute_force_optimum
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


def with_modes(random, count, longest=4):
    """With budgets that bind, and sometimes lags that depend on the modes."""
    rows = [
        [
            Mode(
                random.randint(0, longest),
                (random.randint(0, 4), random.randint(1, 3)),
                (random.randint(0, 4), random.randint(0, 4)),
            )
            for _ in range(2)
        ]
        for _ in range(count)
    ]
    lags = [
        Lag(
            *random.choices(range(count), k=2),
            0,
            *random.choices([False, True], k=2),
            [random.choices(range(-6, 2), k=2) for _ in range(2)],
        )
        for _ in range(random.randrange(3))
    ]
    return Project.from_modes(
        rows,
        successors=[[k for k in range(j + 1, count) if random.random() < 0.2] for j in range(count)],
        capacities=[random.randint(3, 5), random.randint(3, 5)],
        budgets=[2 * count + random.randrange(3), 2 * count + random.randrange(3)],
        lags=lags,
    )


def derived_certificate(project):
    search = BoundSearch(project, certify=True)
    search.derive(project.horizon, Budget())
    return search


def assert_no_edit_proves_more(project, certificate, optimum, random):
    original = certificate.splitlines()[2:] or ["fact"]
    for _ in range(20):
        lines = original
        for _ in range(random.randrange(3)):
            lines = edited(lines, original, random)
        assert not accepted(project, "\n".join(["rcpsp-proof 2", f"bound {optimum + 1}", *lines]))


@given(RANDOMS)
def test_a_derived_bound_is_certified_as_are_lower_ones_and_no_edit_passes_the_optimum(random):
    project = crowded(random, 7, shortest=0)
    search, optimum = derived_certificate(project), brute_force_optimum(project)
    assert search.lower <= optimum
    for bound in range(search.lower + 1):
        assert check_proof(project, search.certificate(bound)).lower_bound == bound
    assert_no_edit_proves_more(project, search.certificate(), optimum, random)


def with_the_work_rule(project):
    search = BoundSearch(project, certify=True)
    search.derive(project.horizon, Budget(), propagate=True)
    return search


@settings(max_examples=settings.default.max_examples // 3)
@given(RANDOMS)
def test_the_work_rule_loses_no_optimum_and_its_refutations_pass_the_checker(random):
    project = tight(random)
    optimum = solve(project, "prover", max_conflicts=10**6, certify=True).makespan
    found = with_the_work_rule(project).shorter_than(optimum + 1, Budget())
    assert (check(project, found.starts), makespan(project, found.starts)) == ([], optimum)
    search = with_the_work_rule(project)
    assert search.shorter_than(optimum, Budget()) is None
    for bound in (optimum - 1, optimum):
        assert check_proof(project, search.certificate(bound)).lower_bound == bound
    assert_no_edit_proves_more(project, search.certificate(), optimum, random)


def tight(random):
    """Few arcs, and demands of which about three fit together: the kind for a derived resource."""
    count = 11
    return Project(
        durations=[random.randint(2, 7) for _ in range(count)],
        successors=[[k for k in range(j + 1, count) if random.random() < 0.1] for j in range(count)],
        demands=[[random.randint(1, 5) for _ in range(3)] for _ in range(count)],
        capacities=[10] * 3,
    )


def test_such_projects_do_need_the_work_rule():
    needed = 0
    for project in (tight(Random(seed)) for seed in range(12)):
        search = with_the_work_rule(project)
        search.raise_bound(project.horizon, Budget())
        needed += "/w4," in search.certificate()
    assert needed >= 4


@given(RANDOMS)
def test_with_modes_the_optimum_is_certified_and_no_edit_passes_it(random):
    project = with_modes(random, 5)
    best, proof = brute_force(project), prove(project, max_conflicts=10**6)
    checked = check_proof(project, proof.certificate)
    assert (checked.infeasible, checked.lower_bound) == (best is None, best and best.makespan)
    if best:
        assert_no_edit_proves_more(project, proof.certificate, best.makespan, random)


def invented_line(random, horizon):
    def tree(depth):
        if depth == 0 or random.random() < 0.3:
            return random.choice(["k", "k1", "k0,1", "k1,2"])
        return f"{random.randint(1, 4)} {tree(depth - 1)} {tree(depth - 1)}"

    def bound():
        return f"{random.randint(1, 4)}{random.choice(['=', '!='])}{random.randint(1, 2)}"

    a, b, limit = random.randint(0, horizon), random.randint(0, horizon), random.randint(0, 6)
    weights = " ".join(f"{j},{random.randint(1, 3)}" for j in random.sample(range(1, 5), 3))
    sums, resource = f"b{','.join(str(random.randrange(3)) for _ in range(4))}", random.randint(3, 5)
    hint = random.choice(
        [invented_hint(random, horizon), sums, f"w{resource},{a},{b}", f"o{resource},{a},{random.randint(1, 4)}"]
    )
    return random.choice(
        [
            f"resource {limit} {weights} : {tree(3)}",
            f"limit {limit} {a},{b} : {tree(2)}",
            f"fact {hint}",
            f"fact {bound()}/{random.choice([hint, ''])}",
            f"step s {bound()} {bound()} : {hint}",
            "fact s",
        ]
    )


@given(RANDOMS, st.booleans())
def test_no_line_of_version_2_that_is_accepted_loses_a_schedule(random, has_modes):
    project = with_modes(random, 4, longest=3) if has_modes else crowded(random, 4, shortest=0, longest=3)
    if (best := brute_force(project)) is None:
        return
    modes = best.modes if has_modes else None
    guesses = [best.starts, *([start + random.randrange(2) for start in best.starts] for _ in range(4))]
    for starts in (guess for guess in guesses if not check(project, Answer(starts=guess, modes=modes))):
        horizon = makespan(project, starts, modes) + random.randrange(2)
        state = proof_checker._Windows(project, horizon)
        state.earliest = [max(start - random.randrange(3), 0) for start in starts]
        state.latest = [start + random.randrange(3) for start in starts]
        for _ in range(200):
            with suppress(DoesNotFollowError):
                assert not state.take(invented_line(random, horizon).split())
            assert all(a <= s <= b for a, s, b in zip(state.earliest, starts, state.latest, strict=True))
            assert all(number - 1 in left for number, left in zip(modes or (), state.modes, strict=False))
