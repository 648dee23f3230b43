"""The families of projects that have nothing unusual, but shapes on which solvers go wrong."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from hypothesis import strategies as st

from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.project import MODES, SINGLE_MODE
from rcpsp.model.serial_decoder import decode_list
from rcpsp.testing.strategies.benchmark_like import benchmark_like
from rcpsp.testing.strategies.editable import Editable
from rcpsp.testing.strategies.features import PSPLIB_AMOUNT, with_demands_for_all
from rcpsp.testing.strategies.limits import Limits
from rcpsp.testing.strategies.registry import USUAL_SIZE, Request, family
from rcpsp.testing.strategies.transforms import replaced
from rcpsp.testing.strategies.variants import with_lags, with_modes

AMOUNTS = st.integers(1, PSPLIB_AMOUNT)
RANDOMS = st.randoms(use_true_random=False)
# For projects with more numbers than one example of Hypothesis holds.
_SEEDED = st.tuples(*[st.integers(0, 99)] * 4).map(lambda digits: Random(str(digits)))
_MEDIUM_SIZE, _LARGE_SIZE, _LONGEST_CHAIN = 10, 30, 40
_RIVALS, _LISTS = 4, 12


def _chance(tenths: int) -> st.SearchStrategy[bool]:
    return st.integers(0, 9).map(lambda drawn: drawn >= 10 - tenths)


@st.composite
def network(draw: st.DrawFn, request: Request, count: int, arc_tenths: int, *, is_one_scarce: bool = True) -> Editable:
    """Draw a plain project, in which each activity may follow a recent one.

    With one scarce resource, a fault in the handling of that one is not masked by the others.
    """
    capacities = [draw(AMOUNTS) for _ in range(request.resources)]
    used = [draw(st.integers(0, request.resources - 1))] if is_one_scarce else range(request.resources)
    demands = [
        [draw(st.integers(0, size)) if r in used else 0 for r, size in enumerate(capacities)] for _ in range(count)
    ]
    arcs = [
        (max(j - draw(st.integers(1, 3)), 0), j) for j in range(1, count) if arc_tenths and draw(_chance(arc_tenths))
    ]
    longest = PSPLIB_AMOUNT if request.kind == SINGLE_MODE else PSPLIB_AMOUNT - 3  # slower modes must still be usual
    return Editable.plain([draw(st.integers(1, longest)) for _ in range(count)], demands, capacities, arcs)


@st.composite
def on_one_resource(
    draw: st.DrawFn,
    request: Request,
    durations: Sequence[int],
    needs: Sequence[int],
    capacity: int,
    arcs: Sequence[tuple[int, int]] = (),
) -> Editable:
    """Draw which of the usual resources has these demands."""
    used, nothing = draw(st.integers(0, request.resources - 1)), [0] * request.resources
    capacities = replaced([draw(AMOUNTS)] * request.resources, used, capacity)
    return Editable.plain(durations, [replaced(nothing, used, need) for need in needs], capacities, arcs)


@st.composite
def of_kind(draw: st.DrawFn, request: Request, project: Editable, *, is_narrow: bool = True) -> Editable:
    """Give a plain project modes or lags, if the request is for those."""
    if request.kind == SINGLE_MODE:
        return project.without_implied_arcs()
    base = with_demands_for_all(project.narrowed() if is_narrow else project).bare()
    return with_modes(base, draw(RANDOMS)) if request.kind == MODES else with_lags(base, draw(RANDOMS))


@family(is_basic=True, weight=2)
def gaps(draw: st.DrawFn, request: Request) -> Editable:
    """A resource is free at first and taken later. Another activity just fits the gap, just not, or spans it."""
    lead, busy, capacity = draw(st.integers(2, 5)), draw(st.integers(1, 3)), draw(AMOUNTS)
    wait, overlap = request.in_turn([1, 0, 1, 1, 0]), request.in_turn([1, busy + 1, 1, 0, busy + 2, busy + 1])
    busy += draw(st.sampled_from([0, 6])) if overlap < 2 else 0
    durations = [lead, busy, lead - wait + overlap, 1, draw(st.integers(1, 9))]
    shape = draw(on_one_resource(request, durations, [0, capacity, capacity, 0, 0], capacity, [(0, 1), (3, 2), (1, 4)]))
    kept = [0, 1, 2, *[3] * wait, *[4] * draw(st.booleans())][: request.limits.most]
    kept = draw(st.permutations(kept)) if draw(st.booleans()) else kept
    return draw(of_kind(request, shape.part(kept).in_ascending_order()))


@family(is_basic=True)
def conflicts_of_several(draw: st.DrawFn, request: Request) -> Editable:
    """Any ``together`` activities fit at once, some exactly, and no more do."""
    together, share = request.in_turn([2, 3, 2, 4]), draw(st.integers(1, 2))
    shape = draw(network(request, draw(request.sizes(together + 1)), 1))
    capacity = together * share + draw(st.integers(0, share - 1))
    return draw(
        of_kind(request, draw(on_one_resource(request, shape.durations, [share] * len(shape), capacity, shape.pairs)))
    )


@family(is_basic=True, kinds=(SINGLE_MODE,), needs=lambda limits: limits.has_room_for(max(limits.least or 0, 4)))
def idling(draw: st.DrawFn, request: Request) -> Editable:
    """An urgent activity, and a long one that is ready before it. The optimum keeps the long one waiting."""
    lead, capacity = draw(st.integers(1, 3)), draw(AMOUNTS)
    durations = [lead, draw(st.integers(1, 3)), draw(st.integers(7, 9)), lead + draw(st.integers(1, 4)), draw(AMOUNTS)]
    needs = [0, *(draw(st.integers(capacity // 2 + 1, capacity)) * is_user for is_user in (1, 0, 1)), 0]
    shape = draw(on_one_resource(request, durations, needs, capacity, [(0, 1), (1, 2)]))
    return shape.part(draw(st.permutations(range(draw(request.sizes(4, 5)))))).in_ascending_order()


@family(is_basic=True, weight=2)
def ordinary(draw: st.DrawFn, request: Request) -> Editable:
    """Draw any small project."""
    return draw(
        of_kind(request, draw(network(request, draw(request.sizes(2)), 6, is_one_scarce=bool(request.turn % 2))))
    )


@family(is_basic=True, kinds=(SINGLE_MODE,), weight=2)
def order_matters(draw: st.DrawFn, request: Request) -> Editable:
    """Draw a few projects, and keep the one on which most activity lists miss the best makespan."""
    return max((draw(network(request, draw(request.sizes(4)), 4)) for _ in range(_RIVALS)), key=_lists_that_miss)


def _lists_that_miss(editable: Editable) -> int:
    project, random = editable.bare(), Random(0)
    lists = (random.sample(range(len(editable)), len(editable)) for _ in range(_LISTS))
    lengths = [makespan(project, decode_list(project, listed)) for listed in lists]
    return _LISTS - lengths.count(min(lengths))


@family(is_basic=True)
def ties(draw: st.DrawFn, request: Request) -> Editable:
    """All durations are the same."""
    shape, duration = draw(network(request, draw(request.sizes(3)), 4)), draw(st.integers(1, 3))
    return draw(of_kind(request, shape.with_each_duration(lambda _: duration)))


@family(is_basic=True)
def staggered(draw: st.DrawFn, request: Request) -> Editable:
    """Draw short gaps in the profile, which a long activity must not be put into."""
    shape = draw(network(request, draw(request.sizes(4)), 5))
    lengths = [1, 1, 2, 3, 5, 9 if request.kind == SINGLE_MODE else 7]
    return draw(of_kind(request, shape.with_each_duration(lambda _: draw(st.sampled_from(lengths)))))


def _must_be_large(limits: Limits) -> bool:
    return (limits.least or 0) > 2 * USUAL_SIZE


@family(is_basic=True, kinds=(SINGLE_MODE,), weight=5, needs=_must_be_large)
def several_in_series(draw: st.DrawFn, request: Request) -> Editable:
    """Draw several projects in series, so that one call tries as many shapes as fit."""
    size, parts = request.limits.least or _LARGE_SIZE, [gaps, conflicts_of_several, idling, staggered, ties, gaps]
    whole = Editable.plain([], [], [PSPLIB_AMOUNT] * request.resources)
    for turn in range(request.turn, request.turn + size):
        part = draw(parts[turn % len(parts)](request._replace(turn=turn))).narrowed()
        if len(whole) + len(part) > size:
            break
        for resource, capacity in enumerate(part.capacities):
            needs = [need * PSPLIB_AMOUNT // capacity for need in part.needs_of(resource)]
            part = part.with_resource(resource, needs, PSPLIB_AMOUNT)
        whole = whole.followed_by(part)
    return whole


@family(is_basic=True, weight=4, needs=_must_be_large)
def like_a_benchmark(draw: st.DrawFn, request: Request) -> Editable:
    """Draw a project with the parameters of PSPLIB's generator."""
    factor, strength = draw(st.sampled_from([0.75, 0.25, 0.5, 1])), draw(st.sampled_from([0.2, 0, 0.5, 0.7]))
    return _benchmark(request, request.limits.least or _LARGE_SIZE, draw(_SEEDED), factor, strength)


def _benchmark(request: Request, size: int, random: Random, factor: float, strength: float) -> Editable:
    plain = benchmark_like(
        size, random, resource_factor=factor, resource_strength=strength, resources=request.resources
    )
    if request.kind == SINGLE_MODE:
        return plain
    return with_modes(plain.bare(), random) if request.kind == MODES else with_lags(plain.bare(), random)


@family(needs=lambda limits: (limits.most or _MEDIUM_SIZE) > USUAL_SIZE + 1)
def larger(draw: st.DrawFn, request: Request) -> Editable:
    """Draw up to 10 activities, or 14 with modes or lags, or as many as the user allows."""
    most = request.limits.most or 0
    if request.kind != SINGLE_MODE:
        size = max(draw(request.sizes(8, 14)), request.limits.least or 0)
        return _benchmark(request, size, draw(_SEEDED), 0.75, draw(st.sampled_from([0.2, 0.4, 0.6])))
    if most > _MEDIUM_SIZE:
        return _benchmark(
            request, draw(_SEEDED).randint(_MEDIUM_SIZE, most) if request.turn else most, draw(_SEEDED), 1, 0.5
        )
    return draw(network(request, draw(request.sizes(USUAL_SIZE + 1, _MEDIUM_SIZE)), 10, is_one_scarce=False))


@family(kinds=(SINGLE_MODE,))
def long_chain(draw: st.DrawFn, request: Request) -> Editable:
    """Draw a chain of many activities, which an exact solver still gets through."""
    count = min(request.in_turn([12, _LONGEST_CHAIN, 9, 18, 14, 33]), request.limits.most or _LONGEST_CHAIN)
    chain = count - 1 if count < 15 else count  # with one activity beside it, while that stays easy
    return draw(network(request, count, 0)).with_precedences((j - 1, j) for j in range(1, chain))


@family()
def equal_activities(draw: st.DrawFn, request: Request) -> Editable:
    """One activity has a twin, with the same modes and arcs."""
    base = draw(of_kind(request, draw(network(request, max(draw(request.sizes(3, 5)) - 1, 1), 3))))
    first = draw(st.integers(0, len(base) - 1))
    twinned = base.part([*range(first + 1), *range(first, len(base))])  # the later one has the arcs
    copies = (
        arc._replace(**{end: first})
        for arc in twinned.arcs
        for end in ("before", "after")
        if getattr(arc, end) == first + 1
    )
    return replace(twinned, arcs=(*twinned.arcs, *copies))


@family()
def equal_resources(draw: st.DrawFn, request: Request) -> Editable:
    """Every resource, and every budget, is a copy of the scarce one."""
    base = draw(ordinary(request._replace(turn=1)))
    scarce = max(range(request.resources), key=lambda resource: sum(base.needs_of(resource)))
    return base.with_resources([scarce] * request.resources, [0] * len(base.budgets))


@family(kinds=(MODES,), weight=2)
def equal_modes(draw: st.DrawFn, request: Request) -> Editable:
    """In each activity, one mode is a copy of another."""
    project = draw(ordinary(request))
    for activity, row in enumerate(project.modes):
        source, target, *_ = draw(st.permutations(range(len(row))))
        project = project.with_modes_of(activity, replaced(row, target, row[source]))
    return project
