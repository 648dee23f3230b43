"""The modes that a file gives: in the project's order, and counted from 1."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from rcpsp.model.answer import Time
from rcpsp.model.project import Project
from rcpsp.results.fit.numbering import Numbering

_Values = Sequence[Time | None]


class ListedModes(NamedTuple):
    """``misfit`` counts the activities that have no such mode, or not of the length that the file gives."""

    modes: list[Time | None]
    base: int
    misfit: int


def placed(mode_list: _Values, numbering: Numbering) -> list[Time | None] | None:
    """A list that stands apart from the times may have the dummies or not, whatever they have."""
    project = numbering.project
    for activities in (range(project.num_activities), project.real_activities, numbering.expected):
        if len(activities) == len(mode_list):
            by_activity = dict(zip(activities, mode_list, strict=True))
            return [by_activity.get(activity) for activity in range(project.num_activities)]
    return None


def likeliest(project: Project, listed: _Values, lengths: _Values | None, base: int | None) -> list[ListedModes]:
    """From 1, from 0, or both if they fit equally well. Whether the schedule is then feasible has no say."""
    readings = [_counted_from(project, listed, lengths, first) for first in ((1, 0) if base is None else (base,))]
    return [reading for reading in readings if reading.misfit == min(other.misfit for other in readings)]


def _counted_from(project: Project, listed: _Values, lengths: _Values | None, base: int) -> ListedModes:
    modes: list[Time | None] = []
    misfit = 0
    for activity, value in enumerate(listed):
        # Many who count from 1 leave a dummy's mode at 0.
        if value is None or (activity not in project.real_activities and value in (0, -1)):
            modes.append(None)
            continue
        mode, durations = value + 1 - base, [mode.duration for mode in project.modes_of(activity)]
        length = lengths[activity] if lengths else None
        is_known = isinstance(mode, int) and 0 < mode <= len(durations)
        misfit += not is_known or length not in (None, durations[int(mode) - 1])
        modes.append(mode)
    return ListedModes(modes, base, misfit)
