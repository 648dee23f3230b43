"""A table's figures against the schedules that came with it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath

from rcpsp.audit.gathering import Case
from rcpsp.audit.outcome import Entry
from rcpsp.model.answer import Finding, plain
from rcpsp.model.errors import location


class OwnSchedules:
    """Several runs of one instance are normal, and so are several authors in one audit. A row is therefore
    wrong only if it is the only row that its nearest schedules can belong to, and it beats them all."""

    def __init__(self, cases: Sequence[Case]) -> None:
        self._schedules: defaultdict[tuple[PurePath, str], list[Case]] = defaultdict(list)
        self._rows: defaultdict[tuple[PurePath, str], int] = defaultdict(int)
        self._folders: dict[str, list[PurePath]] = {}
        self._with_schedules: set[PurePath] = set()
        self._self_contained = {case.source for case in cases if case.in_table and case.reading.starts}
        for case in cases:
            if not case.in_table and case.reading.seen.makespan is not None:
                for folder in self._above(case.source):
                    self._schedules[folder, case.subject.key].append(case)
                    self._with_schedules.add(folder)
        for case in cases if self._schedules else ():
            if self._is_row(case):
                for folder in self._above(case.source):
                    self._rows[folder, case.subject.key] += 1

    def _above(self, source: str) -> list[PurePath]:
        if source not in self._folders:
            self._folders[source] = list(Path(source).absolute().parents)
        return self._folders[source]

    def _is_row(self, case: Case) -> bool:
        reading = case.reading
        return (
            reading.starts is None and reading.claims.makespan is not None and case.source not in self._self_contained
        )

    def compared(self, case: Case, entry: Entry) -> Entry:
        stated = case.reading.claims.makespan
        if not self._schedules or stated is None or not self._is_row(case):
            return entry
        nearest = next((folder for folder in self._above(case.source) if folder in self._with_schedules), PurePath())
        schedules = self._schedules.get((nearest, case.subject.key))
        if not schedules:
            return entry
        closest = min(
            schedules, key=lambda other: (abs((other.reading.seen.makespan or 0) - stated), other.reached is None)
        )
        length, where = closest.reading.seen.makespan or 0, location(closest.source, closest.line)
        if length == stated:
            doubtful = closest.reached is None
            note = f"the {'infeasible' if doubtful else 'feasible'} schedule in {where} has this makespan"
            return replace(entry, notes=(*entry.notes, note), doubtful=doubtful)
        message = f"the makespan is said to be {plain(stated)}, but the schedule in {where} ends at {plain(length)}"
        beats_all = all(stated < (other.reading.seen.makespan or 0) for other in schedules)
        if not (beats_all and case.in_table and self._rows[nearest, case.subject.key] == 1):
            return replace(entry, notes=(*entry.notes, f"{message}; they may be different runs"))
        finding = Finding("wrong-makespan", message, amount=stated - length)
        return replace(entry, verdict="wrong", findings=(*entry.findings, finding), record=None)
