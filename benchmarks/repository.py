"""Auditing large trees that are mostly not results, and long tables.

mixed      20,000 files of many kinds
states     30,000 files, mostly a search's partial states in JSON Lines
namesakes  7,000 instance files that share their names
tenfold    a table that grows tenfold
long       a table of 300,000 rows, against the checkout that --older names
varied     the same, with a run time and a status in each row
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from random import Random
from typing import IO, Any, NamedTuple

from common import HERE, RCPSP, data_folder, report

from rcpsp import Project
from rcpsp.golden.bounds import golden_rows
from rcpsp.golden.evidence import evidence_of
from rcpsp.instances.project_files import format_project
from rcpsp.instances.resolver import Resolver

Files = Iterator[tuple[str, str | bytes]]

VERDICTS = ("verified", "consistent", "wrong", "unchecked")
BYTES = 10**9
VARIANTS = 40
WORDS = "the a solver of each run with and table project start file results method we is for in time".split()  # noqa: SIM905


def numbers(random: Random, count: int, separator: str, most: int = 99) -> str:
    return separator.join(str(random.randint(0, most)) for _ in range(count))


def filled(size: int, head: str, line) -> str:
    lines = [head]
    while size > 0:
        lines.append(line(len(lines)))
        size -= len(lines[-1]) + 1
    return "\n".join(lines) + "\n"


def foreign_kinds(random: Random) -> dict:
    """A name's pattern: its share of the files, its size, and what makes one. {i} is an instance's name."""

    def lines(head, line):
        return lambda size: filled(size, head, line).encode()

    state = '{{"depth": {}, "ready": [{}], "makespan_so_far": {}}}'
    return {
        "src/m{n}.py": (12, 8_000, lines("import sys", lambda k: f"def f{k}(makespan):\n    return makespan + {k}")),
        "sat/f{n}.cnf": (4, 200_000, lines("p cnf 900 9000", lambda k: f"-{numbers(random, 3, ' ', 900)} 0")),
        "sat/g{n}.in": (4, 150_000, lines("900 9000", lambda k: numbers(random, 3, " ", 900))),
        "models/w{n}.bin": (4, 200_000, lambda size: b"\0\0\1" + random.randbytes(size)),
        "img/p{n}.png": (8, 40_000, random.randbytes),
        "notes/n{n}.txt": (8, 10_000, lines("Notes", lambda k: " ".join(random.choices(WORDS, k=12)))),
        "logs/s{n}.log": (10, 70_000, lines("boot", lambda k: f"12:00:{k % 60} INFO worker {k % 8} sent {k} bytes")),
        "data/x{n}.csv": (10, 60_000, lines("x,y,width,height,label", lambda k: numbers(random, 5, ","))),
        "data/d{n}.json": (8, 30_000, lambda size: json.dumps({f"k{k}": [k, 1.5] for k in range(size // 22)}).encode()),
        "arcs/{n}/{i}.txt": (6, 300, lines("1 2", lambda k: f"{k // 2 + 1} {k // 2 + random.randint(2, 9)}")),
        "features/{n}/{i}.csv": (6, 400, lines("job,degree,weight", lambda k: f"{k},{numbers(random, 2, ',')}")),
        "traces/{n}/{i}.log": (4, 40_000, lines("seed 1", lambda k: f"iteration {k} best {99 - k % 9} mean 70.{k}")),
        "states/{n}/{i}.jsonl": (
            2,
            60_000,
            lines(state.format(0, 1, 0), lambda k: state.format(k, numbers(random, 9, ","), k)),
        ),
    }


def table(rows: int) -> str:
    known = list(golden_rows().values())
    lines = (f"{known[k % len(known)].instance},{known[k % len(known)].upper_bound + k % 3},0.5\n" for k in range(rows))
    return "instance,makespan,time\n" + "".join(lines)


def varied_table(rows: int) -> str:
    """Each row has a run time of its own, and a status."""
    known, random = list(golden_rows().values()), Random(0)
    lines = ["instance,makespan,status,time\n"]
    for row in islice(cycle(known), rows):
        above = random.choice((0, 0, 0, 1, 2, 3, 5))
        status = "optimal" if not above and random.random() < 0.7 else "feasible"
        lines.append(f"{row.instance},{row.upper_bound + above},{status},{600 * random.random():.3f}\n")
    return "".join(lines)


def j30() -> dict[str, Project]:
    library = Resolver([data_folder() / "psplib"])
    return {name: library.load(name) for name in evidence_of("j30")}


def true_results(projects: dict[str, Project]) -> dict[str, str]:
    """480 schedules with their instances, and 4,800 rows of tables."""
    files = {
        f"results/{name}.sol": "".join(f"{j} {s}\n" for j, s in enumerate(evidence_of("j30")[name].starts.split(), 1))
        for name in projects
    }
    files |= {f"instances/{name}.sm": format_project(project, "sm") for name, project in projects.items()}
    return files | {f"tables/run{run}.csv": table(480) for run in range(10)}


def mixed_files() -> Files:
    projects = j30()
    names, results, kinds = list(projects), true_results(projects), foreign_kinds(Random(0))
    yield from results.items()
    each = (20_000 - len(results)) / sum(share for share, _, _ in kinds.values())
    scale = BYTES / sum(share * each * size for share, size, _ in kinds.values())
    for pattern, (share, size, make) in kinds.items():
        variants = [make(round(size * scale) if size > 1000 else size) for _ in range(VARIANTS)]
        for index in range(round(share * each)):
            number = index // len(names) if "{i}" in pattern else index
            yield pattern.format(n=number, i=names[index % len(names)]), variants[index % VARIANTS]


def partial_states(name: str, project: Project) -> list[str]:
    """A record for each step towards a schedule. Each repeats the instance, and none has every start."""
    starts = evidence_of("j30")[name].schedule.starts
    order = sorted(range(project.num_activities), key=starts.__getitem__)
    activities = {
        j + 1: {"duration": project.durations[j], "resources": project.demands[j], "successors": [k + 1 for k in after]}
        for j, after in enumerate(project.successors)
    }
    states = []
    for depth, chosen in enumerate(order[:-2]):
        placed = {j + 1: {"start": starts[j], "finish": starts[j] + project.durations[j]} for j in order[:depth]}
        state = {
            "instance": f"{name}.sm",
            "depth": depth,
            "capacities": project.capacities,
            "unscheduled": sorted(j + 1 for j in order[depth:]),
            "scheduled": placed,
            "activities": activities,
            "lower_bound": project.critical_path,
            "makespan_so_far": max((times["finish"] for times in placed.values()), default=0),
            "remaining_durations": [project.durations[j] for j in order[depth:]],
            "action": {"task": chosen + 1, "start": starts[chosen]},
        }
        states.append(json.dumps(state) + "\n")
    return states


def states_files() -> Files:
    projects, random = j30(), Random(0)
    results = true_results(projects)
    yield from results.items()
    names, count = list(projects), 30_000 - len(results)
    for first, name in enumerate(names):
        states = partial_states(name, projects[name])
        kept = round(BYTES / count * len(states) / sum(map(len, states)))
        for episode in range(len(range(first, count, len(names)))):
            steps = sorted(random.sample(range(len(states)), kept))
            yield f"trajectories/{episode}/{name}.jsonl", "".join(states[step] for step in steps)


def namesakes_files() -> Files:
    """35 folders hold the same 200 names. Every fifth has the last 50 with other capacities."""
    projects = dict(list(j30().items())[:200])
    names, formats = list(projects), ("sm", "sm", "rcp", "json", "sm", "dzn", "sm")
    for folder in range(35):
        format = formats[folder % len(formats)]
        for name, project in projects.items():
            if folder % 5 == 4 and name in names[150:]:
                project = replace(project, capacities=[capacity + folder for capacity in project.capacities])
            yield f"data/copy{folder}/{name}.{format}", format_project(project, format)

    def rows(label: str, chosen: list[str], above: int = 0) -> str:
        return "".join(f"{label.format(name)},{golden_rows()[name].upper_bound + above}\n" for name in chosen)

    head = "instance,makespan\n"
    yield "tables/by_name.csv", head + rows("{}", names[:140]) + rows("{}", names[140:150], above=-1)
    yield "tables/by_path.csv", head + "".join(rows(f"data/copy{folder}/{{}}.sm", names) for folder in (0, 1, 6))
    yield "tables/by_run.csv", head + "".join(rows(f"runs/{run}/{{}}.sm", names[:150], run % 3) for run in range(20))


def tables_files() -> Files:
    return ((f"{rows}.csv", table(rows)) for rows in (10_000, 100_000, 300_000))


def varied_files() -> Files:
    yield "300000.csv", varied_table(300_000)


def apart(work: Callable[..., Any], *arguments: Any) -> Any:
    """In a process of its own, since the peak memory of an audit begins at that of the process that starts it."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(work, *arguments).result()


def write_files(folder: Path, files: Callable[[], Files]) -> None:
    sizes = []
    for path, content in files():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        sizes.append((folder / path).write_bytes(content.encode() if isinstance(content, str) else content))
    print(f"Built {len(sizes):,} files, {sum(sizes) / 1e9:.2f} GB", flush=True)


def built(folder: Path, files: Callable[[], Files]) -> Path:
    """It gets its name when it is complete, so that an interrupted build is never measured."""
    if not folder.exists():
        apart(write_files, folder.with_suffix(".partial"), files)
        folder.with_suffix(".partial").rename(folder)
    return folder


class Cost(NamedTuple):
    """``megabytes`` are those of the largest process."""

    seconds: float
    megabytes: float
    cpu_seconds: float


def counts_in(output: Path) -> dict[str, int]:
    summary = json.loads(output.read_bytes())["summary"]
    return {verdict: summary[verdict] for verdict in VERDICTS if summary[verdict]}


def cost_of(checkout: Path, output: IO[bytes] | int, *arguments: str | Path) -> Cost:
    began = time.perf_counter()
    process = subprocess.Popen([*RCPSP, "audit", *arguments], stdout=output, stderr=subprocess.DEVNULL, cwd=checkout)
    _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) in (0, 1), f"the audit of {arguments[0]} could not be done"
    return Cost(time.perf_counter() - began, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)


def audited(path: Path, *flags: str, checkout: Path = HERE.parent, **expected: int) -> Cost:
    """``expected`` has the count of each verdict that occurs."""
    with tempfile.NamedTemporaryFile() as output:
        cost = cost_of(checkout, output, path, *flags, "--json")
        counts = apart(counts_in, Path(output.name))
    assert counts == expected, f"{path} gave {counts}, not {expected}"
    return cost


def mixed(folder: Path, _: Path | None) -> None:
    began = time.perf_counter()
    for path in folder.rglob("*.*"):
        path.read_bytes().count(b"\n")
    reading = time.perf_counter() - began
    for jobs in (1, 2):
        seconds, megabytes, _cpu = audited(folder, "--jobs", str(jobs), verified=480, consistent=4800)
        detail = f"{seconds / reading:.1f} times counting its lines in Python, {reading:.1f} s"
        report(f"20,000 files with --jobs {jobs}, seconds", seconds, at_most=30, detail=detail)
        report(f"20,000 files with --jobs {jobs}, MB of each process", megabytes, at_most=300 if jobs == 1 else 100)


def states(folder: Path, _: Path | None) -> None:
    seconds, megabytes, _cpu = audited(folder, "--jobs", "2", verified=480, consistent=4800)
    report("30,000 files of partial states with --jobs 2, seconds", seconds, at_most=60, detail=f"{megabytes:.0f} MB")


def namesakes(folder: Path, _: Path | None) -> None:
    seconds, megabytes, _cpu = audited(folder, "--jobs", "2", consistent=3740, wrong=10)
    report("7,000 instances that share names with --jobs 2, seconds", seconds, at_most=60, detail=f"{megabytes:.0f} MB")


def tenfold(folder: Path, _: Path | None) -> None:
    few, many = (audited(folder / f"{rows}.csv", consistent=rows).seconds for rows in (10_000, 100_000))
    report("100,000 rows over 10,000", many / few, at_most=11, detail=f"{many:.1f} s, {few:.1f} s")


def long(folder: Path, older: Path | None) -> None:
    """The checkouts take turns, so that a slow spell of the machine meets both. The best run of each counts."""
    if older is None:
        print("skip  300,000 rows: give --older with a checkout to compare with")
        return
    path = folder / "300000.csv"
    ways: dict[str, Callable[[Path], Cost]] = {
        "as JSON": lambda checkout: audited(path, checkout=checkout, consistent=300_000),
        "on the terminal": lambda checkout: cost_of(checkout, subprocess.DEVNULL, path),
    }
    for way, measure in ways.items():
        rounds = [[measure(older), measure(HERE.parent)] for _ in range(2)]
        old, new = (Cost(*map(min, *runs)) for runs in zip(*rounds, strict=True))
        name = f"300,000 rows ({folder.name}) {way}"
        detail = f"{new.cpu_seconds:.1f} s, {old.cpu_seconds:.1f} s of CPU time"
        report(f"{name}, times as fast as the older", old.cpu_seconds / new.cpu_seconds, at_least=3, detail=detail)
        detail = f"{new.megabytes:.0f} MB, {old.megabytes:.0f} MB"
        report(f"{name}, share of the older's memory", new.megabytes / old.megabytes, at_most=0.5, detail=detail)


# What measures each part, and what makes its files.
PARTS = {
    "mixed": (mixed, mixed_files),
    "states": (states, states_files),
    "namesakes": (namesakes, namesakes_files),
    "tenfold": (tenfold, tables_files),
    "long": (long, tables_files),
    "varied": (long, varied_files),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS), help="all, unless given")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="build the trees here, and use them again")
    parser.add_argument("--older", type=Path, metavar="CHECKOUT", help="what the long table is compared with")
    parser.add_argument("--build-only", action="store_true", help="measure nothing")
    options = parser.parse_args()
    # Otherwise the installed package would run, and be compared with itself.
    if options.older and not (options.older / "rcpsp" / "__main__.py").exists():
        parser.error(f"{options.older} is no checkout of rcpsp")
    for part in options.parts:
        measure, files = PARTS[part]
        with tempfile.TemporaryDirectory() as scratch:
            folder = built(Path(options.keep or scratch).resolve() / part, files)
            if not options.build_only:
                measure(folder, options.older)


if __name__ == "__main__":
    main()
