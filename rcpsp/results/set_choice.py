"""Which set a file's names belong to. j301_1 is in three sets, pat1 in six folders, and psp1 in eight sets."""

from __future__ import annotations

import shlex
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from rcpsp.instances.catalogue import PSPLIB, SETS, SetKind
from rcpsp.instances.golden.bounds import GoldenRow
from rcpsp.instances.known import KnownInstances
from rcpsp.instances.names import family_of, is_distinctive, is_spoken_of, narrowed, rows_named, told_rows
from rcpsp.model.answer import Answer
from rcpsp.model.errors import RcpspError
from rcpsp.results.figure_grounds import MANY_INSTANCES, log_correlation
from rcpsp.results.fit.schedule_grounds import Promise
from rcpsp.results.fit.schedules import ScheduleReader
from rcpsp.results.grounds import Grounds, guessed
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import Record
from rcpsp.results.vocabulary import Label

_MOST_RECORDS, _MOST_SCHEDULES = 3000, 3
_NEAR = 0.1
# Of a score between 0 and 1.5: the least that shows a set, and the least lead over every other.
_SHOWS, _LEAD = 0.4, 0.25


class SetChoice(NamedTuple):
    """Without a ``collection``, only an instance file can settle it. With a ``doubt``, a finding is a suspicion."""

    collection: str | None = None
    how: str = ""
    doubt: Grounds | None = None


def choose_sets(
    records: Mapping[str, Sequence[Record]], known: KnownInstances, options: ReadOptions, path: str
) -> dict[str, SetChoice]:
    """By label. Names of one shape in one file are of one set."""
    families: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for label in filter(rows_named, records):
        families[family_of(label)].append(label)
    certain = {
        SETS[rows[0].set].kind for label in records if len(rows := rows_named(label)) == 1 and is_distinctive(label)
    }
    context = f"{path} multi-mode" if certain == {SetKind.MULTI_MODE} and len(families) > 1 else path
    choices: dict[str, SetChoice] = {}
    for labels in families.values():
        choice = _Family({label: records[label] for label in labels}, known, options, context).choice()
        choices |= dict.fromkeys(labels, choice)
    return choices


@dataclass
class _Family:
    records: Mapping[str, Sequence[Record]]
    known: KnownInstances
    options: ReadOptions
    path: str

    @cached_property
    def rows(self) -> dict[str, dict[str, GoldenRow]]:
        """By collection and label, for the collections that have nearly all of the names."""
        rows: defaultdict[str, dict[str, GoldenRow]] = defaultdict(dict)
        for label in self.records:
            for row in told_rows(rows_named(label), self.options.set_name):
                rows[row.collection][label] = row
        most = max(map(len, rows.values()), default=0)
        enough = min(0.9 * most, most - 1) if most > 2 else most
        return {name: found for name, found in rows.items() if len(found) >= enough}

    def _sample(self, collection: str) -> GoldenRow:
        return next(iter(self.rows[collection].values()))

    def choice(self) -> SetChoice:
        usual = next((name for name in self.rows if name in PSPLIB), None)
        if len(self.rows) < 2:
            return self._the_only(next(iter(self.rows), None))
        open_ones = list(self.rows)
        tests: dict[str, Callable[[list[str]], list[str]]] = {
            "its schedules": self._by_schedules,
            "its values": self._by_many_values,
            "its path": self._by_path,
            "the instances beside it": lambda names: self._by_files(names, audited=True),
            "the instances that were given": lambda names: [] if usual else self._by_files(names, audited=False),
        }
        for evidence, test in tests.items():
            open_ones = test(open_ones) or open_ones
            if len(open_ones) == 1:
                return SetChoice(open_ones[0], "" if open_ones[0] == usual else f"for {open_ones[0]} by {evidence}")
        return self._by_custom(usual, open_ones) if usual in open_ones and usual else SetChoice()

    def _the_only(self, collection: str | None) -> SetChoice:
        """Anybody may call an instance sd1."""
        if collection is None or collection in PSPLIB:
            return SetChoice(collection)
        label, row = next(iter(self.rows[collection].items()))
        shares_psplibs_names = any(other.set in PSPLIB for name in self.records for other in rows_named(name))
        is_shown = (
            self.options.set_name
            or (is_distinctive(label) and not shares_psplibs_names)
            or is_spoken_of(row, f"{self.path} {label.replace(row.instance, ' ')}")
            or self._scores[collection] >= _SHOWS
            or self._by_files([collection], audited=True)
            or self._by_files([collection], audited=False)
        )
        return SetChoice(
            collection, doubt=None if is_shown else _doubt(f"only its name says that it is of {collection}", collection)
        )

    def _by_custom(self, usual: str, open_ones: list[str]) -> SetChoice:
        """A bare j301_1 is the single-mode one, but not surely so if another set explains the file better."""
        for other in (name for name in open_ones if name != usual):
            is_better = self._scores[other] >= self._scores[usual] + (_LEAD / 2 if self._are_many else 1)
            is_alone = self._by_files(open_ones, audited=False) == [other] and not self._scores[usual]
            if is_better or (is_alone and SETS[other].has_bounds):
                return SetChoice(
                    usual, doubt=_doubt(f"its names are those of {other} too, which may be meant", usual, other)
                )
        return SetChoice(usual)

    def _by_path(self, names: list[str]) -> list[str]:
        """The file's own name counts before its folders'. A few values that fit only the others overrule it."""
        rows = [self._sample(name) for name in names]
        for part in (*reversed(self.path.split("/")), self.path):
            rows = list(narrowed(rows, part))
        kept = [row.collection for row in rows]
        scores = {name: self._scores[name] for name in names} if len(kept) < len(names) else {}
        is_overruled = scores and not any(scores[name] for name in kept) and max(scores.values()) >= 1
        return [] if is_overruled and any(name in PSPLIB for name in names) else kept

    def _by_files(self, names: list[str], *, audited: bool) -> list[str]:
        return [name for name in names if self.known.library.holds(self._sample(name), audited=audited)]

    def _by_schedules(self, names: list[str]) -> list[str]:
        scheduled = (
            (label, record) for label, records in self.records.items() for record in records if record.listings
        )
        some = list(islice(scheduled, _MOST_SCHEDULES))
        listings = [listing for _, record in some for listing in record.listings if listing.named]
        if any(listing.has_several_modes for listing in listings):
            return [name for name in names if SETS[self._sample(name).set].kind is SetKind.MULTI_MODE]
        at_hand = [name for name in names if some and self.known.library.has_file_for(self._sample(name))]
        if all(name in PSPLIB for name in at_hand):
            return []
        for name in at_hand:
            if any(self._is_feasible(name, label, record) for label, record in some):
                return [name]
        sizes = {name: SETS[self._sample(name).set].sizes for name in names}
        return [
            name for name, (least, most) in sizes.items() if any(least <= len(each) <= most + 2 for each in listings)
        ]

    def _is_feasible(self, collection: str, label: str, record: Record) -> bool:
        with suppress(RcpspError):
            instance = self.known.of_label(label, needs_project=True, collection=collection)
            assert instance.project is not None
            readings = ScheduleReader(instance.project, instance.bounds, self.options, Promise.NONE).read(record)
            return any(reading.seen.feasible and not reading.is_decoded for reading in readings)
        return False

    @property
    def _are_many(self) -> bool:
        return len(self.records) >= MANY_INSTANCES

    def _by_many_values(self, names: list[str]) -> list[str]:
        scores = {name: self._scores[name] for name in names} if self._are_many else {}
        best = max(scores.values(), default=0)
        return [name for name, score in scores.items() if score > best - _LEAD] if best >= _SHOWS else []

    @cached_property
    def _columns(self) -> list[list[tuple[str, Answer]]]:
        """Among a few rows, an unlabelled column could fit by chance."""
        columns: defaultdict[str, list[tuple[str, Answer]]] = defaultdict(list)
        for label, records in islice(self.records.items(), 0, None, len(self.records) // _MOST_RECORDS | 1):
            for record in records:
                has_value = record.claims.makespan is not None or record.claims.status == "infeasible"
                if has_value and (self._are_many or record.column.label is not Label.UNKNOWN):
                    columns[record.column.name].append((label, record.claims))
        most = max(map(len, columns.values()), default=0)
        return [claims for claims in columns.values() if 4 * len(claims) >= most]

    @cached_property
    def _scores(self) -> dict[str, float]:
        return {collection: self._score(collection) for collection in self.rows}

    def _score(self, collection: str) -> float:
        """Of the column that fits best."""
        rows = self.rows[collection]
        columns = ([(claims, rows[label]) for label, claims in column if label in rows] for column in self._columns)
        return max((_fit_of(pairs, are_many=self._are_many) for pairs in columns if pairs), default=0)


def _fit_of(pairs: list[tuple[Answer, GoldenRow]], *, are_many: bool) -> float:
    """The share of the claims that are near the published ones, and half of their correlation with those."""
    tolerance = _NEAR if len(pairs) > 1 else 0
    near = sum(_is_near(claims, row, tolerance) for claims, row in pairs) / len(pairs)
    if not are_many:  # a few "infeasible" alone would fit by chance: j30.mm begins with ten such instances
        return near if any(claims.makespan is not None for claims, _ in pairs) else 0
    values = [(claims.makespan, row.upper_bound or row.critical_path) for claims, row in pairs if not row.infeasible]
    positive = [(value, known) for value, known in values if value and value > 0]
    return near + max(log_correlation(positive), 0) / 2 if len(positive) >= MANY_INSTANCES else near


def _is_near(claims: Answer, row: GoldenRow, tolerance: float) -> bool:
    if row.infeasible or claims.makespan is None:
        return row.infeasible and claims.makespan is None
    if row.upper_bound is None:
        return row.critical_path <= claims.makespan <= (1 + 3 * tolerance) * row.critical_path
    return (1 - tolerance) * row.upper_bound <= claims.makespan <= (1 + tolerance) * row.upper_bound


def _doubt(reason: str, *collections: str) -> Grounds:
    return guessed(reason, f"Say which set with {' or '.join(f'--set {shlex.quote(name)}' for name in collections)}")
