"""Audit each repository in a folder, store every verdict, and show what changed since an earlier run.

    python benchmarks/verdict_changes.py REPOSITORIES STORE/before --code PATH/TO/OLD/CHECKOUT
    python benchmarks/verdict_changes.py REPOSITORIES STORE/after --since STORE/before

Keep STORE outside the project: it quotes other people's files. A run resumes; delete its folder to start afresh.
"""

import argparse
import gzip
import json
import os
import subprocess
import time
from collections import Counter, defaultdict
from pathlib import Path

from common import HERE, RCPSP, data_folder

KEPT_KEYS = ("line", "instance", "set", "series", "verdict", "makespan", "claims", "read_as", "reason")
EXAMPLES = 2


def audit(repository: Path, code: Path, time_limit: float) -> dict:
    instances = [f"--instances={data_folder().resolve() / name}" for name in ("psplib", "sets")]
    began = time.perf_counter()
    try:
        done = subprocess.run(
            [*RCPSP, "audit", repository.resolve(), "--json", *instances],
            cwd=code,  # python -m looks here first
            env=os.environ | {"RCPSP_INSTANCES": ""},
            capture_output=True,
            timeout=time_limit,
        )
        report = json.loads(done.stdout)
    except subprocess.TimeoutExpired:
        return {"failure": "timed out", "seconds": time_limit, "entries": [], "unread": []}
    except json.JSONDecodeError:
        return {"failure": done.stderr.decode()[-500:], "seconds": 0, "entries": [], "unread": []}
    entries = [
        {key: entry.get(key) for key in KEPT_KEYS}
        | {
            "file": entry["source"].removeprefix(f"{repository.resolve()}/"),
            "findings": sorted({finding["kind"] for finding in entry["findings"]}),
            "suspected": bool(entry.get("suspicion")),
        }
        for entry in report["entries"]
    ]
    seconds = time.perf_counter() - began
    return {"exit": done.returncode, "seconds": seconds, "entries": entries, "unread": report.get("unread", [])}


def load(path: Path) -> dict:
    return json.loads(gzip.decompress(path.read_bytes()))


def verdicts_by_result(run: dict) -> dict:
    """A result is known by its file, instance and makespan, since two readers may number its line differently."""
    verdicts = defaultdict(Counter)
    for entry in run["entries"]:
        verdict = " ".join([entry["verdict"], *entry["findings"], *["(suspected)"] * entry["suspected"]])
        verdicts[entry["file"], entry["instance"], entry["makespan"]][verdict] += 1
    return verdicts


def changes(before: dict, after: dict) -> dict:
    """For each folder, suffix and pair of verdicts, the results that went from the one to the other."""
    old, new = verdicts_by_result(before), verdicts_by_result(after)
    changed = defaultdict(list)
    for result in dict.fromkeys([*old, *new]):
        lost, gained = list((old[result] - new[result]).elements()), list((new[result] - old[result]).elements())
        while lost or gained:
            file = Path(result[0])
            step = (lost.pop() if lost else "absent", gained.pop() if gained else "absent")
            changed[f"{file.parent}/*{file.suffix}", *step].append(result)
    return changed


def show(name: str, run: dict, before: dict | None) -> None:
    counts = dict(Counter(entry["verdict"] for entry in run["entries"]))
    outcome = run.get("failure") or f"exit {run['exit']}, {counts}, {len(run['unread'])} unread"
    print(f"{name}: {outcome}, {run['seconds']:.0f} s", flush=True)
    for (files, old, new), results in sorted(changes(before, run).items() if before else ()):
        print(f"  {len(results):6} {old} -> {new}  {files}  {results[:EXAMPLES]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("repositories", type=Path, help="a folder with one folder for each repository")
    parser.add_argument("store", type=Path, help="where this run's verdicts go")
    parser.add_argument("--since", type=Path, help="the store of an earlier run")
    parser.add_argument("--code", type=Path, default=HERE.parent, help="the checkout to run")
    parser.add_argument("--only", default="*", help="a glob of repository names")
    parser.add_argument("--time-limit", type=float, default=600, help="seconds for each repository")
    arguments = parser.parse_args()
    arguments.store.mkdir(parents=True, exist_ok=True)
    for repository in sorted(arguments.repositories.glob(arguments.only)):
        stored = arguments.store / f"{repository.name}.json.gz"
        if not stored.exists():
            run = audit(repository, arguments.code, arguments.time_limit)
            stored.write_bytes(gzip.compress(json.dumps(run).encode(), compresslevel=1))
        earlier = arguments.since and arguments.since / stored.name
        show(repository.name, load(stored), load(earlier) if earlier and earlier.exists() else None)


if __name__ == "__main__":
    main()
