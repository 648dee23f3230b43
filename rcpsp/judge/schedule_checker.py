"""The judge: constraints (2)–(3) of the paper, in exact arithmetic. It shares no logic with any solver.

An activity occupies the half-open interval [start, start + duration), so one of duration 0 uses nothing.
The cost depends on the number of activities and arcs, never on the length of the schedule.
"""

from __future__ import annotations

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
    """Every violation in a list of start times, or in an answer's schedule. Empty if it is feasible."""
    answer = schedule if isinstance(schedule, Answer) else Answer(starts=schedule)  # type: ignore[arg-type]
    given, count = answer.starts or (), project.num_activities
    starts = given[:count] + (None,) * (count - len(given))
    return [
        *_surplus(count, len(given)),
        *_bad_starts(project, starts),
        *_wrong_durations(project, starts, answer.finishes or ()),
        *_precedence(project, starts),
        *_resources(project, starts),
    ]


def makespan(project: Project, starts: _Times) -> Time:
    """The latest finish, which need not be the sink's start."""
    pairs = zip(starts, project.durations, strict=False)
    return max((start + duration for start, duration in pairs if start is not None), default=0)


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
    """(2): S_j − S_i ≥ p_i for every arc (i, j)."""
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


def _resources(project: Project, starts: _Times) -> Iterator[Finding]:
    """(3): at no time do the running activities need more of a resource than there is.

    One sweep serves all resources, which lie side by side in one integer. See `Lanes`.
    """
    lanes = project.lanes
    change: defaultdict[Time, int] = defaultdict(int)
    for start, duration, needs in zip(starts, project.durations, lanes.demands, strict=True):
        if start is not None:
            change[start] += needs
            change[start + duration] -= needs
    loads = accumulate(map(change.__getitem__, sorted(change)), initial=lanes.idle)
    for resource in lanes.overloaded(reduce(or_, loads)):
        yield from _overloads(project, starts, resource)


def _overloads(project: Project, starts: _Times, resource: int) -> Iterator[Finding]:
    """One finding for each stretch in which the same activities overload the resource."""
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
