"""Large projects for the benchmarks."""

from random import Random

from rcpsp import Project


def large_project(activities: int, unit: int = 1) -> Project:
    """Four resources, durations and demands of 1 to 10, and two successors among the next hundred."""
    random = Random(0)
    return Project(
        durations=[unit * random.randint(1, 10) for _ in range(activities)],
        successors=[
            [after for after in (j + random.randint(1, 100) for _ in range(2)) if after < activities]
            for j in range(activities)
        ],
        demands=[[random.randint(1, 10) for _ in range(4)] for _ in range(activities)],
        capacities=[30] * 4,
    ).with_dummies()
