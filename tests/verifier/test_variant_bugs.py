"""`verify` on solvers for modes and time lags: each planted bug is caught and shrunk, and nobody is accused falsely."""

import sys
from itertools import cycle
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rcpsp import Answer, Mode, Project, check, makespan, read_project, solve, write_project
from rcpsp.testing import VerificationError, projects, verify
from rcpsp.testing.brute_force import brute_force
from rcpsp.testing.builtin.inputs import variant_projects
from rcpsp.testing.external import examiner
from rcpsp.testing.external.relations import RELATIONS, Placed
from rcpsp.testing.oracle import BestKnown
from rcpsp.testing.strategies.editable import Editable
from tests.buggy_variant_solvers import BUGS, CORRECT, MODE_BUGS, solver_named
from tests.samples import ROOT

KINDS = ["modes", "time-lags"]
PROGRAM = [sys.executable, "-S", ROOT / "tests" / "buggy_variant_solvers.py"]


def failure_of(bug, **options):
    with pytest.raises(VerificationError) as raised:
        verify(solver_named(bug), also="modes" if bug in MODE_BUGS else "time-lags", without="plain", **options)
    return raised.value.report.failures[0]


def is_refuted(failure):
    return check(failure.project, Answer(starts=failure.correct, modes=failure.correct_modes)) == []


@pytest.mark.matrix(every=21)
@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught_and_shrunk(bug):
    # One solver gives up only after seconds on a hard project, and a busy machine must not make that a skip.
    failure = failure_of(bug, shrink_seconds=5, timeout=60 if bug.startswith("many lags") else 10)
    assert len(failure.project.real_activities) <= BUGS[bug]
    assert not failure.flaky
    assert is_refuted(failure) if failure.correct else brute_force(failure.project) is None
    assert read_project(failure.instance) == failure.project


@pytest.mark.full
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_solver_passes_and_meets_infeasible_projects(name, kind):
    report = verify(solver_named(name), also=kind, without="plain", examples=120)
    assert report.coverage.claims["infeasibility"] == report.coverage.features["no-schedule"] > 0
    assert report.coverage.features[kind] > 100


def test_a_function_gets_variants_only_when_it_asks_and_plain_projects_beside_them():
    seen = []

    def solver(project):
        seen.append(project.variants)
        return solve(project, time_limit=0.2)

    options = {"examples": 30, "max_activities": 4, "out": None, "timeout": None}  # any call may compile a kernel
    verify(solver, also="all", without="huge-numbers", **options)
    assert set(seen) == {()}
    verify(solver, also=KINDS, **options)
    assert set(seen) == {(), ("modes",), ("time lags",)}


@pytest.mark.full
@pytest.mark.parametrize(("like", "bug"), [("J10.mm", "last budget ignored"), ("sm_j10", "negative lags dropped")])
def test_like_a_set_every_project_has_its_shape_and_the_padding_is_not_shown(like, bug):
    shapes = set()

    def solver(path: Path):
        project = read_project(path)
        counts = frozenset(len(project.modes_of(j)) for j in project.real_activities)
        shapes.add((path.suffix, len(project.real_activities), project.num_resources, len(project.budgets), *counts))
        return solver_named(bug)(project)

    with pytest.raises(VerificationError, match="activities of padding") as raised:
        verify(solver, like=like)
    assert shapes == {(".mm", 10, 2, 2, 3) if bug in MODE_BUGS else (".sch", 10, 5, 0, 1)}
    assert len(raised.value.report.failures[0].relevant) <= 3


@pytest.mark.full
@pytest.mark.parametrize(
    ("kind", "bug"), [("modes", "horizon of the shortest modes"), ("time-lags", "lags of 0 dropped")]
)
def test_a_program_fails_its_failure_replays_and_the_mended_program_passes(cli, kind, bug):
    flags = ["verify", "--also", kind, "--seed", 0, "--examples", 25]
    (failure,) = cli(*flags, "--json", "--html", "page.html", "--", *PROGRAM, bug, "{instance}").json["failures"]
    assert (failure["correct_modes"] is not None) == (kind == "modes")
    replayed = cli("verify", "--also", kind, "--replay", failure["instance"], "--", *PROGRAM, bug, "{instance}")
    assert (replayed.code, "correct start" in replayed.out) == (1, True)
    assert cli(*flags, "--", *PROGRAM, "exact", "{instance}").code == 0


def test_other_modes_at_the_same_times_are_another_answer():
    modes = cycle([[1], [2]])
    write_project(Project.from_modes([[Mode(2, (1,)), Mode(2, (2,))]], capacities=[2]), "p.json")
    with pytest.raises(VerificationError, match=r"asked again.* in the modes"):
        verify(lambda _: {"starts": [0], "modes": next(modes)}, also="modes", deterministic=True, replay="p.json")


def test_a_failure_names_its_feature_and_switching_that_off_passes():
    bug = "unusable mode taken for an infeasible project"
    assert list(failure_of(bug).features) == ["unusable-mode"]
    assert verify(solver_named(bug), also="modes", without=["plain", "unusable-mode"], examples=60).ok


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--also", "modes", "--format", "rcp"], "the format rcp cannot hold modes"),
        (["--also", "modes", "--like", "j30"], "no project like j30 has modes"),
        (["--also", "time-lags", "--active"], "does not know time lags"),
        (["--without", "plain"], "none is left"),
    ],
)
def test_what_cannot_be_is_refused(cli, flags, message):
    run = cli("verify", *flags, "--", *PROGRAM, "exact", "{instance}")
    assert (run.code, message in run.err) == (2, True)


@pytest.mark.matrix(every=5)
@pytest.mark.parametrize(("name", "kind"), [(name, kind) for name, it in RELATIONS.items() for kind in it.kinds])
@settings(max_examples=settings().max_examples // 8)
@given(data=st.data(), seed=st.integers(0, 99))
def test_a_relation_carries_schedules_and_optima(name, kind, data, seed):
    modes, lags = variant_projects(4)
    project = data.draw({"plain": projects(max_activities=4, shuffled=None), "modes": modes, "time lags": lags}[kind])
    relatives, transfers = RELATIONS[name].relatives(Editable.of(project), Random(seed))
    members = [project, *map(Editable.project, relatives)]
    optima = list(map(brute_force, members))
    for sources, target, carry in (it for it in transfers if all(optima[source] for source in it.sources)):
        inner = carry(*(list(map(Placed, optima[it].starts, optima[it].modes))[1:-1] for it in sources))
        starts, modes = [0, *(placed.start for placed in inner)], [1, *(placed.mode for placed in inner), 1]
        length = makespan(members[target], starts, modes)
        assert check(members[target], Answer(starts=[*starts, length], modes=modes)) == []
        if len(transfers) > 1 and target == len(relatives):
            assert length == optima[target].makespan


def test_relations_catch_a_false_optimum_with_no_oracle(monkeypatch):
    monkeypatch.setattr(examiner, "oracle", lambda project: BestKnown(None, 0))
    failure = failure_of("first affordable modes called optimal")
    assert failure.property in RELATIONS
    assert is_refuted(failure)
