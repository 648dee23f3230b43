"""Which of a file's columns are the author's results, which are references, and which are something else."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from rcpsp.inputs.sources import file_name
from rcpsp.instances.known import KnownInstances
from rcpsp.instances.names import rows_named
from rcpsp.model.answer import Time
from rcpsp.model.errors import RcpspError, excerpt
from rcpsp.results.figure_grounds import Figure, Figures, grounds_for
from rcpsp.results.file_kinds import A_COPY
from rcpsp.results.grounds import Grounds
from rcpsp.results.record import NO_CLAIMS, NOT_LIKE_MAKESPANS, Aside, Column
from rcpsp.results.result import FileResults, Result
from rcpsp.results.vocabulary import Label, names_a_bound, owner_words

_LIBRARYS_NAME = re.compile(r"(?:j|\b[cmnr])\d+_?(?:opt|hrs|lb)\b|^J\d+_(?:\d|BKS)\.csv", re.I)
_REFERENCE_NAME = re.compile(r"(?<![a-z])(?:opt|optim[au]\w*|bks|known|bounds|ref|reference|baseline)(?![a-z])", re.I)


@dataclass
class _Candidate:
    column: Column
    results: list[Result]
    figures: Figures
    grounds: Grounds | None

    @property
    def is_shown(self) -> bool:
        return self.grounds is not None and self.grounds.hold and self.column.label is not Label.PUBLISHED


def figures_of(results: Sequence[Result]) -> Figures:
    stated = ((result.reading.claims.makespan, result.instance) for result in results)
    return Figures([Figure.of(value, instance) for value, instance in stated if value is not None and instance])


def could_be_makespans(known: KnownInstances, column: Column, sample: Sequence[tuple[str, Time]]) -> bool:
    """For any of the sets that the names could be of."""
    figures: defaultdict[str | None, list[Figure]] = defaultdict(list)
    for name, value in sample:
        collections: list[str | None] = [row.collection for row in rows_named(name)]
        for collection in collections or [None]:
            with suppress(RcpspError):
                figure = Figure.of(value, known.of_label(name, needs_project=False, collection=collection))
                figures[collection].append(figure)
    samples = [*figures.values(), [figure for members in figures.values() for figure in members]]
    return any(grounds_for(column, Figures(members)) is not None for members in samples)


def settle_columns(file: FileResults, *, is_named: bool) -> None:
    """Give each figure its grounds, and set aside the columns that are no results. A file that the user
    has named is judged even if it is a copy."""
    _set_bounds_aside(file)
    by_column: defaultdict[Column, list[Result]] = defaultdict(list)
    for result in file.results:
        if result.is_figure:
            by_column[result.column._replace(borrows=False)].append(result)
    has_reference = any(column.label in (Label.PUBLISHED, Label.OPTIMUM) for column in by_column)
    candidates = []
    for column, results in by_column.items():
        figures = figures_of(results)
        weighed = column._replace(label=Label.OPTIMUM) if column.label is Label.PUBLISHED else column
        candidates.append(
            _Candidate(column, results, figures, grounds_for(weighed, figures, beside_reference=has_reference))
        )
    has_schedules = sum(map(len, by_column.values())) < len(file.results)
    if not is_named and _is_a_copy(file, candidates):
        for result in file.results:
            result.is_reference = True
        if not has_schedules:
            file.results, file.asides, file.passed_over = [], [], A_COPY
            return
    kept = []
    for candidate in candidates:
        others = [other for other in candidates if other is not candidate and other.grounds]
        if why := _why_set_aside(candidate, others, has_schedules, names_a_bound(file_name(file.source))):
            name = candidate.column.name
            file.asides.append(Aside("a number" if name.isdecimal() else excerpt(name), why))
            del by_column[candidate.column]
        else:
            kept.append(candidate)
    left = {id(result) for results in by_column.values() for result in results}
    file.results = [result for result in file.results if not result.is_figure or id(result) in left]
    for candidate in kept:
        for result in candidate.results:
            if candidate.grounds and result.grounds.hold:
                result.grounds, result.rests_on_its_column = candidate.grounds, True
    _drop_borrowed_claims(file, kept)
    _name_series(file.results)


def _set_bounds_aside(file: FileResults) -> None:
    """A "method" such as CPM or an LP relaxation gives no makespan."""
    bounds = {
        r.series for r in file.results if r.series and r.column.label is not Label.TOLD and names_a_bound(r.series)
    }
    file.results = [result for result in file.results if result.series not in bounds]
    file.asides += [Aside(excerpt(name), "its name says that it is a bound") for name in sorted(bounds)]


def _name_series(results: Sequence[Result]) -> None:
    """After its column, unless that is the file's one plain "makespan"."""
    names = {result.column.name for result in results} - {""}
    for result in results:
        name = result.column.name
        is_telling = len(names) > 1 or (result.is_figure and bool(owner_words(name)) and not name.startswith("column "))
        if is_telling and name and not name.isdecimal():
            result.series = f"{result.series} {name}" if result.series else name


def _is_a_copy(file: FileResults, candidates: Sequence[_Candidate]) -> bool:
    """By its name or headings, and by values that are the published ones. The libraries' own files may be old."""
    kept = [candidate for candidate in candidates if candidate.grounds]
    columns = [candidate.figures for candidate in kept] if candidates else [figures_of(file.results)]
    if kept and all(candidate.column.label is Label.PUBLISHED for candidate in kept):
        return any(column.instances for column in columns)
    name = file_name(file.source)
    is_named_so = bool(_LIBRARYS_NAME.search(name) or _REFERENCE_NAME.search(name))
    has_bounds = is_named_so and len(columns) > 1 and any(column.are_like_lower_bounds for column in columns)
    if has_bounds:
        columns = [column for column in columns if not column.are_like_lower_bounds]
    if not columns or any(column.impossible or column.instances < 2 for column in columns):
        return False
    if any(_is_false_optimum(result) for result in file.results):
        return False
    if has_bounds or _LIBRARYS_NAME.search(name):
        return all(column.published >= 0.25 for column in columns)
    is_timed = any(result.seconds is not None for result in file.results)
    is_headed = all(candidate.column.label in (Label.OPTIMUM, Label.PUBLISHED) for candidate in kept)
    says_so = is_named_so or (is_headed and bool(candidates) and not is_timed)
    return says_so and all(column.published >= 0.95 for column in columns)


def _is_false_optimum(result: Result) -> bool:
    claims, best = result.reading.claims, result.instance.best_known if result.instance else None
    return claims.status == "optimal" and best is not None and (claims.makespan or 0) > best


def _why_set_aside(
    candidate: _Candidate, others: Sequence[_Candidate], has_schedules: bool, is_of_bounds: bool
) -> str | None:
    """``others`` are the file's other columns that could be results."""
    column, figures, grounds = candidate.column, candidate.figures, candidate.grounds
    if grounds is None:
        return NOT_LIKE_MAKESPANS
    if _is_reference(candidate, others, has_schedules):
        wrong = round(figures.impossible * len(candidate.results))
        return "it is a reference, not the author's result" + (
            f"; {wrong} of its values are impossible" if wrong else ""
        )
    has_result = has_schedules or any(other.is_shown and other.column.label is not Label.OPTIMUM for other in others)
    if has_result and column.label is not Label.TOLD and owner_words(column.name) and figures.are_relaxations:
        return f"its values are those of a relaxation. If they are makespans, give {column.flag}"
    if not grounds.hold and column.label < Label.OBJECTIVE and (has_result or is_of_bounds):
        return grounds.reason.removeprefix(f"{excerpt(column.name)} ").rstrip(".")
    return None


def _is_reference(candidate: _Candidate, others: Sequence[_Candidate], has_schedules: bool) -> bool:
    column, figures = candidate.column, candidate.figures
    rivals = [other for other in others if other.column.label not in (Label.OPTIMUM, Label.PUBLISHED)]
    if column.label is Label.PUBLISHED:
        return bool(others) or has_schedules
    if column.label is Label.OPTIMUM:
        return bool(rivals) and (figures.are_like_lower_bounds or not figures.impossible)
    # A plain "makespan" with the published values, beside a method's name.
    is_plain = (
        column.label in (Label.MAKESPAN, Label.LOOSE) and not owner_words(column.name) and not column.is_statistic
    )
    methods = [
        other for other in rivals if other.is_shown and owner_words(other.column.name) and not other.column.is_statistic
    ]
    methods = [
        other for other in methods if other.figures.published < figures.published and other.column.table == column.table
    ]
    has_claims = any(result.reading.claims.status for result in candidate.results)
    return is_plain and bool(methods) and figures.published >= 0.9 and not figures.impossible and not has_claims


def _drop_borrowed_claims(file: FileResults, kept: Sequence[_Candidate]) -> None:
    """A status or a bound that could belong to several results is claimed for none of them."""
    borrowers = [result for candidate in kept for result in candidate.results if result.column.borrows]
    if len({result.column.name for result in borrowers}) < 2:
        return
    for result in borrowers:
        claims = result.reading.claims
        if claims.makespan is not None:
            result.reading.claims = replace(NO_CLAIMS, makespan=claims.makespan)
    file.asides.append(Aside("a status or a lower bound", "it is not clear which of the makespans it belongs to"))
