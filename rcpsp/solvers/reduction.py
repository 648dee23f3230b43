"""A project with the same feasible orders and smaller numbers."""

import math

from rcpsp.model.lags import Lag
from rcpsp.model.project import Project


def reduced(project: Project) -> tuple[Project, int]:
    """Return the reduced project, and the unit by which its times must be multiplied.

    Common factors go, as do resources that can never run short and the demands of activities that take no
    time. Every start in an active schedule is a sum of durations and lags, so no optimum is lost. Not for modes.
    """
    arcs = project.arcs if project.variants else ()
    unit = math.gcd(*project.durations, *(arc.gap for arc in arcs)) or 1
    columns, capacities = [], []
    for resource in scarce_resources(project):
        needs = _needs(project, resource)
        factor = math.gcd(*needs)
        columns.append([need // factor for need in needs])
        capacities.append(project.capacities[resource] // factor)
    smaller = Project(
        durations=[duration // unit for duration in project.durations],
        successors=project.successors,
        demands=zip(*columns, strict=True) if columns else None,
        capacities=capacities,
        lags=[Lag(i, j, gap // unit) for i, j, gap in arcs],
    )
    return smaller, unit


def scarce_resources(project: Project) -> list[int]:
    """Return the resources that the reduced project keeps."""
    return [r for r, capacity in enumerate(project.capacities) if sum(_needs(project, r)) > capacity]


def _needs(project: Project, resource: int) -> list[int]:
    return [row[resource] if duration else 0 for row, duration in zip(project.demands, project.durations, strict=True)]
