"""A project as the prover takes it, and the limits of what it takes."""

from __future__ import annotations

from functools import cached_property

from rcpsp.model.project import Project
from rcpsp.solvers.bounds import Conflicts, members
from rcpsp.solvers.reduction import reduced, scarce_resources

MAX_HORIZON = 16_000
"""In the largest unit of time that divides all durations and lags."""
MAX_BOUNDS = 1 << 21
"""Activities times the horizon, rounded up to a power of two."""


def shift_for(horizon: int) -> int:
    """The bits that a time takes, with one value to spare above the horizon."""
    return (horizon + 1).bit_length()


class Problem:
    """For a single-mode project that has no short reason to be infeasible. It has smaller numbers."""

    def __init__(self, project: Project) -> None:
        self.project, self.unit = reduced(project)
        self.resources = scarce_resources(project)

    @cached_property
    def rivals(self) -> list[list[int]]:
        return [list(members(rivals)) for rivals in Conflicts(self.project).rivals]

    def why_too_large(self, horizon: int) -> str | None:
        """``horizon`` is in the reduced unit."""
        project, width = self.project, 1 << shift_for(max(horizon, 0))
        if horizon > MAX_HORIZON:
            return f"its horizon of {horizon:,} periods is above the prover's {MAX_HORIZON:,}"
        if (
            project.num_activities * width > MAX_BOUNDS
            or project.num_activities * project.num_resources * width >= 1 << 28
        ):
            return f"{project.num_activities:,} activities over {horizon:,} periods are more than the prover takes"
        if any(sum(needs) >= 1 << 62 for needs in zip(*project.demands, strict=True)):
            return "its demands add up to more than the prover's 62 bits"
        return None
