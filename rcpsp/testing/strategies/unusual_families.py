"""The families of projects that differ from the benchmarks by a feature, or have numbers chosen against arithmetic."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, reduce
from itertools import islice

from hypothesis import strategies as st

from rcpsp.model.modes import Mode
from rcpsp.model.project import MODES, SINGLE_MODE
from rcpsp.testing.strategies.editable import Editable
from rcpsp.testing.strategies.families import AMOUNTS, RANDOMS, network, of_kind, on_one_resource, ordinary
from rcpsp.testing.strategies.features import HUGE, LONG, PSPLIB_AMOUNT, PSPLIB_CAPACITY, with_demands_for_all
from rcpsp.testing.strategies.registry import USUAL_SIZE, Request, family
from rcpsp.testing.strategies.variants import with_modes

_ONLY_SINGLE_MODE = (SINGLE_MODE,)
# The ways to compute work over capacity in doubles. Terms are added one after another, as `sum` no longer does.
_WORK_BOUNDS: Sequence[Callable[[int, Iterable[int], int], float]] = (
    lambda p, needs, size: sum(p * d for d in needs) * (1 / size),
    lambda p, needs, size: reduce(operator.add, (p * (d / size) for d in needs)),
    lambda p, needs, size: reduce(operator.add, (p * d / size for d in needs)),
    lambda p, needs, size: reduce(operator.add, (p / size * d for d in needs)),
    lambda p, needs, size: reduce(operator.add, (p * d * (1 / size) for d in needs)),
)


@st.composite
def _contested(draw: st.DrawFn, request: Request, most: int = 5) -> Editable:
    """Draw a plain project whose last resource keeps at least its first two activities apart."""
    shape, capacity = draw(network(request, draw(request.sizes(3, most)), 3)), draw(AMOUNTS)
    needs = [draw(st.integers((capacity // 2 + 1) * (j < 2), capacity)) for j in range(len(shape))]
    unused = shape.with_resources([None] * request.resources).with_precedences(it for it in shape.pairs if it != (0, 1))
    return unused.with_resource(request.resources - 1, needs, capacity)


@family()
def wide_fan(draw: st.DrawFn, request: Request) -> Editable:
    count = draw(request.sizes(5, USUAL_SIZE + (request.kind == SINGLE_MODE)))
    has_a_root = count > USUAL_SIZE or request.in_turn([True, True, False])
    fan = draw(network(request, count, 0)).with_precedences((0, j) for j in range(1, count) if has_a_root)
    return draw(of_kind(request, fan.mirrored() if request.turn % 2 else fan, is_narrow=False))


@family(kinds=_ONLY_SINGLE_MODE)
def implied_arcs(draw: st.DrawFn, request: Request) -> Editable:
    """Add arcs that paths imply. On a chain, these also give fans wider than enumeration could bear."""
    count = draw(request.sizes(3, 14 if "wide-fan" in request.limits.features else 4))
    arcs = (arc for j in range(1, count) for arc in ((j - 1, j), (0, j), (j - 1, count - 1)))
    return draw(network(request, count, 0)).with_precedences(arcs)


@family()
def few_resources(draw: st.DrawFn, request: Request) -> Editable:
    return draw(ordinary(request._replace(turn=0))).with_resources(range(request.in_turn([1, 2, 3])))


@family()
def many_resources(draw: st.DrawFn, request: Request) -> Editable:
    spare = [None] * request.in_turn([1, 4, 7, 2, 13, 5])
    return draw(_contested(request)).with_resources([*spare, *range(request.resources)])


@family()
def other_resources(draw: st.DrawFn, request: Request) -> Editable:
    project, count = draw(ordinary(request)), request.in_turn([1, 3, 6, 2])
    budgets = [index % 2 for index in range(request.in_turn([0, 1, 3]))] if project.budgets else []
    return project.with_resources([draw(st.integers(0, request.resources - 1)) for _ in range(count)], budgets)


@family(kinds=(MODES,))
def uneven_modes(draw: st.DrawFn, request: Request) -> Editable:
    base = with_demands_for_all(draw(network(request, draw(request.sizes(2, 5)), 5)).narrowed())
    return with_modes(base.bare(), draw(RANDOMS), least_modes=1, most_modes=4)


@st.composite
def _scaled(draw: st.DrawFn, request: Request, time: int, amounts: int) -> Editable:
    """Draw a scaled project. Some numbers are a little off the multiple, so that no division takes them back."""
    base = draw(_contested(request, 4 if time > 1 else 5)).with_resources(
        draw(st.permutations(range(request.resources)))
    )
    base = draw(of_kind(request, base.with_duration(draw(st.integers(0, len(base) - 1)), PSPLIB_AMOUNT)))

    def off(mode: Mode) -> Mode:
        demands = tuple(need - draw(st.booleans()) if need and amounts > 1 else need for need in mode.demands)
        return mode._replace(duration=mode.duration + (draw(st.integers(0, 2)) if time > 1 else 0), demands=demands)

    return base.with_time_scaled(time).with_amounts_scaled(amounts).with_each_mode(off)


@family(weight=2)
def large_numbers(draw: st.DrawFn, request: Request) -> Editable:
    most = HUGE // PSPLIB_AMOUNT - 1
    plain = [(1, most), (50, 1), (1, 30), (12, 1), (1, 99), (30, 1), (1, 3), (3, 1), (1, 15)]
    return draw(
        _scaled(request, *request.in_turn(plain if request.kind == SINGLE_MODE else [(1, 40), (3, 3), (1, 13), (3, 1)]))
    )


@family("large-numbers")
def near_ties(draw: st.DrawFn, request: Request) -> Editable:
    """Draw two lanes of long activities, whose two best schedules are within a solver's relative gap."""
    length = draw(st.sampled_from([LONG, 2 * LONG, 3 * LONG, 10 * LONG]))
    orders = [(1, 0, 0, 1), (0, 1, 0, 1), (1, 0, 1, 0), (0, 0, 1, 1), (1, 1, 0, 0), (0, 1, 1, 0), (3, 3, 2, 2, 2)]
    extras = request.in_turn(orders)[: request.limits.most]
    base = draw(on_one_resource(request, [length + extra for extra in extras], [1] * len(extras), 2))
    if request.kind == MODES:
        return draw(of_kind(request, base.with_each_duration(lambda p: p - length + 1))).with_each_duration(
            lambda p: p + length
        )
    return base if request.kind == SINGLE_MODE else replace(base, has_lags=True)


@family("large-numbers", kinds=_ONLY_SINGLE_MODE)
def long_horizon(draw: st.DrawFn, request: Request) -> Editable:
    """Draw a chain that ends past 2^15 or 2^16, with every number in four digits."""
    count = min(request.in_turn([9, 5]), request.limits.most or 9)
    chain = draw(network(request, count, 0)).with_precedences((j - 1, j) for j in range(1, count))
    step = draw(st.integers(101, 120) if count > 5 else st.just(99))
    return reduce(lambda project, j: project.with_duration(j, HUGE - j * (step + 2)), range(count), chain)


@family(kinds=_ONLY_SINGLE_MODE)
def huge_numbers(draw: st.DrawFn, request: Request) -> Editable:
    return draw(_scaled(request, *request.in_turn([(10**4, 1), (1, 10**9), (1, 10**4), (10**9, 1)])))


@st.composite
def _sums_past(draw: st.DrawFn, request: Request, limit: int, work_limit: int) -> Editable:
    # Any two of these add up to more than the limit, and the sums of the first are odd.
    halves = [limit // 2 + 2 * draw(st.integers(0, 19)) + (index == 0) for index in range(3)]
    root = math.isqrt(work_limit)
    small, roots, more_roots = ([base + draw(AMOUNTS) for _ in range(3)] for base in (0, root, root))
    one_too_many = [2, 3], [limit // 2, limit // 2 + 1], limit
    shapes = [(halves, [2] * 3, 3), (small, halves, limit - 1), (roots, more_roots, 2 * root + 20), one_too_many]
    return draw(on_one_resource(request, *request.in_turn(shapes)))


@family(weight=4)
def past_31_bits(draw: st.DrawFn, request: Request) -> Editable:
    return draw(_sums_past(request, 2**31, 2**31))


@family(weight=4)
def past_53_bits(draw: st.DrawFn, request: Request) -> Editable:
    return draw(_sums_past(request, 2**53, 2**63))


@cache
def _rounded_up(formula: int, largest: int) -> list[tuple[int, tuple[int, ...], int]]:
    """Return durations, demands that fill a capacity, and that capacity, for which the formula is too large."""
    filling = (
        (duration, tuple(filter(None, (first, second, capacity - first - second))), capacity)
        for capacity in range(largest, 2, -1)
        for first in range(min(capacity, PSPLIB_AMOUNT))
        for second in range(min(capacity - first, 3))
        for duration in range(1, PSPLIB_AMOUNT + 1)
    )
    return list(islice((case for case in filling if _WORK_BOUNDS[formula](*case) > case[0]), 90)) or [(1, (3,), 3)]


@family(kinds=_ONLY_SINGLE_MODE, weight=2)
def saturated(draw: st.DrawFn, request: Request) -> Editable:
    """Draw activities that fill a resource exactly, side by side, with numbers that doubles round up."""
    cases = [(formula, largest) for largest in (PSPLIB_CAPACITY, PSPLIB_AMOUNT) for formula in range(len(_WORK_BOUNDS))]
    duration, needs, capacity = draw(st.sampled_from(_rounded_up(*request.in_turn(cases))))
    return draw(on_one_resource(request, [duration] * len(needs), needs, capacity))


@st.composite
def _with_instants(draw: st.DrawFn, request: Request, above_capacity: int | None) -> Editable:
    """Let one or two activities take no time. They ask for nothing, or for the capacities and so much more."""
    project = draw(of_kind(request, draw(network(request, draw(request.sizes(2, 5)), 8, is_one_scarce=False))))
    demands = tuple(0 if above_capacity is None else size + above_capacity for size in project.capacities)
    for activity in draw(st.lists(st.integers(0, len(project) - 1), min_size=1 + request.turn % 2, max_size=2)):
        first, *others = project.modes[activity]
        project = project.with_modes_of(activity, [first._replace(duration=0, demands=demands), *others])
    return project


@family()
def zero_duration(draw: st.DrawFn, request: Request) -> Editable:
    return draw(_with_instants(request, None))


@family("zero-duration", kinds=_ONLY_SINGLE_MODE, weight=2)
def zero_duration_demand(draw: st.DrawFn, request: Request) -> Editable:
    """Draw an instant with a demand. Often, the only optimum has it inside an activity that fills its resource."""
    if request.turn % 2:
        return draw(_with_instants(request, 0))
    before, after, capacity = draw(st.integers(1, 4)), draw(st.integers(1, 4)), draw(AMOUNTS)
    durations, needs = [before + after, before, 0, after], [capacity, 0, capacity, 0]
    shape = draw(on_one_resource(request, durations, needs, capacity, [(1, 2), (2, 3)]))
    return shape.mirrored() if request.turn % 4 else shape


@family("zero-duration", kinds=_ONLY_SINGLE_MODE)
def zero_duration_excess(draw: st.DrawFn, request: Request) -> Editable:
    return draw(_with_instants(request, 1))


@family(kinds=_ONLY_SINGLE_MODE)
def zero_capacity(draw: st.DrawFn, request: Request) -> Editable:
    project = draw(ordinary(request))
    return project.with_resource(request.in_turn(range(request.resources)), [0] * len(project), 0)


@family()
def shuffled(draw: st.DrawFn, request: Request) -> Editable:
    project = draw(ordinary(request))
    return project.part(draw(st.permutations(range(len(project))[::-1])))


@family("shuffled", "zero-duration", kinds=_ONLY_SINGLE_MODE)
def shuffled_zeros(draw: st.DrawFn, request: Request) -> Editable:
    """Draw a chain through activities of duration 0, which no sorting by start times puts in order."""
    durations = [draw(AMOUNTS), 0, draw(st.sampled_from([0, 2])), draw(AMOUNTS)][: request.limits.most]
    chain = [(j - 1, j) for j in range(1, len(durations))]
    shape = draw(on_one_resource(request, durations, [min(duration, 1) for duration in durations], 1, chain))
    return shape.part(draw(st.permutations(range(len(shape))[::-1])))


@family("shuffled", "few-resources", "zero-capacity", kinds=_ONLY_SINGLE_MODE)
def several_features(draw: st.DrawFn, request: Request) -> Editable:
    project = draw(shuffled(request._replace(turn=0))).with_resources(range(request.in_turn([2, 3])))
    return project.with_resource(0, [0] * len(project), 0)


@family()
def no_dummies(draw: st.DrawFn, request: Request) -> Editable:
    return replace(draw(ordinary(request)), dummies="none")


@family()
def loose_ends(draw: st.DrawFn, request: Request) -> Editable:
    return replace(draw(ordinary(request)), dummies="unlinked")


@family()
def no_resources(draw: st.DrawFn, request: Request) -> Editable:
    return draw(ordinary(request)).with_resources([])


@family()
def no_activities(draw: st.DrawFn, request: Request) -> Editable:
    return draw(ordinary(request)).part([])


@family(kinds=_ONLY_SINGLE_MODE)
def infeasible(draw: st.DrawFn, request: Request) -> Editable:
    project, resource = draw(ordinary(request)), draw(st.integers(0, request.resources - 1))
    needs, capacity = project.needs_of(resource), project.capacities[resource]
    needs[draw(st.integers(0, len(project) - 1))] = capacity + 1
    return project.with_resource(resource, needs, capacity)
