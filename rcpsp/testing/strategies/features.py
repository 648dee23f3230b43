"""The ways in which a project can differ from PSPLIB's. Nobody should fail for one they never promised."""

import operator
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

from rcpsp.model.modes import Mode
from rcpsp.model.project import MODES, SINGLE_MODE, TIME_LAGS, Kind, Project
from rcpsp.testing.oracle import oracle
from rcpsp.testing.strategies.editable import USUAL_BUDGETS, USUAL_MODES, USUAL_RESOURCES, Editable
from rcpsp.testing.strategies.transforms import (
    PSPLIB_FAN,
    arcs_of,
    implied_arcs,
    unordered_pairs,
)

PSPLIB_RESOURCES = USUAL_RESOURCES[SINGLE_MODE]
PSPLIB_AMOUNT = 10
PSPLIB_CAPACITY = 125
# Beyond this, a number no longer fits its column in a .sm file.
HUGE = 9_999
LONG = 100


class Feature(NamedTuple):
    """Something that a project may have. It ``brings`` other features, which are switched on with it.

    A feature with a ``removed`` comes by itself in small projects. That function takes it out,
    and changes as little as it can of which activities fit together. ``in_variants`` tests projects with modes or
    time lags, or with ``only_with``, those with that one of the two.
    """

    meaning: str
    in_plain: Callable[[Project], object] | None = None
    by_default: bool = True
    brings: tuple[str, ...] = ()
    removed: Callable[[Editable], Editable] | None = None
    in_psplib: bool = False
    in_variants: Callable[[Project], object] | None = None
    in_all: bool = False
    """The test for plain projects holds for the variants too."""
    only_with: Kind | None = None
    takes_a_search: bool = False

    def can_occur_in(self, kind: Kind) -> bool:
        if kind == SINGLE_MODE:
            return self.in_plain is not None
        return (self.in_all or self.in_variants is not None) and self.only_with in (None, kind)

    def is_in(self, project: Project) -> bool:
        if self.only_with and self.only_with not in project.variants:
            return False
        test = self.in_variants if project.variants and not self.in_all else self.in_plain
        return bool(test and test(project))


def _has_loose_end(project: Project) -> bool:
    return any(
        (project.has_source and not project.predecessors[j]) or (project.has_sink and not project.successors[j])
        for j in project.real_activities
    )


def _amounts(project: Project) -> list[int]:
    return [need for row in project.demands for need in row]


def _demands(project: Project, activities: Iterable[int]) -> list[tuple[int, int]]:
    """Return each demand of these activities, with its capacity."""
    pairs = (pair for j in activities for pair in zip(project.demands[j], project.capacities, strict=True))
    return [(need, capacity) for need, capacity in pairs if need]


def _instants(project: Project) -> list[int]:
    return [activity for activity, duration in enumerate(project.durations) if not duration]


def _largest_sum(project: Project) -> int:
    sums = [sum(project.durations), *project.capacities]
    for needs in zip(*project.demands, strict=True):
        sums.append(sum(need * max(duration, 1) for need, duration in zip(needs, project.durations, strict=True)))
    return max(sums)


def _is_serial(project: Project) -> bool:
    return not any(
        project.durations[i]
        and project.durations[j]
        and all(a + b <= c for a, b, c in zip(project.demands[i], project.demands[j], project.capacities, strict=True))
        for i, j in unordered_pairs(project)
    )


def _has_bottleneck(project: Project) -> bool:
    beside_another = {activity for pair in unordered_pairs(project) for activity in pair}
    return not beside_another.issuperset(project.real_activities)


def _with_bystander(project: Editable) -> Editable:
    return Editable.plain([1], [[0] * len(project.capacities)], project.capacities).beside(project)


def with_demands_for_all(project: Editable) -> Editable:
    """Add them on the least used resource, whose capacity grows to match."""
    idle = [bool(mode.duration) and not any(mode.demands) for mode in project.all_modes]
    resource = min(range(len(project.capacities)), key=lambda r: sum(project.needs_of(r)))
    needs = map(operator.add, project.needs_of(resource), idle)
    return project.with_resource(resource, needs, project.capacities[resource] + sum(idle))


def _with_all_resources_used(project: Editable) -> Editable:
    for resource, capacity in enumerate(project.capacities):
        if capacity and not any(project.needs_of(resource)):
            needs = [min(duration, 1) for duration in project.durations]
            project = project.with_resource(resource, needs, sum(needs) + 1)
    return project


def _with_room_to_spare(project: Editable) -> Editable:
    for resource, capacity in enumerate(project.capacities):
        needs = project.needs_of(resource)
        if capacity and capacity in needs:
            if 2 * capacity <= PSPLIB_AMOUNT:
                project = project.with_resource(resource, [2 * need for need in needs], 2 * capacity + 1)
            else:
                project = project.with_resource(resource, [2 if need == 1 else need for need in needs], capacity + 1)
    return project


def _has_near_ties(project: Project) -> bool:
    long = sorted({mode.duration for mode in project.all_modes if mode.duration >= LONG})
    return any(100 * (later - earlier) <= earlier for earlier, later in pairwise(long))


def _has_long_horizon(project: Project) -> bool:
    return sum(project.durations) >= 2**15


def _has_wide_fan(project: Project) -> bool:
    return any(len(row) > PSPLIB_FAN for row in project.successors + project.predecessors)


def _has_implied_arc(project: Project) -> bool:
    return not implied_arcs(project).isdisjoint(arcs_of(project))


def _is_shuffled(project: Project) -> bool:
    return any(i > j for i, j in arcs_of(project))


def _real_modes(project: Project) -> list[Mode]:
    return [mode for j in project.real_activities for mode in project.modes_of(j)]


def _has_large_numbers(project: Project) -> bool:
    numbers = (number for mode in project.all_modes for number in (mode.duration, *mode.demands))
    return max(numbers, default=0) > PSPLIB_AMOUNT or max(project.capacities, default=0) > PSPLIB_CAPACITY


def _has_other_resources(project: Project) -> bool:
    kind = project.variants[0]
    return (project.num_resources, len(project.budgets)) != (USUAL_RESOURCES[kind], USUAL_BUDGETS[kind])


def _has_real_instant(project: Project) -> bool:
    return any(not project.durations[j] for j in project.real_activities)


_HUGE = ("large-numbers", "near-ties", "long-horizon", "huge-numbers")
FEATURES = {
    "wide-fan": Feature("an activity or dummy with more than 3 successors or predecessors", _has_wide_fan, in_all=True),
    "implied-arcs": Feature("an arc that other arcs already imply", _has_implied_arc, in_all=True),
    "few-resources": Feature("1 to 3 resources", lambda p: 0 < p.num_resources < PSPLIB_RESOURCES),
    "many-resources": Feature("more than 4 resources", lambda p: p.num_resources > PSPLIB_RESOURCES),
    "large-numbers": Feature("a duration or demand above 10, or a capacity above 125", _has_large_numbers, in_all=True),
    "near-ties": Feature(
        "two durations of 100 or more that differ by 1% at most", _has_near_ties, brings=("large-numbers",), in_all=True
    ),
    "long-horizon": Feature(
        "durations that add up to 2^15 or more", _has_long_horizon, brings=("large-numbers",), in_all=True
    ),
    "zero-duration": Feature("a real activity of duration 0", _has_real_instant, brings=("no-demand",), in_all=True),
    "zero-duration-demand": Feature(
        "an activity of duration 0 with a demand, which uses nothing",
        lambda p: _demands(p, _instants(p)),
        brings=("zero-duration",),
        in_variants=lambda p: any(not mode.duration and any(mode.demands) for mode in _real_modes(p)),
    ),
    "zero-capacity": Feature("a resource of capacity 0", lambda p: 0 in p.capacities, in_all=True),
    "shuffled": Feature("an arc from a higher number to a lower one", _is_shuffled, in_all=True),
    "zero-duration-excess": Feature(
        "an activity of duration 0 with a demand above capacity",
        lambda p: any(need > capacity for need, capacity in _demands(p, _instants(p))),
        by_default=False,
        brings=("zero-duration", "zero-duration-demand"),
        in_variants=lambda p: any(
            not mode.duration and any(map(operator.gt, mode.demands, p.capacities)) for mode in _real_modes(p)
        ),
    ),
    "huge-numbers": Feature(
        "a number above 9,999",
        lambda p: max([0, *p.durations, *p.capacities, *_amounts(p)]) > HUGE,
        by_default=False,
        brings=(*_HUGE, "past-31-bits", "past-53-bits"),
    ),
    "past-31-bits": Feature(
        "a sum of durations, demands or work of 2^31 or more",
        lambda p: _largest_sum(p) >= 2**31,
        by_default=False,
        brings=_HUGE,
    ),
    "past-53-bits": Feature(
        "a sum of durations, demands or work above 2^53",
        lambda p: _largest_sum(p) > 2**53,
        by_default=False,
        brings=(*_HUGE, "past-31-bits"),
    ),
    "no-dummies": Feature("no source or no sink", lambda p: not (p.has_source and p.has_sink), by_default=False),
    "loose-ends": Feature("an activity that is not linked to a dummy", _has_loose_end, by_default=False),
    "no-resources": Feature("no resources", lambda p: not p.capacities, by_default=False),
    "no-activities": Feature("no real activities", lambda p: not p.real_activities, by_default=False),
    "infeasible": Feature(
        "a demand above capacity, so no schedule",
        lambda p: p.why_infeasible,
        by_default=False,
        in_variants=lambda p: not all(any(m.fits(p.capacities) for m in p.modes_of(j)) for j in p.real_activities),
    ),
    "other-resources": Feature(
        "not 2 renewable resources and 2 budgets; with lags, not 5", in_variants=_has_other_resources
    ),
    "uneven-modes": Feature(
        "an activity with more or fewer than 3 modes",
        in_variants=lambda p: any(len(p.modes[j]) != USUAL_MODES for j in p.real_activities),
        only_with=MODES,
    ),
    "unusable-mode": Feature(
        "a mode that needs more than a capacity",
        in_variants=lambda p: not all(mode.fits(p.capacities) for mode in _real_modes(p)),
        only_with=MODES,
        in_psplib=True,
    ),
    "no-schedule": Feature(
        "budgets or lags that leave no schedule",
        in_variants=lambda p: oracle(p).is_infeasible,
        takes_a_search=True,
        in_psplib=True,
    ),
    "lag-cycle": Feature(
        "lags that contradict each other, whatever the resources",
        in_variants=lambda p: p.positive_cycle,
        only_with=TIME_LAGS,
    ),
    # Removed in this order, since a removal can bring in one further down.
    "serial": Feature(
        "a makespan that equals the sum of the durations",
        lambda p: p.real_activities and _is_serial(p),
        removed=_with_bystander,
    ),
    "bottleneck": Feature(
        "an activity that arcs put before or after every other", _has_bottleneck, removed=_with_bystander
    ),
    "no-demand": Feature(
        "a real activity that needs no resource",
        lambda p: p.capacities and any(not any(p.demands[j]) for j in p.real_activities),
        removed=with_demands_for_all,
    ),
    "unused-resource": Feature(
        "a resource that no activity needs",
        lambda p: (
            any(p.durations)
            and any(size and not any(needs) for size, *needs in zip(p.capacities, *p.demands, strict=True))
        ),
        removed=_with_all_resources_used,
    ),
    "demand-equals-capacity": Feature(
        "a demand that equals the capacity",
        lambda p: any(need == capacity for need, capacity in _demands(p, p.real_activities)),
        removed=_with_room_to_spare,
        in_psplib=True,
    ),
}
UNUSUAL = [name for name, feature in FEATURES.items() if feature.removed is None]
COMMON = [name for name in FEATURES if name not in UNUSUAL]


def features_of(project: Project) -> list[str]:
    return [name for name, feature in FEATURES.items() if feature.is_in(project)]


def unusual_features(project: Project, *, without_search: bool = False) -> list[str]:
    """Return the features that a project has only by design."""
    names = [name for name in UNUSUAL if not (without_search and FEATURES[name].takes_a_search)]
    return [name for name in names if FEATURES[name].is_in(project)]
