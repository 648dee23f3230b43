"""The ways in which a project can differ from PSPLIB's. Nobody should fail for one they never promised."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from rcpsp.model.project import Project
from rcpsp.testing.generate.transforms import arcs_of, implied_arcs

PSPLIB_RESOURCES = 4
PSPLIB_FAN = 3
PSPLIB_AMOUNT = 10
PSPLIB_CAPACITY = 125
# Beyond this, a number no longer fits its column in a .sm file.
HUGE = 9_999


class Feature(NamedTuple):
    meaning: str
    is_in: Callable[[Project], object]
    by_default: bool = True


def _has_loose_end(project: Project) -> bool:
    return any(
        (project.has_source and not project.predecessors[j]) or (project.has_sink and not project.successors[j])
        for j in project.real_activities
    )


def _amounts(project: Project) -> list[int]:
    return [need for row in project.demands for need in row]


FEATURES = {
    "wide-fan": Feature(
        "an activity or dummy with more than 3 successors or predecessors",
        lambda p: any(len(row) > PSPLIB_FAN for row in p.successors + p.predecessors),
    ),
    "implied-arcs": Feature("an arc that other arcs already imply", lambda p: implied_arcs(p).intersection(arcs_of(p))),
    "few-resources": Feature("1 to 3 resources", lambda p: 0 < p.num_resources < PSPLIB_RESOURCES),
    "many-resources": Feature("more than 4 resources", lambda p: p.num_resources > PSPLIB_RESOURCES),
    "large-numbers": Feature(
        "a duration or demand above 10, or a capacity above 125",
        lambda p: max([0, *p.durations, *_amounts(p)]) > PSPLIB_AMOUNT or max([0, *p.capacities]) > PSPLIB_CAPACITY,
    ),
    "zero-duration": Feature(
        "a real activity of duration 0", lambda p: any(not p.durations[j] for j in p.real_activities)
    ),
    "zero-duration-demand": Feature(
        "an activity of duration 0 with a demand, which uses nothing",
        lambda p: any(any(needs) and not duration for duration, needs in zip(p.durations, p.demands, strict=True)),
    ),
    "zero-capacity": Feature("a resource of capacity 0", lambda p: 0 in p.capacities),
    "shuffled": Feature("an arc from a higher number to a lower one", lambda p: any(i > j for i, j in arcs_of(p))),
    "huge-numbers": Feature(
        "a number above 9,999", lambda p: max([0, *p.durations, *p.capacities, *_amounts(p)]) > HUGE, by_default=False
    ),
    "no-dummies": Feature("no source or no sink", lambda p: not (p.has_source and p.has_sink), by_default=False),
    "loose-ends": Feature("an activity that is not linked to a dummy", _has_loose_end, by_default=False),
    "no-resources": Feature("no resources", lambda p: not p.capacities, by_default=False),
    "no-activities": Feature("no real activities", lambda p: not p.real_activities, by_default=False),
    "infeasible": Feature("a demand above capacity, so no schedule", lambda p: p.why_infeasible, by_default=False),
}


def features_of(project: Project) -> list[str]:
    return [name for name, feature in FEATURES.items() if feature.is_in(project)]
