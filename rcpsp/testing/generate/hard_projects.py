"""Projects of 30 to 60 activities on which a solver runs out of time. `scripts/build_hard_projects.py` makes them.

They are stored, since finding and proving one takes longer than a whole run of `verify`.
"""

from __future__ import annotations

import json
from functools import cache
from itertools import chain
from random import Random

from rcpsp.instances.golden.bounds import DATA
from rcpsp.model.project import Project
from rcpsp.testing.generate.limits import Limits
from rcpsp.testing.generate.padding import Padding

CONFLICTS = 150_000
"""Within this budget, the prover certifies that none has a shorter schedule."""
_CHAIN_AFTER = Padding(chains=1, in_front=False)


@cache
def hard_projects() -> dict[Project, tuple[int, ...]]:
    """Each with an optimal schedule, the smallest first."""
    rows = map(json.loads, (DATA / "hard_projects.jsonl").read_text(encoding="utf-8").splitlines())
    return {Project(**row["project"]): tuple(row["starts"]) for row in rows}


def chosen(count: int, seed: int, limits: Limits) -> dict[Project, tuple[int, ...]]:
    """Of each size in turn, the smallest first. Where all are too small, the largest get a chain after them."""
    by_size: dict[int, list[Project]] = {}
    for project in hard_projects():
        by_size.setdefault(len(project.real_activities), []).append(project)
    sizes = [size for size in by_size if limits.has_room_for(size)]
    sizes = sizes or [size for size in by_size if size < (limits.least or 0)][-1:]
    random, found = Random(seed), dict[Project, tuple[int, ...]]()
    turns = zip(*(random.sample(by_size[size], len(by_size[size])) for size in sizes), strict=False)
    for project in chain.from_iterable(turns):
        padded, (*starts, end) = _CHAIN_AFTER.around(project, limits.least), hard_projects()[project]
        if len(found) < count and limits.admits(padded):
            found[padded] = (*starts, *range(end, end + padded.num_activities - len(starts)))
    return dict(sorted(found.items(), key=lambda item: item[0].num_activities))
