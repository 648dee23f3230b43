"""Slow and obvious answers. They share nothing with the checker or the solvers."""

from __future__ import annotations

from collections.abc import Sequence

from rcpsp.model.project import Project

TINY = 6
"""Up to this many real activities, brute force gives the optimum and the GAs must reach it."""


def _fits(project: Project, starts: dict[int, int], activity: int, start: int) -> bool:
    durations, demands = project.durations, project.demands
    # The load rises only where something starts.
    for period in {begin for begin in (start, *starts.values()) if start <= begin < start + durations[activity]}:
        running = [demands[other] for other, begin in starts.items() if begin <= period < begin + durations[other]]
        if any(
            sum(needs) > capacity
            for capacity, *needs in zip(project.capacities, demands[activity], *running, strict=True)
        ):
            return False
    return True


def _earliest(project: Project, starts: dict[int, int], activity: int) -> int:
    """Only a finish frees anything, so only finishes are tried."""
    finishes = {other: start + project.durations[other] for other, start in starts.items()}
    ready = max((finishes[before] for before in project.predecessors[activity]), default=0)
    times = sorted({ready, *(finish for finish in finishes.values() if finish > ready)})
    return next(time for time in times if _fits(project, starts, activity, time))


def brute_force_optimum(project: Project) -> int:
    """Tries every order that precedence allows. Only for feasible projects of a few activities."""
    best = sum(project.durations)

    def extend(starts: dict[int, int], end: int) -> None:
        nonlocal best
        if len(starts) == project.num_activities:
            best = end
        for activity, before in enumerate(project.predecessors):
            if end < best and activity not in starts and all(other in starts for other in before):
                start = _earliest(project, starts, activity)
                if (finish := max(end, start + project.durations[activity])) < best:
                    extend({**starts, activity: start}, finish)

    extend({}, 0)
    return best


def left_shift(project: Project, starts: Sequence[int]) -> tuple[int, int] | None:
    """An activity of a feasible schedule that could start earlier with no other moving, and when.

    A schedule without one is active.
    """
    for activity, start in enumerate(starts):
        others = {other: begin for other, begin in enumerate(starts) if other != activity}
        if (earliest := _earliest(project, others, activity)) < start:
            return activity, earliest
    return None
