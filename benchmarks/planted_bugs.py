"""Every planted bug, as a program, on ten seeds; then the correct solvers on 10,000 projects."""

import json
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

from common import HERE, RCPSP, process_seconds, report, resumable

from rcpsp.testing import verify

sys.path.insert(0, str(HERE.parent))
from tests.suspects import BUGS, CORRECT, OPT_IN

PROGRAM = [sys.executable, "-E", "-s", str(HERE.parent / "tests" / "suspects.py")]


def hunt(task) -> dict:
    bug, seed = task
    with tempfile.TemporaryDirectory() as out:
        command = [*RCPSP, "verify", "--json", "--format", "rcp", "--seed", str(seed), "--out", out]
        command += ["--also", OPT_IN[bug]] if bug in OPT_IN else []
        began = time.perf_counter()
        printed = subprocess.run([*command, "--", *PROGRAM, bug, "{instance}"], capture_output=True).stdout
    sizes = [failure["activities"] for failure in json.loads(printed)["failures"]]
    return {"bug": bug, "activities": min(sizes, default=None), "seconds": time.perf_counter() - began}


def acquit(name: str) -> int:
    return verify(CORRECT[name], examples=10_000, out=None).examples


if __name__ == "__main__":
    (start_up,) = process_seconds([*PROGRAM, "one at a time", HERE.parent / "examples" / "audit" / "bridge.rcp"])
    print(f"{len(BUGS)} bugs; a solver starts in {start_up * 1e3:.0f} ms")
    runs = resumable("planted_bugs", {f"{bug} {seed}": (bug, seed) for seed in range(10) for bug in BUGS}, hunt, jobs=2)
    missed = [key for key, run in runs.items() if run["activities"] is None]
    large = [key for key, run in runs.items() if (run["activities"] or 0) > max(5, BUGS[run["bug"]])]
    seconds = sorted(run["seconds"] for run in runs.values())
    report("runs that missed their bug", len(missed), at_most=0, detail=f"of {len(runs)} {missed}")
    report("counterexamples above 5 activities, or the bug's need", len(large), at_most=0, detail=str(large))
    report("slowest run, s", seconds[-1], at_most=60, detail=f"median {seconds[len(seconds) // 2]:.1f} s")
    with ProcessPoolExecutor(2) as pool:
        passed = resumable(
            "correct_solvers", {name: name for name in CORRECT}, lambda name: pool.submit(acquit, name).result(), jobs=2
        )
    report("projects that each correct solver passed", min(passed.values()), at_least=10_000)
