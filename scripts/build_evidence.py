"""Improve our own schedules and certified bounds, in data/evidence/.

    python scripts/build_evidence.py INSTANCES CONFLICTS SET... [--gap N] [--closed] [--jobs N] [--out FOLDER]

Each search of an unsettled instance gets so many conflicts, so run it with rising budgets: cheap instances come first.
A run only ever improves the tables, and one that was stopped resumes from done.log in the folder.
"""

import argparse
import csv
import io
import time
from functools import cache
from pathlib import Path

from evidence_search import EvidenceSearch, Found

from rcpsp.golden.bounds import GoldenRow, rows_of
from rcpsp.golden.catalogue import DATA
from rcpsp.golden.names import matching
from rcpsp.instances.resolver import Resolver
from rcpsp.system.parallel import ordered_map
from rcpsp.system.storage import write_atomically

COLUMNS = ("instance", "makespan", "certified_bound", "infeasible", "conflicts", "derived", "starts", "modes")
SAVE_SECONDS = 20


@cache
def resolver(instances: str) -> Resolver:
    return Resolver([instances])


def found_in(cells: dict[str, str]) -> Found:
    starts, modes = (tuple(map(int, cells[name].split())) or None for name in ("starts", "modes"))
    figures = int(cells["certified_bound"]), int(cells["conflicts"]), cells["derived"] == "True"
    return Found(int(cells["makespan"]) if starts else None, starts, modes, *figures)


def cells_of(instance: str, found: Found, is_infeasible: bool) -> dict[str, str]:
    starts, modes = (" ".join(map(str, values or ())) for values in (found.starts, found.modes))
    values = (instance, found.makespan or "", found.bound, is_infeasible, found.conflicts, found.derived, starts, modes)
    return dict(zip(COLUMNS, map(str, values), strict=True))


def improved(task: tuple[str, int, GoldenRow, Found]) -> dict[str, str]:
    instances, conflicts, row, known = task
    project = resolver(instances).load_row(row)
    lower = project.horizon + 1 if row.infeasible else row.lower_bound
    found = EvidenceSearch(project, lower, row.upper_bound, known, conflicts, seed=conflicts).run()
    if (found.makespan or lower) < lower or found.bound > (row.upper_bound or found.bound):
        raise SystemExit(f"{row.label} contradicts its published bounds: find out who is wrong. {found}")
    return cells_of(row.instance, found, found.bound > project.horizon)


def is_worth_it(row: GoldenRow, cells: dict[str, str] | None, flags: argparse.Namespace) -> bool:
    if cells is None:
        return True
    found = found_in(cells)
    if cells["infeasible"] == "True" or found.makespan == found.bound:
        return False
    if flags.closed and not (row.optimal or row.infeasible):
        return False
    return flags.gap is None or (found.makespan is not None and found.makespan - found.bound <= flags.gap)


def load(path: Path) -> dict[str, dict[str, str]]:
    text = path.read_text() if path.exists() else ""
    return {cells["instance"]: cells for cells in csv.DictReader(io.StringIO(text))}


def save(path: Path, table: dict[str, dict[str, str]]) -> None:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(table[instance] for instance in rows_of(path.stem) if instance in table)
    write_atomically(path, stream.getvalue().encode())


def improve(pattern: str, flags: argparse.Namespace) -> None:
    rows, journal = matching(pattern), flags.out / "done.log"
    path, began = flags.out / f"{rows[0].set}.csv", time.perf_counter()
    table, done = load(path), set(journal.read_text().splitlines() if journal.exists() else ())
    rows = [row for row in rows if f"{flags.conflicts} {row.label}" not in done]
    rows = [row for row in rows if is_worth_it(row, table.get(row.instance), flags)]
    known = [found_in(table[row.instance]) if row.instance in table else Found() for row in rows]
    tasks = [(flags.instances, flags.conflicts, *pair) for pair in zip(rows, known, strict=True)]
    unsaved, saved_at, settled = [], began, 0
    for row, cells in zip(rows, ordered_map(improved, tasks, flags.jobs), strict=True):
        table[row.instance] = cells
        settled += cells["infeasible"] == "True" or cells["makespan"] == cells["certified_bound"]
        unsaved.append(f"{flags.conflicts} {row.label}\n")
        if row is rows[-1] or time.perf_counter() > saved_at + SAVE_SECONDS:
            save(path, table)
            with journal.open("a") as stream:
                stream.writelines(unsaved)
            unsaved, saved_at = [], time.perf_counter()
    print(f"{pattern}: {settled} of {len(rows)} settled, in {time.perf_counter() - began:.0f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instances")
    parser.add_argument("conflicts", type=int)
    parser.add_argument("patterns", nargs="+", help="sets, instances or patterns")
    parser.add_argument("--gap", type=int, help="only where our schedule is at most so far above our bound")
    parser.add_argument("--closed", action="store_true", help="only where the published tables are closed")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--out", type=Path, default=DATA / "evidence")
    flags = parser.parse_args()
    flags.out.mkdir(exist_ok=True)
    for pattern in flags.patterns:
        improve(pattern, flags)


if __name__ == "__main__":
    main()
