"""The slow and obvious test of an active schedule. It shares nothing with the checker or the solvers."""

from __future__ import annotations

from collections.abc import Sequence

from rcpsp.model.project import Project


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


def left_shift(project: Project, starts: Sequence[int]) -> tuple[int, int] | None:
    """An activity of a feasible schedule that could start earlier with no other moving, and when.

    A schedule without one is active.
    """
    for activity, start in enumerate(starts):
        others = {other: begin for other, begin in enumerate(starts) if other != activity}
        if (earliest := _earliest(project, others, activity)) < start:
            return activity, earliest
    return None
