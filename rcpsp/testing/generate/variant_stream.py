"""The multi-mode or time-lag projects that a foreign solver gets: first as the benchmarks have them, then wider."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, cycle, islice
from random import Random

from rcpsp.model.lags import Arc
from rcpsp.model.modes import Mode
from rcpsp.model.project import TIME_LAGS, Project
from rcpsp.testing.generate import transforms
from rcpsp.testing.generate.benchmark_like import benchmark_like
from rcpsp.testing.generate.drafts import USUAL_BUDGETS, Draft, usual_resources
from rcpsp.testing.generate.features import FEATURES, PSPLIB_AMOUNT, with_demands_for_all
from rcpsp.testing.generate.limits import Limits
from rcpsp.testing.generate.padding import PADDINGS
from rcpsp.testing.generate.project_shapes import USUAL_SIZE, Families
from rcpsp.testing.generate.sampling import raw_projects
from rcpsp.testing.generate.variant_shapes import with_lags, with_modes

_MOST_MISSES = 500
_LEAST_LARGER, _MOST_LARGER = 8, 14
_BASES = ("as_drawn", "staggered", "as_drawn", "conflicts_of_several", "as_drawn", "gaps", "ties")
_ORDINARY = ("ordinary",) * 4
_WIDER = ("other_resources", "uneven_modes", "larger", "large_numbers", "zero_duration", "shuffled", "wide_fan")


def first_with_variant(limits: Limits) -> Project | None:
    """Easy, since nothing binds; and with times and modes that fit only one reading of an answer."""
    has_lags = limits.kinds[0] == TIME_LAGS
    count = max(min(limits.most or USUAL_SIZE, USUAL_SIZE), limits.least or 0)
    durations = list(islice(cycle([7, 8, 6, 5, 2, 4, 3]), count))
    usual = usual_resources(has_lags=has_lags)
    demands = (1,) * usual.capacities
    rows = [
        [Mode(duration + (j + extra) % 3, demands, (1,) * USUAL_BUDGETS) for extra in range(3)]
        for j, duration in enumerate(durations)
    ]
    draft = Draft(
        modes=tuple((Mode(row[0].duration, demands),) if has_lags else tuple(row) for row in rows),
        arcs=tuple(Arc(j, j + 3, rows[j][0].duration if has_lags else 0) for j in range(count - 3)),
        capacities=(4,) * len(demands),
        budgets=(count + 3,) * usual.budgets,
        has_lags=has_lags,
    )
    return draft.project() if limits.admits(draft.project()) else None


def variant_stream(examples: int, seed: int, limits: Limits, *, is_hurried: bool) -> Iterator[Project]:
    """Different projects of the limits' one kind. Unless it is hurried, the first quarter has nothing unusual."""
    maker = _Maker(examples, seed, limits)
    early = maker.of(_ORDINARY, limits.like_the_benchmarks())
    return chain(islice(early, 0 if is_hurried else examples // 4), maker.of((*_ORDINARY, *_WIDER, *_ORDINARY), limits))


class _Maker:
    def __init__(self, examples: int, seed: int, limits: Limits) -> None:
        self._has_lags, self._random, self._seen = limits.kinds[0] == TIME_LAGS, Random(seed), set[Project]()
        self._resources = usual_resources(has_lags=self._has_lags).capacities
        size = min(limits.most or USUAL_SIZE, USUAL_SIZE)
        longest, capacity = PSPLIB_AMOUNT - 3, PSPLIB_AMOUNT - 1
        raw = raw_projects(
            examples, seed, activities=size, resources=self._resources, longest=longest, capacity=capacity
        )
        drawn = list(raw)
        self._random.shuffle(drawn)
        self._raw, self._bases = cycle(drawn), cycle(_BASES)
        self._families = Families(self._random, None, size)

    def of(self, families: tuple[str, ...], limits: Limits) -> Iterator[Project]:
        return limits.new_among(self._candidates(families, limits), self._seen, _MOST_MISSES)

    def _candidates(self, families: tuple[str, ...], limits: Limits) -> Iterator[Project]:
        unwanted = {name.replace("-", "_") for name in FEATURES if name not in limits.features}
        for family in cycle(family for family in families if family not in unwanted):
            draft = self._bent(self._draft(self._base(family, limits), family), family)
            yield self._random.choice(PADDINGS).after_or_before(draft, limits.least or 0).project()

    def _base(self, family: str, limits: Limits) -> Project:
        random, least = self._random, limits.least or 0
        size = max(min(random.randint(_LEAST_LARGER, _MOST_LARGER), limits.most or _MOST_LARGER), least)
        is_larger = family == "larger" or (least >= _LEAST_LARGER and random.random() < 0.3)
        if is_larger and size >= _LEAST_LARGER:
            strength = random.choice([0.2, 0.4, 0.6])
            return benchmark_like(
                size, random, resource_factor=0.75, resource_strength=strength, resources=self._resources
            )
        base = transforms.without_implied_arcs(getattr(self._families, next(self._bases))(next(self._raw)))
        if self._has_lags and random.random() < 0.5:  # else five resources leave next to no overlap
            base = self._families.one_scarce_resource(base)
        return with_demands_for_all(base if family == "wide_fan" else transforms.narrowed(base))

    def _draft(self, base: Project, family: str) -> Draft:
        if self._has_lags:
            return with_lags(base, self._random)
        if family == "uneven_modes":
            return with_modes(base, self._random, least_modes=1, most_modes=4 if base.num_activities < 6 else 3)
        budgets = self._random.choice([0, 1, 3]) if family == "other_resources" else USUAL_BUDGETS
        return with_modes(base, self._random, budgets=budgets)

    def _bent(self, draft: Draft, family: str) -> Draft:
        random, count = self._random, len(draft.modes)
        if family == "other_resources":
            kept = random.choices(range(self._resources), k=random.choice([1, 2, 3, 6]))
            return draft.with_resources(kept, range(len(draft.budgets)))
        if family == "large_numbers":
            factor = random.choice([3, 13, 40])
            return draft.with_time_scaled(random.choice([1, 3])).with_amounts_scaled(factor)
        if family == "zero_duration":
            activity = random.randrange(count)
            first, *others = draft.modes[activity]
            return draft.with_modes_of(activity, [first._replace(duration=0, demands=(0,) * self._resources), *others])
        if family == "shuffled":
            return draft.part(random.sample(range(count), count))
        return draft
