"""Why a project with modes or time lags has no schedule, in words, once a search has shown that it has none."""

import operator
from itertools import combinations

from rcpsp.model.lags import earliest_starts
from rcpsp.model.project import Project
from rcpsp.solvers.bounds import MAX_PAIRED

_MOST_TOTALS = 20_000


def why_no_schedule(project: Project) -> str:
    """Return the shortest reason that is found."""
    reason = _unmet_budget(project) if project.modes else _forced_overlap(project)
    return reason or "no schedule meets all the limits at once; no shorter reason was found"


def _unmet_budget(project: Project) -> str | None:
    """Name the first budget that cannot be met together with those before it."""
    fitting = [[mode.consumption for mode in row if mode.fits(project.capacities)] for row in project.modes]
    for index, (name, budget) in enumerate(zip(project.budget_names, project.budgets, strict=True)):
        least = {(0,) * index: 0}  # of this budget, by what is used of the earlier ones
        for row in fitting:
            before, least = least, {}
            for used, amount in before.items():
                for consumption in row:
                    totals, own = tuple(map(operator.add, used, consumption)), amount + consumption[index]
                    if all(map(operator.le, totals, project.budgets)):
                        least[totals] = min(own, least.get(totals, own))
            if len(least) > _MOST_TOTALS:
                return None
        if (needed := min(least.values())) > budget:
            others = " and ".join(map(str, project.budget_names[:index]))
            return f"modes that keep within {others} use at least {needed} of {name}, whose budget is {budget}"
    return None


def _forced_overlap(project: Project) -> str | None:
    """Name two activities that the lags hold together and a resource keeps apart, in a single-mode project."""
    count, p, names = project.num_activities, project.durations, project.activity_names
    if count > MAX_PAIRED:
        return None
    unrelated = -2 * project.horizon - 1
    least_after = [
        earliest_starts([0 if j == i else unrelated for j in range(count)], project.arcs)[0] for i in range(count)
    ]
    for i, j in combinations([j for j, duration in enumerate(p) if duration], 2):
        if least_after[i][j] > -p[j] and least_after[j][i] > -p[i]:
            needs = map(operator.add, project.demands[i], project.demands[j])
            for resource, need, capacity in zip(project.resource_names, needs, project.capacities, strict=True):
                if need > capacity:
                    return (
                        f"the time lags make activities {names[i]} and {names[j]} overlap, "
                        f"but together they need {need} of resource {resource}, whose capacity is {capacity}"
                    )
    return None
