"""A table's figures against the schedules that came with it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath

from rcpsp.audit.entry import Assessment
from rcpsp.model.answer import Finding, Note, Time, Topic, plain
from rcpsp.model.errors import location
from rcpsp.results.drafting.sets import MANY_INSTANCES
from rcpsp.results.result import ParsedResult

_Key = tuple[PurePath, str]


class OwnSchedules:
    """A comparison of tables' rows with the schedules beside them.

    Several runs of one instance are normal, and so are several authors in one audit. A row is therefore wrong only if
    it is the only row that the schedules in its folder can belong to, it beats them all, and no other row of its table
    is longer than its schedules, as rows of another run would be. A table that mostly has the published values may be
    the library's.
    """

    def __init__(self, results: Sequence[ParsedResult]) -> None:
        self._folders: dict[str, list[PurePath]] = {}
        self._schedules: defaultdict[_Key, list[ParsedResult]] = defaultdict(list)
        self._self_contained = {result.source for result in results if result.in_table and result.reading.starts}
        results = [
            result for result in results if result.grounds.hold and result.rule.is_standard and not result.is_reference
        ]
        for result in results:
            if result.instance and not result.in_table and result.reading.seen.makespan is not None:
                for folder in self._above(result.source):
                    self._schedules[folder, result.instance.key].append(result)
        self._with_schedules = {folder for folder, _ in self._schedules}
        rows = [result for result in results if self._is_row(result)] if self._schedules else []
        self._rows = Counter(
            (folder, row.instance.key) for row in rows if row.instance for folder in self._above(row.source)
        )
        self._other_runs = {
            row.source
            for row in rows
            if (schedules := self._schedules.get(self._nearest(row))) and _stated(row) > max(map(_length, schedules))
        }

        by_table = defaultdict(list)
        for row in rows:
            by_table[row.source].append(row)
        self._other_runs |= {source for source, members in by_table.items() if _are_mostly_published(members)}

    def _above(self, source: str) -> list[PurePath]:
        if source not in self._folders:
            self._folders[source] = list(Path(source).absolute().parents)
        return self._folders[source]

    def _is_row(self, result: ParsedResult) -> bool:
        is_claims_only = (
            result.is_claims_only and result.reading.claims.makespan is not None and not result.is_statistic
        )
        return is_claims_only and result.source not in self._self_contained

    def _nearest(self, row: ParsedResult) -> _Key:
        folder = next((folder for folder in self._above(row.source) if folder in self._with_schedules), PurePath())
        return folder, row.instance.key if row.instance else ""

    def compared(self, row: ParsedResult, assessment: Assessment) -> Assessment:
        if not self._schedules or assessment.reason or not row.rule.is_standard or not self._is_row(row):
            return assessment
        key = self._nearest(row)
        if not (schedules := self._schedules.get(key)):
            return assessment
        stated = _stated(row)
        closest = min(schedules, key=lambda other: (abs(_length(other) - stated), other.reached is None))
        length, where = _length(closest), location(closest.source, closest.line)
        if length == stated and closest.reached is not None:
            return _noted(assessment, Topic.ROUTINE, f"the feasible schedule in {where} has this makespan")
        if length == stated:
            note = f"the infeasible schedule in {where} has this makespan"
            return replace(_noted(assessment, Topic.OTHER_SCHEDULE, note), doubtful=True)
        message = f"the makespan is said to be {plain(stated)}, but the schedule in {where} ends at {plain(length)}"
        is_its_own = row.in_table and self._rows[key] == 1 and key[0] == self._above(row.source)[0]
        if (
            not is_its_own
            or closest.reading.is_decoded
            or row.source in self._other_runs
            or row.rule.caveat
            or stated > min(map(_length, schedules))
        ):
            return _noted(assessment, Topic.OTHER_SCHEDULE, f"{message}; they may be different runs")
        finding = Finding("wrong-makespan", message, amount=stated - length)
        return replace(assessment, verdict="wrong", findings=(*assessment.findings, finding), record=None)


def _are_mostly_published(rows: Sequence[ParsedResult]) -> bool:
    published = sum(row.instance is not None and _stated(row) == row.instance.best_known for row in rows)
    return len(rows) >= MANY_INSTANCES and 2 * published >= len(rows)


def _stated(row: ParsedResult) -> Time:
    return row.reading.claims.makespan or 0


def _length(schedule: ParsedResult) -> Time:
    return schedule.reading.seen.makespan or 0


def _noted(assessment: Assessment, topic: Topic, text: str) -> Assessment:
    return replace(assessment, notes=(*assessment.notes, Note(topic, text)))
