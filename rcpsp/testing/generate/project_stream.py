"""The projects that a foreign solver gets: first what every PSPLIB solver expects, then ever wider.

Hypothesis draws the raw material. The families bend it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce
from itertools import cycle, islice
from random import Random

from rcpsp.model.project import Project
from rcpsp.testing.generate import transforms
from rcpsp.testing.generate.features import FEATURES, PSPLIB_AMOUNT, PSPLIB_FAN, PSPLIB_RESOURCES, features_of
from rcpsp.testing.generate.project_shapes import USUAL_SIZE, Families
from rcpsp.testing.generate.sampling import sample
from rcpsp.testing.generate.strategies import projects
from rcpsp.testing.generate.transforms import arcs_of, with_arcs

_MOST_DRAWN = 2000
_ORDINARY = (
    "as_drawn",
    "gaps",
    "one_scarce_resource",
    "conflicts_of_several",
    "hard",
    "idling",
    "gaps",
    "ties",
    "staggered",
    "hard",
)
_MIXABLE = ("few_resources", "zero_capacity", "shuffled")


def _narrowed(project: Project) -> Project:
    """No implied arcs, and at most three activities after the source and three before the sink."""
    for _ in range(2):
        openers = [j for j, before in enumerate(project.predecessors) if not before]
        extra = [(openers[index % PSPLIB_FAN], j) for index, j in enumerate(openers[PSPLIB_FAN:])]
        project = transforms.mirrored(with_arcs(project, [*arcs_of(project), *extra]))
    return transforms.without_implied_arcs(project)


def _finished(project: Project, family: str, allowed: set[str], *, strictly: bool) -> Project:
    if family != "implied_arcs":
        project = transforms.without_implied_arcs(project)
    if strictly or "wide-fan" not in allowed:
        project = _narrowed(project) if transforms.in_ascending_order(project) is project else project
    if family == "loose_ends":
        return transforms.between_unlinked_dummies(project)
    return project if family == "no_dummies" else project.with_dummies()


def candidates(
    count: int, seed: int, most: int | None, allowed: set[str], admits: Callable[[Project], bool]
) -> Iterator[Project]:
    """Up to ``count`` different projects. The first quarter has no unusual feature."""
    size = min(most or USUAL_SIZE, USUAL_SIZE)
    four = {"min_resources": PSPLIB_RESOURCES, "max_resources": PSPLIB_RESOURCES}
    amounts = {"max_duration": PSPLIB_AMOUNT, "max_capacity": PSPLIB_AMOUNT}
    strategy = projects(min_activities=min(size, 2), max_activities=size, dummies=False, **four, **amounts)  # type: ignore[arg-type]
    random = Random(seed)
    drawn = sample(strategy, min(count, _MOST_DRAWN), seed)
    random.shuffle(drawn)
    families = Families(random, most)
    wider = [name.replace("-", "_") for name in FEATURES if name in allowed]
    mixable = [name for name in _MIXABLE if name in wider]
    turns = cycle([*wider, "larger", "long_chain", "long_durations", "shuffled_zeros", *_ORDINARY])
    ordinary_turns, seen = cycle(_ORDINARY), set[Project]()
    for raw in islice(cycle(drawn), 20 * count + 100):
        is_early = len(seen) < count // 4
        family = next(ordinary_turns if is_early else turns)
        mixed = random.sample(mixable, 1) if mixable and len(seen) > count // 2 and random.random() < 0.3 else []
        steps = [getattr(families, name, families.as_drawn) for name in (family, *mixed)]
        bent = reduce(
            lambda project, step: step(project) if project.durations and project.capacities else project, steps, raw
        )
        project = _finished(bent, family, allowed, strictly=is_early)
        if project not in seen and admits(project) and not (is_early and features_of(project)):
            seen.add(project)
            yield project
            if len(seen) == count:
                return
