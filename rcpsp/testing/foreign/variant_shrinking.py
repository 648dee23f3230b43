"""The edits that shrink a multi-mode or time-lag project: its activities, modes, budgets and lags."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from rcpsp.model.lags import Arc
from rcpsp.model.modes import Mode
from rcpsp.model.project import Project
from rcpsp.testing.generate.drafts import Draft
from rcpsp.testing.generate.features import unusual_features
from rcpsp.testing.generate.transforms import lower_values, replaced


def size(project: Project) -> tuple[int, ...]:
    """A mode that repeats another does not count, so that a project can keep its three and still get simpler."""
    draft = Draft.of(project)
    amounts = [(*mode.demands, *mode.consumption) for mode in draft.all_modes]
    return (
        len(draft.modes),
        len(unusual_features(project, known_at_a_glance=True)),
        sum(len(set(row)) for row in draft.modes),
        sum(map(any, zip(*amounts, strict=True))),
        len(draft.arcs),
        len(draft.all_modes) + len(draft.capacities) + len(draft.budgets),
        sum(mode.duration for mode in draft.all_modes) + sum(abs(arc.gap) for arc in draft.arcs),
        sum(map(sum, amounts)) + sum(draft.capacities) + sum(draft.budgets),
    )


def _without(draft: Draft, gone: range, *, bridge: bool) -> Draft:
    """A bridge keeps what the paths through those that go asked of the others."""
    for activity in gone if bridge else ():
        entering = [arc for arc in draft.arcs if arc.after == activity]
        leaving = [arc for arc in draft.arcs if arc.before == activity]
        bridges = (Arc(i, j, first + second) for i, _, first in entering for _, j, second in leaving if i != j)
        draft = replace(draft, arcs=tuple(dict.fromkeys([*draft.arcs, *bridges])))
    return draft.part([j for j in range(len(draft.modes)) if j not in gone])


def _remove_activities(draft: Draft) -> Iterator[Draft]:
    count = len(draft.modes)
    length = count // 2
    while length:
        for first in range(count - length, -1, -length):
            gone = range(first, first + length)
            for rest in (_without(draft, gone, bridge=False), _without(draft, gone, bridge=True)):
                yield from (_with_less_budget(rest, [draft.modes[j][mode] for j in gone]) for mode in (-1, 0))
                yield rest
        length //= 2


def _with_less_budget(draft: Draft, spent: Iterable[Mode]) -> Draft:
    columns = zip(draft.budgets, *(mode.consumption for mode in spent), strict=True)
    return replace(draft, budgets=tuple(max(budget - sum(amounts), 0) for budget, *amounts in columns))


def _make_ordinary(draft: Draft) -> Iterator[Draft]:
    yield draft.with_usual_resources()
    yield draft.with_usual_modes()
    yield draft.with_each_mode(lambda mode: mode._replace(demands=tuple(map(min, mode.demands, draft.capacities))))
    yield draft.with_each_mode(lambda mode: mode._replace(duration=mode.duration or 1))
    if not draft.has_lags:
        yield draft.part([j - 1 for j in draft.project().topological_order[1:-1]])


def _remove_modes(draft: Draft) -> Iterator[Draft]:
    for activity, row in enumerate(draft.modes):
        for kept in row if len(set(row)) > 1 else ():
            yield draft.with_modes_of(activity, [kept] * len(row))
        for index in range(len(row)) if len(row) > 1 else ():
            yield draft.with_modes_of(activity, replaced(row, index, row[index - 1]))
            yield draft.with_modes_of(activity, row[:index] + row[index + 1 :])


def _remove_resources(draft: Draft) -> Iterator[Draft]:
    capacities, budgets = range(len(draft.capacities)), range(len(draft.budgets))
    for index in capacities:
        yield draft.with_resources(replaced(capacities, index, None), budgets)
        yield draft.with_resources([other for other in capacities if other != index] or [None], budgets)
    for index in budgets:
        yield draft.with_resources(capacities, replaced(budgets, index, None))
        yield draft.with_resources(capacities, [other for other in budgets if other != index])


def _remove_arcs(draft: Draft) -> Iterator[Draft]:
    yield replace(draft, arcs=())
    for removed in draft.arcs:
        yield replace(draft, arcs=tuple(arc for arc in draft.arcs if arc != removed))


def _with_mode(draft: Draft, activity: int, old: Mode, new: Mode) -> Draft:
    return draft.with_modes_of(activity, [new if mode == old else mode for mode in draft.modes[activity]])


def _lower_times(draft: Draft) -> Iterator[Draft]:
    halved = draft.with_each_mode(lambda mode: mode._replace(duration=(mode.duration + 1) // 2))
    yield replace(halved, arcs=tuple(arc._replace(gap=int(arc.gap / 2)) for arc in draft.arcs))
    for index, arc in enumerate(draft.arcs):
        for lower in lower_values(abs(arc.gap)):
            nearer = arc._replace(gap=lower if arc.gap > 0 else -lower)
            yield replace(draft, arcs=tuple(replaced(draft.arcs, index, nearer)))
    for activity, row in enumerate(draft.modes):
        for mode in dict.fromkeys(row):
            yield from (
                _with_mode(draft, activity, mode, mode._replace(duration=p)) for p in lower_values(mode.duration)
            )


def _lower_amounts(draft: Draft) -> Iterator[Draft]:
    for limits, amounts in (("capacities", "demands"), ("budgets", "consumption")):
        for index, limit in enumerate(getattr(draft, limits)):
            for lower in lower_values(limit):
                tighter = replace(draft, **{limits: tuple(replaced(getattr(draft, limits), index, lower))})  # type: ignore[arg-type]
                yield tighter.with_each_mode(partial(_scaled, amounts, index, lower, limit))
                yield tighter
            for activity, row in enumerate(draft.modes):
                for mode in dict.fromkeys(row):
                    for lower in lower_values(amount := getattr(mode, amounts)[index]):
                        yield _with_mode(draft, activity, mode, _scaled(amounts, index, lower, amount, mode))


def _scaled(amounts: str, index: int, times: int, over: int, mode: Mode) -> Mode:
    """One of its demands, or of what it consumes, rounded up."""
    values = getattr(mode, amounts)
    return mode._replace(**{amounts: tuple(replaced(values, index, -(-values[index] * times // over)))})  # type: ignore[arg-type]


def _on_projects(edit: Callable[[Draft], Iterator[Draft]], project: Project) -> Iterator[Project]:
    candidates = (draft.project() for draft in edit(Draft.of(project)))
    return (candidate for candidate in candidates if candidate.variants == project.variants)


EDITS = [
    partial(_on_projects, edit)
    for edit in (_remove_activities, _make_ordinary, _remove_modes, _remove_resources, _remove_arcs, _lower_times)
]
LAST_RESORT = partial(_on_projects, _lower_amounts)
