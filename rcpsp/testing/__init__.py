"""Property tests for RCPSP solvers, ours and yours."""

from rcpsp.testing.faults import BrokenSchedule
from rcpsp.testing.strategies import broken_schedules, feasible_schedules, projects

__all__ = ["BrokenSchedule", "broken_schedules", "feasible_schedules", "projects"]
