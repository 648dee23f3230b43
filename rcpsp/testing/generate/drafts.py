"""A multi-mode or time-lag project without its dummies, in a form that is easy to edit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rcpsp.model.lags import Arc, Lag
from rcpsp.model.modes import Mode
from rcpsp.model.project import TIME_LAGS, Project

USUAL_MODES = 3
USUAL_BUDGETS = 2


class ResourceCounts(NamedTuple):
    capacities: int
    budgets: int


def usual_resources(*, has_lags: bool) -> ResourceCounts:
    """As in ProGen/max's sets, or else in PSPLIB's multi-mode ones."""
    return ResourceCounts(capacities=5, budgets=0) if has_lags else ResourceCounts(capacities=2, budgets=USUAL_BUDGETS)


@dataclass(frozen=True, kw_only=True)
class Draft:
    """With ``has_lags`` the arcs are start-to-start lags. Otherwise they are precedences, and their gaps are 0."""

    modes: tuple[tuple[Mode, ...], ...]
    arcs: tuple[Arc, ...]
    capacities: tuple[int, ...]
    budgets: tuple[int, ...] = ()
    has_lags: bool = False

    @classmethod
    def of(cls, project: Project) -> Draft:
        has_lags = TIME_LAGS in project.variants
        whole = cls(
            modes=tuple(map(project.modes_of, range(project.num_activities))),
            arcs=tuple(arc if has_lags else arc._replace(gap=0) for arc in project.arcs),
            capacities=project.capacities,
            budgets=project.budgets,
            has_lags=has_lags,
        )
        return whole.part(project.real_activities)

    @property
    def all_modes(self) -> list[Mode]:
        return [mode for row in self.modes for mode in row]

    def project(self) -> Project:
        """As the benchmarks' files have it, so that it reads back the same from one."""
        count, arcs = len(self.modes), [Arc(i + 1, j + 1, gap) for i, j, gap in self.arcs]
        if not self.has_lags:
            successors = [[j for i, j, _ in self.arcs if i == activity] for activity in range(count)]
            bare = Project.from_modes(
                self.modes, successors=successors, capacities=self.capacities, budgets=self.budgets
            )
            return bare.with_dummies()
        dummy = Mode(0, (0,) * len(self.capacities), (0,) * len(self.budgets))
        modes = [(dummy,), *self.modes, (dummy,)]
        arcs += [Arc(0, j + 1, 0) for j in self._openers()]
        arcs += [Arc(j + 1, count + 1, self.modes[j][0].duration) for j in self._closers()]
        widest = {(i, j): gap for i, j, gap in sorted(arcs)}
        return Project.from_modes(
            modes,
            capacities=self.capacities,
            budgets=self.budgets,
            lags=[Lag(i, j, gap) for (i, j), gap in widest.items()],
            source_at_zero=True,
            activity_names=range(count + 2),
        )

    def _openers(self) -> list[int]:
        """Every other activity starts no earlier than one of these."""
        delayed = {j for i, j, gap in self.arcs if not self.has_lags or (i < j and gap >= 0)}
        return [j for j in range(len(self.modes)) if j not in delayed]

    def _closers(self) -> list[int]:
        """Every other activity ends no later than one of these."""
        p = [row[0].duration for row in self.modes]
        outlasted = {i for i, j, gap in self.arcs if not self.has_lags or (i < j and gap + p[j] >= p[i])}
        return [j for j in range(len(p)) if j not in outlasted]

    def part(self, kept: Sequence[int]) -> Draft:
        """Just these activities, in this order, with the arcs between them."""
        position = {activity: index for index, activity in enumerate(kept)}
        arcs = (Arc(position[i], position[j], gap) for i, j, gap in self.arcs if i in position and j in position)
        return replace(self, modes=tuple(self.modes[activity] for activity in kept), arcs=tuple(arcs))

    def with_each_mode(self, change: Callable[[Mode], Mode]) -> Draft:
        return replace(self, modes=tuple(tuple(map(change, row)) for row in self.modes))

    def with_time_scaled(self, factor: int) -> Draft:
        slower = self.with_each_mode(lambda mode: mode._replace(duration=factor * mode.duration))
        return replace(slower, arcs=tuple(arc._replace(gap=factor * arc.gap) for arc in self.arcs))

    def with_amounts_scaled(self, factor: int) -> Draft:
        def scaled(amounts: Sequence[int]) -> tuple[int, ...]:
            return tuple(factor * amount for amount in amounts)

        larger = self.with_each_mode(lambda mode: Mode(mode.duration, scaled(mode.demands), scaled(mode.consumption)))
        return replace(larger, capacities=scaled(self.capacities), budgets=scaled(self.budgets))

    def with_modes_of(self, activity: int, modes: Iterable[Mode]) -> Draft:
        return replace(self, modes=(*self.modes[:activity], tuple(modes), *self.modes[activity + 1 :]))

    def with_resources(self, capacities: Sequence[int | None], budgets: Sequence[int | None]) -> Draft:
        """Those with these indices. None is a new one that nothing uses."""

        def picked(amounts: Sequence[int], kept: Sequence[int | None], new: int) -> tuple[int, ...]:
            return tuple(new if index is None else amounts[index] for index in kept)

        narrowed = self.with_each_mode(
            lambda mode: Mode(mode.duration, picked(mode.demands, capacities, 0), picked(mode.consumption, budgets, 0))
        )
        return replace(
            narrowed, capacities=picked(self.capacities, capacities, 1), budgets=picked(self.budgets, budgets, 1)
        )

    def with_usual_resources(self) -> Draft:
        def kept(count: int, wanted: int) -> list[int | None]:
            return [index if index < count else None for index in range(wanted)]

        usual = usual_resources(has_lags=self.has_lags)
        return self.with_resources(kept(len(self.capacities), usual.capacities), kept(len(self.budgets), usual.budgets))

    def with_usual_modes(self) -> Draft:
        """An activity with too few repeats its last."""
        count = 1 if self.has_lags else USUAL_MODES
        return replace(self, modes=tuple((*row, *row[-1:] * count)[:count] for row in self.modes))

    def followed_by(self, other: Draft) -> Draft:
        """The other's activities begin once all of these have ended. The resources are this one's."""
        count = len(self.modes)
        gaps = {i: self.modes[i][0].duration if self.has_lags else 0 for i in self._closers()}
        links = [Arc(i, count + j, gap) for i, gap in gaps.items() for j in other._openers()]
        shifted = (Arc(i + count, j + count, gap) for i, j, gap in other.arcs)
        return replace(self, modes=self.modes + other.modes, arcs=(*self.arcs, *links, *shifted))
