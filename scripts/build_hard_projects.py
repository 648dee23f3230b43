"""Write the generated projects in data/ whose best schedule is hard to find.

    python scripts/build_hard_projects.py plain      # with proved optima; its budgets count steps, so a run repeats
    python scripts/build_hard_projects.py variants   # with modes or lags; its budgets are times

Each takes some minutes.
"""

import json
import sys
from itertools import count, islice
from pathlib import Path
from random import Random

from rcpsp import prove, solve
from rcpsp.instances.project_files import format_project
from rcpsp.model.project import MODES, TIME_LAGS
from rcpsp.testing.strategies.benchmark_like import benchmark_like
from rcpsp.testing.strategies.editable import USUAL_RESOURCES
from rcpsp.testing.strategies.features import PSPLIB_AMOUNT, unusual_features
from rcpsp.testing.strategies.hard_projects import CONFLICTS
from rcpsp.testing.strategies.variants import with_lags, with_modes

# Activities, the resource factor and strength that make such a size hard but provable, and how many to keep.
PLAIN_KINDS = [(30, 1, 0.25, 6), (45, 0.75, 0.3, 4), (60, 0.5, 0.2, 6)]
VARIANT_KINDS = [(kind, size, 2) for kind in (MODES, TIME_LAGS) for size in (30, 50)]
QUICK_SECONDS, LONG_SECONDS = 0.5, 6


def hard_ones(size, factor, strength):
    for seed in count():
        project = benchmark_like(size, Random(seed), resource_factor=factor, resource_strength=strength).project()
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


def with_usual_demands(mode):
    return mode._replace(demands=tuple(min(need, PSPLIB_AMOUNT) for need in mode.demands))


def hard_variants(kind, size):
    for seed in count():
        random = Random(seed)
        base = benchmark_like(size, random, resource_factor=1, resource_strength=0.25, resources=USUAL_RESOURCES[kind])
        drawn = (with_modes if kind == MODES else with_lags)(base.bare(), random, may_be_infeasible=False)
        project = drawn.with_each_mode(with_usual_demands).project()
        quick = solve(project, "cpsat", time_limit=QUICK_SECONDS)
        if quick.status in ("optimal", "infeasible"):
            continue
        best = solve(project, time_limit=LONG_SECONDS)
        if best.starts and best.makespan < (quick.makespan or best.makespan + 1):
            print(f"{kind}, {size} activities, seed {seed}: {best.makespan}, against {quick.makespan}", flush=True)
            written = json.loads(format_project(project, "json"))
            yield {"kind": kind, "starts": best.starts, "modes": best.modes, "project": written}


if __name__ == "__main__":
    name, kinds, search = {
        "plain": ("hard_projects", PLAIN_KINDS, hard_ones),
        "variants": ("hard_variant_projects", VARIANT_KINDS, hard_variants),
    }[sys.argv[1]]
    rows = [row for *kind, wanted in kinds for row in islice(search(*kind), wanted)]
    lines = "".join(json.dumps(row, separators=(",", ":")) + "\n" for row in rows)
    (Path(__file__).parent.parent / "data" / f"{name}.jsonl").write_text(lines, encoding="utf-8")
