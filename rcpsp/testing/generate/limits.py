"""Which projects a solver may be given."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from rcpsp.model.project import Project
from rcpsp.testing.generate.features import FEATURES
from rcpsp.testing.generate.transforms import unordered_pairs

SIZE_OF_SET = {"j30": 30, "j60": 60, "j90": 90, "j120": 120}
_CHANGE_THE_DIMENSIONS = {"few-resources", "many-resources", "no-resources", "no-activities", "no-dummies"}
# Seven activities without arcs, whose orders can still be enumerated.
_MOST_UNORDERED_PAIRS = 21


@dataclass(frozen=True, kw_only=True)
class Limits:
    """``least`` and ``most`` count real activities."""

    features: frozenset[str]
    least: int | None = None
    most: int | None = None

    @classmethod
    def of(
        cls,
        *,
        least: int | None = None,
        most: int | None = None,
        like: str | None = None,
        also: Sequence[str] = (),
        without: Sequence[str] = (),
    ) -> Limits:
        if unknown := {*without, *also}.difference(FEATURES, ["all"]):
            raise ValueError(f"unknown feature {', '.join(sorted(unknown))}: use {', '.join(FEATURES)} or all")
        if least and most and least > most:
            raise ValueError(f"min_activities is {least}, which is above max_activities, {most}")
        features = {name for name, feature in FEATURES.items() if feature.by_default}
        if like or "all" in without:
            features = {name for name in features if FEATURES[name].in_psplib}
        if like and "all" not in without:
            features.add("bottleneck")  # padding with one chain, which even an exhaustive solver gets through
        for name in FEATURES if "all" in also else also:
            features |= {name, *FEATURES[name].brings}
        limits = cls(features=frozenset(features.difference(without)), least=least, most=most)
        return limits._like(like, also) if like else limits

    def _like(self, name: str, also: Sequence[str]) -> Limits:
        size = SIZE_OF_SET.get(name.lower())
        if size is None:
            raise ValueError(f"like is {name!r}: use one of {', '.join(SIZE_OF_SET)}")
        if not (self.least or 0) <= size <= (self.most or size):
            raise ValueError(f"a project like {name} has {size} activities: leave out the other limit on their number")
        if changing := _CHANGE_THE_DIMENSIONS.intersection(also):
            raise ValueError(f"no project like {name} has the feature {min(changing)}: leave out one of the two")
        return replace(self.without(_CHANGE_THE_DIMENSIONS), least=size, most=size)

    def without(self, features: Collection[str]) -> Limits:
        return replace(self, features=self.features.difference(features))

    def has_room_for(self, count: int) -> bool:
        return (self.least or 0) <= count and (self.most is None or count <= self.most)

    def excluded(self, project: Project) -> list[str]:
        return [name for name, feature in FEATURES.items() if name not in self.features and feature.is_in(project)]

    def admits(self, project: Project) -> bool:
        return self.has_room_for(len(project.real_activities)) and not self.excluded(project)

    def is_demanding(self, project: Project) -> bool:
        """Whether a correct solver may need hours for it, so that a time-out is no fault."""
        is_large = self.least is not None or len(project.real_activities) >= SIZE_OF_SET["j30"] - 5
        return is_large and len(unordered_pairs(project)) > _MOST_UNORDERED_PAIRS
