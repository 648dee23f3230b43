"""The same campaign with one local worker and with two."""

import subprocess
import tempfile
import time

from common import RCPSP, data_folder, report

from rcpsp import load_results


def campaign(jobs: int):
    with tempfile.TemporaryDirectory() as out:
        command = [*RCPSP, "bench", "j1201[1-3]_*", "--method", "ga-perm", "--max-schedules", "300000", "--out", out]
        began = time.perf_counter()
        subprocess.run(
            [*command, "--instances", data_folder() / "psplib", "--jobs", str(jobs)], check=True, capture_output=True
        )
        return time.perf_counter() - began, load_results(out).set_index("instance")["makespan"].to_dict()


(one, first), (two, second) = campaign(1), campaign(2)
assert first == second
report("two workers over one", one / two, at_least=1.8, detail=f"{one:.1f} s and {two:.1f} s for {len(first)} runs")
