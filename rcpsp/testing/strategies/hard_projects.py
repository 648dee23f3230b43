"""Projects of 30 to 60 activities on which a solver runs out of time. `scripts/build_hard_projects.py` makes them.

They are stored, since finding a good schedule for one takes longer than a whole run of `verify`.
"""

import json
from collections import defaultdict
from functools import cache
from itertools import chain, islice
from random import Random

from rcpsp.golden.catalogue import DATA
from rcpsp.inputs.text import Text
from rcpsp.instances.project_files import parse_project
from rcpsp.model.project import SINGLE_MODE, Kind, Project
from rcpsp.testing.oracle import BestKnown
from rcpsp.testing.strategies.limits import Limits
from rcpsp.testing.strategies.padding import Padding

CONFLICTS = 150_000
"""Within this budget, the prover certifies that no plain one has a shorter schedule."""
_CHAIN_AFTER = Padding(chains=1, in_front=False)


@cache
def hard_projects(kind: Kind = SINGLE_MODE) -> dict[Project, BestKnown]:
    """Return each with its best schedule. With modes or lags, that is not known to be optimal."""
    name = "hard_projects.jsonl" if kind == SINGLE_MODE else "hard_variant_projects.jsonl"
    found = {}
    for row in map(json.loads, (DATA / name).read_text(encoding="utf-8").splitlines()):
        if kind == SINGLE_MODE:
            found[Project(**row["project"])] = BestKnown(tuple(row["starts"]), row["optimum"])
        elif row["kind"] == kind:
            project = parse_project(Text("hard.json", json.dumps(row["project"])))
            found[project] = BestKnown(tuple(row["starts"]), 0, row["modes"] and tuple(row["modes"]))
    return found


def chosen(kind: Kind, count: int, seed: int, limits: Limits) -> dict[Project, BestKnown]:
    """Return some of each size, the smallest first. Where all are too small, the largest get a chain after them."""
    by_size = defaultdict(list)
    for project in hard_projects(kind):
        by_size[len(project.real_activities)].append(project)
    sizes = [size for size in by_size if limits.has_room_for(size)]
    sizes = sizes or [size for size in by_size if size < (limits.least or 0) and kind == SINGLE_MODE][-1:]
    random = Random(seed)
    turns = zip(*(random.sample(by_size[size], len(by_size[size])) for size in sizes), strict=False)
    padded = (_padded(project, hard_projects(kind)[project], limits) for project in chain.from_iterable(turns))
    admitted = islice((pair for pair in padded if limits.admits(pair[0])), count)
    return dict(sorted(admitted, key=lambda pair: pair[0].num_activities))


def _padded(project: Project, best: BestKnown, limits: Limits) -> tuple[Project, BestKnown]:
    padded = _CHAIN_AFTER.around(project, limits.least)
    if padded is project or best.starts is None:
        return project, best
    *starts, end = best.starts
    starts += range(end, end + padded.num_activities - len(starts))
    return padded, BestKnown(tuple(starts), starts[-1])
