"""The figures by which the field compares methods."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from rcpsp.audit.outcome import Entry, SetFigures
from rcpsp.instances.known import KnownInstance, UserRow
from rcpsp.instances.psplib_names import GROUPS, names_in_set
from rcpsp.model.answer import Time


def mean_deviation(pairs: Iterable[tuple[Time, int | None]]) -> float | None:
    """In percent, of makespans from their references."""
    deviations = [float(100 * (makespan - reference) / reference) for makespan, reference in pairs if reference]
    return round(sum(deviations) / len(deviations), 4) if deviations else None


def set_figures(entries: Sequence[Entry], user_bounds: Mapping[str, UserRow]) -> list[SetFigures]:
    best: defaultdict[str, dict[str, tuple[Time, KnownInstance]]] = defaultdict(dict)
    for entry in entries:
        if entry.subject and entry.subject.set:
            results = best[entry.subject.set]
            name, length = entry.subject.name, None if entry.verdict == "wrong" or entry.doubtful else entry.makespan
            if length is not None and (name not in results or length < results[name][0]):
                results[name] = (length, entry.subject)
    figures = []
    for name, results in best.items():
        members = (
            names_in_set(name) if name in GROUPS else [row.name for row in user_bounds.values() if row.set == name]
        )
        present, found = {instance.casefold() for instance in results}, results.values()
        figures.append(
            SetFigures(
                set=name,
                instances=len(results),
                above_critical_path=mean_deviation((length, subject.critical_path) for length, subject in found),
                above_best_known=mean_deviation((length, subject.best_known) for length, subject in found),
                optimal=sum(length == subject.bounds.lower for length, subject in found),
                missing=[member for member in dict.fromkeys(members) if member.casefold() not in present],
            )
        )
    return figures
