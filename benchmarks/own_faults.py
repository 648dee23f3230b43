"""`rcpsp verify` on our own solvers: with each fault planted, on ten seeds; and how often it would cry wolf."""

import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import fmean

from common import HERE, RCPSP, report, resumable

from rcpsp.testing.builtin import cross_check

sys.path.insert(0, str(HERE.parent))
from tests.own_faults import FAULTS, plant

SEEDS = range(10)
CONTESTS = 250


def caught_by(package: Path, seed: int) -> dict:
    """In a folder of its own, so that no seed is handed the counterexample of another."""
    began, environment = time.perf_counter(), {**os.environ, "PYTHONPATH": str(package.parent)}
    with tempfile.TemporaryDirectory() as folder:
        command = [*RCPSP, "verify", "--json", "--seed", str(seed)]
        printed = subprocess.run(command, cwd=folder, env=environment, capture_output=True).stdout
    caught = [failure["property"] for failure in json.loads(printed)["failures"]] if printed else []
    return {"caught": caught, "seconds": time.perf_counter() - began}


def search_for_bug(package: Path, fault: str) -> list[dict]:
    """All faults take turns in one copy, so that the kernels that a fault leaves alone are compiled only once."""
    shutil.copytree(HERE.parent / "rcpsp", package, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
    plant(fault, package)
    return [caught_by(package, seed) for seed in SEEDS]


def faults() -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(HERE.parent / "data", Path(folder, "data"))
        searched = resumable(
            "own_faults", {fault: fault for fault in FAULTS}, partial(search_for_bug, Path(folder, "rcpsp"))
        )
    for fault, runs in searched.items():
        by = ", ".join(Counter(name for run in runs for name in run["caught"]))
        detail = f"slowest after compiling {max(run['seconds'] for run in runs[1:]):.0f} s; {by}"
        report(f"{fault}, seeds caught", sum(bool(run["caught"]) for run in runs), at_least=len(SEEDS), detail=detail)


def chernoff(values: list[float], limit: float, count: int) -> float:
    """A bound on the chance that the mean of so many draws from these values is at most the limit."""
    slopes = (step / 4 for step in range(400))
    return min(fmean(math.exp(slope * (limit - value)) for value in values) for slope in slopes) ** count


def alarms() -> None:
    held, count = list(islice(cross_check.contests(seed=1000), CONTESTS)), cross_check.LOOKS[-1]
    print(f"hit rates on {len(held)} projects: {cross_check.hit_rates(held)}")
    chance = 0.0
    for method, least in cross_check.LEAST_HIT_RATES.items():
        # One more project on which it fails outright, for what the sample has not seen.
        chance += chernoff([0, *(contest.hit_rate(method) for contest in held)], least, count)
        # The sign test passes whenever wins exceed losses by half of the projects.
        signs = [(contest.lead(method) > 0) - (contest.lead(method) < 0) for contest in held]
        chance += chernoff([-1, *signs], 0.5, count)
    report("chance of a false alarm in a run, at most", chance, at_most=1e-3)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (faults, alarms)}
    for name in sys.argv[1:] or parts:
        parts[name]()
