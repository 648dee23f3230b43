"""The slow and obvious test of an active schedule."""

from __future__ import annotations

from collections.abc import Sequence

from rcpsp.judge.schedule_checker import check
from rcpsp.model.project import Project


def left_shift(project: Project, starts: Sequence[int]) -> tuple[int, int] | None:
    """Return an activity of a feasible schedule that could start earlier with no other moving, and when."""
    finishes = [start + duration for start, duration in zip(starts, project.durations, strict=True)]
    for activity, start in enumerate(starts):
        ready = max((finishes[before] for before in project.predecessors[activity]), default=0)
        for time in sorted({ready, *finishes}):  # only a finish frees anything
            if ready <= time < start and not check(project, [*starts[:activity], time, *starts[activity + 1 :]]):
                return activity, time
    return None
