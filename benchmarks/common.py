"""What the benchmarks share: timing, peers in environments of their own, and the table of results."""

import json
import os
import subprocess
import sys
import time
import venv
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

HERE = Path(__file__).parent
RESULTS = HERE / "results"
PEERS = {"discrete-optimization": "discrete-optimization==0.9.*", "pyjobshop": "pyjobshop==0.0.9"}
RCPSP = [sys.executable, "-m", "rcpsp"]


def data_folder() -> Path:
    if "RCPSP_TEST_DATA" not in os.environ:
        sys.exit("Set RCPSP_TEST_DATA to a folder with psplib/ and ghent/; see docs/benchmarks.md.")
    return Path(os.environ["RCPSP_TEST_DATA"])


def peer_command(name: str, *arguments) -> list[str]:
    """The command that runs peers/<name>.py. Its environment is made on first use."""
    folder = HERE / ".peers" / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (folder / "ready").exists():
        venv.create(folder, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", PEERS[name]], check=True)
        (folder / "ready").touch()
    return [str(part) for part in (python, HERE / "peers" / f"run_{name.replace('-', '_')}.py", *arguments)]


def output_of(command) -> dict:
    return json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()[-1])


def fastest(work, repeats: int = 5) -> float:
    """Seconds. The minimum, since whatever else the machine does only adds."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def process_seconds(*commands, repeats: int = 5) -> list[float]:
    """The fastest run of each. They take turns, so that a slow spell of the machine meets them all."""
    rounds = [
        [fastest(partial(subprocess.run, command, check=True, capture_output=True), 1) for command in commands]
        for _ in range(repeats)
    ]
    return [min(times) for times in zip(*rounds, strict=True)]


def peak_megabytes(command) -> float:
    """Of one process, on Linux. A small one starts it, since a child's peak begins at its parent's."""
    launcher = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    kilobytes = subprocess.run([sys.executable, "-c", launcher, *command], check=True, capture_output=True).stdout
    return int(kilobytes) / 1024


def resumable(name: str, tasks: dict, work, jobs: int = 1) -> dict:
    """``work(task)`` for each task that results/<name>.jsonl does not have yet. Delete the file to start afresh."""
    RESULTS.mkdir(exist_ok=True)
    path = RESULTS / f"{name}.jsonl"
    done = dict(map(json.loads, path.read_text().splitlines())) if path.exists() else {}
    todo = [key for key in tasks if key not in done]
    with ThreadPoolExecutor(jobs) as pool:
        for key, result in zip(todo, (pool.map if jobs > 1 else map)(work, map(tasks.get, todo)), strict=True):
            done[key] = result
            with path.open("a") as stream:
                print(json.dumps([key, result]), file=stream)
    return {key: done[key] for key in tasks}


def report(measure: str, value: float, *, at_least=None, at_most=None, detail: str = "") -> None:
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    target = f">= {at_least:g}" if at_least is not None else f"<= {at_most:.4g}"
    print(f"{'met ' if met else 'MISS'}  {measure}: {value:.4g} (target {target})  {detail}", flush=True)
