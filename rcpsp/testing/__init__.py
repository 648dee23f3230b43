"""Property tests for RCPSP solvers, ours and yours."""

from rcpsp.testing.failure import Failure, VerifyReport
from rcpsp.testing.faults import BrokenSchedule
from rcpsp.testing.helpers import GoldenInstance, VerificationError, assert_feasible, golden_instances, verify
from rcpsp.testing.strategies import broken_schedules, feasible_schedules, projects

__all__ = [
    "BrokenSchedule",
    "Failure",
    "GoldenInstance",
    "VerificationError",
    "VerifyReport",
    "assert_feasible",
    "broken_schedules",
    "feasible_schedules",
    "golden_instances",
    "projects",
    "verify",
]
