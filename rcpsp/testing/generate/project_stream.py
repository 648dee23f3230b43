"""The projects that a foreign solver gets: first what every PSPLIB solver expects, then ever wider, then hard ones.

Hypothesis draws the raw material. The families bend it.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, cycle, islice
from random import Random

from rcpsp.model.project import Project
from rcpsp.testing.generate import transforms
from rcpsp.testing.generate.benchmark_like import benchmark_like
from rcpsp.testing.generate.features import COMMON, FEATURES, PLAIN, PSPLIB_AMOUNT, PSPLIB_RESOURCES, UNUSUAL
from rcpsp.testing.generate.limits import Limits
from rcpsp.testing.generate.padding import PADDINGS
from rcpsp.testing.generate.project_shapes import USUAL_SIZE, Families
from rcpsp.testing.generate.sampling import raw_projects
from rcpsp.testing.generate.variant_stream import first_with_variant

_MOST_MISSES = 2000
_ORDINARY = (
    "gaps",
    "conflicts_of_several",
    "idling",
    "as_drawn",
    "hard",
    "one_scarce_resource",
    "gaps",
    "ties",
    "staggered",
    "hard",
)
_LARGE = ("several_in_series", "like_a_benchmark")
_MIXABLE = ("few_resources", "zero_capacity", "shuffled")
_SMALL_PER_LARGE = 2
_TURNS_OF_A_SUM = 4


def first_project(limits: Limits) -> Project | None:
    """Easy, since its resources never bind; and with times that fit only one reading of an answer."""
    if limits.kinds[0] != PLAIN:
        return first_with_variant(limits)
    for seed in range(20):
        if limits.least and limits.least > USUAL_SIZE:
            project = benchmark_like(limits.least, Random(seed), resource_factor=1, resource_strength=1)
        else:
            durations = [9, 10, 8, 7, 4, 6][: limits.most]
            project = Project(
                durations=durations,
                successors=[[j + 3] if j + 3 < len(durations) else [] for j in range(len(durations))],
                demands=[[1] * PSPLIB_RESOURCES] * len(durations),
                capacities=[4] * PSPLIB_RESOURCES,
            )
        if limits.admits(project.with_dummies()):
            return project.with_dummies()
    return None


class ProjectStream:
    """Different projects that the limits admit, for a run of about so many ``examples``."""

    def __init__(self, examples: int, seed: int, limits: Limits) -> None:
        size = min(limits.most or USUAL_SIZE, USUAL_SIZE)
        self._examples, self._limits, self._random = examples, limits, Random(seed)
        raw = raw_projects(
            examples, seed, activities=size, resources=PSPLIB_RESOURCES, longest=PSPLIB_AMOUNT, capacity=PSPLIB_AMOUNT
        )
        drawn = list(raw)
        self._random.shuffle(drawn)
        self._raw, self._seen = cycle(drawn), set[Project]()
        self._families = Families(self._random, limits.least, limits.most)
        self._unusual = [
            name.replace("-", "_") for name in UNUSUAL if name in limits.features and FEATURES[name].in_plain
        ]

    def widening(self, hard: list[Project]) -> Iterator[Project]:
        """The first quarter has no unusual feature, and the hard ones end the run. Spare ones follow them."""
        early = self._of(self._ordinary(), self._limits.without(UNUSUAL))
        wider = self._of(self._wider(), self._limits, mixing_from=self._examples // 2)
        before_the_hard = chain(islice(early, self._examples // 4), wider)
        return chain(islice(before_the_hard, max(self._examples - len(hard), 0)), hard, wider)

    def most_telling_first(self, hard: list[Project]) -> Iterator[Project]:
        """For a run that may end at any time: each kind once before any twice, with large ones in between."""
        small = self._of([*_ORDINARY[:3], *self._wider()], self._limits, mixing_from=self._examples // 2)
        is_allowed = self._limits.most is None or self._limits.most >= 30
        several = self._of(["several_in_series"], self._limits.without(UNUSUAL)) if is_allowed else iter(())
        for project in hard:
            for large in (islice(several, 1), [project]):
                yield from islice(small, _SMALL_PER_LARGE)
                yield from large
        yield from small

    def _ordinary(self) -> list[str]:
        if (self._limits.least or 0) <= 2 * USUAL_SIZE:
            return list(_ORDINARY)
        return [name for pair in zip(cycle(_LARGE), _ORDINARY) for name in pair]

    def _wider(self) -> list[str]:
        sums = [name for name in self._unusual if name.startswith("past_")]
        further = ["saturated", "long_chain", "zero_duration_in_the_way", "long_durations", "shuffled_zeros", "larger"]
        return [*self._unusual, *further, *sums * (_TURNS_OF_A_SUM - 1), *self._ordinary(), "saturated"]

    def _of(self, families: list[str], limits: Limits, mixing_from: int | None = None) -> Iterator[Project]:
        return limits.new_among(self._candidates(families, limits, mixing_from), self._seen, _MOST_MISSES)

    def _candidates(self, families: list[str], limits: Limits, mixing_from: int | None) -> Iterator[Project]:
        mixable = [name for name in _MIXABLE if name in self._unusual]
        for family in cycle(families):
            project = getattr(self._families, family, self._families.as_drawn)(next(self._raw))
            is_mixing = mixable and mixing_from is not None and len(self._seen) > mixing_from
            if is_mixing and project.durations and project.capacities and self._random.random() < 0.3:
                project = getattr(self._families, self._random.choice(mixable))(project)
            yield self._finished(project, family, limits)

    def _finished(self, project: Project, family: str, limits: Limits) -> Project:
        if family != "implied_arcs":
            project = transforms.without_implied_arcs(project)
        project = self._random.choice(PADDINGS).applied(_narrow_enough(project, limits), limits.least or 0)
        for name in COMMON:
            feature = FEATURES[name]
            if name not in limits.features and feature.removed and feature.is_in(project.with_dummies()):
                project = _narrow_enough(feature.removed(project), limits)
        if family == "loose_ends":
            return transforms.between_unlinked_dummies(project)
        return project if family == "no_dummies" else project.with_dummies()


def _narrow_enough(project: Project, limits: Limits) -> Project:
    if "wide-fan" in limits.features or transforms.in_ascending_order(project) is not project:
        return project
    return transforms.narrowed(project)
