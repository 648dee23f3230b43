"""`auto` on the multi-mode and time-lag sets, with checked certificates, against the golden tables.

Name parts to run only those.
"""

import sys
import time

from common import data_folder, report, resumable

from rcpsp import solve
from rcpsp.golden.names import matching
from rcpsp.instances.resolver import Resolver

RESOLVER = Resolver([data_folder() / "sets"])
SECONDS = 10


def solved(name: str, rows) -> list[dict]:
    def work(row) -> dict:
        project, began = RESOLVER.load(row.label), time.perf_counter()
        result = solve(project, time_limit=SECONDS, certify=True)
        is_below = result.makespan is not None and (row.infeasible or result.makespan < row.lower_bound)
        is_above = row.upper_bound is not None and (
            result.status == "infeasible" or result.lower_bound > row.upper_bound
        )
        return {
            "status": result.status,
            "matches": result.makespan is not None and result.makespan == row.upper_bound,
            "contradicts": is_below or is_above,
            "seconds": time.perf_counter() - began,
        }

    runs = list(resumable(name, {row.label: row for row in rows}, work).values())
    detail = f"{len(runs)} instances in {sum(run['seconds'] for run in runs):.0f} s"
    report(f"{name}, answers against the tables", sum(run["contradicts"] for run in runs), at_most=0, detail=detail)
    return runs


def optima(name: str, at_least: int) -> None:
    runs = solved(name, [row for row in matching(name) if not row.infeasible])
    report(
        f"{name}, matched and proved", sum(r["matches"] and r["status"] == "optimal" for r in runs), at_least=at_least
    )


def infeasible() -> None:
    runs = solved("infeasible", [row for row in matching("j30.mm") if row.infeasible])
    report("j30.mm, found infeasible", sum(run["status"] == "infeasible" for run in runs), at_least=88)


def time_lags() -> None:
    rows = [row for name in ("sm_j10", "sm_j20", "ubo10", "ubo20") for row in matching(name)]
    runs = solved("time lags", rows)
    report("time lags, certified", sum(run["status"] in ("optimal", "infeasible") for run in runs), at_least=710)


PARTS = {
    "lags": time_lags,
    "j10.mm": lambda: optima("j10.mm", 536),
    "infeasible": infeasible,
    "j20.mm": lambda: optima("j20.mm", 550),
    "j30.mm": lambda: optima("j30.mm", 480),
}

if __name__ == "__main__":
    for part in [part for part in PARTS if part in (sys.argv[1:] or PARTS)]:
        PARTS[part]()
