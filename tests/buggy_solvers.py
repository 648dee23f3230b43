"""Small solvers: correct ones, and ones with one planted bug each, of kinds seen in the field.

This file imports nothing of rcpsp, so that it starts quickly as a program: `buggy_solvers.py NAME FILE.rcp`.
"""

import math
import sys
from types import SimpleNamespace


def as_seen(project, bug):
    """The project's data, as a faulty reader or data structure has it."""
    durations, capacities = list(project.durations), list(project.capacities)
    demands, successors = [list(row) for row in project.demands], [list(row) for row in project.successors]
    count = len(durations)
    resources = list(range(len(capacities)))
    if bug == "last resource ignored":
        resources = resources[:-1]
    if bug == "first resource ignored":
        resources = resources[1:]
    if bug == "at most four resources":
        resources = resources[:4]
    if bug == "exactly four resources":
        resources = range(4)
    if bug == "one capacity for all":
        capacities = [max(capacities)] * len(capacities)
    if bug == "capacity one too large":
        capacities = [capacity + 1 for capacity in capacities]
    if bug == "demands in a byte":
        demands = [[need % 256 for need in row] for row in demands]
    if bug == "durations in a byte":
        durations = [duration % 256 for duration in durations]
    if bug == "duration 0 becomes 1":
        durations[1:-1] = [max(duration, 1) for duration in durations[1:-1]]
        demands = [list(map(min, row, capacities)) for row in demands]
    if bug == "at most three successors":
        successors[1:] = [row[:3] for row in successors[1:]]
    if bug == "last successor dropped":
        successors[1:] = [row[:-1] or row for row in successors[1:]]
    if bug == "arcs in a 32-bit mask":
        successors = [[j for j in row if j < 32 or j == count - 1] for row in successors]
    if bug == "backward arcs ignored":
        successors = [[j for j in row if j > i] for i, row in enumerate(successors)]
    before = [[i for i in range(count) if j in successors[i]] for j in range(count)]
    if bug == "only the last predecessor":
        before[:-1] = [row[-1:] for row in before[:-1]]
    if bug == "equal resources both dropped":
        columns = [(size, *(row[r] for row in demands)) for r, size in enumerate(capacities)]
        resources = [r for r in resources if columns.count(columns[r]) == 1]
    if bug == "divides by the capacity":
        resources = sorted(resources, key=lambda r: sum(row[r] for row in demands) / capacities[r])
    return SimpleNamespace(p=durations, d=demands, b=capacities, before=before, resources=resources, n=count)


def in_32_bits(number):
    return (number + 2**31) % 2**32 - 2**31


def fits(data, starts, j, start, bug):
    closed = bug == "closed interval"
    if not data.p[j] and bug not in ("duration 0 uses resources", "duration 0 waits for its resource"):
        return True
    end = start + data.p[j] + closed
    times = [start, *(time for time in starts.values() if start < time < end)]
    if bug == "capacity only at the start":
        times = [start]
    if bug == "capacity only at both ends":
        times = [start, end - 1]
    if bug == "last period not tested":
        times = [time for time in times if time < end - 1 or time == start]
    for time in times:
        running = [i for i, begin in starts.items() if begin <= time < begin + data.p[i] + (closed and data.p[i] > 0)]
        for r in data.resources:
            loads = [data.d[i][r] for i in running]
            load = (max(loads, default=0) if bug == "conflicts only in pairs" else sum(loads)) + data.d[j][r]
            load = {"load in 32 bits": in_32_bits, "load in a double": float}.get(bug, int)(load)
            if load > data.b[r] or (
                bug == "strictly below capacity" and any(loads) and data.d[j][r] and load == data.b[r]
            ):
                return False
    return True


def earliest(data, starts, j, bug):
    ready = max((starts[i] + data.p[i] for i in data.before[j] if i in starts), default=0)
    if bug == "waits for the start only" and j < data.n - 1:
        ready = max((starts[i] + min(data.p[i], 3) for i in data.before[j]), default=0)
    ends = {start + data.p[i] + (bug == "closed interval") for i, start in starts.items()}
    times = sorted({ready, *(end for end in ends if end > ready)})
    return next((time for time in times if fits(data, starts, j, time, bug)), None)


def eligible(data, starts, bug):
    def is_done(i):
        return i in starts or (bug == "zero durations in any order" and i > 0 and not data.p[i])

    return [j for j in range(data.n) if j not in starts and all(map(is_done, data.before[j]))]


def one_pass(data, bug):
    starts = {}
    while len(starts) < data.n:
        ready = eligible(data, starts, bug)
        j = max(ready, key=lambda j: (j < data.n - 1, data.p[j], -j))
        starts[j] = earliest(data, starts, j, bug)
        if starts[j] is None:
            return None
    return starts


def branch_and_bound(data, bug):
    """Each active schedule is met once, with its activities in the order of their starts."""
    tails = {}

    def tail(j):
        if j not in tails:
            tails[j] = data.p[j] + max((tail(k) for k in range(data.n) if j in data.before[k]), default=0)
        return tails[j]

    horizon = {"horizon too short": 2 * max(map(tail, range(data.n))), "horizon without slack": sum(data.p) - 1}
    best = [None, min(horizon.get(bug, 10**30), 10**30) + 1]

    seen = set()

    def extend(starts, latest, bound):
        is_late = bug == "incumbent called optimal" and len(seen) > 3000 and best[0]
        if is_late or (state := frozenset(starts.items())) in seen:
            return
        seen.add(state)
        if len(starts) == data.n:
            best[:] = starts, bound
            return
        options = [(earliest(data, starts, j, bug), j) for j in eligible(data, starts, bug)]
        if any(start is None for start, _ in options):
            return
        if any(start + tail(j) >= best[1] for start, j in options):
            return
        if bug == "never idles":
            options = [option for option in options if option[0] == min(options)[0]]
        if bug == "equal durations taken as equal activities":
            options = list({data.p[j]: (start, j) for start, j in options}.values())
            latest = 0
        for start, j in sorted(options):
            reach = max(bound, start + tail(j))
            if bug == "stops at its first schedule" and best[0]:
                return
            slack = {"prunes one too early": 1, "stops within 1%": best[1] // 100}.get(bug, 0) if best[0] else 0
            if start >= latest and reach + slack < best[1]:
                extend({**starts, j: start}, start, reach)

    extend({}, 0, 0)
    return best[0]


def solve(project, bug, exact):
    data = as_seen(project, bug)
    starts = branch_and_bound(data, bug) if exact else one_pass(data, bug)
    if starts is None:
        return {"status": "infeasible"}
    times = [starts[j] for j in range(data.n)]
    end = max((start + duration for start, duration in zip(times, data.p, strict=True)), default=0)
    answer = {"starts": times, "makespan": end, "status": "optimal" if exact else "feasible"}
    if bug == "heuristic claims optimality":
        answer["status"] = "optimal"
    if bug == "makespan of the last numbered":
        answer["makespan"] = times[-2] + data.p[-2]
    if bug == "bound rounds up twice":
        work = sum(row[0] * duration for row, duration in zip(data.d, data.p, strict=True))
        answer["lower_bound"] = work // max(data.b[0], 1) + 1
    if bug == "bound adds the resources":
        answer["lower_bound"] = sum(
            sum(row[r] * p for row, p in zip(data.d, data.p, strict=True)) // max(data.b[r], 1) for r in data.resources
        )
    users = [(r, list(zip(data.p, (row[r] for row in data.d), strict=True))) for r in data.resources if data.b[r]]
    if bug == "bound times the reciprocal":
        answer["lower_bound"] = max(
            (math.ceil(sum(p * d for p, d in pairs) * (1 / data.b[r])) for r, pairs in users), default=0
        )
    if bug == "bound adds up shares":
        answer["lower_bound"] = max(
            (math.ceil(sum(p * (d / data.b[r]) for p, d in pairs)) for r, pairs in users), default=0
        )
    if bug == "times in 32 bits":
        answer = {"starts": list(map(in_32_bits, times))}
    if bug in ("times in a signed short", "times in an unsigned short"):
        offset = 0 if "unsigned" in bug else 2**15
        answer = {"starts": [(start + offset) % 2**16 - offset for start in times]}
    if bug == "equal activities share a start":
        keys = list(zip(data.p, data.d, data.before, project.successors, strict=True))
        answer = {"starts": [times[keys.index(key)] for key in keys]}
    if bug == "times in a double":
        answer = {"starts": [int(float(start)) for start in times]}
    if bug == "unused activity not printed":
        times[1:-1] = [start if any(data.d[j]) else None for j, start in enumerate(times[1:-1], 1)]
    if bug == "times in a byte":
        answer = {"starts": [start % 256 for start in times]}
    if bug == "gives up at full capacity" and any(0 < data.b[r] == row[r] for row in data.d for r in data.resources):
        answer = {"status": "infeasible"}
    return answer


# Each bug, with the number of real activities that its counterexample should shrink to.
HEURISTIC_BUGS = {
    "capacity only at the start": 4,
    "capacity only at both ends": 4,
    "last period not tested": 4,
    "conflicts only in pairs": 3,
    "last resource ignored": 2,
    "first resource ignored": 2,
    "at most four resources": 2,
    "exactly four resources": 1,
    "one capacity for all": 2,
    "capacity one too large": 2,
    "demands in a byte": 2,
    "durations in a byte": 1,
    "times in a byte": 1,
    "times in a signed short": 5,
    "times in an unsigned short": 8,
    "equal resources both dropped": 2,
    "equal activities share a start": 2,
    "at most three successors": 5,
    "last successor dropped": 3,
    "only the last predecessor": 3,
    "arcs in a 32-bit mask": 32,
    "backward arcs ignored": 2,
    "waits for the start only": 2,
    "zero durations in any order": 3,
    "duration 0 uses resources": 1,
    "divides by the capacity": 1,
    "heuristic claims optimality": 3,
    "makespan of the last numbered": 2,
    "bound rounds up twice": 1,
    "bound adds the resources": 1,
    "unused activity not printed": 1,
    "gives up at full capacity": 1,
    "bound times the reciprocal": 1,
    "bound adds up shares": 3,
    "times in 32 bits": 2,
    "times in a double": 2,
    "load in 32 bits": 2,
    "load in a double": 2,
}
EXACT_BUGS = {
    "closed interval": 2,
    "strictly below capacity": 2,
    "duration 0 becomes 1": 1,
    "horizon too short": 3,
    "horizon without slack": 1,
    "never idles": 4,
    "equal durations taken as equal activities": 3,
    "prunes one too early": 4,
    "stops within 1%": 4,
    "stops at its first schedule": 3,
    "duration 0 waits for its resource": 4,
    "incumbent called optimal": 60,
}
BUGS = HEURISTIC_BUGS | EXACT_BUGS
# These show only on projects that a solver has to ask for.
OPT_IN = {
    "duration 0 uses resources": "zero-duration-excess",
    **{bug: "huge-numbers" for bug in BUGS if bug.endswith(("in 32 bits", "in a double"))},
}


def one_at_a_time(project):
    data, starts, now = as_seen(project, None), {}, 0
    while len(starts) < data.n:
        j = eligible(data, starts, None)[0]
        starts[j], now = now, now + data.p[j]
    return {"starts": [starts[j] for j in range(data.n)]}


CORRECT = {
    "serial scheme": lambda project: solve(project, None, exact=False),
    "branch and bound": lambda project: solve(project, None, exact=True),
    "one at a time": one_at_a_time,
}


def solver_named(name):
    return CORRECT.get(name) or (lambda project: solve(project, name, exact=name in EXACT_BUGS))


def read_patterson(path):
    with open(path) as stream:  # noqa: PTH123 (pathlib would double the start-up time)
        numbers = iter(map(int, stream.read().split()))
    count, resources = next(numbers), next(numbers)
    project = SimpleNamespace(
        capacities=[next(numbers) for _ in range(resources)], durations=[], demands=[], successors=[]
    )
    for _ in range(count):
        project.durations.append(next(numbers))
        project.demands.append([next(numbers) for _ in range(resources)])
        project.successors.append([next(numbers) - 1 for _ in range(next(numbers))])
    return project


if __name__ == "__main__":
    reply = solver_named(sys.argv[1])(read_patterson(sys.argv[2]))
    for number, time in enumerate(reply.pop("starts", ()), 1):
        if time is not None:
            print(number, time)
    for claim, value in reply.items():
        print(f"{claim}: {value}")
