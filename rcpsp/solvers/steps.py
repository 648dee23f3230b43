"""What the searches that take several steps share: `tightened` and `variants.search`."""

from __future__ import annotations

import math
from dataclasses import replace
from importlib.util import find_spec

from rcpsp.solvers.options import Options, Outcome

FROM_ABOVE = 0.8
"""The prover's share for shortening the schedule. The rest raises the bound."""


def tallied(so_far: Outcome, step: Outcome) -> Outcome:
    """With the step's bound, effort and notes. Whether its schedule is kept is for the caller to say."""
    timed = step if step.backend else so_far
    return replace(
        so_far,
        lower_bound=max(so_far.lower_bound or 0, step.lower_bound or 0),
        schedules=so_far.schedules + step.schedules,
        seconds=so_far.seconds + step.seconds,
        backend=timed.backend,
        presolve_seconds=timed.presolve_seconds,
        solve_seconds=timed.solve_seconds,
        interrupted=so_far.interrupted or step.interrupted,
        notes=tuple(dict.fromkeys(so_far.notes + step.notes)),
    )


def share_of(conflicts: float, share: float) -> float:
    """Rounded up. A share of no limit is no limit."""
    return conflicts if math.isinf(conflicts) else math.ceil(share * conflicts)


def exact_method(options: Options) -> str:
    """The one that `auto` takes where the prover will not do."""
    return "cpsat" if options.backend == "auto" and find_spec("ortools") else "ip1"


def module_of(method: str) -> str:
    """The one with this exact method's `solve_within`. By name, since it is slow to import."""
    return "rcpsp.solvers.cpsat" if method == "cpsat" else "rcpsp.solvers.ip.search"
