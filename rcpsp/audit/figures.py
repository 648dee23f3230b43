"""The figures by which the field compares methods."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from rcpsp.audit.entry import Assessment
from rcpsp.audit.outcome import FileReport, SeriesFigures, SetFigures
from rcpsp.golden.bounds import GoldenRow, date_of_set, rows_of
from rcpsp.golden.catalogue import SETS
from rcpsp.golden.evidence import best_bounds
from rcpsp.instances.resolver import KnownInstance, UserRow
from rcpsp.model.answer import Time


def mean_deviation(pairs: Iterable[tuple[Time, int | None]]) -> float | None:
    """Return the mean percentage by which the makespans exceed their references."""
    deviations = [float(100 * (makespan - reference) / reference) for makespan, reference in pairs if reference]
    return round(sum(deviations) / len(deviations), 4) if deviations else None


def set_figures(assessments: Iterable[Assessment], user_bounds: Mapping[str, UserRow]) -> list[SetFigures]:
    """Return the figures of each set, with each assessment as one run."""
    runs: defaultdict[str, dict[str, tuple[list[Time], KnownInstance]]] = defaultdict(dict)
    for it in assessments:
        if it.subject and it.subject.set and not it.is_reference:
            results = runs[it.subject.set]
            if it.makespan is not None and it.verdict != "wrong" and not it.doubtful:
                results.setdefault(it.subject.name, ([], it.subject))[0].append(it.makespan)
    figures = []
    for name, results in runs.items():
        if name in SETS:
            members = [row.instance for row in rows_of(name).values() if not row.infeasible]
        else:
            members = [row.name for row in user_bounds.values() if row.set == name]
        present = {instance.casefold() for instance in results}
        found = [(min(lengths), subject) for lengths, subject in results.values()]
        means = [(Fraction(sum(lengths), len(lengths)), subject) for lengths, subject in results.values()]
        figures.append(
            SetFigures(
                set=name,
                instances=len(results),
                above_critical_path=mean_deviation((length, subject.critical_path) for length, subject in found),
                above_best_known=mean_deviation((length, subject.best_known) for length, subject in found),
                optimal=sum(length == subject.bounds.lower for length, subject in found),
                missing=[member for member in dict.fromkeys(members) if member.casefold() not in present],
                tables_date=date_of_set(name),
                runs=sum(len(lengths) for lengths, _ in results.values()),
                mean_above_critical_path=mean_deviation((mean, subject.critical_path) for mean, subject in means),
                mean_above_best_known=mean_deviation((mean, subject.best_known) for mean, subject in means),
            )
        )
    return figures


def series_figures(files: Sequence[FileReport], user_bounds: Mapping[str, UserRow]) -> list[SeriesFigures]:
    """Return the figures of each series. Like files that hold one instance each are one series together."""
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


class MeanVerdict(NamedTuple):
    """A published mean beside those of the lower bounds and of the best known makespans, in percent."""

    verdict: Literal["impossible", "below-best-known", "plausible"]
    instances: int
    lower_bounds: float
    best_known: float | None


def judge_mean(rows: Sequence[GoldenRow], stated: Decimal) -> MeanVerdict:
    """Judge a mean above the critical path. It may have been rounded down by half a unit of its last digit."""
    lowers = {row: bounds.lower for row in rows if not (bounds := best_bounds(row)).why_infeasible}
    least = mean_deviation((lower, row.critical_path) for row, lower in lowers.items()) or 0
    known = [(row.upper_bound, row.critical_path) for row in lowers if row.upper_bound is not None]
    best = mean_deviation(known) if len(known) == len(lowers) else None
    highest = float(stated + Decimal("0.5").scaleb(min(int(stated.as_tuple().exponent), 0)))
    if highest < least:
        return MeanVerdict("impossible", len(lowers), least, best)
    is_below = best is not None and highest < best
    return MeanVerdict("below-best-known" if is_below else "plausible", len(lowers), least, best)
