"""The figures by which the field compares methods."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from rcpsp.audit.outcome import Assessment, FileReport, SeriesFigures, SetFigures
from rcpsp.instances.catalogue import SETS
from rcpsp.instances.golden.bounds import date_of_set, rows_of
from rcpsp.instances.known import KnownInstance, UserRow
from rcpsp.model.answer import Time


def mean_deviation(pairs: Iterable[tuple[Time, int | None]]) -> float | None:
    """In percent, of makespans from their references."""
    deviations = [float(100 * (makespan - reference) / reference) for makespan, reference in pairs if reference]
    return round(sum(deviations) / len(deviations), 4) if deviations else None


def set_figures(assessments: Iterable[Assessment], user_bounds: Mapping[str, UserRow]) -> list[SetFigures]:
    best: defaultdict[str, dict[str, tuple[Time, KnownInstance]]] = defaultdict(dict)
    for it in assessments:
        if it.subject and it.subject.set and not it.is_reference:
            results = best[it.subject.set]
            name, length = it.subject.name, None if it.verdict == "wrong" or it.doubtful else it.makespan
            if length is not None and (name not in results or length < results[name][0]):
                results[name] = (length, it.subject)
    figures = []
    for name, results in best.items():
        if name in SETS:
            members = [row.instance for row in rows_of(name).values() if not row.infeasible]
        else:
            members = [row.name for row in user_bounds.values() if row.set == name]
        present, found = {instance.casefold() for instance in results}, results.values()
        figures.append(
            SetFigures(
                set=name,
                instances=len(results),
                above_critical_path=mean_deviation((length, subject.critical_path) for length, subject in found),
                above_best_known=mean_deviation((length, subject.best_known) for length, subject in found),
                optimal=sum(length == subject.bounds.lower for length, subject in found),
                missing=[member for member in dict.fromkeys(members) if member.casefold() not in present],
                tables_date=date_of_set(name),
            )
        )
    return figures


def series_figures(files: Sequence[FileReport], user_bounds: Mapping[str, UserRow]) -> list[SeriesFigures]:
    """Like files that hold one instance each are one series together."""
    members: defaultdict[tuple[str, str | None], list[tuple[FileReport, list[Assessment]]]] = defaultdict(list)
    for file in files:
        is_about_one = len({it.instance for it in file.assessments}) == 1
        by_name = defaultdict(list)
        for entry in file.entries:
            by_name[entry.series].append(entry.assessment)
        for name, own in by_name.items():
            members[file.family if is_about_one else file.path, name].append((file, own))
    series = []
    for (path, name), parts in members.items():
        first, assessments = parts[0][0], [it for _, own in parts for it in own]
        shown = first.path if parts[-1][0] is first else path
        source = first.source.removesuffix(first.path) + shown if first.source.endswith(first.path) else shown
        wrong = Counter(it.subject.set for it in assessments if it.verdict == "wrong" and it.subject)
        for figures in set_figures(assessments, user_bounds):
            series.append(SeriesFigures(source, shown, name, wrong[figures.set], figures))
    return series
