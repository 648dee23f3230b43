"""Random projects of PSPLIB's kind, with the parameters of Kolisch, Sprecher and Drexl's generator."""

from random import Random

from rcpsp.model.project import Project
from rcpsp.testing.strategies.editable import Editable
from rcpsp.testing.strategies.features import PSPLIB_AMOUNT, PSPLIB_CAPACITY, PSPLIB_RESOURCES
from rcpsp.testing.strategies.transforms import PSPLIB_FAN, arcs_of

_MOST_NETWORKS = 20


def benchmark_like(
    count: int,
    random: Random,
    *,
    resource_factor: float,
    resource_strength: float,
    resources: int = PSPLIB_RESOURCES,
    longest: int = PSPLIB_AMOUNT,
) -> Editable:
    """Return a project of at least 7 activities.

    The factor is the share of the resources that an activity needs. At strength 0 a capacity is the largest
    demand, and at 1 it lets every activity start as early as its arcs allow.
    """
    used = max(round(resource_factor * resources), 1)
    demands = []
    for _ in range(count):
        wanted = random.sample(range(resources), used)
        demands.append([random.randint(1, PSPLIB_AMOUNT) if r in wanted else 0 for r in range(resources)])
    project = Project(
        durations=[random.randint(1, longest) for _ in range(count)],
        successors=_network(count, random),
        demands=demands,
        capacities=[PSPLIB_AMOUNT] * resources,
    )
    capacities = [_capacity(project, resource, resource_strength) for resource in range(resources)]
    return Editable.plain(project.durations, demands, capacities, arcs_of(project)).without_implied_arcs()


def _network(count: int, random: Random) -> list[list[int]]:
    """Return arcs by which three activities open and three close the project, with at most three on a side."""
    closers = count - PSPLIB_FAN
    for _ in range(_MOST_NETWORKS):
        successors: list[list[int]] = [[] for _ in range(count)]
        entering = [0] * count
        for after in range(PSPLIB_FAN, count):
            before = random.choice([i for i in range(min(after, closers)) if len(successors[i]) < PSPLIB_FAN])
            successors[before].append(after)
            entering[after] += 1
        for before in reversed(range(closers)):
            free = [j for j in range(max(before + 1, PSPLIB_FAN), count) if entering[j] < PSPLIB_FAN]
            if free and not successors[before]:
                successors[before].append(after := random.choice(free))
                entering[after] += 1
        if all(successors[:closers]):
            break
    return successors


def _capacity(project: Project, resource: int, strength: float) -> int:
    windows = project.time_windows(project.critical_path)
    load = [0] * project.critical_path
    for activity, needs in enumerate(project.demands):
        for period in range(windows.earliest_start[activity], windows.earliest_finish[activity]):
            load[period] += needs[resource]
    least = max(1, *(needs[resource] for needs in project.demands))
    return min(least + round(strength * max(max(load) - least, 0)), PSPLIB_CAPACITY)
