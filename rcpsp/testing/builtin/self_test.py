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
from rcpsp.testing.builtin import breeding, cross_check, properties, tightening, variant_properties
from rcpsp.testing.builtin.naive import TINY
from rcpsp.testing.failure import Failure, PropertyError, VerifyReport
from rcpsp.testing.foreign import counterexample_files
from rcpsp.testing.foreign.failure_search import Hunt
from rcpsp.testing.generate.sampling import sample
from rcpsp.testing.generate.strategies import multi_mode_projects, projects, time_lag_projects
from rcpsp.testing.generate.transforms import between_unlinked_dummies, core

DEFAULT_EXAMPLES = 200
_SHRINK_SECONDS = 30.0


def ordinary_projects(most: int = TINY) -> SearchStrategy[Project]:
    return projects(max_activities=min(most, TINY))


def odd_projects(most: int = TINY) -> SearchStrategy[Project]:
    """Everything that is valid: empty, without dummies or resources, with zeros, in any order."""
    zeros = {f"min_{name}": 0 for name in ("activities", "resources", "duration", "capacity")}
    sizes = {"max_activities": min(most, TINY), "max_resources": 3, "max_duration": 4}
    feasible = projects(**zeros, **sizes, dummies=None, shuffled=None, allow_infeasible=False)
    feasible_or_not = projects(**zeros, **sizes, dummies=None, shuffled=None, allow_infeasible=True)
    return feasible | feasible.map(core).map(between_unlinked_dummies) | feasible_or_not


def larger_projects(most: int = 10) -> SearchStrategy[Project]:
    return projects(min_activities=min(most, TINY + 2), max_activities=most, max_duration=3, max_resources=2)


def variant_projects(most: int = TINY) -> list[SearchStrategy[Project]]:
    small = projects(min_activities=min(most, 2), max_activities=min(most, 5), max_resources=2, max_duration=4)
    return [multi_mode_projects(projects=small), time_lag_projects(projects=small)]


def _examples(count: int, seed: int, most: int | None) -> list[Project]:
    most = 10 if most is None else most
    larger = sample(larger_projects(most), count // 16, seed) if count >= 16 else []
    odd = sample(odd_projects(most), 2 * count // 5, seed) if count >= 3 else []
    for strategy in variant_projects(most) if count >= 8 else ():
        odd += sample(strategy, count // 8, seed)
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
    began, checks, held = time.perf_counter(), Counter[str](), list[cross_check.Contest]()
    variants = properties.exact_solvers() | properties.GENETIC_SOLVERS
    notes = [f"each small single-mode project went through {', '.join(variants)}"]
    tests_the_search = max_activities is None or max_activities >= cross_check.ACTIVITIES
    tried, failure = 0, _of_breeding(seed, checks) if tests_the_search else None
    if failure is None:
        tried, failure = _on_small_projects(_examples(examples, seed, max_activities), seed, jobs, checks, progress)
    if failure is None and (max_activities is None or max_activities >= tightening.MOST_ACTIVITIES):
        failure = _of_tightening(seed, checks)
    if not tests_the_search:
        notes.append(f"the GAs' search was not tested, since that takes {cross_check.ACTIVITIES} activities")
    elif failure is None:
        failure = _against_optima(seed, checks, held, progress)
    if failure and failure.project:
        failure = replace(failure, instance=counterexample_files.save(failure, failure.project, out, "json")[0])
    failures = [failure] if failure else []
    failures += [
        Failure(solver=fault.table, property="golden-tables", message=str(fault)) for fault in validate_tables()
    ]
    if held:
        notes.insert(
            0,
            f"the hit rates are of {cross_check.RUNS} runs of {cross_check.SCHEDULES:,} schedules on each of "
            f"{len(held)} further projects, whose optima an IP and a certificate agree on",
        )
    if not any("gurobi" in name for name in properties.exact_solvers()):
        notes.append("Gurobi is not usable here, so the IPs ran on HiGHS alone")
    return VerifyReport(
        seed=seed,
        examples=tried,
        solvers=list(dict.fromkeys(options.method for options in variants.values())),
        failures=failures,
        checks={**checks, "golden-tables": 1},
        hit_rates=cross_check.hit_rates(held) if held else {},
        notes=notes,
        seconds=time.perf_counter() - began,
    )


def properties_for(project: Project) -> dict[str, Callable[[Project, Random], bool]]:
    if project.variants:
        return variant_properties.PROPERTIES
    return properties.PROPERTIES | {"rewriting-keeps-the-optimum": variant_properties.rewriting_keeps_the_optimum}


def _random_for(project: Project, seed: int) -> Random:
    """The same draws whenever a project is examined, so that its failure repeats while it is shrunk."""
    return Random(f"{seed} {fingerprint(project)}")


def _on_small_projects(
    drawn: list[Project], seed: int, jobs: int, checks: Counter[str], progress: Callable[[str, int, int], None]
) -> tuple[int, Failure | None]:
    """How many were tried, and the first failure, shrunk."""
    applied: dict[Project, list[str]] = {}

    def examine(project: Project) -> None:
        random = _random_for(project, seed)
        applied[project] = [name for name, holds in properties_for(project).items() if holds(project, random)]

    hunt = Hunt(examine, jobs)
    progress("Projects", 0, len(drawn))
    found = hunt.first_failure(drawn, on_pass=lambda _: progress("Projects", len(applied), len(drawn)))
    tried = drawn[: drawn.index(found[0]) + 1] if found else drawn
    checks.update(name for project in tried for name in applied.get(project, ()))
    return len(tried), hunt.shrunk(*found, _SHRINK_SECONDS)[1] if found else None


def _of_tightening(seed: int, checks: Counter[str]) -> Failure | None:
    def examine(project: Project) -> None:
        if not project.why_infeasible:
            tightening.require_nothing_lost(project, _random_for(project, seed))

    hunt, drawn = Hunt(examine, 1), tightening.crowded_projects(Random(seed))
    found = hunt.first_failure(drawn, on_pass=lambda _: checks.update([tightening.PROPERTY]))
    return hunt.shrunk(*found, _SHRINK_SECONDS)[1] if found else None


def _of_breeding(seed: int, checks: Counter[str]) -> Failure | None:
    for name, holds in breeding.PROPERTIES.items():
        try:
            holds(Random(seed))
        except PropertyError as error:
            return error.failure
        checks[name] += 1
    return None


def _against_optima(
    seed: int, checks: Counter[str], held: list[cross_check.Contest], progress: Callable[[str, int, int], None]
) -> Failure | None:
    try:
        cross_check.cross_check(seed, held, progress)
    except PropertyError as error:
        return error.failure
    checks.update(dict.fromkeys(cross_check.PROPERTIES, len(held)))
    return None
