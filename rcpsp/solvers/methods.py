"""Each method as a list of steps."""

from collections.abc import Callable, Sequence
from functools import partial

from rcpsp.model.project import TIME_LAGS, Project
from rcpsp.solvers import steps
from rcpsp.solvers.bounds import MAX_PAIRED
from rcpsp.solvers.driver import Search, Step
from rcpsp.solvers.options import Options

_SMALL = 45
"""Up to this many activities, the first GA run is nearly always optimal, and the rest goes to the proof."""
_QUICK_PROOF: Step = partial(steps.shorten, share=0.2, conflicts=3000)
"""Most bounds fall within so many conflicts."""
_DERIVE: Step = partial(steps.derive_resource, share=0.3)
_CLOSE_THE_GAP: list[Step] = [partial(steps.shorten, share=0.8), steps.raise_bound]


def steps_of(project: Project, options: Options) -> list[Step]:
    """Return the steps of ``options.method`` for this kind of project."""
    if options.method.startswith("ga-"):
        return [steps.run_ga]
    if options.method == "cpsat" or (options.plain and options.method in ("ip1", "ip2")):
        return [steps.solve_model]
    if project.variants:
        return _with_variants(project, options)
    count = project.num_activities
    first: list[Step] = [steps.begin_greedily] if options.method == "prover" or options.certify else []
    short_ga = partial(steps.evolve, share=0.2, schedules=min(max(count**3 // 3, 200), 30_000))
    if options.method == "prover":
        return [*first, _either(steps.prover_can_search, [_QUICK_PROOF, _DERIVE, *_CLOSE_THE_GAP], [_DERIVE])]
    if options.method != "auto":
        return [short_ga, steps.solve_tightened_model]
    if count > MAX_PAIRED:
        return [*first, steps.evolve]
    return [*first, short_ga, _either(_is_for_the_prover, _in_turns(count, options), _without_prover(count, options))]


def steps_to_decide(project: Project) -> list[Step]:
    """Return the steps that prove a given bound or find a shorter schedule."""
    derive = partial(steps.derive_resource, share=0.6)
    ga = partial(steps.evolve, schedules=max(15 * project.num_activities**2, 20_000))
    searching: list[Step] = [
        _QUICK_PROOF,
        derive,
        *([] if project.variants else [partial(ga, share=0.25)]),
        steps.shorten,
    ]
    not_searching: list[Step] = [derive] if project.variants else [derive, ga]
    return [steps.bound_directly, _either(steps.prover_can_search, searching, not_searching)]


def _in_turns(count: int, options: Options) -> list[Step]:
    """Return the steps of `auto`. On a larger project a proof comes quickly or hardly at all, so the GA gets more."""
    if count <= _SMALL:
        narrow: list[Step] = [] if options.certify else [steps.narrow_windows]
        longer_ga = partial(steps.evolve, share=0.2, schedules=20_000 * count)
        return [*narrow, _QUICK_PROOF, _DERIVE, _either(_is_derived, [longer_ga]), *_CLOSE_THE_GAP]
    proof, ga = partial(steps.shorten, share=0.3, seconds=30), partial(steps.evolve, share=0.5, seconds=600)
    return [_QUICK_PROOF, _DERIVE, proof, ga, *_CLOSE_THE_GAP]


def _without_prover(count: int, options: Options) -> list[Step]:
    """Return the steps for a horizon that is too long for the prover, or a back end that was asked for."""
    first: list[Step] = [_DERIVE] if options.certify else []
    first += [partial(steps.evolve, share=0.6, seconds=600)] if count > _SMALL else []
    last_ga = partial(steps.evolve, schedules=20_000 * count)
    return [*first, last_ga if options.certify else steps.unless_refused(steps.solve_tightened_model, last_ga)]


def _with_variants(project: Project, options: Options) -> list[Step]:
    has_lags = TIME_LAGS in project.variants
    first: list[Step] = [steps.bound_directly] + ([] if has_lags else [steps.unless_refused(steps.choose_modes)])
    heuristic: list[Step] = [] if has_lags or options.method == "prover" else [partial(steps.change_modes, share=0.2)]
    if options.method == "ip1":
        return [steps.solve_model] if has_lags else [*first, *heuristic, steps.solve_model]
    model = [] if options.method == "prover" or options.certify else [steps.unless_refused(steps.solve_model)]
    proving = [_QUICK_PROOF, *heuristic, _DERIVE, *_CLOSE_THE_GAP]
    return [*first, _either(_is_for_the_prover, proving, [*heuristic, *model])]


def _is_derived(search: Search) -> bool:
    """Return whether a derived resource gives the bound. It is then often tight, and a schedule is what is missing."""
    return search.prover.is_derived


def _is_for_the_prover(search: Search) -> bool:
    options = search.options
    return (options.backend == "auto" or options.certify or options.method == "prover") and steps.prover_can_search(
        search
    )


def _either(condition: Callable[[Search], bool], then: Sequence[Step], otherwise: Sequence[Step] = ()) -> Step:
    """Return a step that chooses between two lists once it is reached."""
    return lambda search: search.take(then if condition(search) else otherwise)
