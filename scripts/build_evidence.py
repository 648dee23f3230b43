"""Our own schedules and certified bounds of PSPLIB's single-mode sets, in data/evidence/.

    python scripts/build_evidence.py INSTANCES STAGE... [--only NAME...] [--jobs N] [--out FOLDER]

A stage is `first`, `schedules:SEED[:GAP]` or `proofs:CONFLICTS`. Each only ever improves the tables, and a stage
that was stopped resumes. The published bounds serve as targets. Budgets are counts, so load changes no result.
"""

import argparse
import csv
import io
from functools import cache
from pathlib import Path

from rcpsp import check, check_proof, makespan, solve
from rcpsp.instances.catalogue import PSPLIB
from rcpsp.instances.golden.bounds import DATA, golden_rows
from rcpsp.instances.library import Library
from rcpsp.instances.names import matching
from rcpsp.solvers.ga.search import left_justified
from rcpsp.solvers.options import Outcome
from rcpsp.solvers.prover.bound_search import BoundSearch
from rcpsp.solvers.prover.budget import Budget
from rcpsp.system.parallel import ordered_map
from rcpsp.system.storage import write_atomically

COLUMNS = ("instance", "makespan", "certified_bound", "conflicts", "starts")
FIRST_SCHEDULES, FIRST_CONFLICTS = 30_000, 8000
LATER_SCHEDULES, LATER_CONFLICTS = 1_000_000, 40_000


@cache
def library(instances: str) -> Library:
    return Library([instances])


def scheduled(project, row, known, seed: int, schedules: int, conflicts: int) -> dict:
    """The hybrid GA; then, where the optimum is known, the prover from the best schedule so far."""
    starts = solve(project, "ga-hybrid", max_schedules=schedules, target=row.upper_bound, seed=seed).starts
    if known and known["makespan"] < starts[-1]:
        starts = tuple(map(int, known["starts"].split()))
    if row.lower_bound == row.upper_bound < starts[-1]:
        search, budget = BoundSearch(project, certify=False), Budget(conflicts=conflicts)
        while starts[-1] > row.upper_bound and (
            found := search.shorter_than(starts[-1], budget, near=Outcome(starts=starts))
        ):
            starts = left_justified(project, found.starts)
    return checked_schedule(project, starts)


def checked_schedule(project, starts) -> dict:
    assert not check(project, starts)
    return {"makespan": makespan(project, starts), "starts": " ".join(map(str, starts))}


def bounded(project, row, conflicts: int, *, step_by_step: bool) -> dict:
    """The published bound at one go, or else as far as single steps lead."""
    search = BoundSearch(project, certify=True)
    if search.lower < row.lower_bound and search.shorter_than(row.lower_bound, Budget(conflicts=conflicts)):
        raise SystemExit(f"{row.instance} has a schedule below its published bound: find out who is wrong")
    if step_by_step:
        search.raise_bound(row.upper_bound, Budget(conflicts=conflicts))
    assert check_proof(project, search.certificate()).lower_bound == search.lower
    return {"certified_bound": search.lower, "conflicts": search.conflicts_needed + 1}


def perform(task) -> dict:
    instances, (stage, *numbers), row, known = task
    project = library(instances).load(row.instance)
    if stage == "schedules":
        return scheduled(project, row, known, int(numbers[0]), LATER_SCHEDULES, LATER_CONFLICTS)
    if stage == "proofs":
        return bounded(project, row, int(numbers[0]), step_by_step=False)
    schedule = scheduled(project, row, known, 0, FIRST_SCHEDULES, FIRST_CONFLICTS)
    return schedule | bounded(project, row, FIRST_CONFLICTS, step_by_step=True)


def is_worth_it(stage: list[str], row, known) -> bool:
    if stage[0] == "schedules":
        return 0 < known["makespan"] - row.upper_bound <= int((stage[2:] or [row.upper_bound])[0])
    if stage[0] == "proofs":
        return known["certified_bound"] < row.lower_bound == known["makespan"]
    return known is None


def load(folder: Path) -> dict[str, dict]:
    rows = (row for path in sorted(folder.glob("*.csv")) for row in csv.DictReader(io.StringIO(path.read_text())))
    return {row["instance"]: row | {name: int(row[name]) for name in COLUMNS[1:4]} for row in rows}


def save(folder: Path, table: dict[str, dict], name: str) -> None:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(table[key] for key, row in golden_rows().items() if row.set == name and key in table)
    write_atomically(folder / f"{name}.csv", stream.getvalue().encode())


def merged(known: dict, found: dict) -> dict:
    if found.get("makespan", 0) > known.get("makespan", float("inf")):
        found = {key: value for key, value in found.items() if key not in ("makespan", "starts")}
    if found.get("certified_bound", 0) <= known.get("certified_bound", 0):
        found = {key: value for key, value in found.items() if key not in ("certified_bound", "conflicts")}
    return known | found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances")
    parser.add_argument("stages", nargs="+")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--only", nargs="+", default=PSPLIB, help="sets, instances or patterns")
    parser.add_argument("--out", type=Path, default=DATA / "evidence")
    flags = parser.parse_args()
    flags.out.mkdir(exist_ok=True)
    table, journal = load(flags.out), flags.out / "done.log"
    for name in flags.stages:
        stage, done = name.split(":"), set(journal.read_text().splitlines() if journal.exists() else ())
        rows = [row for wanted in flags.only for row in matching(wanted) if f"{name} {row.instance}" not in done]
        rows = [row for row in rows if is_worth_it(stage, row, table.get(row.instance))]
        print(f"{name}: {len(rows)} instances", flush=True)
        tasks = [(flags.instances, stage, row, table.get(row.instance)) for row in rows]
        for row, found in zip(rows, ordered_map(perform, tasks, flags.jobs), strict=True):
            known = table[row.instance] = merged(table.get(row.instance, {"instance": row.instance}), found)
            save(flags.out, table, row.set)
            if known["makespan"] < row.lower_bound or known["certified_bound"] > row.upper_bound:
                raise SystemExit(f"{row.instance} contradicts its published bounds: find out who is wrong")
            with journal.open("a") as stream:
                print(name, row.instance, file=stream)


if __name__ == "__main__":
    main()
