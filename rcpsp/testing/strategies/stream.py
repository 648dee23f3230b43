"""The projects that an external solver gets: first what every benchmark solver expects, then ever wider ones."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, cycle, islice
from random import Random

from hypothesis import strategies as st

from rcpsp.model.lags import Arc
from rcpsp.model.modes import Mode
from rcpsp.model.project import MODES, SINGLE_MODE, TIME_LAGS, Kind, Project
from rcpsp.testing.strategies import families, unusual_families  # noqa: F401 (they fill the registry)
from rcpsp.testing.strategies.benchmark_like import benchmark_like
from rcpsp.testing.strategies.editable import USUAL_BUDGETS, USUAL_MODES, USUAL_RESOURCES, Editable
from rcpsp.testing.strategies.features import COMMON, FEATURES
from rcpsp.testing.strategies.limits import Limits
from rcpsp.testing.strategies.padding import PADDINGS
from rcpsp.testing.strategies.registry import FAMILIES, USUAL_SIZE, Family, Request
from rcpsp.testing.strategies.sampling import Sampler

_MOST_MISSES = 100
_SMALL_PER_LARGE = 2


def first_project(limits: Limits) -> Project | None:
    """Return one in which nothing binds, with times and modes that fit only one reading of an answer."""
    kind, count = limits.kinds[0], max(min(limits.most or USUAL_SIZE, USUAL_SIZE), limits.least or 0)
    if kind == SINGLE_MODE and count > USUAL_SIZE:
        tried = (benchmark_like(count, Random(seed), resource_factor=1, resource_strength=1) for seed in range(20))
        return next(filter(limits.admits, map(Editable.project, tried)), None)
    durations = islice(cycle([9, 10, 8, 7, 4, 6] if kind == SINGLE_MODE else [7, 8, 6, 5, 2, 4, 3]), count)
    demands, consumption = (1,) * USUAL_RESOURCES[kind], (1,) * USUAL_BUDGETS[kind]
    extras = range(USUAL_MODES if kind == MODES else 1)
    rows = tuple(
        tuple(Mode(duration + (j + extra) % 3 * (kind != SINGLE_MODE), demands, consumption) for extra in extras)
        for j, duration in enumerate(durations)
    )
    project = Editable(
        modes=rows,
        arcs=tuple(Arc(j, j + 3, rows[j][0].duration if kind == TIME_LAGS else 0) for j in range(count - 3)),
        capacities=(4,) * len(demands),
        budgets=(count + 3,) * len(consumption),
        has_lags=kind == TIME_LAGS,
    ).project()
    return project if limits.admits(project) else None


def one_round(kind: Kind, limits: Limits, *, only_basic: bool = False) -> list[Family]:
    """Return each family that suits as often as its weight: each once before any twice, the unusual ones first."""
    suiting = [it for it in FAMILIES.values() if it.suits(kind, limits) and (it.is_basic or not only_basic)]
    suiting.sort(key=lambda it: (not it.features, it.is_basic))
    return [it for turn in range(max((it.weight for it in suiting), default=0)) for it in suiting if turn < it.weight]


def projects_of(family: Family, request: Request) -> st.SearchStrategy[Project]:
    """Return the family's strategy with the padding, and without the common features, that the limits ask for."""
    limits = request.limits

    def finished(project: Editable, padding: int) -> Project:
        if "implied-arcs" not in family.features:
            project = project.without_implied_arcs()
        is_narrow = "wide-fan" not in limits.features
        project = PADDINGS[padding].applied(project.narrowed() if is_narrow else project, limits.least)
        for name in (name for name in COMMON if name not in limits.features):
            if (removed := FEATURES[name].removed) and FEATURES[name].is_in(project.project()):
                project = removed(project).narrowed() if is_narrow else removed(project)
        return project.project()

    return st.builds(finished, family.strategy(request), st.integers(0, len(PADDINGS) - 1))


class ProjectStream:
    """Different projects of one kind that the limits admit."""

    def __init__(self, kind: Kind, seed: int, limits: Limits) -> None:
        self._kind, self._limits, self._sampler = kind, limits, Sampler(seed)
        self._seen, self._turns = set[Project](), Counter[str]()

    def widening(self, examples: int, hard: Sequence[Project] = ()) -> Iterator[Project]:
        """Yield projects: a first quarter without unusual features, the hard ones at the end, and then spare ones."""
        usual = self._limits.like_the_benchmarks()
        early = self.of(one_round(self._kind, usual, only_basic=True), usual)
        wider = self.of(one_round(self._kind, self._limits))
        return chain(islice(chain(islice(early, examples // 4), wider), max(examples - len(hard), 0)), hard, wider)

    def most_telling_first(self, hard: Sequence[Project]) -> Iterator[Project]:
        """Yield each family once before any twice, with large projects between, for a run that may end at any time."""
        usual = self._limits.like_the_benchmarks()
        opening = islice(self.of(one_round(self._kind, usual, only_basic=True), usual), 3)
        small = chain(opening, self.of(one_round(self._kind, self._limits)))
        has_room = self._kind == SINGLE_MODE and (self._limits.most or 30) >= 30
        several = self.of([FAMILIES["several-in-series"]] * has_room, usual)
        for project in hard:
            for large in (islice(several, 1), [project]):
                yield from islice(small, _SMALL_PER_LARGE)
                yield from large
        yield from small

    def of(self, chosen: Iterable[Family], limits: Limits | None = None) -> Iterator[Project]:
        """Yield projects of these families in turn, until nothing new comes."""
        limits, misses = limits or self._limits, 0
        for family in cycle(chosen):
            request = Request(self._kind, limits, self._turns[family.name])
            project = self._sampler.example(projects_of(family, request))
            self._turns[family.name] += 1
            if project not in self._seen and limits.admits(project):
                self._seen.add(project)
                misses = 0
                yield project
            elif (misses := misses + 1) > _MOST_MISSES:
                return
