"""Derived resources on the sets where resources dominate. Name parts to run only those: pack cv rg300."""

import sys
import time
from statistics import median

from common import data_folder, report, resumable

from rcpsp import check_proof, prove
from rcpsp.golden.names import matching
from rcpsp.instances.resolver import Resolver
from rcpsp.solvers.options import Budget
from rcpsp.solvers.prover import derived
from rcpsp.solvers.prover.bound_search import BoundSearch

RESOLVER = Resolver([data_folder() / "sets"])


def optima(name: str, rows, at_least: int) -> None:
    """`prove` checks each certificate and each schedule."""

    def work(row) -> dict:
        proof = prove(RESOLVER.load(row.label), time_limit=10)
        assert row.upper_bound is None or proof.lower_bound <= row.upper_bound
        assert row.lower_bound <= proof.makespan
        return {"optimal": proof.status == "optimal", "bound": proof.lower_bound, "bytes": len(proof.certificate)}

    runs = resumable(name, {row.label: row for row in rows}, work)
    sizes = [run["bytes"] for run in runs.values() if run["optimal"]]
    above = sum(runs[row.label]["bound"] > row.lower_bound for row in rows)
    detail = f"of {len(runs)}; median certificate {median(sizes):,.0f} bytes; {above} bounds above the tables'"
    report(f"{name}, optima proved at 10 s each", len(sizes), at_least=at_least, detail=detail)


def rg300() -> None:
    """The derived resource alone, with no search after it."""
    derived.load()
    lines = (data_folder() / "more-sets" / "targets" / "RG300_LB_results.csv").read_text().splitlines()
    targets = {f"RG300_{cells[0]}": int(cells[2]) for line in lines if (cells := line.split(";"))[0].isdigit()}

    def work(name: str) -> dict:
        project, began = RESOLVER.load(name), time.perf_counter()
        search = BoundSearch(project, certify=True)
        search.derive(targets[name], Budget(began + 30))
        certificate, proved = search.certificate(), time.perf_counter()
        bound = check_proof(project, certificate).lower_bound
        return {"short": targets[name] - bound, "proving": proved - began, "checking": time.perf_counter() - proved}

    runs = resumable("rg300", {name: name for name in targets}, work).values()
    detail = f"of {len(runs)}; median {median(run['proving'] for run in runs):.1f} s"
    report("RG300, listed bounds reached", sum(run["short"] <= 0 for run in runs), at_least=100, detail=detail)
    report("RG300, median check, s", median(run["checking"] for run in runs), at_most=5)


PARTS = {
    "pack": lambda: optima("Pack and Pack_d", [*matching("pack"), *matching("pack_d")], 90),
    "cv": lambda: optima("CV, open", [row for row in matching("CV") if row.lower_bound < row.upper_bound], 66),
    "rg300": rg300,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
