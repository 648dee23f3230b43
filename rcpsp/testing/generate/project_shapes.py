"""Ways to bend a project, without dummies, towards the shapes on which solvers go wrong."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import TypeVar

from rcpsp.model.project import Project
from rcpsp.testing.generate import straining_numbers, transforms
from rcpsp.testing.generate.benchmark_like import benchmark_like
from rcpsp.testing.generate.features import HUGE, PSPLIB_AMOUNT, PSPLIB_RESOURCES
from rcpsp.testing.generate.transforms import (
    changed,
    needs_of,
    only_at,
    replaced,
    with_arcs,
    with_resource,
    with_resources,
)

Value = TypeVar("Value")

# Unless asked for more, projects stay within reach of an exact solver that only enumerates orders.
USUAL_SIZE, _MEDIUM_SIZE, _LONGEST_CHAIN = 6, 10, 40
_LARGE_SIZE = 30
_IN_SERIES = ("gaps", "conflicts_of_several", "idling", "staggered", "ties", "hard", "gaps")


class Families:
    """``least`` and ``most`` are the limits that the user gave, if any."""

    def __init__(self, random: Random, least: int | None, most: int | None) -> None:
        self.random, self.least, self.most = random, least, most
        self._turns = Counter[str]()

    def _next_of(self, name: str, values: Sequence[Value]) -> Value:
        """In turn and not at random, so that a short run meets them all."""
        self._turns[name] += 1
        return values[(self._turns[name] - 1) % len(values)]

    def _size(self, least: int, usual_most: int) -> int:
        most = min(usual_most, self.most or usual_most)
        return self.random.randint(min(least, most), most)

    def _of_size(self, project: Project, count: int, density: float) -> Project:
        """With the project's resources and new activities, each following a recent one with that probability."""
        random = self.random
        arcs = [(max(j - random.randint(1, 3), 0), j) for j in range(1, count) if random.random() < density]
        demands = [[random.randint(0, capacity) for capacity in project.capacities] for _ in range(count)]
        durations = [random.randint(1, PSPLIB_AMOUNT) for _ in range(count)]
        return with_arcs(Project(durations=durations, demands=demands, capacities=project.capacities), arcs)

    def as_drawn(self, project: Project) -> Project:
        return project

    def one_scarce_resource(self, project: Project) -> Project:
        """So that a fault in the handling of one resource is not masked by the others."""
        kept = self.random.randrange(project.num_resources)
        return changed(project, demands=[only_at(kept, row) for row in project.demands])

    def conflicts_of_several(self, project: Project) -> Project:
        """Any ``together`` activities fit at once, some exactly, and no more do."""
        together, share = self.random.randint(2, 4), self.random.randint(1, 2)
        project = self._of_size(project, self._size(together + 1, USUAL_SIZE), 0.15)
        resource = self.random.randrange(project.num_resources)
        project = changed(project, demands=[[0] * project.num_resources] * project.num_activities)
        return with_resource(
            project, resource, [share] * project.num_activities, together * share + self.random.randrange(share)
        )

    def staggered(self, project: Project) -> Project:
        """Short gaps in the profile, which a long activity must not be put into."""
        project = self.one_scarce_resource(self._of_size(project, self._size(4, USUAL_SIZE), 0.45))
        rows = [[need if self.random.random() < 0.7 else 0 for need in row] for row in project.demands]
        return changed(project, demands=rows, durations=[self.random.choice([1, 1, 2, 3, 5, 9]) for _ in rows])

    def gaps(self, project: Project) -> Project:
        """A resource is free at first and taken later. Another activity just fits the gap, just not, or spans it."""
        random, resource = self.random, self.random.randrange(project.num_resources)
        lead, busy, wait = random.randint(2, 5), random.randint(1, 3), self._next_of("wait", [1, 0, 1, 1, 0])
        overlap = self._next_of("overlap", [1, busy + 1, 1, 0, busy + 2, busy + 1])
        if overlap < 2:
            busy += random.choice([0, 6])
        durations = [lead, busy, lead - wait + overlap, 1, random.randint(1, 9)]
        nothing, whole = [0] * project.num_resources, only_at(resource, project.capacities)
        rows = [nothing, whole, whole, nothing, nothing]
        shape = with_arcs(
            Project(durations=durations, demands=rows, capacities=project.capacities), [(0, 1), (3, 2), (1, 4)]
        )
        kept = [0, 1, 2, *[3] * wait, *[4] * random.randint(0, 1)][: self.most]
        if random.random() < 0.5:
            random.shuffle(kept)
        return transforms.in_ascending_order(transforms.renumbered(shape, kept))

    def ties(self, project: Project) -> Project:
        duration = self.random.randint(1, 3)
        return changed(self.one_scarce_resource(project), durations=[duration] * project.num_activities)

    def hard(self, project: Project) -> Project:
        from rcpsp.testing.generate import hardness

        project = self._of_size(project, self._size(4, USUAL_SIZE), 0.4)
        return hardness.climbed(self.one_scarce_resource(project), hardness.rarity, 20, self.random)

    def idling(self, project: Project) -> Project:
        """A walk that begins at the smallest such shape: an urgent activity, and a long one that is ready before it."""
        from rcpsp.testing.generate import hardness

        resource = self.random.randrange(project.num_resources)
        count, lead = max(self._size(4, 5), 4), self.random.randint(1, 3)
        rows = [[0] * project.num_resources for _ in range(count)]
        rows[1][resource] = rows[3][resource] = project.capacities[resource]
        durations = [lead, self.random.randint(1, 3), 9, lead + self.random.randint(1, 4), 1][:count]
        seed = with_arcs(Project(durations=durations, demands=rows, capacities=project.capacities), [(0, 1), (1, 2)])
        walked = hardness.climbed(seed, hardness.needs_idling, 8, self.random)
        return transforms.in_ascending_order(self.shuffled(walked))

    def larger(self, project: Project) -> Project:
        if self.most and self.most > _MEDIUM_SIZE:
            return self._of_size(project, self.random.randint(_MEDIUM_SIZE, self.most), 0.8)
        return self._of_size(project, self._size(USUAL_SIZE + 1, _MEDIUM_SIZE), 1)

    def like_a_benchmark(self, project: Project) -> Project:
        factor, strength = self.random.choice([0.25, 0.5, 0.75, 1]), self.random.choice([0, 0.2, 0.5, 0.7])
        return benchmark_like(
            self.least or _LARGE_SIZE, self.random, resource_factor=factor, resource_strength=strength
        )

    def several_in_series(self, project: Project) -> Project:
        """One call tries as many shapes as fit."""
        whole = transforms.renumbered(project, [])
        while True:
            part = transforms.narrowed(getattr(self, self._next_of("part", _IN_SERIES))(project))
            if whole.num_activities + part.num_activities > (self.least or _LARGE_SIZE):
                return whole
            rows = [list(map(min, needs, project.capacities)) for needs in part.demands]
            whole = transforms.joined(whole, changed(part, demands=rows), in_series=True)

    def long_chain(self, project: Project) -> Project:
        count = min(self._next_of("chain", [12, 40, 9, 18, 14, 33]), self.most or _LONGEST_CHAIN)
        chain = count - 1 if count < 15 else count  # with one activity beside it, while that stays easy
        return with_arcs(self._of_size(project, count, 0), [(j - 1, j) for j in range(1, chain)])

    def wide_fan(self, project: Project) -> Project:
        count = self._size(5, USUAL_SIZE + 1)
        project = self.one_scarce_resource(self._of_size(project, count, 0))
        project = with_arcs(
            project, [(0, j) for j in range(1, count)] if count > USUAL_SIZE or self.random.random() < 0.7 else []
        )
        return transforms.mirrored(project) if self.random.random() < 0.5 else project

    def implied_arcs(self, project: Project) -> Project:
        """On a chain, these also give fans wider than enumeration could bear."""
        project = self._of_size(project, self._size(3, 14), 0)
        count = project.num_activities
        chain = [(j - 1, j) for j in range(1, count)]
        return with_arcs(
            project, [*chain, *((0, j) for j in range(1, count)), *((j, count - 1) for j in range(count - 1))]
        )

    def few_resources(self, project: Project) -> Project:
        return with_resources(project, range(project.num_resources)[: self.random.randint(1, PSPLIB_RESOURCES - 1)])

    def many_resources(self, project: Project) -> Project:
        spare = [None] * self._next_of("resources", [1, 4, 7, 2, 13, 5])
        return with_resources(self.one_scarce_resource(project), [*spare, *range(project.num_resources)])

    def large_numbers(self, project: Project) -> Project:
        return self._large_amounts(project, self._next_of("amounts", [HUGE // PSPLIB_AMOUNT - 1, 30, 99, 3, 15]))

    def long_durations(self, project: Project) -> Project:
        longest = replaced(project.durations, self.random.randrange(min(project.num_activities, 4)), PSPLIB_AMOUNT)
        return self._long_durations(changed(project, durations=longest), self._next_of("durations", [50, 12, 30, 3]))

    def huge_numbers(self, project: Project) -> Project:
        grow = self.random.choice([self._large_amounts, self._long_durations])
        return grow(project, self.random.choice([10**4, 10**9]))

    def past_31_bits(self, project: Project) -> Project:
        return self._next_of("31 bits", straining_numbers.SUMS)(2**31, self.random)

    def past_53_bits(self, project: Project) -> Project:
        shape = self._next_of("53 bits", straining_numbers.SUMS)
        return shape(2**63 if shape is straining_numbers.work_past else 2**53, self.random)

    def saturated(self, project: Project) -> Project:
        formula, largest = self._next_of("formula", straining_numbers.ROUNDINGS)
        return straining_numbers.saturated(formula, largest, min(self.most or USUAL_SIZE, USUAL_SIZE), self.random)

    def _large_amounts(self, project: Project, factor: int) -> Project:
        project = self.one_scarce_resource(self._of_size(project, self._size(3, 5), 0.2))
        for resource, capacity in enumerate(project.capacities):
            needs = [max(need * factor - self.random.randint(0, 1), 0) for need in needs_of(project, resource)]
            project = with_resource(project, resource, needs, capacity * factor)
        return project

    def _long_durations(self, project: Project, factor: int) -> Project:
        project = transforms.renumbered(project, range(min(project.num_activities, 4)))
        return changed(
            project, durations=[duration * factor + self.random.randint(0, 2) for duration in project.durations]
        )

    def zero_duration(self, project: Project) -> Project:
        project = self._of_size(project, self._size(2, 5), 0.8)
        zeros = self.random.sample(
            range(project.num_activities), min(project.num_activities, self.random.randint(1, 2))
        )
        return changed(
            project,
            durations=[0 if j in zeros else duration for j, duration in enumerate(project.durations)],
            demands=[[0] * len(row) if j in zeros else row for j, row in enumerate(project.demands)],
        )

    def zero_duration_demand(self, project: Project) -> Project:
        return _asked_for_no_time(self.zero_duration(project), project.capacities)

    def zero_duration_excess(self, project: Project) -> Project:
        return _asked_for_no_time(self.zero_duration(project), [capacity + 1 for capacity in project.capacities])

    def zero_duration_in_the_way(self, project: Project) -> Project:
        """In the only optimum, it falls in the middle of an activity that takes all of its resource."""
        before, after = self.random.randint(1, 4), self.random.randint(1, 4)
        nothing = [0] * project.num_resources
        whole = only_at(self.random.randrange(project.num_resources), project.capacities)
        shape = changed(
            project,
            durations=[before + after, before, 0, after],
            demands=[whole, nothing, whole, nothing],
            successors=[[], [2], [3], []],
        )
        return transforms.mirrored(shape) if self._next_of("in the way", [False, True]) else shape

    def zero_capacity(self, project: Project) -> Project:
        return with_resource(project, self.random.randrange(project.num_resources), [0] * project.num_activities, 0)

    def shuffled(self, project: Project) -> Project:
        return transforms.renumbered(project, self.random.sample(range(project.num_activities), project.num_activities))

    def shuffled_zeros(self, project: Project) -> Project:
        return self.shuffled(self.zero_duration(project))

    def no_resources(self, project: Project) -> Project:
        return with_resources(project, [])

    def no_activities(self, project: Project) -> Project:
        return transforms.renumbered(project, [])

    def infeasible(self, project: Project) -> Project:
        resource, activity = self.random.randrange(project.num_resources), self.random.randrange(project.num_activities)
        capacity = project.capacities[resource]
        return with_resource(project, resource, replaced(needs_of(project, resource), activity, capacity + 1), capacity)


def _asked_for_no_time(project: Project, amounts: Sequence[int]) -> Project:
    rows = zip(project.durations, project.demands, strict=True)
    return changed(project, demands=[needs if duration else amounts for duration, needs in rows])
