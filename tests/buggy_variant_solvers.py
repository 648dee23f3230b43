"""Small solvers for modes and for time lags: correct ones, and ones with one planted bug each.

This file imports nothing of rcpsp, so that it starts quickly as a program: `buggy_variant_solvers.py NAME FILE`.
"""

import math
import sys
from collections import namedtuple
from itertools import accumulate, permutations, product
from types import SimpleNamespace

Mode = namedtuple("Mode", "duration demands consumption")
MOST_STEPS = 3000

# With the activities that a counterexample needs, where that is more than 4.
MODE_BUGS = {
    "budget applied to each activity": 4,
    "last budget ignored": 4,
    "budget may not be used up": 4,
    "first mode's duration": 4,
    "last mode's demands": 4,
    "unusable mode taken for an infeasible project": 4,
    "horizon of the shortest modes": 4,
    "time-out reported as infeasible": 10,
    "slower mode pruned, whatever it saves": 4,
    "first affordable modes called optimal": 4,
    "equal modes remove each other": 4,
    "first schedule of many modes called optimal": 50,
    "many modes, no schedule found, called infeasible": 50,
}
LAG_BUGS = {
    "negative lags dropped": 4,
    "lag read as finish to start": 4,
    "lags of 0 dropped": 4,
    "horizon of the durations alone": 4,
    "any cycle taken for infeasible": 4,
    "dead end reported as infeasible": 4,
    "maximal lag one too tight": 4,
    "many lags, no schedule found, called infeasible": 50,
}
BUGS = MODE_BUGS | LAG_BUGS


class OutOfStepsError(Exception):
    pass


class Search:
    """Over the modes, and then over the ways to part activities that overload a resource."""

    def __init__(self, project, bug):
        self.project, self.bug, self.steps = project, bug, 0
        self.rows = [list(enumerate(project.modes_of(j), 1)) for j in range(len(project.successors))]
        self.best, self.to_beat = None, math.inf
        if bug in ("horizon of the shortest modes", "horizon of the durations alone"):
            self.to_beat = sum(min(mode.duration for _, mode in row) for row in self.rows) + 1
        if bug == "slower mode pruned, whatever it saves":
            self.rows = [[way for way in row if not any(beats(other, way[1]) for _, other in row)] for row in self.rows]

        if bug == "equal modes remove each other":
            self.rows = [[way for way in row if [mode for _, mode in row].count(way[1]) == 1] for row in self.rows]

    def step(self):
        self.steps += 1
        if self.steps > MOST_STEPS:
            raise OutOfStepsError

    def is_affordable(self, modes):
        total = max if self.bug == "budget applied to each activity" else sum
        budgets = self.project.budgets[: -1 if self.bug == "last budget ignored" else None]
        spare = self.bug == "budget may not be used up"
        return all(total(m.consumption[n] for m in modes) + spare <= budget for n, budget in enumerate(budgets))

    def arcs(self, modes):
        arcs = [(i, j, modes[i].duration) for i, after in enumerate(self.project.successors) for j in after]
        for i, j, gap, *_ in self.project.lags:
            if self.bug == "lag read as finish to start" and gap >= 0 and j < len(modes) - 1:
                gap += modes[i].duration
            if self.bug == "maximal lag one too tight" and gap < 0:
                gap += 1
            if not ((self.bug == "negative lags dropped" and gap < 0) or (self.bug == "lags of 0 dropped" and not gap)):
                arcs.append((i, j, gap))
        return arcs

    def run(self):
        for choice in product(*self.rows):
            self.step()
            numbers, modes = zip(*choice, strict=True)
            if self.bug == "first mode's duration":
                modes = [mode._replace(duration=row[0][1].duration) for mode, row in zip(modes, self.rows, strict=True)]
            if self.bug == "last mode's demands":
                modes = [mode._replace(demands=row[-1][1].demands) for mode, row in zip(modes, self.rows, strict=True)]
            if self.is_affordable(modes):
                self.branch(numbers, modes, self.arcs(modes))
            if self.best and self.bug in ("first affordable modes called optimal", "heuristic"):
                return

    def branch(self, numbers, modes, arcs):
        self.step()
        starts = earliest(len(modes), arcs)
        if starts is None or starts[-1] >= self.to_beat:
            return
        crowd = overload(modes, starts, self.project.capacities)
        if crowd is None:
            self.best, self.to_beat = {"starts": starts, "modes": list(numbers)}, starts[-1]
            return
        for i, j in list(permutations(crowd, 2))[: 1 if self.bug == "dead end reported as infeasible" else None]:
            self.branch(numbers, modes, [*arcs, (i, j, modes[i].duration)])
            arcs = [*arcs, (j, i, 1 - modes[i].duration)]


def beats(one, other):
    return one.duration < other.duration and all(a <= b for a, b in zip(one.demands, other.demands, strict=True))


def earliest(count, arcs):
    starts = [0] * count
    for _ in range(count + 1):
        before = starts.copy()
        for i, j, gap in arcs:
            starts[j] = max(starts[j], starts[i] + gap)
        if starts == before:
            return starts
    return None


def overload(modes, starts, capacities):
    for time in sorted(set(starts)):
        for resource, capacity in enumerate(capacities):
            running = [j for j, m in enumerate(modes) if m.demands[resource] and 0 <= time - starts[j] < m.duration]
            if sum(modes[j].demands[resource] for j in running) > capacity:
                return running
    return None


def has_cycle(project):
    left = set(range(len(project.successors)))
    while free := left - {j for i, j, *_ in project.lags if i in left}:
        left -= free
    return bool(left)


def thriftiest_in_series(project):
    rows = [project.modes_of(j) for j in range(len(project.successors))]
    starts = [0, *accumulate(row[-1].duration for row in rows)][:-1]
    spent = zip(project.budgets, *(row[-1].consumption for row in rows), strict=True)
    is_affordable = all(sum(amounts) <= budget for budget, *amounts in spent)
    return {"starts": starts, "modes": list(map(len, rows))} if is_affordable else None


def solve(project, bug):
    search = Search(project, bug)
    excesses = (
        a > b for row in search.rows for _, m in row for a, b in zip(m.demands, project.capacities, strict=True)
    )
    if bug == "unusable mode taken for an infeasible project" and any(excesses):
        return {"status": "infeasible"}
    if bug == "any cycle taken for infeasible" and has_cycle(project):
        return {"status": "infeasible"}
    try:
        search.run()
        is_complete = True
    except OutOfStepsError:
        is_complete = False
    # Like a real solver, these reach their limit only on projects of a benchmark's size.
    if len(search.rows) > 25 and not is_complete:
        if bug == "first schedule of many modes called optimal" and (found := thriftiest_in_series(project)):
            return {**found, "status": "optimal"}
        if search.best is None and bug.endswith("no schedule found, called infeasible"):
            return {"status": "infeasible"}
    if search.best is None:
        return {"status": "infeasible" if is_complete or bug == "time-out reported as infeasible" else "unknown"}
    is_exact = is_complete and bug not in ("heuristic", "dead end reported as infeasible")
    return {**search.best, "status": "optimal" if is_exact else "feasible"}


CORRECT = ("exact", "heuristic")


def solver_named(name):
    return lambda project: solve(project, name)


def read_mm(text):
    parts = [part.strip().splitlines() for part in text.split("*" * 72) if part.strip()]
    counts = [int(line.split(":")[1].split()[0]) for line in text.splitlines() if line.strip().startswith("- ")]
    arcs, requests, limits = (
        [list(map(int, line.split())) for line in part if line.split()[0].isdigit()] for part in parts[-3:]
    )
    rows = []
    for numbers in requests:
        if len(numbers) == 3 + sum(counts):
            rows.append([])
            numbers.pop(0)
        rows[-1].append(Mode(numbers[1], numbers[2 : 2 + counts[0]], numbers[2 + counts[0] :]))
    return SimpleNamespace(
        successors=[[j - 1 for j in row[3:]] for row in arcs],
        modes_of=rows.__getitem__,
        capacities=limits[0][: counts[0]],
        budgets=limits[0][counts[0] :],
        lags=[],
    )


def read_sch(text):
    lines = [[int(word.strip("[]")) for word in line.split()] for line in text.strip().splitlines()]
    count = lines[0][0] + 2
    arcs, requests = lines[1 : 1 + count], lines[1 + count : -1]
    return SimpleNamespace(
        successors=[[]] * count,
        modes_of=lambda j: [Mode(requests[j][2], requests[j][3:], [])],
        capacities=lines[-1],
        budgets=[],
        lags=[(i, j, gap) for i, _, n, *rest in arcs for j, gap in zip(rest[:n], rest[n:], strict=True)],
    )


if __name__ == "__main__":
    with open(sys.argv[2]) as stream:  # noqa: PTH123 (pathlib would double the start-up time)
        read = read_sch if sys.argv[2].endswith(".sch") else read_mm
        reply = solve(read(stream.read()), sys.argv[1])
    for claim, value in reply.items():
        if claim != "modes" or read is read_mm:
            print(f"{claim}:", *(value if isinstance(value, list) else [value]))
