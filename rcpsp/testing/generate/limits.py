"""Which projects a solver may be given."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rcpsp.instances.project_files import formats_for, usual_format
from rcpsp.model.project import MODES, TIME_LAGS, Project
from rcpsp.testing.generate.features import FEATURES, UNUSUAL
from rcpsp.testing.generate.transforms import unordered_pairs

PLAIN = "plain"
"""The kind of project that has neither modes nor time lags."""
KIND_OF_NAME = {"modes": MODES, "time-lags": TIME_LAGS}


class Shape(NamedTuple):
    activities: int
    kind: str = PLAIN
    format: str = "sm"


SHAPE_OF_SET = {
    **{f"j{size}": Shape(size) for size in (30, 60, 90, 120)},
    **{f"j{size}.mm": Shape(size, MODES, "mm") for size in (10, 12, 14, 16, 18, 20, 30)},
    **{f"mmlib{size}": Shape(size, MODES, "mmlib") for size in (50, 100)},
    **{f"sm_j{size}": Shape(size, TIME_LAGS, "sch") for size in (10, 20, 30)},
    **{f"ubo{size}": Shape(size, TIME_LAGS, "sch") for size in (10, 20, 50, 100, 200)},
}
_CHANGE_THE_DIMENSIONS = {"few-resources", "many-resources", "no-resources", "no-activities", "no-dummies"}
_CHANGE_THE_DIMENSIONS |= {"other-resources", "uneven-modes"}
# Seven activities without arcs, whose orders can still be enumerated.
_MOST_UNORDERED_PAIRS = 21
_MOST_ENUMERATED_WITH_VARIANTS = 7
_LEAST_OF_A_LARGE_ONE = 25


@dataclass(frozen=True, kw_only=True)
class Limits:
    """``least`` and ``most`` count real activities."""

    features: frozenset[str]
    least: int | None = None
    most: int | None = None
    kinds: tuple[str, ...] = (PLAIN,)

    @classmethod
    def of(
        cls,
        *,
        least: int | None = None,
        most: int | None = None,
        like: str | None = None,
        also: Sequence[str] = (),
        without: Sequence[str] = (),
        format: str = "json",
    ) -> Limits:
        names = [*FEATURES, *KIND_OF_NAME, PLAIN]
        if unknown := {*without, *also}.difference(names, ["all"]):
            raise ValueError(f"unknown feature {', '.join(sorted(unknown))}: use {', '.join(names)} or all")
        if least and most and least > most:
            raise ValueError(f"min_activities is {least}, which is above max_activities, {most}")
        features = {name for name, feature in FEATURES.items() if feature.by_default}
        if like or "all" in without:
            features = {name for name in features if FEATURES[name].in_psplib}
        if like and "all" not in without:
            features.add("bottleneck")  # padding with one chain, which even an exhaustive solver gets through
        for name in FEATURES if "all" in also else FEATURES.keys() & also:
            features |= {name, *FEATURES[name].brings}
        kinds = _kinds(like, also, without, format)
        limits = cls(features=frozenset(features.difference(without)), least=least, most=most, kinds=kinds)
        return limits._like(like, also) if like else limits

    def _like(self, name: str, also: Sequence[str]) -> Limits:
        size = _shape_of(name).activities
        if not (self.least or 0) <= size <= (self.most or size):
            raise ValueError(f"a project like {name} has {size} activities: leave out the other limit on their number")
        if changing := _CHANGE_THE_DIMENSIONS.intersection(also):
            raise ValueError(f"no project like {name} has the feature {min(changing)}: leave out one of the two")
        return replace(self.without(_CHANGE_THE_DIMENSIONS), least=size, most=size)

    def without(self, features: Collection[str]) -> Limits:
        return replace(self, features=self.features.difference(features))

    def has_room_for(self, count: int) -> bool:
        return (self.least or 0) <= count and (self.most is None or count <= self.most)

    def like_the_benchmarks(self) -> Limits:
        return self.without([name for name in UNUSUAL if not FEATURES[name].in_psplib])

    def only(self, kind: str) -> Limits:
        return replace(self, kinds=(kind,))

    @property
    def possible_features(self) -> list[str]:
        """Those that projects of these kinds can have."""
        of_one_kind = {"uneven-modes": MODES, "unusable-mode": MODES, "lag-cycle": TIME_LAGS}
        return [
            name
            for name, feature in FEATURES.items()
            if any(
                feature.in_plain if kind == PLAIN else feature.in_variants and of_one_kind.get(name, kind) == kind
                for kind in self.kinds
            )
        ]

    def excluded(self, project: Project) -> list[str]:
        if unasked := [kind for kind in project.variants or [PLAIN] if kind not in self.kinds]:
            return unasked
        return [name for name, feature in FEATURES.items() if name not in self.features and feature.is_in(project)]

    def admits(self, project: Project) -> bool:
        return self.has_room_for(len(project.real_activities)) and not self.excluded(project)

    def is_demanding(self, project: Project) -> bool:
        """Whether a correct solver may need hours for it, so that a time-out is no fault."""
        if project.variants:
            return len(project.real_activities) > _MOST_ENUMERATED_WITH_VARIANTS
        is_large = self.least is not None or len(project.real_activities) >= _LEAST_OF_A_LARGE_ONE
        return is_large and len(unordered_pairs(project)) > _MOST_UNORDERED_PAIRS


def format_for(like: str | None, also: Sequence[str]) -> str:
    """The one that a program reads if nobody says."""
    if like:
        return _shape_of(like).format
    asked = [kind for name, kind in KIND_OF_NAME.items() if name in also]
    return usual_format(asked) if len(asked) < len(KIND_OF_NAME) else "json"


def _shape_of(like: str) -> Shape:
    if like.lower() not in SHAPE_OF_SET:
        raise ValueError(f"like is {like!r}: use one of {', '.join(SHAPE_OF_SET)}")
    return SHAPE_OF_SET[like.lower()]


def _kinds(like: str | None, also: Sequence[str], without: Sequence[str], format: str) -> tuple[str, ...]:
    """A variant only if it is asked for by name. One who reads a variant's own format then expects nothing else."""
    kinds = [kind for name, kind in KIND_OF_NAME.items() if name in also and name not in without]
    if like:
        if other := set(kinds) - {_shape_of(like).kind}:
            raise ValueError(f"no project like {like} has {min(other)}: name a set that has them")
        kinds = [_shape_of(like).kind]
    elif PLAIN not in without and (format == "json" or not kinds):
        kinds.append(PLAIN)
    if not kinds:
        raise ValueError("without plain projects, none is left: ask for modes or time-lags too")
    if format not in (able := formats_for(set(kinds) - {PLAIN})):
        raise ValueError(f"the format {format} cannot hold {' and '.join(kinds)}: use {', '.join(able)}")
    return tuple(kinds)
