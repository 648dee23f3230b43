"""Auditing a large tree that is mostly not results, and a table that grows tenfold."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

from common import RCPSP, data_folder, report

from rcpsp.instances.golden.bounds import golden_rows
from rcpsp.instances.golden.evidence import evidence_of
from rcpsp.instances.library import Library
from rcpsp.instances.project_files import format_project

FILES = 20_000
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


def build(folder: Path) -> None:
    random, library = Random(0), Library([data_folder() / "psplib"])
    names = list(evidence_of("j30"))
    files = {
        f"results/{name}.sol": "".join(f"{j} {s}\n" for j, s in enumerate(evidence_of("j30")[name].starts, 1))
        for name in names
    }
    files |= {f"instances/{name}.sm": format_project(library.load(name), "sm") for name in names}
    files |= {f"tables/run{run}.csv": table(480) for run in range(10)}
    contents = {path: text.encode() for path, text in files.items()}
    kinds = foreign_kinds(random)
    each = (FILES - len(contents)) / sum(share for share, _, _ in kinds.values())
    scale = BYTES / sum(share * each * size for share, size, _ in kinds.values())
    for pattern, (share, size, make) in kinds.items():
        variants = [make(round(size * scale) if size > 1000 else size) for _ in range(VARIANTS)]
        for index in range(round(share * each)):
            number = index // len(names) if "{i}" in pattern else index
            contents[pattern.format(n=number, i=names[index % len(names)])] = variants[index % VARIANTS]
    for path, content in contents.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    print(f"{len(contents):,} files, {sum(map(len, contents.values())) / 1e9:.2f} GB", flush=True)


def table(rows: int) -> str:
    known = list(golden_rows().values())
    lines = (f"{known[k % len(known)].instance},{known[k % len(known)].upper_bound + k % 3},0.5\n" for k in range(rows))
    return "instance,makespan,time\n" + "".join(lines)


def audited(*arguments) -> tuple[float, float, dict]:
    """Seconds, the megabytes of its largest process, and the summary."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [*RCPSP, "audit", *arguments, "--json"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    output = process.stdout.read()
    _, _, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - began, usage.ru_maxrss / 1024, json.loads(output)["summary"]


def whole_tree(folder: Path) -> None:
    if not (folder / "results").exists():
        subprocess.run([sys.executable, __file__, folder, "build"], check=True)  # its memory must not count
    began = time.perf_counter()
    for path in folder.rglob("*.*"):
        path.read_bytes().count(b"\n")
    reading = time.perf_counter() - began
    for jobs in (1, 2):
        seconds, megabytes, summary = audited(folder, "--jobs", str(jobs))
        assert (summary["verified"], summary["consistent"], summary["wrong"], summary["unchecked"]) == (480, 4800, 0, 0)
        detail = f"{seconds / reading:.1f} times counting its lines in Python, {reading:.1f} s"
        report(f"20,000 files with --jobs {jobs}, seconds", seconds, at_most=30, detail=detail)
        report(f"20,000 files with --jobs {jobs}, MB of each process", megabytes, at_most=300 if jobs == 1 else 100)


def tenfold(folder: Path) -> None:
    times = []
    for rows in (10_000, 100_000):
        (folder / "t.csv").write_text(table(rows))
        seconds, _, summary = audited(folder / "t.csv")
        assert summary["consistent"] == rows
        times.append(seconds)
    report("100,000 rows over 10,000", times[1] / times[0], at_most=11, detail=f"{times[1]:.1f} s, {times[0]:.1f} s")


if __name__ == "__main__":
    if sys.argv[2:] == ["build"]:
        build(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            whole_tree(Path(sys.argv[1] if sys.argv[1:] else f"{scratch}/tree"))
            tenfold(Path(scratch))
