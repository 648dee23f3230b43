"""Whether a column of numbers holds the makespans of the instances beside them, by its heading and its values."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from rcpsp.instances.known import KnownInstance
from rcpsp.model.answer import Time
from rcpsp.model.errors import excerpt
from rcpsp.results.grounds import BY_FLAG, BY_LABEL, Grounds, guessed, shown
from rcpsp.results.record import Column
from rcpsp.results.vocabulary import Label

MANY_INSTANCES = 8
"""From so many on, values can be seen to rise and fall with the instances."""

_MOST_FIGURES = 2500


class Figure(NamedTuple):
    """``typical`` is the best known makespan, or else the lower bound."""

    value: Time
    lower: int
    typical: int
    upper: int
    critical_path: int
    key: str

    @classmethod
    def of(cls, value: Time, instance: KnownInstance) -> Figure:
        bounds = instance.bounds
        lower = bounds.lower or instance.critical_path or 0  # an infeasible instance has no bounds
        typical = instance.best_known or lower
        return cls(value, lower, typical, bounds.upper or 2 * typical, instance.critical_path or 0, instance.key)


class Figures:
    def __init__(self, figures: Sequence[Figure]) -> None:
        self._all = figures[:: len(figures) // _MOST_FIGURES | 1]
        self.instances = len({figure.key for figure in self._all})
        self.are_many = self.instances >= MANY_INSTANCES

    def share(self, test: Callable[[Figure], bool]) -> float:
        return sum(map(test, self._all)) / max(len(self._all), 1)

    def share_within(self, factor: int) -> float:
        return self.share(
            lambda figure: figure.lower <= factor * figure.value and figure.value <= factor * figure.upper
        )

    @cached_property
    def impossible(self) -> float:
        return self.share(lambda figure: figure.value < figure.lower)

    @cached_property
    def published(self) -> float:
        return self.share(lambda figure: figure.value == figure.typical)

    @cached_property
    def is_constant(self) -> bool:
        return self.instances > 2 and len({figure.value for figure in self._all}) == 1

    @cached_property
    def are_run_times(self) -> bool:
        return self.share(lambda figure: not isinstance(figure.value, int) and 2 * figure.value < figure.lower) > 0.5

    @cached_property
    def follow_the_instances(self) -> bool:
        """They rise and fall with the best known makespans, or as from a solver that forgets the resources."""
        return max(self._correlation("typical"), self._correlation("critical_path")) >= 0.5 or self.published >= 0.5

    def _correlation(self, field: str) -> float:
        pairs = [(figure.value, getattr(figure, field) or 1) for figure in self._all if figure.value > 0]
        return log_correlation(pairs)

    @cached_property
    def are_relaxations(self) -> bool:
        """Like lower bounds, and many of them the critical path itself or a fraction."""
        is_typical = self.share(
            lambda figure: figure.value == figure.critical_path or not isinstance(figure.value, int)
        )
        return self.are_like_lower_bounds and is_typical >= 0.5

    @cached_property
    def mirror_the_best_known(self) -> bool:
        """Closely, and often below the critical path, which no lower bound that anybody reports is."""
        is_often_below = self.share(lambda figure: figure.value < figure.critical_path) > 0.1
        return self.are_many and is_often_below and self._correlation("typical") >= 0.9

    @cached_property
    def are_like_lower_bounds(self) -> bool:
        """Never above the best known, and below it more often than an exact method's slips would be."""
        if self.share(lambda figure: figure.value >= figure.typical + 1) or self.mirror_the_best_known:
            return False
        below = [figure for figure in self._all if figure.value < figure.typical]
        is_often = len(below) > max(1, len(self._all) // 20)
        return is_often or any(figure.value == figure.critical_path for figure in below)


def log_correlation(pairs: Sequence[tuple[Time, int]]) -> float:
    """Of positive makespans with known figures. It is 0 if they are too few, or all the same."""
    from statistics import StatisticsError, correlation

    try:
        return correlation([math.log(value) for value, _ in pairs], [math.log(known) for _, known in pairs])
    except StatisticsError:
        return 0


def grounds_for(column: Column, figures: Figures, *, beside_reference: bool = False) -> Grounds | None:
    """None if nothing says that these are makespans. What stands beside published ones most likely is."""
    name = excerpt(column.name) if column.name and not column.name.isdecimal() else "its figure"
    remedy = f"If it is the makespan, give {column.flag or '--columns makespan=makespan'}"
    if column.label is Label.TOLD:
        return BY_FLAG
    if not figures.instances:
        return BY_LABEL if column.label >= Label.LOOSE else None
    if column.label >= Label.OPTIMUM:
        doubt = _doubt_about_labelled(column, figures)
        return guessed(f"{name} {doubt}", remedy) if doubt else BY_LABEL
    is_in_scale = (
        figures.share_within(2) >= (0.5 if column.label is Label.LOOSE else 0.8)
        and not figures.is_constant
        and not figures.are_run_times
    )
    could_be = is_in_scale and (figures.follow_the_instances or not figures.are_many)
    if could_be and figures.are_like_lower_bounds:
        return guessed(f"{name} is never above the best known makespan, so it may be a lower bound", remedy)
    if could_be and (why := _why_makespans(column, figures)):
        return shown(why)
    if (could_be and (figures.are_many or beside_reference)) or (
        column.label is Label.LOOSE and not figures.are_run_times
    ):
        return guessed(f"nothing shows that {name} is a makespan", remedy)
    return None


def _doubt_about_labelled(column: Column, figures: Figures) -> str | None:
    """A heading is believed until the values as a whole contradict it. Wrong values do not: they still follow."""
    is_makespan = column.label is Label.MAKESPAN
    if figures.are_run_times:
        return "holds small fractions, so it may be run times or gaps"
    if figures.share(lambda figure: figure.value > 20 * figure.upper) > 0.5 or (
        not is_makespan and figures.share_within(4) < 0.5
    ):
        return "is far from any makespan of these instances, so it may be another measure"
    is_suspect = figures.impossible > 0.2 or not is_makespan
    if figures.are_many and is_suspect and not (figures.follow_the_instances or figures.is_constant):
        return "does not rise and fall with these instances, so it may be about others of the same names"
    return None


def _why_makespans(column: Column, figures: Figures) -> str | None:
    if figures.are_many:
        is_shown = figures.impossible <= 0.5 or figures.mirror_the_best_known
        return "values that rise and fall with the known makespans" if is_shown else None
    near = figures.share(lambda figure: figure.lower <= figure.value <= 1.15 * figure.typical)
    if near >= 0.5 or (column.label is Label.LOOSE and not figures.impossible):
        return "values close to the known makespans"
    return None
