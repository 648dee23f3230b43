from hypothesis import given
from hypothesis import strategies as st

from rcpsp import check
from rcpsp.judge.claims import judge
from rcpsp.testing import broken_schedules, feasible_schedules
from rcpsp.testing.builtin.inputs import odd_projects


def period_by_period(project, starts):
    """Every overload as (resource, period, excess, activities), and every broken arc."""
    overloads = set()
    for period in range(-5, 40):
        running = [j for j, start in enumerate(starts) if start <= period < start + project.durations[j]]
        for resource, capacity in enumerate(project.capacities):
            users = tuple(j + 1 for j in running if project.demands[j][resource])
            if (excess := sum(project.demands[j][resource] for j in running) - capacity) > 0:
                overloads.add((resource + 1, period, excess, users))
    arcs = [(i, j) for i, after in enumerate(project.successors) for j in after]
    return overloads, {(i + 1, j + 1) for i, j in arcs if starts[j] - starts[i] < project.durations[i]}


@given(odd_projects(), st.data())
def test_the_checker_equals_a_naive_one(project, data):
    starts = [data.draw(st.integers(-2, 8)) for _ in project.durations]
    findings = check(project, starts)
    overloads = [
        (finding.resource, period, finding.amount, finding.activities)
        for finding in findings
        if finding.kind == "resource"
        for period in range(finding.start, finding.end)
    ]
    arcs = [finding.activities for finding in findings if finding.kind == "precedence"]
    assert (sorted(overloads), sorted(arcs)) == tuple(map(sorted, period_by_period(project, starts)))


@given(odd_projects().filter(lambda project: not project.why_infeasible), st.data())
def test_feasible_schedules_are_feasible(project, data):
    starts = data.draw(feasible_schedules(project))
    assert period_by_period(project, starts) == (set(), set())
    assert check(project, starts) == []


@given(broken_schedules(projects=odd_projects()))
def test_a_broken_schedule_has_exactly_its_fault(broken):
    (finding,) = judge(broken.project, broken.answer).findings
    assert (finding.kind, tuple(sorted(finding.activities))) == (broken.kind, broken.activities)
