"""The one form in which projects are generated, padded, related and shrunk."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from rcpsp.model.lags import Arc, Lag
from rcpsp.model.modes import Mode
from rcpsp.model.project import MODES, SINGLE_MODE, TIME_LAGS, Kind, Project
from rcpsp.testing.strategies.transforms import PSPLIB_FAN, implied_arcs, replaced, with_arcs

USUAL_MODES = 3
USUAL_RESOURCES = {SINGLE_MODE: 4, MODES: 2, TIME_LAGS: 5}
USUAL_BUDGETS = {SINGLE_MODE: 0, MODES: 2, TIME_LAGS: 0}


@dataclass(frozen=True, kw_only=True)
class Editable:
    """A project's real activities. Its dummies are added last.

    With ``has_lags`` the arcs are start-to-start lags. Otherwise they are precedences, and their gaps are 0.
    """

    modes: tuple[tuple[Mode, ...], ...]
    arcs: tuple[Arc, ...]
    capacities: tuple[int, ...]
    budgets: tuple[int, ...] = ()
    has_lags: bool = False
    dummies: Literal["linked", "unlinked", "none"] = "linked"

    @classmethod
    def plain(
        cls,
        durations: Iterable[int],
        demands: Iterable[Iterable[int]],
        capacities: Iterable[int],
        arcs: Iterable[tuple[int, int]] = (),
    ) -> Editable:
        modes = tuple((Mode(duration, tuple(needs)),) for duration, needs in zip(durations, demands, strict=True))
        return cls(modes=modes, arcs=(), capacities=tuple(capacities)).with_precedences(arcs)

    @classmethod
    def of(cls, project: Project) -> Editable:
        has_lags = TIME_LAGS in project.variants
        whole = cls(
            modes=tuple(map(project.modes_of, range(project.num_activities))),
            arcs=tuple(arc if has_lags else arc._replace(gap=0) for arc in project.arcs),
            capacities=project.capacities,
            budgets=project.budgets,
            has_lags=has_lags,
        )
        if not (project.variants or (project.has_source and project.has_sink)):
            return replace(whole, dummies="none")
        is_linked = project.variants or all(project.successors[j] for j in project.real_activities)
        return replace(whole.part(project.real_activities), dummies="linked" if is_linked else "unlinked")

    def __len__(self) -> int:
        return len(self.modes)

    @property
    def kind(self) -> Kind:
        if self.has_lags:
            return TIME_LAGS
        return MODES if self.budgets or any(len(row) > 1 for row in self.modes) else SINGLE_MODE

    @property
    def all_modes(self) -> list[Mode]:
        return [mode for row in self.modes for mode in row]

    @property
    def durations(self) -> list[int]:
        """The durations of the first modes."""
        return [row[0].duration for row in self.modes]

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return [(before, after) for before, after, _ in self.arcs]

    def needs_of(self, resource: int) -> list[int]:
        """Return the demands of the first modes."""
        return [row[0].demands[resource] for row in self.modes]

    def bare(self) -> Project:
        """Return the project without dummies. Only for precedences."""
        successors: list[list[int]] = [[] for _ in self.modes]
        for before, after in self.pairs:
            successors[before].append(after)
        if self.kind == MODES:
            return Project.from_modes(
                self.modes, successors=successors, capacities=self.capacities, budgets=self.budgets
            )
        demands = [row[0].demands for row in self.modes]
        return Project(durations=self.durations, successors=successors, demands=demands, capacities=self.capacities)

    def project(self) -> Project:
        """Return it as the benchmarks' files have it, so that it reads back the same from one."""
        count, arcs = len(self), [Arc(i + 1, j + 1, gap) for i, j, gap in self.arcs]
        if not self.has_lags:
            if self.dummies == "unlinked":
                return with_arcs(self.bare().with_dummies(), [(i, j) for i, j, _ in arcs])
            return self.bare() if self.dummies == "none" else self.bare().with_dummies()
        dummy = Mode(0, (0,) * len(self.capacities), (0,) * len(self.budgets))
        arcs += [Arc(0, j + 1, 0) for j in self._openers()]
        arcs += [Arc(j + 1, count + 1, self.modes[j][0].duration) for j in self._closers()]
        widest = {(i, j): gap for i, j, gap in sorted(arcs)}
        return Project.from_modes(
            [(dummy,), *self.modes, (dummy,)],
            capacities=self.capacities,
            budgets=self.budgets,
            lags=[Lag(i, j, gap) for (i, j), gap in widest.items()],
            source_at_zero=True,
            activity_names=range(count + 2),
        )

    def _openers(self) -> list[int]:
        """Return the activities that no other starts before."""
        delayed = {j for i, j, gap in self.arcs if not self.has_lags or (i < j and gap >= 0)}
        return [j for j in range(len(self)) if j not in delayed]

    def _closers(self) -> list[int]:
        """Return the activities that no other ends after."""
        p = self.durations
        outlasted = {i for i, j, gap in self.arcs if not self.has_lags or (i < j and gap + p[j] >= p[i])}
        return [j for j in range(len(p)) if j not in outlasted]

    def part(self, kept: Sequence[int]) -> Editable:
        """Return just these activities, in this order, with the arcs between them."""
        position = {activity: index for index, activity in enumerate(kept)}
        arcs = (Arc(position[i], position[j], gap) for i, j, gap in self.arcs if i in position and j in position)
        return replace(self, modes=tuple(self.modes[activity] for activity in kept), arcs=tuple(arcs))

    def with_precedences(self, pairs: Iterable[tuple[int, int]]) -> Editable:
        return replace(self, arcs=tuple(Arc(before, after, 0) for before, after in dict.fromkeys(pairs)))

    def without_implied_arcs(self) -> Editable:
        implied = () if self.has_lags or len(self.arcs) < 3 else implied_arcs(self.bare())
        return self.with_precedences(pair for pair in self.pairs if pair not in implied) if implied else self

    def in_ascending_order(self) -> Editable:
        is_ascending = self.has_lags or all(before < after for before, after in self.pairs)
        return self if is_ascending else self.part(self.bare().topological_order)

    def mirrored(self) -> Editable:
        """Return it with time running backwards, and the numbering too, so that an ascending one stays so."""
        p = self.durations
        arcs = tuple(Arc(j, i, gap + p[j] - p[i] if self.has_lags else 0) for i, j, gap in self.arcs)
        return replace(self, arcs=arcs).part(range(len(p))[::-1])

    def narrowed(self) -> Editable:
        """Return it no wider than PSPLIB after the source and before the sink, if its arcs ascend."""
        if self.has_lags or self.in_ascending_order() is not self:
            return self
        narrow = self
        for _ in range(2):
            openers = narrow._openers()
            extra = [(openers[index % PSPLIB_FAN], j) for index, j in enumerate(openers[PSPLIB_FAN:])]
            narrow = narrow.with_precedences([*narrow.pairs, *extra]).mirrored()
        return narrow.without_implied_arcs()

    def beside(self, other: Editable) -> Editable:
        """Return both in one project, with this one's resources."""
        shifted = (Arc(i + len(self), j + len(self), gap) for i, j, gap in other.arcs)
        return replace(self, modes=self.modes + other.modes, arcs=(*self.arcs, *shifted))

    def followed_by(self, other: Editable) -> Editable:
        """Return both in one project, in which the other's activities begin once all of these have ended."""
        gaps = {i: self.modes[i][0].duration if self.has_lags else 0 for i in self._closers()}
        links = [Arc(i, len(self) + j, gap) for i, gap in gaps.items() for j in other._openers()]
        both = self.beside(other)
        return replace(both, arcs=(*both.arcs, *links))

    def with_each_mode(self, change: Callable[[Mode], Mode]) -> Editable:
        return replace(self, modes=tuple(tuple(map(change, row)) for row in self.modes))

    def with_each_duration(self, change: Callable[[int], int]) -> Editable:
        return self.with_each_mode(lambda mode: mode._replace(duration=change(mode.duration)))

    def with_modes_of(self, activity: int, modes: Iterable[Mode]) -> Editable:
        return replace(self, modes=tuple(replaced(self.modes, activity, tuple(modes))))

    def with_duration(self, activity: int, duration: int) -> Editable:
        """Return it with that duration in the activity's first mode."""
        first, *others = self.modes[activity]
        return self.with_modes_of(activity, [first._replace(duration=duration), *others])

    def with_time_scaled(self, factor: int) -> Editable:
        slower = self.with_each_duration(lambda duration: factor * duration)
        return replace(slower, arcs=tuple(arc._replace(gap=factor * arc.gap) for arc in self.arcs))

    def with_amounts_scaled(self, factor: int) -> Editable:
        def scaled(amounts: Sequence[int]) -> tuple[int, ...]:
            return tuple(factor * amount for amount in amounts)

        larger = self.with_each_mode(lambda mode: Mode(mode.duration, scaled(mode.demands), scaled(mode.consumption)))
        return replace(larger, capacities=scaled(self.capacities), budgets=scaled(self.budgets))

    def with_resource(self, resource: int, needs: Iterable[int], capacity: int) -> Editable:
        """Return it with one resource replaced in all modes, or added if it is one past the last."""
        modes = tuple(
            tuple(mode._replace(demands=tuple(replaced(mode.demands, resource, need))) for mode in row)
            for row, need in zip(self.modes, needs, strict=True)
        )
        return replace(self, modes=modes, capacities=tuple(replaced(self.capacities, resource, capacity)))

    def with_resources(self, capacities: Sequence[int | None], budgets: Sequence[int | None] | None = None) -> Editable:
        """Return it with those of these indices. None is a new one that nothing uses."""

        def picked(amounts: Sequence[int], kept: Sequence[int | None] | None, new: int) -> tuple[int, ...]:
            return tuple(amounts if kept is None else (new if index is None else amounts[index] for index in kept))

        narrowed = self.with_each_mode(
            lambda mode: Mode(mode.duration, picked(mode.demands, capacities, 0), picked(mode.consumption, budgets, 0))
        )
        return replace(
            narrowed, capacities=picked(self.capacities, capacities, 1), budgets=picked(self.budgets, budgets, 1)
        )

    def with_usual_modes(self, kind: Kind) -> Editable:
        """Return the project with PSPLIB's number of modes. An activity with too few repeats its last."""
        count = USUAL_MODES if kind == MODES else 1
        return replace(self, modes=tuple((*row, *row[-1:] * count)[:count] for row in self.modes))
