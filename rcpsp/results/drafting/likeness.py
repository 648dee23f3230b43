"""Whether numbers behave like the start times of a project, be the schedule right or wrong."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from rcpsp.model.answer import Time
from rcpsp.model.project import Project

# How unlikely it must be that numbers dealt at random keep the precedences so well. Projects of about 20
# activities and more reach it.
_CHANCE = 1e-5
FEWEST_FOR_EVIDENCE = 12
# Shares of the activities that start just as another ends. In an active schedule all do.
_BACK_TO_BACK, _ALL_BACK_TO_BACK = 0.8, 0.95


class Likeness:
    """How much some numbers resemble a schedule. ``starts`` follow the project's order, with None for a gap."""

    def __init__(self, project: Project, starts: Sequence[Time | None]) -> None:
        self._project = project
        self._starts = {activity: start for activity, start in enumerate(starts) if start is not None}
        self._values = sorted(self._starts.values())

    @cached_property
    def _releases(self) -> dict[int, Time]:
        """When the predecessors of each activity have ended, for those that wait for some real work."""
        durations, starts = self._project.durations, self._starts
        if self._project.lags:
            releases: dict[int, Time] = {}
            for i, j, gap in self._project.arcs:
                if gap > 0 and i in starts and j in starts:
                    releases[j] = max(releases.get(j, 0), starts[i] + gap)
            return releases
        finishes = (
            (activity, [starts[i] + durations[i] for i in self._project.predecessors[activity] if i in starts])
            for activity in starts
            if any(durations[i] for i in self._project.predecessors[activity])
        )
        return {activity: max(ends) for activity, ends in finishes if ends}

    @cached_property
    def _too_early(self) -> int:
        return sum(self._starts[activity] < release for activity, release in self._releases.items())

    @cached_property
    def _share_back_to_back(self) -> float:
        """The share of activities that start at the outset or just as another ends, as schedulers have it."""
        durations = self._project.durations
        moments = {self._values[0], *(start + durations[j] for j, start in self._starts.items() if durations[j])}
        if self._project.lags:
            moments.update(self._starts[i] + gap for i, _, gap in self._project.arcs if i in self._starts)
        for activity, modes in enumerate(self._project.modes):
            moments.update(self._starts[activity] + mode.duration for mode in modes if activity in self._starts)
        return sum(start in moments for start in self._values) / len(self._values)

    @cached_property
    def _is_a_counter(self) -> bool:
        """Whether they only count upwards. Benchmarks are numbered in order, so a fast counter is feasible."""
        is_rising = all(one <= other for one, other in pairwise(self._starts.values()))
        return is_rising and len(self._values) >= FEWEST_FOR_EVIDENCE and self._share_back_to_back < _BACK_TO_BACK

    @cached_property
    def has_the_span(self) -> bool:
        """Whether they are mostly whole, begin at the outset, and last about as long as this project can."""
        project, values = self._project, self._values
        if len(set(values)) < 2 or 5 * sum(not isinstance(value, int) for value in values) > len(values):
            return False
        longest = max(project.durations)
        shortest_span = max(project.critical_path - longest, project.critical_path // 2) / 2
        is_long_enough = values[0] <= 1 and shortest_span <= values[-1]
        return is_long_enough and values[-2] <= 2 * project.horizon and not self.is_its_data  # one may be far off

    @cached_property
    def is_its_data(self) -> bool:
        """Whether they are the instance's own durations, demands or counts of arcs."""
        project = self._project
        counts = ([len(arcs) for arcs in side] for side in (project.successors, project.predecessors))
        return any(map(self._equal, (project.durations, *zip(*project.demands, strict=True), *counts)))

    @cached_property
    def is_a_time_window(self) -> bool:
        """Whether they are the earliest or the latest times, which anybody may print beside an instance."""
        windows = self._project.time_windows()
        activity, start = next(iter(self._starts.items()), (None, 0))
        return activity is not None and any(
            self._equal([time - times[activity] + start for time in times])
            for times in (windows.earliest_start, windows.earliest_finish, windows.latest_start, windows.latest_finish)
        )

    def _equal(self, column: Sequence[Time]) -> bool:
        return all(column[activity] == start for activity, start in self._starts.items())

    @cached_property
    def like_times(self) -> bool:
        """Whether most keep the precedences; or, from a solver that forgets those, follow back to back."""
        if not self.has_the_span or self._is_a_counter:
            return False
        faults = self._too_early
        if self._project.has_source and self._starts.get(0, self._values[0]) > self._values[0]:
            faults += 1
        if faults <= max(1, len(self._releases) // 4):
            return True
        return len(set(self._values)) >= FEWEST_FOR_EVIDENCE and self._share_back_to_back >= _ALL_BACK_TO_BACK

    def beyond_chance(self, *, feasible: bool, candidates: int = 1) -> bool:
        """Return whether chance cannot explain their fit to this one of so many projects or readings."""
        tested, broken = len(self._releases), self._too_early
        if tested < FEWEST_FOR_EVIDENCE or not self.has_the_span or 6 * broken > tested:
            return False
        if self._is_a_counter or (self._share_back_to_back < _BACK_TO_BACK and not feasible):
            return False
        count = len(self._values)
        log_chance = math.lgamma(tested + 1) - math.lgamma(broken + 1) - math.lgamma(tested - broken + 1)
        for activity, release in self._releases.items():
            if self._starts[activity] >= release:
                log_chance += math.log((count - bisect_left(self._values, release)) / count)
        return log_chance + math.log(candidates) < math.log(_CHANCE)
