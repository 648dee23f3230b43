"""`auto` on the multi-mode and time-lag sets, against the golden tables. Name parts to run only those."""

import sys
import time

from common import data_folder, report, resumable

from rcpsp import check_proof, solve
from rcpsp.instances.library import Library
from rcpsp.instances.names import matching

LIBRARY = Library([data_folder() / "sets"])
SECONDS = 10


def solved(name: str, rows, **options) -> list[dict]:
    def work(row) -> dict:
        project, began = LIBRARY.load(row.label), time.perf_counter()
        result = solve(project, time_limit=SECONDS, **options)
        if result.certificate is not None:
            assert check_proof(project, result.certificate).valid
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
    runs = solved(name, matching(name))
    report(
        f"{name}, matched and proved", sum(r["matches"] and r["status"] == "optimal" for r in runs), at_least=at_least
    )


def infeasible() -> None:
    runs = solved("j30.mm", [row for row in matching("j30.mm") if row.infeasible])
    report("j30.mm, found infeasible", sum(run["status"] == "infeasible" for run in runs), at_least=88)


def without_the_extra() -> None:
    """As `auto` runs where OR-Tools is not installed."""
    sys.modules["ortools"] = None
    runs = solved("j10.mm without cpsat", matching("j10.mm"))
    proved = sum(run["status"] == "optimal" for run in runs)
    report("j10.mm without cpsat, matched", sum(r["matches"] for r in runs), at_least=530, detail=f"{proved} proved")


def time_lags() -> None:
    rows = [row for name in ("sm_j10", "sm_j20", "ubo10", "ubo20") for row in matching(name)]
    runs = solved("time lags", rows, certify=True)
    report("time lags, certified", sum(run["status"] in ("optimal", "infeasible") for run in runs), at_least=710)


PARTS = {
    "lags": time_lags,
    "j10.mm": lambda: optima("j10.mm", 536),
    "j30.mm": infeasible,
    "j20.mm": lambda: optima("j20.mm", 545),
    "no-extra": without_the_extra,  # last, since it hides OR-Tools
}

if __name__ == "__main__":
    for part in [part for part in PARTS if part in (sys.argv[1:] or PARTS)]:
        PARTS[part]()
