"""The solvers, beside their peers. Name parts to run only those: speed threads second exact large start."""

import os
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from statistics import mean

import numba
import numpy as np
from common import (
    HERE,
    RCPSP,
    data_folder,
    fastest,
    output_of,
    peak_megabytes,
    peer_command,
    process_seconds,
    report,
    resumable,
)
from generated import large_project

from rcpsp import read_project, solve, write_project
from rcpsp.golden.catalogue import read_rows
from rcpsp.golden.names import matching
from rcpsp.instances.resolver import Resolver
from rcpsp.solvers.ga.kernels.decoder import decode
from rcpsp.solvers.ga.kernels.network import FORWARD, build_network, new_scratch

RESOLVER = Resolver([data_folder() / "psplib"])


@numba.njit
def decode_all(network, scratch, lists, order, starts):
    """As the peer's scheme does, this takes any permutation, so the repair is timed too."""
    for listed in lists:
        decode(network, scratch, FORWARD, listed, order, starts)


def unpacked_j120(folder: Path) -> Path:
    zipfile.ZipFile(data_folder() / "psplib" / "j120.sm.zip").extractall(folder)
    return folder


def speed(folder: Path) -> None:
    projects = [RESOLVER.load(row.instance) for row in matching("j120*_1")]
    lists = np.random.default_rng(0).random((1000, 122)).argsort().astype(np.uint32)
    calls = [
        (network, new_scratch(network), lists, lists[0].copy(), np.zeros(122, np.int64))
        for network in map(build_network, projects)
    ]
    ours = fastest(lambda: [decode_all(*call) for call in calls]) / len(calls) / len(lists)
    theirs = output_of(peer_command("discrete-optimization", "decode", unpacked_j120(folder)))
    detail = f"{ours * 1e6:.1f} us, {theirs['decode'] * 1e6:.0f} us"
    report("decoding j120, times faster", theirs["decode"] / ours, at_least=50, detail=detail)
    for method in ("ga-perm", "ga-float"):
        results = [solve(project, method, max_schedules=10_000) for project in projects]
        step = sum(result.seconds for result in results) / sum(result.schedules for result in results)
        detail = f"{step * 1e6:.1f} us, {theirs['evaluate'] * 1e6:.0f} us"
        report(f"a step of {method}, times faster", theirs["evaluate"] / step, at_least=70, detail=detail)


def threads(_: Path) -> None:
    project = RESOLVER.load("j12016_1")
    for method in ("ga-perm", "ga-hybrid"):
        # They take turns, so that a slow spell of the machine meets both.
        rounds = [
            [solve(project, method, time_limit=1, threads=count).schedules for count in (1, 2)] for _ in range(10)
        ]
        one, two = map(max, zip(*rounds, strict=True))
        report(
            f"{method}, two threads over one", two / one, at_least=1.8, detail=f"{two:,} and {one:,} schedules in 1 s"
        )


def second(folder: Path) -> None:
    """On instances 3 and 4 of each group, which the tuning never saw."""
    rows = {row.instance: row for row in matching("j120*_[34]")}
    unpacked_j120(folder)
    paths = [folder / f"{name}.sm" for name in rows]
    theirs = resumable("pyjobshop", {"all": paths}, lambda paths: output_of(peer_command("pyjobshop", *paths)))["all"]
    ours = resumable(
        "hybrid-second", rows, lambda row: solve(RESOLVER.load(row.instance), "ga-hybrid", time_limit=1).makespan
    )
    both = [name for name in rows if theirs[name]]
    gaps = [mean(100 * (found[name] / rows[name].upper_bound - 1) for name in both) for found in (ours, theirs)]
    detail = f"{gaps[0]:.2f}% and {gaps[1]:.2f}% on {len(both)} of {len(rows)}"
    report("hybrid's gap over PyJobShop's, 1 s", gaps[0] / gaps[1], at_most=0.2, detail=detail)


def exact(_: Path) -> None:
    def proved(method: str) -> int:
        def run(row: dict) -> tuple[bool, float]:
            result = solve(RESOLVER.load(row["instance"]), method, time_limit=10)
            assert result.lower_bound <= int(row["optimum"]) <= result.makespan
            return result.status == "optimal", result.seconds

        runs = resumable(f"table1-{method}", {row["instance"]: row for row in read_rows("paper_table1")}, run).values()
        return sum(optimal for optimal, _ in runs)

    for method in ("ip1", "ip2"):
        report(f"Table I, tightened {method}, proved", proved(method), at_least=42)


def large(folder: Path) -> None:
    write_project(large_project(3000), folder / "3000.rcp")
    for path in (data_folder() / "instances" / "other" / "RG300_240.rcp", folder / "3000.rcp"):
        results = [
            solve(read_project(path), method, time_limit=1) for method in ("auto", "ga-hybrid", "ga-perm", "ga-float")
        ]
        detail = f"makespans {[result.makespan for result in results]}"
        report(
            f"{path.stem}, longest search under a 1 s limit",
            max(result.seconds for result in results),
            at_most=1.05,
            detail=detail,
        )
        report(f"{path.stem}, MB", peak_megabytes([*RCPSP, "solve", path, "--time-limit", "1"]), at_most=500)


def start(folder: Path) -> None:
    command = [*RCPSP, "solve", HERE.parent / "examples" / "house.json"]
    began = time.perf_counter()
    for method in ("auto", "ga-perm", "prover"):
        cold = subprocess.run(
            [*command, "--method", method, "--max-schedules", "99"],
            env={**os.environ, "NUMBA_CACHE_DIR": str(folder)},
            capture_output=True,
        )
        assert cold.returncode == 0
        assert b"Compiling" in cold.stderr or method == "prover"  # auto may have needed it already
    report("first runs of both GA engines and the prover, s", time.perf_counter() - began, at_most=45)
    for part, module, call in (("derived resources", "derived", "load()"), ("modes", "refuter", "load(True)")):
        program, began = f"from rcpsp.solvers.prover import {module}; {module}.{call}", time.perf_counter()
        subprocess.run([sys.executable, "-c", program], env={**os.environ, "NUMBA_CACHE_DIR": str(folder)}, check=True)
        report(f"then the prover's first run with {part}, s", time.perf_counter() - began, at_most=45)
    report("a warm solve, s", process_seconds(command)[0], at_most=1.5)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, threads, second, exact, large, start)}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
