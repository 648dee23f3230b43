"""`rcpsp verify` without a command: the built-in solvers against each other, and the golden tables."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from random import Random

from hypothesis.strategies import SearchStrategy

from rcpsp.instances.golden.bounds import fingerprint
from rcpsp.instances.golden.schemas import validate_tables
from rcpsp.model.project import Project
from rcpsp.testing.builtin import properties
from rcpsp.testing.builtin.naive import TINY
from rcpsp.testing.failure import Failure, VerifyReport
from rcpsp.testing.foreign import counterexample_files
from rcpsp.testing.foreign.failure_search import Hunt
from rcpsp.testing.generate.sampling import sample
from rcpsp.testing.generate.strategies import projects
from rcpsp.testing.generate.transforms import between_unlinked_dummies, core

DEFAULT_EXAMPLES = 200
_SHRINK_SECONDS = 30.0


def ordinary_projects(most: int = TINY) -> SearchStrategy[Project]:
    return projects(max_activities=min(most, TINY))


def odd_projects(most: int = TINY) -> SearchStrategy[Project]:
    """Everything that is valid: empty, without dummies or resources, with zeros, in any order."""
    zeros = {f"min_{name}": 0 for name in ("activities", "resources", "duration", "capacity")}
    sizes = {"max_activities": min(most, TINY), "max_resources": 3, "max_duration": 4}
    odd = [projects(**zeros, **sizes, dummies=None, shuffled=None, allow_infeasible=lax) for lax in (False, True)]
    return odd[0] | odd[0].map(core).map(between_unlinked_dummies) | odd[1]


def larger_projects(most: int = 10) -> SearchStrategy[Project]:
    return projects(min_activities=min(most, TINY + 2), max_activities=most, max_duration=3, max_resources=2)


def _examples(count: int, seed: int, most: int | None) -> list[Project]:
    most = 10 if most is None else most
    larger = sample(larger_projects(most), count // 16, seed) if count >= 16 else []
    odd = sample(odd_projects(most), count // 2, seed) if count >= 2 else []
    rare = [project for project in dict.fromkeys(odd + larger) if len(project.real_activities) <= most]
    ordinary = [project for project in sample(ordinary_projects(most), count, seed) if project not in rare]
    drawn = ordinary[: count - len(rare)] + rare
    Random(seed).shuffle(drawn)  # spreads the slow ones, so that the estimate of the time left holds
    return drawn


def self_test(
    *,
    examples: int,
    seed: int,
    max_activities: int | None,
    jobs: int,
    out: Path,
    progress: Callable[[str, int, int], None],
) -> VerifyReport:
    began = time.perf_counter()
    applied: dict[Project, list[str]] = {}
    hits: dict[Project, list[str]] = {}

    def examine(project: Project) -> None:
        random = Random(f"{seed} {fingerprint(project)}")
        applied[project] = [name for name, holds in properties.PROPERTIES.items() if holds(project, random)]
        if len(project.real_activities) > TINY and (optimum := properties.proved_optimum(project)):
            hits[project] = [name for name, result in properties.results(project).items() if result.makespan == optimum]

    drawn, hunt = _examples(examples, seed, max_activities), Hunt(examine, jobs)
    progress("Projects", 0, len(drawn))
    found = hunt.first_failure(drawn, on_pass=lambda _: progress("Projects", len(applied), len(drawn)))
    tried, failures = drawn[: drawn.index(found[0]) + 1] if found else drawn, []
    checks = Counter(name for project in tried for name in applied.get(project, ()))
    if found:
        smallest, failure = hunt.shrunk(*found, _SHRINK_SECONDS)
        failures.append(replace(failure, instance=counterexample_files.save(failure, smallest, out, "json")[0]))
    failures += [
        Failure(solver=fault.table, property="golden-tables", message=str(fault)) for fault in validate_tables()
    ]

    larger = [hits[project] for project in tried if project in hits]
    rates = {name: sum(name in hit for hit in larger) / len(larger) for name in properties.GENETIC_SOLVERS if larger}
    notes = [f"the hit rates are over {len(larger)} projects of more than {TINY} activities"] if larger else []
    variants = properties.exact_solvers() | properties.GENETIC_SOLVERS
    notes.append(f"each project went through {', '.join(variants)}")
    if not any("gurobi" in name for name in properties.exact_solvers()):
        notes.append("Gurobi is not usable here, so the IPs ran on HiGHS alone")
    return VerifyReport(
        seed=seed,
        examples=len(tried),
        solvers=list(dict.fromkeys(options.method for options in variants.values())),
        failures=failures,
        checks={**checks, "golden-tables": 1},
        hit_rates=rates,
        notes=notes,
        seconds=time.perf_counter() - began,
    )
