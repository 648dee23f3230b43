"""Steering projects towards those on which solvers go wrong, judged by our own fast decoder."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations
from random import Random

from rcpsp.model.project import Project
from rcpsp.solvers.ga.sampling import sampled_makespans
from rcpsp.testing.generate.transforms import arcs_of, changed, needs_of, replaced, with_arcs, with_resource

_LISTS = 48


def rarity(project: Project) -> float:
    """The share of lists that miss the best makespan, and a little more if no simple bound proves it."""
    makespans: list[int] = sampled_makespans(project, _LISTS, seed=0).tolist()
    best = min(makespans)
    missed = 1 - makespans.count(best) / _LISTS
    return missed + 0.1 if best > max(project.critical_path, project.work_bound) else missed


def needs_idling(project: Project) -> bool:
    """Whether every schedule that never leaves a startable activity waiting is longer than some other."""
    best = min(sampled_makespans(project, _LISTS, seed=0).tolist())
    return not _is_reached_without_idling(project, best, 0, {})


def _is_reached_without_idling(project: Project, target: int, now: int, finishes: dict[int, int]) -> bool:
    waiting = [activity for activity in range(project.num_activities) if activity not in finishes]
    if any(now + project.durations[activity] > target for activity in waiting):
        return False
    ready = [j for j in waiting if all(finishes.get(i, now + 1) <= now for i in project.predecessors[j])]
    running = [activity for activity, finish in finishes.items() if finish > now]
    for started in _fullest_sets(project, running, ready):
        later = finishes | {activity: now + project.durations[activity] for activity in started}
        following = min((finish for finish in later.values() if finish > now), default=target + 1)
        if len(later) == project.num_activities or _is_reached_without_idling(project, target, following, later):
            return True
    return False


def _fullest_sets(project: Project, running: list[int], ready: list[int]) -> Iterator[tuple[int, ...]]:
    """The sets of ready activities that fit, and to which no other can be added."""
    found: list[set[int]] = []
    for size in range(len(ready), -1, -1):
        for subset in combinations(ready, size):
            rows = [project.demands[activity] for activity in (*running, *subset)]
            fits = all(sum(needs) <= capacity for capacity, *needs in zip(project.capacities, *rows, strict=True))
            if fits and not any(larger.issuperset(subset) for larger in found):
                found.append(set(subset))
                yield subset


def nudged(project: Project, random: Random) -> Project:
    """One duration, demand or arc changed. The numbering must be ascending, and stays so."""
    activity, choice = random.randrange(project.num_activities), random.random()
    if choice < 0.35:
        return changed(project, durations=replaced(project.durations, activity, random.randint(1, 9)))
    if choice < 0.75 or project.num_activities < 2:
        resource = random.randrange(project.num_resources)
        capacity = project.capacities[resource]
        need = random.choice([0, random.randint(0, capacity)])
        return with_resource(project, resource, replaced(needs_of(project, resource), activity, need), capacity)
    before, after = sorted(random.sample(range(project.num_activities), 2))
    return with_arcs(project, set(arcs_of(project)) ^ {(before, after)})


def climbed(project: Project, score: Callable[[Project], float], steps: int, random: Random) -> Project:
    """Nudges that score no worse are kept, so a climb on a plateau is a random walk across it."""
    best = score(project)
    for _ in range(steps):
        candidate = nudged(project, random)
        if (value := score(candidate)) >= best:
            project, best = candidate, value
    return project
