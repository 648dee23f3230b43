"""A project as the prover takes it, and the limits of what it takes."""

import math
from functools import cached_property

from rcpsp.model.project import Project
from rcpsp.solvers.bounds import Conflicts, members
from rcpsp.solvers.prover.budget_sums import budget_sums, use_of, weighted, work_sums
from rcpsp.solvers.reduction import reduced, scarce_resources

MAX_HORIZON = 16_000
"""In the largest unit of time that divides all durations and lags."""
MAX_BOUNDS = 1 << 21
"""Activities and modes times the horizon, rounded up to a power of two."""


def shift_for(horizon: int) -> int:
    """Return the bits that a time takes, with one value to spare above the horizon."""
    return (horizon + 1).bit_length()


class ProverInput:
    """A project that has no short reason to be infeasible. Without modes, it has smaller numbers."""

    def __init__(self, project: Project) -> None:
        if project.modes:
            gaps = (gap for table in project.gaps_by_modes.values() for row in table for gap in row)
            self.project, self.unit = project, math.gcd(*(mode.duration for mode in project.all_modes), *gaps) or 1
            self.resources = list(range(project.num_resources))
        else:
            self.project, self.unit = reduced(project)
            self.resources = scarce_resources(project)
        self.longest = max(project.durations, default=0) // self.unit
        self.budget_sums = budget_sums(project) + work_sums(project) if project.modes else []

    @cached_property
    def rivals(self) -> list[list[int]]:
        return [list(members(rivals)) for rivals in Conflicts(self.project).rivals]

    def can_propagate_work(self, horizon: int) -> bool:
        """Return whether the work rule applies: it knows no coarser unit, and its reasons must fit 31 bits."""
        width, count = 1 << shift_for(horizon), self.project.num_activities
        return self.unit == 1 and count * (self.project.num_resources + 2 * width) * width < 1 << 29

    def why_too_large(self, horizon: int) -> str | None:
        """Return why the prover cannot take this horizon, which is in the reduced unit; or None."""
        project, width = self.project, 1 << shift_for(max(horizon, 0))
        if horizon > MAX_HORIZON:
            return f"its horizon of {horizon:,} periods is above the prover's {MAX_HORIZON:,}"
        modes = project.all_modes
        variables, reasons = len(modes), len(modes) * project.num_resources * width
        if project.modes:
            columns = 1 + project.num_resources + len(self.budget_sums)
            variables, reasons = (
                variables + project.num_activities,
                8 * (len(modes) + 1) * max(columns * width, len(project.arcs)),
            )
        if variables * width > MAX_BOUNDS or reasons >= 1 << 28:
            return f"{project.num_activities:,} activities over {horizon:,} periods are more than the prover takes"
        rows = ((*mode.demands, *(weighted(row, use_of(mode)) for row in self.budget_sums)) for mode in modes)
        if any(sum(amounts) >= 1 << 62 for amounts in zip(*rows, strict=True)):
            return "its demands add up to more than the prover's 62 bits"
        return None
