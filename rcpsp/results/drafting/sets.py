"""Which set a family's names belong to. j301_1 is in three sets, pat1 in six folders, and psp1 in eight sets."""

import math
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from rcpsp.golden.bounds import GoldenRow
from rcpsp.golden.catalogue import PSPLIB, SETS
from rcpsp.golden.names import (
    family_of,
    is_distinctive,
    is_spoken_of,
    narrowed,
    rows_in_given_sets,
    rows_named,
    siblings_named,
)
from rcpsp.model.answer import Time
from rcpsp.model.project import MODES
from rcpsp.results.drafting.sample import Sample, spread
from rcpsp.results.rule import Rule
from rcpsp.results.values import is_placeholder, number_in, status_of
from rcpsp.results.vocabulary import Label, Role, label_of

MANY_INSTANCES = 8
"""From so many on, values can be seen to rise and fall with the instances."""
FOLLOWS = 0.5
"""From this `log_correlation` on, they do."""
_NEAR = 0.1
# Of a score between 0 and 1.5: the least that shows a set, and the least lead over every other.
_SHOWS, _LEAD = 0.4, 0.25
_MOST_SCORED = 300
_MOST_COLUMNS = 40
FitsSchedules = Callable[[Rule], bool]


def with_set(sample: Sample, rule: Rule, fits_schedules: FitsSchedules) -> Rule:
    """Return the rule with the set of each shape of name, and with a caveat if another may be meant."""
    if rule.columns_of(Role.GROUP) and not rule.columns_of(Role.SET) and not rule.set_name:
        return _with_set_by_values(sample, rule)
    labels = sample.labels(rule)
    by_shape: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for row, label in enumerate(labels):
        if label and rows_named(label):
            by_shape[family_of(label)].append(row)
    named = [rows_named(label) for label in set(labels) if label and is_distinctive(label)]
    is_multi_mode = {SETS[rows[0].set].kind for rows in named if len(rows) == 1} == {MODES}
    path = f"{sample.path} multi-mode" if is_multi_mode and len(by_shape) > 1 else sample.path
    choices = [
        _SetChoice(sample, {row: labels[row] or "" for row in spread(rows, _MOST_SCORED)}, path).made(
            rule, fits_schedules
        )
        for rows in by_shape.values()
    ]
    sets = ", ".join(dict.fromkeys(name for name, _ in choices if name))
    is_numbered = bool(rule.columns_of(Role.NUMBER)) and not rule.columns_of(Role.SET)
    if sample.flags.set_name or not sets or (is_numbered and sets.partition("/")[0] != sets):
        return rule
    return replace(rule, set_name=sets, caveat=rule.caveat or next((doubt for _, doubt in choices if doubt), None))


def _with_set_by_values(sample: Sample, rule: Rule) -> Rule:
    """Return the rule with the one set whose makespans are close to the values, for bare groups and numbers."""
    scores = {}
    for name in (name for name, found in SETS.items() if found.groups and found.has_bounds):
        labels = sample.labels(replace(rule, set_name=name))
        rows = {row: labels[row] or "" for row in spread(range(len(labels)), _MOST_SCORED // 5)}
        if len(set(rows.values())) < MANY_INSTANCES:
            return rule
        scores[name] = _SetChoice(sample, rows, "").scores.get(name, 0)
    *_, second, first = sorted(scores, key=scores.__getitem__)
    return replace(rule, set_name=first) if scores[first] >= max(2 * _SHOWS, scores[second] + _LEAD) else rule


class _SetChoice:
    """The choice of a set. ``labels`` are those of some rows of the sample, all of one shape."""

    def __init__(self, sample: Sample, labels: dict[int, str], path: str) -> None:
        self._sample, self._labels, self._path = sample, labels, path
        self._are_many = len(set(labels.values())) >= MANY_INSTANCES
        rows: defaultdict[str, dict[str, GoldenRow]] = defaultdict(dict)
        for label in set(labels.values()):
            spoken_of = (row for row in siblings_named(label) if is_spoken_of(row, path))
            for row in rows_in_given_sets([*spoken_of] or rows_named(label), sample.flags.set_name):
                rows[row.collection][label] = row
        most = max(map(len, rows.values()), default=0)
        enough = min(0.9 * most, most - 1) if most > 2 else most
        self._rows = {name: found for name, found in rows.items() if len(found) >= enough}

    def _row(self, collection: str) -> GoldenRow:
        return self._rows[collection][min(self._rows[collection])]

    def made(self, rule: Rule, fits_schedules: FitsSchedules) -> tuple[str | None, str | None]:
        """Return the set, if one can be chosen, and any doubt about it."""
        open_ones = list(self._rows)
        usual = next((name for name in open_ones if name in PSPLIB), None)
        if len(open_ones) == 1:
            return open_ones[0], self._doubt_about_the_only(open_ones[0])
        tests: Sequence[Callable[[list[str]], list[str]]] = (
            lambda names: self._by_schedules(names, lambda name: fits_schedules(replace(rule, set_name=name))),
            self._by_many_values,
            self._by_path,
            lambda names: self._by_files(names, audited=True),
            lambda names: [] if usual else self._by_files(names, audited=False),
        )
        for test in tests:
            open_ones = test(open_ones) or open_ones
            if len(open_ones) == 1:
                return open_ones[0], None
        if usual is None or usual not in open_ones:
            return None, None
        # A bare j301_1 is the single-mode one, but not surely so if another set explains the file better.
        for other in (name for name in open_ones if name != usual):
            is_better = self.scores[other] >= self.scores[usual] + (_LEAD / 2 if self._are_many else 1)
            is_alone = self._by_files(open_ones, audited=False) == [other] and not self.scores[usual]
            if is_better or (is_alone and SETS[other].has_bounds):
                return usual, _doubt(f"its names are those of {other} too, which may be meant", usual, other)
        return usual, None

    def _doubt_about_the_only(self, collection: str) -> str | None:
        """Return a doubt if only the name points to the set, since anybody may call an instance sd1."""
        label, row = min(self._rows[collection].items())
        shares_psplibs_names = any(it.set in PSPLIB for name in self._labels.values() for it in rows_named(name))
        is_shown = (
            collection in PSPLIB
            or (is_distinctive(label) and not shares_psplibs_names)
            or is_spoken_of(row, f"{self._path} {label.replace(row.instance, ' ')}")
            or self.scores[collection] >= _SHOWS
            or any(self._by_files([collection], audited=audited) for audited in (True, False))
        )
        return None if is_shown else _doubt(f"only its name says that it is of {collection}", collection)

    def _by_schedules(self, names: list[str], fits: Callable[[str], bool]) -> list[str]:
        at_hand = [name for name in names if self._sample.lookup.resolver.library.has_file_for(self._row(name))]
        return [] if all(name in PSPLIB for name in at_hand) else list(filter(fits, at_hand))

    def _by_many_values(self, names: list[str]) -> list[str]:
        best = max(self.scores[name] for name in names) if self._are_many else 0
        return [name for name in names if self.scores[name] > best - _LEAD] if best >= _SHOWS else []

    def _by_path(self, names: list[str]) -> list[str]:
        """Return the sets that the path names, the file's own name first. Values that fit only others overrule it."""
        rows = [self._row(name) for name in names]
        for part in (*reversed(self._path.split("/")), self._path):
            rows = list(narrowed(rows, part))
        kept = [row.collection for row in rows]
        if len(kept) == len(names) or not any(name in PSPLIB for name in names):
            return kept
        return [] if not any(self.scores[name] for name in kept) and max(self.scores.values()) >= 1 else kept

    def _by_files(self, names: list[str], *, audited: bool) -> list[str]:
        return [name for name in names if self._sample.lookup.resolver.library.holds(self._row(name), audited=audited)]

    @cached_property
    def scores(self) -> dict[str, float]:
        """For each set, how well the column that fits best does."""
        columns = []
        for column in self._sample.columns[:_MOST_COLUMNS]:
            label, cells = label_of(self._sample.table.heading(column)), self._sample.cells(column)
            # Among a few rows, a column with an unknown heading could fit by chance.
            if label is not None and (self._are_many or label is not Label.UNKNOWN or not self._sample.table.headings):
                stated = [(name, _stated(cells[row])) for row, name in self._labels.items()]
                columns.append([(name, value) for name, value in stated if value is not None])
        longest = max(map(len, columns), default=0)
        return {
            collection: max(
                (
                    self._fit([(value, rows[name]) for name, value in column if name in rows])
                    for column in columns
                    if 4 * len(column) >= longest
                ),
                default=0,
            )
            for collection, rows in self._rows.items()
        }

    def _fit(self, pairs: list[tuple[Time, GoldenRow]]) -> float:
        """Return the share of the values that are near the published ones, and half of their correlation with those."""
        if not any(value for value, _ in pairs):  # "infeasible" alone would fit by chance
            return 0
        near = sum(_is_near(value, row, _NEAR if len(pairs) > 1 else 0) for value, row in pairs) / len(pairs)
        known = [(value, row.upper_bound or row.critical_path) for value, row in pairs if value and not row.infeasible]
        return near + max(log_correlation(known), 0) / 2 if self._are_many and len(known) >= MANY_INSTANCES else near


def _stated(cell: object) -> Time | None:
    """Return a makespan, or 0 for "infeasible"."""
    if not isinstance(cell, str):
        return None
    value = number_in(cell)
    if value is None:
        return 0 if status_of(cell) == "infeasible" else None
    return value if value > 0 and not is_placeholder(value) else None


def _is_near(value: Time, row: GoldenRow, tolerance: float) -> bool:
    if row.infeasible or not value:
        return row.infeasible and not value
    if row.upper_bound is None:
        return row.critical_path <= value <= (1 + 3 * tolerance) * row.critical_path
    return (1 - tolerance) * row.upper_bound <= value <= (1 + tolerance) * row.upper_bound


def log_correlation(pairs: Iterable[tuple[Time, int]]) -> float:
    """Return that of positive makespans with known figures. It is 0 if they are too few, or all the same."""
    from statistics import StatisticsError, correlation

    logs = [(math.log(value), math.log(known or 1)) for value, known in pairs if value > 0]
    try:
        return correlation([value for value, _ in logs], [known for _, known in logs])
    except StatisticsError:
        return 0


def _doubt(reason: str, *collections: str) -> str:
    return f"{reason}. Say which set with {' or '.join(f'--set {shlex.quote(name)}' for name in collections)}."
