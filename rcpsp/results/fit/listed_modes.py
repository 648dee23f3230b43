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
    run_on: bool = False
    """The numbers run on through the whole project, as PyJobShop's do."""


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
    bases = (1, 0) if base is None else (base,)
    readings = [_counted_from(project, listed, lengths, first, run_on=False) for first in bases]
    if all(reading.misfit for reading in readings):
        running = (_counted_from(project, listed, lengths, first, run_on=True) for first in bases)
        readings += [reading for reading in running if 2 * reading.misfit < min(other.misfit for other in readings)]
    return [reading for reading in readings if reading.misfit == min(other.misfit for other in readings)]


def _counted_from(
    project: Project, listed: _Values, lengths: _Values | None, base: int, *, run_on: bool
) -> ListedModes:
    modes: list[Time | None] = []
    misfit = earlier = 0
    for activity, value in enumerate(listed):
        durations = [mode.duration for mode in project.modes_of(activity)]
        # Many who count from 1 leave a dummy's mode at 0.
        if value is None or (activity not in project.real_activities and value in (0, -1)):
            modes.append(None)
        else:
            mode, length = value + 1 - base - earlier, lengths[activity] if lengths else None
            is_known = isinstance(mode, int) and 0 < mode <= len(durations)
            misfit += not is_known or length not in (None, durations[int(mode) - 1])
            modes.append(mode)
        earlier += len(durations) if run_on else 0
    return ListedModes(modes, base, misfit, run_on)
