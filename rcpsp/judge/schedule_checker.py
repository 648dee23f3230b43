"""The judge: constraints (2)–(3) of the paper, in exact arithmetic. It shares no logic with any solver.

A choice of modes leaves a single-mode project, and budgets to meet. Time lags are tested beside the precedences.
An activity occupies the half-open interval [start, start + duration), so one of duration 0 uses nothing.
The cost depends on the number of activities and arcs, never on the length of the schedule.
"""

from collections import OrderedDict, defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate, islice, pairwise
from operator import or_
from typing import TypeAlias

from rcpsp.model.answer import Answer, Finding, Time, plain
from rcpsp.model.project import Project

_Times: TypeAlias = Sequence[Time | None]

# A wildly wrong schedule could name every activity in every overload, which is quadratic. Every overload
# is still reported, but the overloads of one resource share this many names.
NAMES_PER_RESOURCE = 4_000_000
NAMES_PER_MESSAGE = 12


def check(project: Project, schedule: Answer | Sequence[float | Time | None]) -> list[Finding]:
    """Return every constraint of the ``project`` that the ``schedule`` breaks; nothing if it is feasible.

    The schedule is a list of start times or an `Answer`, whose claims are not judged here: see `assert_feasible`.

    Raises:
        ValueError: A start is no finite number.
    """
    answer = schedule if isinstance(schedule, Answer) else Answer(starts=schedule)  # type: ignore[arg-type]
    given, count = answer.starts or (), project.num_activities
    starts, finishes = _padded(given, count), answer.finishes or ()
    findings = [*_surplus(count, len(given)), *_bad_starts(project, starts)]
    if project.modes or answer.modes:
        choice = chosen_modes(project, answer.modes)
        findings += [*_bad_modes(project, answer.modes or (), choice), *_budgets(project, choice)]
        finishes = tuple(finish if mode else None for finish, mode in zip(finishes, choice, strict=False))
        project = project.in_modes(choice)
    return [
        *findings,
        *_wrong_durations(project, starts, finishes),
        *_precedence(project, starts),
        *_time_lags(project, starts),
        *_resources(project, starts),
    ]


def makespan(project: Project, starts: _Times, modes: _Times | None = None) -> Time:
    """Return the latest finish of the ``project`` under these ``starts`` and ``modes``, be it the sink's start or not.

    Raises:
        ValueError: An activity with several modes is given none of them.
    """
    if project.modes:
        if None in (choice := chosen_modes(project, modes)):
            raise ValueError(f"the makespan needs a mode of activity {project.activity_names[choice.index(None)]}")
        project = project.in_modes(choice)
    pairs = zip(starts, project.durations, strict=False)
    return max((start + duration for start, duration in pairs if start is not None), default=0)


def chosen_modes(project: Project, modes: _Times | None) -> list[int | None]:
    """Return each activity's mode, or None where it has no such mode.

    One that has a single mode need not be given it.
    """
    choice: list[int | None] = []
    for activity, mode in enumerate(_padded(modes or (), project.num_activities)):
        numbers = range(1, len(project.modes_of(activity)) + 1)
        mode = 1 if mode is None and len(numbers) == 1 else mode
        choice.append(mode if isinstance(mode, int) and mode in numbers else None)
    return choice


def _padded(values: _Times, count: int) -> _Times:
    return (*values[:count], *[None] * (count - len(values)))


def _bad_modes(project: Project, given: _Times, choice: Sequence[int | None]) -> Iterator[Finding]:
    if len(given) > project.num_activities:
        yield Finding("unknown-mode", f"there are {len(given)} modes for {project.num_activities} activities")
    for activity, mode in enumerate(_padded(given, project.num_activities)):
        if choice[activity] is None:
            name, count = project.activity_names[activity], len(project.modes_of(activity))
            fault = "is given no mode" if mode is None else f"has no mode {plain(mode)}"
            yield Finding("unknown-mode", f"activity {name} {fault}: it has {count}", (name,))


def _budgets(project: Project, choice: Sequence[int | None]) -> Iterator[Finding]:
    """Check each budget against the sum over all activities, whenever they run."""
    for index, (name, budget) in enumerate(zip(project.budget_names, project.budgets, strict=True)):
        rows = zip(project.activity_names, project.modes, choice, strict=True)
        used = {activity: modes[mode - 1].consumption[index] for activity, modes, mode in rows if mode}
        if (total := sum(used.values())) > budget:
            who = tuple(activity for activity, amount in used.items() if amount)
            message = f"the modes use {total} of resource {name}, whose budget is {budget}"
            yield Finding("nonrenewable", message, who, name, amount=total - budget)


def _surplus(activities: int, given: int) -> Iterator[Finding]:
    if given > activities:
        message = f"there are {given} start times, but the project has {activities} activities"
        yield Finding("unknown-activity", message, tuple(range(activities + 1, given + 1)))


def _bad_starts(project: Project, starts: _Times) -> Iterator[Finding]:
    for name, start in zip(project.activity_names, starts, strict=True):
        if start is None:
            yield Finding("missing-activity", f"activity {name} has no start time", (name,))
            continue
        if start < 0:
            message = f"activity {name} starts at {plain(start)}, before time 0"
            yield Finding("negative-start", message, (name,), start=start)
        if not isinstance(start, int):
            message = f"activity {name} starts at {plain(start)}, which is not a whole period"
            yield Finding("fractional-start", message, (name,), start=start)


def _wrong_durations(project: Project, starts: _Times, finishes: _Times) -> Iterator[Finding]:
    rows = zip(project.activity_names, project.durations, starts, finishes, strict=False)
    for name, duration, start, finish in rows:
        if start is not None and finish is not None and finish - start != duration:
            message = f"activity {name} runs from {plain(start)} to {plain(finish)}, but takes {duration}"
            amount = finish - start - duration
            yield Finding("wrong-duration", message, (name,), start=start, end=finish, amount=amount)


def _precedence(project: Project, starts: _Times) -> Iterator[Finding]:
    """Check (2): S_j − S_i ≥ p_i for every arc (i, j)."""
    names, durations, successors = project.activity_names, project.durations, project.successors
    for activity, start in enumerate(starts):
        if start is None:
            continue
        finish = start + durations[activity]
        for successor in successors[activity]:
            early = starts[successor]
            if early is not None and early < finish:
                message = (
                    f"activity {names[successor]} starts at {plain(early)}, "
                    f"but its predecessor {names[activity]} ends at {plain(finish)}"
                )
                pair = (names[activity], names[successor])
                yield Finding("precedence", message, pair, start=early, end=finish, amount=finish - early)


def _time_lags(project: Project, starts: _Times) -> Iterator[Finding]:
    names = project.activity_names
    if project.source_at_zero and (start := starts[0]) is not None and start > 0:
        message = f"activity {names[0]} starts at {plain(start)}, but as the source it starts at 0"
        yield Finding("time-lag", message, (names[0],), start=start, end=0, amount=start)
    for lag in project.lags:
        first, second = starts[lag.before], starts[lag.after]
        if first is None or second is None:
            continue
        first += project.durations[lag.before] if lag.from_finish else 0
        second += project.durations[lag.after] if lag.to_finish else 0
        if second < first + lag.least:
            before = f"activity {names[lag.before]} {'ends' if lag.from_finish else 'starts'} at {plain(first)}"
            after = f"activity {names[lag.after]} {'ends' if lag.to_finish else 'starts'} at {plain(second)}"
            if lag.least < 0:
                message = f"{before}, but may do so at most {-lag.least} after {after}"
            else:
                message = f"{after}, but must wait {lag.least} after {before}"
            pair, due = (names[lag.before], names[lag.after]), first + lag.least
            yield Finding("time-lag", message, pair, start=second, end=due, amount=due - second)


def _resources(project: Project, starts: _Times) -> Iterator[Finding]:
    """Check (3): at no time do the running activities need more of a resource than there is.

    One sweep serves all resources, which lie side by side in one integer. See `PackedLoads`.
    """
    packed = project.packed_loads
    change: defaultdict[Time, int] = defaultdict(int)
    for start, duration, needs in zip(starts, project.durations, packed.demands, strict=True):
        if start is not None:
            change[start] += needs
            change[start + duration] -= needs
    loads = accumulate(map(change.__getitem__, sorted(change)), initial=packed.idle)
    for resource in packed.overloaded(reduce(or_, loads)):
        yield from _overloads(project, starts, resource)


def _overloads(project: Project, starts: _Times, resource: int) -> Iterator[Finding]:
    """Yield one finding for each stretch in which the same activities overload the resource."""
    events = []
    for activity, start in enumerate(starts):
        if start is not None and (need := project.demands[activity][resource]) and project.durations[activity]:
            events += [(start, activity, need), (start + project.durations[activity], activity, -need)]
    events.sort()
    name, capacity = project.resource_names[resource], project.capacities[resource]
    most = max(NAMES_PER_MESSAGE, NAMES_PER_RESOURCE // len(events))
    running: OrderedDict[int, None] = OrderedDict()  # unlike a set, quick to iterate after many removals
    load = 0
    for (start, activity, change), (end, _, _) in pairwise(events):
        load += change
        if activity in running:
            del running[activity]
        else:
            running[activity] = None
        if load > capacity and start < end:
            who = tuple(project.activity_names[index] for index in sorted(islice(running, most)))
            shown = who[:NAMES_PER_MESSAGE]
            more = f" and {len(running) - len(shown)} more" if len(running) > len(shown) else ""
            message = (
                f"resource {name} needs {load} of {capacity} during [{plain(start)}, {plain(end)}): "
                f"{'activity' if len(running) == 1 else 'activities'} {', '.join(map(str, shown))}{more}"
            )
            yield Finding("resource", message, who, name, start, end, load - capacity)
