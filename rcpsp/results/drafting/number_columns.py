"""Whether a column of numbers holds the makespans of the instances beside them: by its heading, or else its values."""

from collections.abc import Callable, Sequence
from functools import cached_property

from rcpsp.instances.resolver import KnownInstance
from rcpsp.model.answer import Time
from rcpsp.model.errors import excerpt
from rcpsp.results.drafting.claims import ClaimColumn, free_columns
from rcpsp.results.drafting.sample import Sample, most, spread
from rcpsp.results.drafting.sets import FOLLOWS, MANY_INSTANCES, log_correlation
from rcpsp.results.grounds import BY_LABEL
from rcpsp.results.rule import Rule
from rcpsp.results.table import text_of
from rcpsp.results.values import is_no_result, is_placeholder, number_in, status_of
from rcpsp.results.vocabulary import Label, is_statistic, label_of

_MOST_WEIGHED = 500
_MOST_RUNS = 30
_FEW, _HALF, _MOST = 0.1, 0.5, 0.8
"""Shares of a column's values."""
_FOLLOWS_CLOSELY = 0.9
_CLOSE = 1.15
"""Few heuristics end further above the best known makespan."""


class NumberColumn:
    """A column of numbers in a sample."""

    def __init__(self, sample: Sample, rule: Rule, column: int, label: Label) -> None:
        self.column, self.label, self.heading = column, label, sample.heading(column)
        self.name = excerpt(self.heading or f"column {column + 1}")
        self.is_present = [cell is not None for cell in sample.cells(column)]
        self._sample, self._rule = sample, rule

    @cached_property
    def pairs(self) -> list[tuple[Time, KnownInstance]]:
        """Each value that states a result, with its instance."""
        values = zip(
            map(number_in, map(text_of, self._sample.cells(self.column))), self._sample.labels(self._rule), strict=True
        )
        stated = [(value, label) for value, label in values if value and value > 0 and not is_placeholder(value)]
        found = ((value, self._sample.instance(label, self._rule)) for value, label in spread(stated, _MOST_WEIGHED))
        return [(value, instance) for value, instance in found if instance]

    def share(self, test: Callable[[Time, KnownInstance], bool]) -> float:
        return sum(test(*pair) for pair in self.pairs) / max(len(self.pairs), 1)

    @cached_property
    def instances(self) -> int:
        return len({instance.key for _, instance in self.pairs})

    @property
    def are_many(self) -> bool:
        return self.instances >= MANY_INSTANCES

    @cached_property
    def impossible(self) -> float:
        return self.share(lambda value, instance: value < _lower(instance))

    @cached_property
    def published(self) -> float:
        return self.share(lambda value, instance: value == instance.best_known)

    @cached_property
    def are_small_fractions(self) -> bool:
        return self.share(lambda value, it: not isinstance(value, int) and 2 * value < _lower(it)) > _HALF

    def _correlation(self, known: Callable[[KnownInstance], int | None]) -> float:
        """Return that of the values that are in scale, so that one wild value has no say."""
        return log_correlation((value, known(it) or 1) for value, it in self.pairs if _is_in_scale(value, it, 3))

    @cached_property
    def could_be_makespans(self) -> bool:
        """Whether they are in scale, and rise and fall with the best known makespans or the critical paths."""
        is_constant = self.instances > 2 and len({value for value, _ in self.pairs}) == 1
        in_scale = self.share(lambda value, instance: _is_in_scale(value, instance, 2))
        if in_scale < (_HALF if self.label is Label.LOOSE else _MOST) or is_constant or self.are_small_fractions:
            return False
        correlations = map(self._correlation, (_typical, lambda instance: instance.critical_path))
        return not self.are_many or self.published >= _HALF or any(it >= FOLLOWS for it in correlations)

    @cached_property
    def _mirror_the_best_known(self) -> bool:
        """Whether they follow those closely, yet often below the critical path, as no reported lower bound does."""
        is_often_below = self.share(lambda value, it: value < (it.critical_path or 0)) > _FEW
        return self.are_many and is_often_below and self._correlation(_typical) >= _FOLLOWS_CLOSELY

    @cached_property
    def are_like_lower_bounds(self) -> bool:
        """Whether they are never above the best known, and below it more often than an exact method's slips are."""
        if self.share(lambda value, it: value >= _typical(it) + 1) or self._mirror_the_best_known:
            return False
        below = [(value, it) for value, it in self.pairs if value < _typical(it)]
        return len(below) > max(1, len(self.pairs) // 20) or any(value == it.critical_path for value, it in below)

    @cached_property
    def evidence(self) -> str | None:
        """What shows that they are makespans. A heading is believed unless the cells have the wrong type."""
        if self.label >= Label.OPTIMUM or (self.label is Label.LOOSE and self.heading and not self.pairs):
            return None if self._wrong_type else BY_LABEL
        if not self.could_be_makespans or self.are_like_lower_bounds:
            return None
        if self.are_many:
            is_shown = self.impossible <= _HALF or self._mirror_the_best_known
            return "values that rise and fall with the known makespans" if is_shown else None
        is_close = self.share(lambda value, it: _lower(it) <= value <= _CLOSE * _typical(it)) >= _HALF
        is_shown = is_close or (self.label is Label.LOOSE and not self.impossible)
        return "values close to the known makespans" if is_shown else None

    @cached_property
    def _wrong_type(self) -> str | None:
        if self.are_small_fractions:
            return "holds small fractions, so it may be run times or gaps"
        if self.label is not Label.MAKESPAN and self.share(lambda value, it: not _is_in_scale(value, it, 4)) > _HALF:
            return "is far from any makespan of these instances, so it may be another measure"
        return None

    @property
    def doubt(self) -> str | None:
        """Why they may not be makespans, if they are worth a question at all."""
        if self.label >= Label.OPTIMUM:
            return f"{self.name} {self._wrong_type}"
        if self.could_be_makespans and self.are_like_lower_bounds:
            return f"{self.name} is never above the best known makespan, so it may be a lower bound"
        is_loose = self.label is Label.LOOSE and not self.are_small_fractions
        is_worth_it = is_loose or (self.could_be_makespans and self.are_many)
        return f"nothing shows that {self.name} is a makespan" if is_worth_it else None

    @property
    def caveat(self) -> str | None:
        """Why a finding against them could only be a suspicion."""
        is_objective = self.label is Label.OBJECTIVE and not is_statistic(self.heading)
        if not is_objective or self.share(lambda value, _: not isinstance(value, int)) <= _FEW:
            return None
        return f"{self.name} has many fractions, so it may be no makespan. If it is one, give --problem standard."


def _is_in_scale(value: Time, instance: KnownInstance, factor: int) -> bool:
    return _lower(instance) <= factor * value and value <= factor * (instance.bounds.upper or 2 * _typical(instance))


def _lower(instance: KnownInstance) -> int:
    return instance.bounds.lower or instance.critical_path or 0  # an infeasible instance has no bounds


def _typical(instance: KnownInstance) -> int:
    return instance.best_known or _lower(instance)


def number_columns(sample: Sample, rule: Rule, claim_columns: Sequence[ClaimColumn]) -> list[NumberColumn]:
    """Return the columns of numbers whose headings do not say that they are something else."""
    table, taken = sample.table, {claim.column for claim in claim_columns}
    labels = {at: label_of(sample.heading(at)) for at in free_columns(sample, rule) if at not in taken}
    columns = {at: label for at, label in labels.items() if label is not None and _has_numbers(sample, at, label)}
    # Where the rows have more cells than there are headings, a heading may stand over another column.
    is_shifted = bool(table.headings) and most(len(row) > len(table.headings) for row in table.rows)
    is_one_run = table.name in ("lines", "/")
    found = []
    for column, label in columns.items():
        if (not sample.heading(column) and len(columns) <= 2) or (is_shifted and label > Label.LOOSE):
            label = Label.LOOSE
        if rule.names_instances or is_one_run or label >= Label.OBJECTIVE:
            found.append(NumberColumn(sample, rule, column, label))
    return found


def _has_numbers(sample: Sample, column: int, label: Label) -> bool:
    if sample.is_log and not any(sample.cells(column)):
        return False
    if label is Label.MAKESPAN:
        return not any(items.block or len(items.values) > _MOST_RUNS for items in sample.lists(column))
    is_numeric = sample.mostly(
        column, lambda it: number_in(it) is not None or is_no_result(it) or status_of(it) == "infeasible"
    )
    if label >= Label.OPTIMUM:
        return is_numeric or not (sample.texts(column) or sample.lists(column))
    is_an_index = column == 0 and not sample.heading(column) and bool(sample.table.headings)
    return is_numeric and not is_an_index and any((number_in(text) or 0) > 1 for text in sample.texts(column))
