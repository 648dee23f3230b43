"""Which projects a solver may be given."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rcpsp.golden.catalogue import SETS, InstanceSet
from rcpsp.instances.project_files import formats_for, usual_format
from rcpsp.model.project import MODES, SINGLE_MODE, TIME_LAGS, Kind, Project
from rcpsp.testing.strategies.features import FEATURES, UNUSUAL
from rcpsp.testing.strategies.transforms import unordered_pairs

KIND_OF_NAME = {"modes": MODES, "time-lags": TIME_LAGS}
_VARIANT_OF_FORMAT = {"mm": "modes", "mmlib": "modes", "sch": "time-lags"}
# The sets of one size, and with the numbers of resources and modes that we generate.
_IMITATED = re.compile(r"j\d+|j\d+\.mm|MMLIB\d+|sm_j\d+|ubo[125]0|ubo[12]00")


class Shape(NamedTuple):
    activities: int
    kind: Kind
    format: str

    @classmethod
    def of(cls, published: InstanceSet) -> Shape:
        format = "mmlib" if published.name.startswith("MMLIB") else published.suffix.removeprefix(".")
        return cls(max(published.sizes), published.kind, format)


SHAPE_OF_SET = {name.lower(): Shape.of(published) for name, published in SETS.items() if _IMITATED.fullmatch(name)}
_CHANGE_THE_DIMENSIONS = {"few-resources", "many-resources", "no-resources", "no-activities", "no-dummies"}
_CHANGE_THE_DIMENSIONS |= {"other-resources", "uneven-modes"}
# Seven activities without arcs, whose orders can still be enumerated.
_MOST_UNORDERED_PAIRS = 21
_MOST_ENUMERATED_WITH_VARIANTS = 7
_LEAST_OF_A_LARGE_ONE = 25


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The projects that a solver may get. ``least`` and ``most`` count real activities."""

    features: frozenset[str]
    least: int | None = None
    most: int | None = None
    kinds: tuple[Kind, ...] = (SINGLE_MODE,)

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
        names = [*FEATURES, *KIND_OF_NAME, SINGLE_MODE]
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

    @property
    def possible_features(self) -> list[str]:
        """The features that projects of these kinds can have."""
        return [name for name, feature in FEATURES.items() if any(map(feature.can_occur_in, self.kinds))]

    def excluded(self, project: Project) -> Sequence[str]:
        if unasked := [kind for kind in project.variants or [SINGLE_MODE] if kind not in self.kinds]:
            return unasked
        return [name for name, feature in FEATURES.items() if name not in self.features and feature.is_in(project)]

    def admits(self, project: Project) -> bool:
        return self.has_room_for(len(project.real_activities)) and not self.excluded(project)

    def is_demanding(self, project: Project) -> bool:
        """Return whether a correct solver may need hours for it, so that a time-out is no fault."""
        if takes_long(project):
            return True
        if project.variants:
            return len(project.real_activities) > _MOST_ENUMERATED_WITH_VARIANTS
        is_large = self.least is not None or len(project.real_activities) >= _LEAST_OF_A_LARGE_ONE
        return is_large and len(unordered_pairs(project)) > _MOST_UNORDERED_PAIRS


def takes_long(project: Project) -> bool:
    """Say whether its durations are too long for a solver that steps through every period."""
    return FEATURES["near-ties"].is_in(project) or FEATURES["long-horizon"].is_in(project)


def format_for(like: str | None, also: Sequence[str]) -> str:
    """Return the format that a program reads if nobody says."""
    if like:
        return _shape_of(like).format
    asked = [kind for name, kind in KIND_OF_NAME.items() if name in also]
    return usual_format(asked) if len(asked) < len(KIND_OF_NAME) else "json"


def _shape_of(like: str) -> Shape:
    if like.lower() not in SHAPE_OF_SET:
        raise ValueError(f"like is {like!r}: use one of {', '.join(SHAPE_OF_SET)}")
    return SHAPE_OF_SET[like.lower()]


def _kinds(like: str | None, also: Sequence[str], without: Sequence[str], format: str) -> tuple[Kind, ...]:
    """Return the kinds asked for, by name or by a variant's own format. Its readers expect nothing else."""
    if format in _VARIANT_OF_FORMAT and not like and KIND_OF_NAME.keys().isdisjoint(also):
        also = [_VARIANT_OF_FORMAT[format]]
    kinds = [kind for name, kind in KIND_OF_NAME.items() if name in also and name not in without]
    if like:
        if other := set(kinds) - {_shape_of(like).kind}:
            raise ValueError(f"no project like {like} has {min(other)}: name a set that has them")
        kinds = [_shape_of(like).kind]
    elif SINGLE_MODE not in without and (format == "json" or not kinds):
        kinds.append(SINGLE_MODE)
    if not kinds:
        raise ValueError("without plain projects, none is left: ask for modes or time-lags too")
    if format not in (able := formats_for(set(kinds) - {SINGLE_MODE})):
        raise ValueError(f"the format {format} cannot hold {' and '.join(kinds)}: use {', '.join(able)}")
    return tuple(kinds)
