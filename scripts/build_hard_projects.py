"""Write data/hard_projects.jsonl: generated projects whose optimum is hard to find, and proved with a certificate.

All budgets count schedules or conflicts, so a run repeats. It takes some minutes.
"""

import json
from itertools import count, islice
from pathlib import Path
from random import Random

from rcpsp import prove, solve
from rcpsp.testing.generate.benchmark_like import benchmark_like
from rcpsp.testing.generate.features import unusual_features
from rcpsp.testing.generate.hard_projects import CONFLICTS

# Activities, the resource factor and strength that make such a size hard but provable, and how many to keep.
KINDS = [(30, 1, 0.25, 6), (45, 0.75, 0.3, 4), (60, 0.5, 0.2, 6)]


def hard_ones(size, factor, strength):
    for seed in count():
        project = benchmark_like(size, Random(seed), resource_factor=factor, resource_strength=strength).with_dummies()
        if unusual_features(project):
            continue
        quick = [solve(project, "ga-hybrid", max_schedules=1000, seed=run) for run in range(2)]
        quick.append(solve(project, "prover", max_conflicts=4000))
        best = solve(project, "ga-hybrid", max_schedules=100_000)
        if best.makespan >= min(result.makespan for result in quick):
            continue
        if prove(project, best.makespan, max_conflicts=CONFLICTS).status == "proved":
            print(f"{size} activities, seed {seed}: {best.makespan}", flush=True)
            fields = {name: getattr(project, name) for name in ("durations", "successors", "demands", "capacities")}
            yield {"optimum": best.makespan, "starts": best.starts, "project": fields}


if __name__ == "__main__":
    rows = [row for *kind, wanted in KINDS for row in islice(hard_ones(*kind), wanted)]
    lines = "".join(json.dumps(row, separators=(",", ":")) + "\n" for row in rows)
    (Path(__file__).parent.parent / "data" / "hard_projects.jsonl").write_text(lines, encoding="utf-8")
