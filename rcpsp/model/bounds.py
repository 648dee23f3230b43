"""What is known about a project's optimum."""

from __future__ import annotations

from dataclasses import dataclass, replace

from rcpsp.model.project import Project


@dataclass(frozen=True, kw_only=True, slots=True)
class Bounds:
    """What is known about the optimum, and on whose word. With ``why_infeasible`` there is no optimum.

    Without an ``upper``, there may be none either: modes and time lags can leave a project without a schedule.
    """

    lower: int = 0
    lower_source: str = "time 0"
    upper: int | None = None
    upper_source: str = ""
    why_infeasible: str | None = None
    is_infeasible_on_trust: bool = False

    def merged(self, other: Bounds) -> Bounds:
        """Return the better of each bound; on a tie, this one's."""
        bounds = self
        if other.why_infeasible and not self.why_infeasible and self.upper is None:
            return other
        if other.lower > self.lower:
            bounds = replace(bounds, lower=other.lower, lower_source=other.lower_source)
        if other.upper is not None and (self.upper is None or other.upper < self.upper):
            bounds = replace(bounds, upper=other.upper, upper_source=other.upper_source)
        return bounds


def own_bounds(project: Project) -> Bounds:
    """Return what the project shows without any search or table."""
    if project.why_infeasible:
        return Bounds(why_infeasible=project.why_infeasible)
    path, work = project.critical_path, project.work_bound
    return Bounds(
        lower=max(path, work),
        lower_source="the critical path" if path >= work else "the work on the busiest resource",
        upper=None if project.variants else sum(project.durations),
        upper_source="" if project.variants else "running one activity at a time",
    )
