"""Which known instance a schedule is for, when nothing names one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rcpsp.instances.known import KnownInstance, KnownInstances
from rcpsp.judge.schedule_checker import check
from rcpsp.model.answer import Time
from rcpsp.model.project import Project
from rcpsp.results.fit.fits import fits_of
from rcpsp.results.fit.likeness import FEWEST_FOR_EVIDENCE, Likeness
from rcpsp.results.fit.schedules import MOST_FIELDS, windows_of
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import Listing


def instance_of(
    listings: Sequence[Listing], known: KnownInstances, options: ReadOptions, last: KnownInstance | None
) -> KnownInstance | None:
    """The one instance for which it is feasible, or else the one whose precedences it keeps, if chance cannot
    explain that. ``last`` is that of the schedule before it, which a search's next incumbent has too."""
    if last and (project := last.project):
        for starts in (starts for listing in listings for starts in _readings(project, listing, options)):
            if (
                _keeps_precedences(project, starts)
                and _is_feasible(project, starts)
                and Likeness(project, starts).beyond_chance(feasible=True)
            ):
                return last
    kept: dict[str, KnownInstance] = {}
    feasible: dict[str, KnownInstance] = {}
    for listing in filter(_could_be_times, listings):
        for size in range(len(listing) - MOST_FIELDS, len(listing) + 3):
            projects = known.library.of_size(size) if size > FEWEST_FOR_EVIDENCE else []
            for starts in _readings(projects[0], listing, options) if projects else ():
                for project in (project for project in projects if _keeps_precedences(project, starts)):
                    if Likeness(project, starts).beyond_chance(feasible=True, candidates=len(projects)):
                        instance = known.of_project(project)
                        (feasible if _is_feasible(project, starts) else kept)[instance.key] = instance
    found = feasible or kept
    return next(iter(found.values())) if len(found) == 1 else None


def _could_be_times(listing: Listing) -> bool:
    """A cheap test, since the first search reads many instances."""
    starts = listing.starts
    if not starts or len(starts) <= FEWEST_FOR_EVIDENCE or listing.amid_chatter or None in starts:
        return False
    times = [start for start in starts if isinstance(start, int) and start >= 0]
    return len(times) >= len(starts) - MOST_FIELDS and 0 in times and len(set(times)) > len(times) // 5


def _readings(like: Project, listing: Listing, options: ReadOptions) -> Iterator[Sequence[Time | None]]:
    """In the order of activities, which is the same for all projects of one size."""
    windows = [window for window, _ in windows_of(listing, like.num_activities)]
    for fit in fits_of(like, [replace(listing, finishes=None, durations=None), *windows], options):
        starts = fit.times.starts
        if not fit.numbering.misfit and len(starts) == like.num_activities:
            yield starts


def _keeps_precedences(project: Project, starts: Sequence[Time | None]) -> bool:
    """Unlike the checker, it stops at the first fault, as nearly every candidate has one."""
    for start, duration, successors in zip(starts, project.durations, project.successors, strict=True):
        for successor in successors:
            later = starts[successor]
            if start is not None and later is not None and later < start + duration:
                return False
    return True


def _is_feasible(project: Project, starts: Sequence[Time | None]) -> bool:
    unlisted = {name for name, start in zip(project.activity_names, starts, strict=True) if start is None}
    return not any(unlisted.isdisjoint(finding.activities) for finding in check(project, starts))
