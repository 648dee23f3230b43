"""Like files are evidence for each other: those of one folder whose names differ only in an instance or a number."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from rcpsp.instances.psplib_names import NAME
from rcpsp.results.columns import figures_of
from rcpsp.results.figure_grounds import grounds_for
from rcpsp.results.file_kinds import NO_SIGN
from rcpsp.results.grounds import shown
from rcpsp.results.record import Aside, Column
from rcpsp.results.result import FileResults, Result

_BY_SIBLINGS = shown("results of the same shape beside it that check out")
_NUMBER = re.compile(r"(?<![jJ\d])(?<![uU][bB][oO])\d+")


def family_of(file: FileResults) -> str:
    """The file's path as a glob. A set's name stays."""
    path = NAME.sub("*", file.path)
    names = {result.instance.name for result in file.results[:2] if result.instance}
    if len(names) == 1:
        path = re.sub(rf"(?<![^\W_]){re.escape(names.pop())}(?![^\W_])", "*", path, flags=re.I)
    return re.sub(r"\*(?:[-_.,:]?\*)+", "*", _NUMBER.sub("*", path))


def settle_by_siblings(files: Sequence[FileResults]) -> None:
    """Changes the grounds of results, and drops those that are left without any sign of being one."""
    schedules: defaultdict[tuple[str, str], list[Result]] = defaultdict(list)
    figures: defaultdict[tuple[str, Column], list[Result]] = defaultdict(list)
    for file in files:
        family = family_of(file) if file.results else ""
        is_about_one = len({result.name for result in file.results}) == 1
        for result in file.results:
            if result.instance and not result.is_figure:
                schedules[family, result.read_as].append(result)
            elif result.instance and is_about_one and not result.instance.rival:
                figures[family, result.column].append(result)
    for results in schedules.values():
        _settle_schedules(results)
    for (_, column), results in figures.items():
        _settle_figures(column, results)
    for file in files:
        _drop_faint(file)


def _settle_schedules(results: list[Result]) -> None:
    sound = sum(result.grounds.hold and bool(result.reading.seen.feasible) for result in results)
    if sound > 1 and 2 * sound >= len(results):
        for result in results:
            if result.reading.siblings_can_settle and result.grounds == result.reading.grounds:
                result.grounds = _BY_SIBLINGS


def _settle_figures(column: Column, results: list[Result]) -> None:
    """A file for each instance is a table in pieces."""
    figures = figures_of(results)
    if figures.are_many and (grounds := grounds_for(column, figures)):
        for result in results:
            if result.rests_on_its_column:
                result.grounds = grounds


def _drop_faint(file: FileResults) -> None:
    faint = [result for result in file.results if not (result.reading.has_sign or result.grounds.hold)]
    if not faint:
        return
    file.results = [result for result in file.results if result.reading.has_sign or result.grounds.hold]
    file.asides += [Aside("some numbers", "nothing shows that they are a schedule", result.line) for result in faint]
    if not file.results:
        file.passed_over = NO_SIGN
