"""Modes and time lags: the checker against a naive one, the exact methods against brute force, and the strategies."""

from dataclasses import replace
from random import Random

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from rcpsp import Answer, Lag, Mode, Project, check, check_proof, prove, solve
from rcpsp.testing import multi_mode_projects, projects, time_lag_projects
from rcpsp.testing.brute_force import brute_force
from rcpsp.testing.builtin import properties
from rcpsp.testing.builtin.inputs import odd_projects, variant_projects
from rcpsp.testing.oracle import oracle
from rcpsp.testing.strategies.editable import Editable

FEW = settings(max_examples=settings().max_examples // 2)
SEEDS = st.integers(0, 2**32)


@st.composite
def wild_projects(draw, most_modes=3, most_lags=4):
    """All that is valid: no dummies, zeros, lags of each type, lags by modes, and an activity's lag to itself."""
    count, small = draw(st.integers(1, 4)), st.integers(0, 3)
    capacities = draw(st.lists(st.integers(1, 4), max_size=2))
    budgets = draw(st.lists(st.integers(0, 9), max_size=2 * (most_modes > 1)))
    mode = st.builds(Mode, small, st.tuples(*[small] * len(capacities)), st.tuples(*[small] * len(budgets)))
    rows = [draw(st.lists(mode, min_size=1, max_size=most_modes)) for _ in range(count)]
    activity, gap, lags = st.integers(0, count - 1), st.integers(-6, 4), []
    for lag in draw(
        st.lists(
            st.tuples(activity, activity, gap, st.booleans(), st.booleans()).map(lambda row: Lag(*row)),
            max_size=most_lags,
        )
    ):
        if len(rows[lag.before]) * len(rows[lag.after]) > 1 and draw(st.booleans()):
            lag = lag._replace(by_modes=[[draw(gap) for _ in rows[lag.after]] for _ in rows[lag.before]])
        lags.append(lag)
    return Project.from_modes(
        rows,
        successors=[[k for k in range(j + 1, count) if draw(small) == 3] for j in range(count)],
        capacities=capacities,
        budgets=budgets,
        lags=lags,
        source_at_zero=most_lags > 0 and draw(st.booleans()),
    )


WILD = {"modes": wild_projects(most_lags=0), "lags": wild_projects(most_modes=1), "both": wild_projects()}
WILD = {name: strategy.filter(lambda project: project.variants) for name, strategy in WILD.items()}
STRATEGIES = WILD | dict(zip(("public modes", "public lags"), variant_projects(), strict=True))


def naive_faults(project, starts, numbers):
    """As (kind, what, by how much), one period at a time."""
    modes = [project.modes_of(j)[number - 1] for j, number in enumerate(numbers)]
    ends = [start + mode.duration for start, mode in zip(starts, modes, strict=True)]
    names, faults = project.activity_names, []
    for i, after in enumerate(project.successors):
        faults += [("precedence", (names[i], names[j]), ends[i] - starts[j]) for j in after]
    for i, j, least, from_finish, to_finish, table in project.lags:
        due = (ends if from_finish else starts)[i] + (table[numbers[i] - 1][numbers[j] - 1] if table else least)
        faults.append(("time-lag", (names[i], names[j]), due - (ends if to_finish else starts)[j]))
    if project.source_at_zero:
        faults.append(("time-lag", (names[0],), starts[0]))
    for index, budget in enumerate(project.budgets):
        faults.append(("nonrenewable", f"N{index + 1}", sum(mode.consumption[index] for mode in modes) - budget))
    for index, capacity in enumerate(project.capacities):
        for time in range(max(ends)):
            load = sum(mode.demands[index] for j, mode in enumerate(modes) if starts[j] <= time < ends[j])
            faults.append(("resource", (index + 1, time), load - capacity))
    return {fault for fault in faults if fault[2] > 0}


@pytest.mark.parametrize("kind", STRATEGIES)
@given(data=st.data())
def test_the_checker_equals_a_naive_one(kind, data):
    project = data.draw(STRATEGIES[kind])
    starts = [data.draw(st.integers(0, 8)) for _ in project.durations]
    numbers = [data.draw(st.integers(1, len(project.modes_of(j)))) for j in range(project.num_activities)]
    found = set()
    for finding in check(project, Answer(starts=starts, modes=numbers)):
        if finding.kind == "resource":
            found |= {("resource", (finding.resource, t), finding.amount) for t in range(finding.start, finding.end)}
        else:
            found.add((finding.kind, finding.resource or finding.activities, finding.amount))
    assert found == naive_faults(project, starts, numbers)


@pytest.mark.matrix(every=5)
@pytest.mark.parametrize("kind", STRATEGIES)
@FEW
@given(data=st.data(), seed=SEEDS)
def test_the_exact_methods_match_brute_force(kind, data, seed):
    assert properties.variants_match_brute_force(data.draw(STRATEGIES[kind]), Random(seed))


@pytest.mark.parametrize("kind", STRATEGIES)
@given(data=st.data())
def test_the_horizon_and_the_short_reasons_lose_no_schedule(kind, data):
    project = data.draw(STRATEGIES[kind])
    if best := brute_force(project):
        assert project.why_infeasible is None
        assert max(project.critical_path, project.work_bound) <= best.makespan <= project.horizon


@pytest.mark.parametrize("kind", ["public modes", "public lags"])
@FEW
@given(data=st.data())
def test_formats_round_trip(kind, data):
    assert properties.formats_round_trip(data.draw(STRATEGIES[kind]), Random(0))


@FEW
@given(odd_projects(), SEEDS)
def test_a_single_mode_project_keeps_its_optimum_when_rewritten(project, seed):
    assert properties.rewriting_keeps_the_optimum(project, Random(seed)) == bool(project.real_activities)


@given(WILD["lags"] | STRATEGIES["public lags"], st.data())
def test_no_certificate_proves_more_than_is_true_of_a_neighbour(project, data):
    proof = prove(project)
    index = data.draw(st.integers(0, len(project.lags)))
    looser = [lag._replace(least=lag.least - (at == index)) for at, lag in enumerate(project.lags)]
    neighbour = replace(project, lags=looser, capacities=[n + (index == len(looser)) for n in project.capacities])
    best, own = brute_force(neighbour), brute_force(project)
    assert (proof.status, proof.lower_bound) == (("optimal", own.makespan) if own else ("infeasible", None))
    if best and (checked := check_proof(neighbour, proof.certificate)).valid:
        assert not checked.infeasible
        assert checked.lower_bound <= best.makespan


def without_budgets_or_maximal_lags(project):
    editable = Editable.of(project)
    forward = tuple(arc for arc in editable.arcs if arc.before < arc.after)
    return replace(editable, arcs=forward).with_resources(range(len(editable.capacities)), []).project()


def bites(project):
    return oracle(project).lower_bound > oracle(without_budgets_or_maximal_lags(project)).lower_bound


@pytest.mark.full
@pytest.mark.parametrize("strategy", [multi_mode_projects, time_lag_projects])
def test_budgets_and_maximal_lags_bite_in_at_least_40_percent_and_some_leave_no_schedule(strategy):
    drawn = []
    settings(max_examples=200)(given(strategy())(lambda project: drawn.append(project)))()
    feasible = [project for project in drawn if not oracle(project).is_infeasible]
    assert sum(map(bites, feasible)) >= 0.4 * len(feasible)
    assert 0.03 * len(drawn) <= len(drawn) - len(feasible) <= 0.25 * len(drawn)


@pytest.mark.parametrize("strategy", [multi_mode_projects, time_lag_projects])
@FEW
@given(data=st.data())
def test_on_request_every_project_has_a_schedule(strategy, data):
    larger = projects(max_activities=9, shuffled=None)
    assert solve(data.draw(strategy(projects=larger, allow_infeasible=False))).makespan is not None


@pytest.mark.parametrize("strategy", [multi_mode_projects, time_lag_projects])
def test_the_strategies_shrink_to_a_small_case(strategy):
    smallest = find(
        strategy(projects=projects(max_activities=6, max_resources=1)), bites, settings=settings(max_examples=500)
    )
    assert len(smallest.real_activities) <= (1 if smallest.modes else 4)
    assert max(smallest.durations) <= 2
