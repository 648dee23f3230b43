"""Relations between the optima of multi-mode or time-lag projects. `relations` says how one refutes a claim."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from rcpsp.model.lags import Arc
from rcpsp.testing.generate.drafts import Draft
from rcpsp.testing.names import by_name


class Placed(NamedTuple):
    start: int
    mode: int


_Carry = Callable[[Sequence[Placed]], Sequence[Placed]]


class Relative(NamedTuple):
    """``there`` makes a schedule for it from one for the project; ``back`` the reverse, if that is possible."""

    draft: Draft
    there: _Carry = list
    back: _Carry | None = list


def renumber_activities(draft: Draft, random: Random) -> Relative:
    """Precedences that point to higher numbers still do."""
    order: list[int] = []
    left = random.sample(range(len(draft.modes)), len(draft.modes))
    while left:
        waiting = {j for i, j, gap in draft.arcs if i < j and gap >= 0 and i in left}
        order.append(next(j for j in left if j not in waiting))
        left.remove(order[-1])
    return Relative(
        draft.part(order),
        lambda own: [own[j] for j in order],
        lambda other: [other[order.index(j)] for j in range(len(order))],
    )


def renumber_modes(draft: Draft, random: Random) -> Relative:
    """Backwards, so that a solver cannot count on the fastest coming first."""

    def carry(placed: Sequence[Placed]) -> list[Placed]:
        return [Placed(start, len(row) + 1 - mode) for (start, mode), row in zip(placed, draft.modes, strict=True)]

    return Relative(replace(draft, modes=tuple(row[::-1] for row in draft.modes)), carry, carry)


def renumber_resources(draft: Draft, random: Random) -> Relative:
    return Relative(draft.with_resources(range(len(draft.capacities))[::-1], range(len(draft.budgets))[::-1]))


def reverse_arcs(draft: Draft, random: Random) -> Relative:
    """Time runs backwards, and so does the numbering."""
    p = [row[0].duration for row in draft.modes]
    arcs = tuple(Arc(j, i, gap + p[j] - p[i] if draft.has_lags else 0) for i, j, gap in draft.arcs)
    mirrored = replace(draft, arcs=arcs).part(range(len(p))[::-1])

    def backwards(source: Draft, placed: Sequence[Placed]) -> list[Placed]:
        ends = [start + row[mode - 1].duration for (start, mode), row in zip(placed, source.modes, strict=True)]
        return [Placed(max(ends) - end, mode) for end, (_, mode) in zip(ends, placed, strict=True)][::-1]

    return Relative(mirrored, lambda own: backwards(draft, own), lambda other: backwards(mirrored, other))


def scale_durations(draft: Draft, random: Random) -> Relative:
    return Relative(
        draft.with_time_scaled(2),
        lambda own: [Placed(2 * start, mode) for start, mode in own],
        lambda other: [Placed(start // 2, mode) for start, mode in other],
    )


def scale_resource(draft: Draft, random: Random) -> Relative:
    return Relative(draft.with_amounts_scaled(random.randint(2, 3)))


def more_capacity(draft: Draft, random: Random) -> Relative:
    return Relative(replace(draft, capacities=tuple(n + random.randint(0, 2) for n in draft.capacities)), back=None)


def more_budget(draft: Draft, random: Random) -> Relative:
    return Relative(replace(draft, budgets=tuple(n + random.randint(0, 5) for n in draft.budgets)), back=None)


def fewer_arcs(draft: Draft, random: Random) -> Relative:
    return Relative(replace(draft, arcs=tuple(random.sample(draft.arcs, max(len(draft.arcs) - 1, 0)))), back=None)


VARIANT_RELATIONS: dict[str, Callable[[Draft, Random], Relative]] = by_name(
    renumber_activities,
    renumber_modes,
    renumber_resources,
    reverse_arcs,
    scale_durations,
    scale_resource,
    more_capacity,
    more_budget,
    fewer_arcs,
)
