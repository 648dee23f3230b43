"""Property tests for RCPSP solvers, ours and yours."""

from rcpsp.adapters.program import program
from rcpsp.testing.failure import Failure, VerifyReport
from rcpsp.testing.pytest_items import parametrize_with_checks
from rcpsp.testing.strategies.planted_faults import BrokenSchedule
from rcpsp.testing.strategies.public import (
    broken_schedules,
    feasible_schedules,
    multi_mode_projects,
    projects,
    time_lag_projects,
)
from rcpsp.testing.user_api import (
    GoldenInstance,
    SetupError,
    VerificationError,
    assert_feasible,
    golden_instances,
    verify,
)

__all__ = [
    "BrokenSchedule",
    "Failure",
    "GoldenInstance",
    "SetupError",
    "VerificationError",
    "VerifyReport",
    "assert_feasible",
    "broken_schedules",
    "feasible_schedules",
    "golden_instances",
    "multi_mode_projects",
    "parametrize_with_checks",
    "program",
    "projects",
    "time_lag_projects",
    "verify",
]
