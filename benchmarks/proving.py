"""The prover and the checker, beside CP-SAT. Name parts to run only those: refuting j30 auto."""

import sys
import time

from common import data_folder, report, resumable
from ortools.sat.python import cp_model

from rcpsp import check_proof, prove, solve
from rcpsp.golden.bounds import golden_rows
from rcpsp.golden.catalogue import read_rows
from rcpsp.golden.names import matching
from rcpsp.instances.resolver import Resolver
from rcpsp.solvers.options import Budget
from rcpsp.solvers.prover import refuter
from rcpsp.solvers.prover.bound_search import BoundSearch

RESOLVER = Resolver([data_folder() / "psplib"])
SECONDS = 10


def cpsat_refutes(project, horizon: int) -> tuple[bool, float]:
    """The textbook model. Building it is off the clock."""
    model = cp_model.CpModel()
    starts = [model.new_int_var(0, horizon - duration, "") for duration in project.durations]
    intervals = [model.new_fixed_size_interval_var(*pair, "") for pair in zip(starts, project.durations, strict=True)]
    for before, successors in enumerate(project.successors):
        for after in successors:
            model.add(starts[after] >= starts[before] + project.durations[before])
    for resource, capacity in enumerate(project.capacities):
        model.add_cumulative(intervals, [needs[resource] for needs in project.demands], capacity)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, SECONDS
    began = time.perf_counter()
    return solver.solve(model) == cp_model.INFEASIBLE, time.perf_counter() - began


def refuting() -> None:
    """That no schedule beats the optimum. The two take turns, so that a slow spell of the machine meets both."""
    refuter.load()
    proving = checking = theirs = proved = refuted = 0
    for row in matching("j30*_[12]"):
        project, began = RESOLVER.load(row.instance), time.perf_counter()
        search = BoundSearch(project, certify=True)
        if search.lower < row.upper_bound:
            search.shorter_than(row.upper_bound, Budget(began + SECONDS))
        certificate, written = search.certificate(), time.perf_counter()
        proved += check_proof(project, certificate).lower_bound == row.upper_bound
        proving, checking = proving + written - began, checking + time.perf_counter() - written
        is_refuted, seconds = cpsat_refutes(project, row.upper_bound - 1)
        refuted, theirs = refuted + is_refuted, theirs + seconds
    detail = f"{proved} in {proving:.2f} s, {refuted} in {theirs:.2f} s"
    report("96 of j30, times faster than CP-SAT", theirs / proving, at_least=5, detail=detail)
    report("checking over proving", checking / proving, at_most=10, detail=f"{checking:.2f} s")


def j30() -> None:
    """With no hint of the optimum."""
    began, rows = time.perf_counter(), matching("j30")
    proved = 0
    for row in rows:
        project = RESOLVER.load(row.instance)
        proof = prove(project)
        proved += proof.makespan == check_proof(project, proof.certificate).lower_bound == row.upper_bound
    detail = f"{time.perf_counter() - began:.0f} s"
    report("j30 optima found, proved and checked", proved, at_least=len(rows), detail=detail)


def proved_optima(label: str, names: list[str], method: str) -> tuple[int, float]:
    def run(name: str) -> tuple[bool, float]:
        result, row = (
            solve(RESOLVER.load(name), method, time_limit=SECONDS, plain=method == "cpsat"),
            golden_rows()[name],
        )
        assert result.lower_bound <= row.upper_bound
        assert row.lower_bound <= result.makespan
        return result.status == "optimal", result.seconds

    runs = resumable(f"{label}-{method}", {name: name for name in names}, run).values()
    return sum(optimal for optimal, _ in runs), sum(seconds for _, seconds in runs)


def auto() -> None:
    count, seconds = proved_optima("table1", [row["instance"] for row in read_rows("paper_table1")], "auto")
    report("Table I, auto, proved", count, at_least=48, detail=f"{seconds:.1f} s")
    names = [row.instance for row in matching("j60*_1")]
    ours, theirs = (proved_optima("j60", names, method) for method in ("auto", "cpsat"))
    report("first of each j60 group, auto, proved", ours[0], at_least=theirs[0])
    report("first of each j60 group, auto, s in all", ours[1], at_most=theirs[1])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (refuting, j30, auto)}
    for name in sys.argv[1:] or parts:
        parts[name]()
