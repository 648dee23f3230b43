"""Every planted bug on ten seeds, as a program on the first and a function on the others; then the correct solvers.

Name parts to run only those: bugs variant-bugs correct.
"""

import io
import json
import sys
import tempfile
import time
from contextlib import redirect_stderr, redirect_stdout

from common import HERE, report, resumable

from rcpsp.cli import run
from rcpsp.testing import VerificationError, verify

sys.path.insert(0, str(HERE.parent))
from tests import buggy_solvers, buggy_variant_solvers

PYTHON = [sys.executable, "-E", "-S"]


def asked_for(bug: str) -> list[str]:
    if bug in buggy_variant_solvers.BUGS:
        return ["modes" if bug in buggy_variant_solvers.MODE_BUGS else "time-lags"]
    return [buggy_solvers.OPT_IN[bug]] if bug in buggy_solvers.OPT_IN else []


def search_for_bug(task) -> dict:
    module, bug, seed = task
    began = time.perf_counter()
    failures = (as_a_function if seed else as_a_program)(module, bug, seed)
    sizes = [failure["activities"] for failure in failures]
    return {"bug": bug, "activities": min(sizes, default=None), "seconds": time.perf_counter() - began}


def as_a_function(module, bug: str, seed: int) -> list[dict]:
    without = ["plain"] if module is buggy_variant_solvers else []
    try:
        verify(module.solver_named(bug), also=asked_for(bug), without=without, seed=seed, out=None, progress=False)
    except VerificationError as error:
        return error.report.to_dict()["failures"]
    return []


def as_a_program(module, bug: str, seed: int) -> list[dict]:
    """In this process, which has loaded rcpsp already and so spares each run some seconds."""
    flags = ["--json", "--seed", str(seed), *(f"--also={name}" for name in asked_for(bug))]
    flags += ["--format", "rcp"] if module is buggy_solvers else []
    with (
        tempfile.TemporaryDirectory() as out,
        redirect_stdout(io.StringIO()) as printed,
        redirect_stderr(io.StringIO()),
    ):
        run(["verify", *flags, "--out", out, "--", *PYTHON, module.__file__, bug, "{instance}"])
    return json.loads(printed.getvalue())["failures"]


def acquit(task) -> int:
    name, kind = task
    if kind is None:
        return verify(buggy_solvers.CORRECT[name], examples=10_000, out=None, progress=False).examples
    solver = buggy_variant_solvers.solver_named(name)
    return verify(solver, also=kind, without="plain", examples=5000, out=None, progress=False).examples


def bugs(name: str, module) -> None:
    tasks = {f"{bug} {seed}": (module, bug, seed) for seed in range(10) for bug in module.BUGS}
    runs = resumable(name, tasks, search_for_bug)
    missed = [key for key, run in runs.items() if run["activities"] is None]
    large = [key for key, run in runs.items() if (run["activities"] or 0) > max(5, module.BUGS[run["bug"]])]
    seconds = sorted(run["seconds"] for run in runs.values())
    report(f"{name}, runs that missed their bug", len(missed), at_most=0, detail=f"of {len(runs)} {missed}")
    report("counterexamples above 5 activities, or the bug's need", len(large), at_most=0, detail=str(large))
    report("slowest run, s", seconds[-1], at_most=60, detail=f"median {seconds[len(seconds) // 2]:.1f} s")


def correct() -> None:
    tasks = {
        f"{name} {kind}": (name, kind) for name in buggy_variant_solvers.CORRECT for kind in ("modes", "time-lags")
    }
    tasks |= {name: (name, None) for name in buggy_solvers.CORRECT}
    for name, passed in resumable("correct_solvers", tasks, acquit).items():
        report(f"projects passed by {name}", passed, at_least=10_000 if name in buggy_solvers.CORRECT else 5000)


if __name__ == "__main__":
    parts = {
        "bugs": lambda: bugs("planted_bugs", buggy_solvers),
        "variant-bugs": lambda: bugs("variant_bugs", buggy_variant_solvers),
        "correct": correct,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()
