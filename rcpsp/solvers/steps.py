"""The steps that the methods are made of. A ``share`` is one of the time that is left.

Kernels and back ends are imported on use and off the clock, since they are slow to load.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from rcpsp.judge.schedule_checker import check
from rcpsp.model.answer import Answer
from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import Project
from rcpsp.solvers.bounds import Narrowed
from rcpsp.solvers.driver import Search, Step
from rcpsp.solvers.options import Budget, Improvement, Options, Outcome
from rcpsp.solvers.variants.mode_choice import promising_choice, usable_modes, with_only
from rcpsp.solvers.variants.timing import compacted

# More would still help the IPs, but j30's models would outgrow Gurobi's free licence.
_CUTS = {"ip1": 22, "ip2": 22, "cpsat": 3}
_MOST_TO_PROPAGATE_WORK = 45
"""The work rule takes quadratic time in the activities."""


def run_ga(search: Search) -> None:
    """Run the GA that the options name, on the project as it stands."""
    search.absorb(_evolved(search, search.project, 1, search.options))


def evolve(search: Search, share: float = 1, seconds: float = math.inf, schedules: int | None = None) -> None:
    """Run the hybrid GA, until it meets the lower bound at the latest."""
    options, so_far = search.options, search.outcome.schedules
    if options.max_schedules:
        schedules = min(schedules or options.max_schedules, options.max_schedules - so_far)
    if schedules == 0:
        return
    project, unit = search.reduction
    hybrid = replace(
        options,
        method="ga-hybrid",
        certify=False,
        time_limit=max(search.deadline(share, seconds) - time.perf_counter(), 1e-9),
        max_schedules=schedules,
        target=max(search.lower_bound, options.target or 0) // unit,
        seed=options.seed + so_far,
    )
    found = _evolved(search, project, unit, hybrid)
    search.absorb(replace(found, lower_bound=None) if options.certify else found)


def _evolved(search: Search, project: Project, unit: int, options: Options) -> Outcome:
    seconds, schedules = search.seconds, search.outcome.schedules

    def record(point: Improvement) -> None:
        search.record(Improvement(seconds + point.seconds, schedules + point.schedules, point.makespan * unit))

    with search.off_the_clock():
        found = import_module("rcpsp.solvers.ga.search").search(project, replace(options, on_improvement=record))
    search.charge(found.seconds)
    return _in_unit(found, unit)


def begin_greedily(search: Search) -> None:
    """Make one schedule by latest starts, and take the bound that needs no search."""
    project, unit = search.reduction
    latest = project.time_windows().latest_start
    starts = _decoder(search).left_justified(project, latest) if latest else ()
    search.absorb(_in_unit(Outcome(starts=starts, schedules=1), unit))
    bound_directly(search)


def choose_modes(search: Search) -> None:
    """Make a first schedule of a project with modes and no lags, in promising modes that keep the budgets."""
    _load_prover(search)
    modes, is_impossible = promising_choice(search.project, Budget(search.deadline(), search.conflicts_left))
    if modes is not None:
        single = search.project.in_modes(modes)
        starts = _decoder(search).left_justified(single, single.time_windows().latest_start)
        search.absorb(Outcome(starts=starts, modes=modes, schedules=1))
    elif is_impossible and not search.options.certify:
        search.absorb(Outcome(lower_bound=search.project.horizon + 1))


def change_modes(search: Search, share: float) -> None:
    """Improve the schedule of a project with modes and no lags by local search."""
    if search.outcome.starts is not None:
        with search.off_the_clock():
            local_search = import_module("rcpsp.solvers.variants.local_search")
            local_search.load()
        search.absorb(
            local_search.improved(search.project, search.outcome, search.options.seed, search.deadline(share))
        )


def bound_directly(search: Search) -> None:
    """Take the prover's bound that needs no search."""
    search.absorb(Outcome(lower_bound=search.prover.lower))


def narrow_windows(search: Search) -> None:
    """Prove the schedule optimal if narrowed time windows do. On many small projects this spares loading the prover."""
    if search.conflicts.narrowed(search.makespan // search.reduction[1] - 1) is None:
        search.absorb(Outcome(lower_bound=search.makespan))


def prover_can_search(search: Search) -> bool:
    return search.prover.can_search(search.makespan)


def shorten(search: Search, share: float = 1, seconds: float = math.inf, conflicts: float = math.inf) -> None:
    """Ask the prover for ever shorter schedules, until it shows that there is none."""
    _load_prover(search)
    with _prover_budget(search, share, seconds, conflicts) as budget:
        while not (search.is_over or budget.is_spent):
            found = search.prover.shorter_than(search.makespan, budget, near=search.outcome)
            if found is None:
                return
            search.absorb(_tidied(search, found))


def raise_bound(search: Search) -> None:
    """Have the prover raise the lower bound step by step."""
    _load_prover(search)
    with _prover_budget(search, 1) as budget:
        search.absorb(_tidied(search, search.prover.raise_bound(search.makespan, budget) or Outcome()))


def derive_resource(search: Search, share: float) -> None:
    """Raise the lower bound by the work of a derived resource."""
    if search.prover.can_derive:
        with search.off_the_clock():
            import_module("rcpsp.solvers.prover.derived").load()
        # The conflicts limit its rounds, but stay whole for the search: stored evidence names what that needs.
        budget = Budget(search.deadline(share), search.conflicts_left)
        # For that reason too, a search under a budget of conflicts keeps to the project's own resources.
        propagate = math.isinf(search.conflicts_left) and search.project.num_activities <= _MOST_TO_PROPAGATE_WORK
        search.prover.derive(search.makespan, budget, propagate=propagate)
        search.absorb(Outcome(lower_bound=search.prover.lower, backend="prover"))


def _load_prover(search: Search) -> None:
    with search.off_the_clock():
        import_module("rcpsp.solvers.prover.refuter").load(bool(search.project.modes))


@contextmanager
def _prover_budget(
    search: Search, share: float, seconds: float = math.inf, most_conflicts: float = math.inf
) -> Iterator[Budget]:
    left = search.conflicts_left
    conflicts = min(left if math.isinf(left) else math.ceil(share * left), most_conflicts)
    budget = Budget(search.deadline(share, seconds), conflicts)
    try:
        yield budget
    finally:  # Ctrl-C keeps the bound so far
        if not math.isinf(left):
            search.conflicts_left -= conflicts - budget.conflicts
        search.absorb(Outcome(lower_bound=search.prover.lower, backend="prover"))


def solve_model(search: Search) -> None:
    """Give the project to an IP or CP-SAT, with no help but the horizon and the removal of useless modes."""
    whole, options = search.project, _exact_options(search.options)
    project, numbers = whole, [list(range(1, len(row) + 1)) for row in whole.modes]
    if whole.modes and not options.plain:
        numbers = usable_modes(whole)
        if not all(numbers) or (project := with_only(whole, numbers)).why_infeasible:
            search.absorb(Outcome(lower_bound=whole.horizon + 1))
            return
    horizon = search.makespan - 1 if options.plain else min(search.makespan - 1, project.horizon)
    if horizon < project.critical_path:
        notes = ("the horizon is shorter than the critical path",) if options.plain else ()
        search.absorb(Outcome(lower_bound=project.critical_path, notes=notes))
        return
    back_end = _back_end(search, options)
    found = back_end.solve_within(project, project.time_windows(horizon), (), options, search.deadline())
    if (found.lower_bound or 0) > project.horizon:
        found = replace(found, lower_bound=whole.horizon + 1)
    modes = found.modes and whole.modes and tuple(kept[n - 1] for kept, n in zip(numbers, found.modes, strict=True))
    search.absorb(_tidied(search, replace(found, modes=modes or None)) if whole.variants else found)


def solve_tightened_model(search: Search) -> None:
    """Have an IP or CP-SAT look for a shorter schedule, within narrowed windows and with cliques as cuts."""
    (project, unit), options = search.reduction, replace(_exact_options(search.options), plain=False)
    horizon = search.makespan // unit - 1
    narrowed = search.conflicts.narrowed(horizon)
    if narrowed is None and options.backend == "auto":
        note = "narrowed time windows prove it optimal; no back end (Gurobi, HiGHS or CP-SAT) was needed"
        search.absorb(Outcome(lower_bound=search.makespan, notes=(note,)))
        return
    narrowed = narrowed or Narrowed(project.time_windows(horizon), [])  # a named back end has the last word
    successors = [list(after) for after in project.successors]
    for before, after in narrowed.arcs:
        successors[before].append(after)
    ordered = Project(
        durations=project.durations, successors=successors, demands=project.demands, capacities=project.capacities
    )
    cuts, back_end = search.conflicts.cuts(_CUTS[options.method]), _back_end(search, options)
    found = back_end.solve_within(ordered, narrowed.windows, cuts, options, search.deadline())
    search.absorb(_tidied(search, _in_unit(found, unit)))


def unless_refused(step: Step, *instead: Step) -> Step:
    """Return a step that notes a back end's refusal of the project, and takes the other steps then."""

    def attempt(search: Search) -> None:
        try:
            step(search)
        except WrongResultError:
            raise
        except SolverError as error:
            search.absorb(Outcome(notes=(f"no proof was tried: {error}",)))
            search.take(instead)

    return attempt


def _exact_options(options: Options) -> Options:
    """Return the options with the exact method that `auto` takes where the prover will not do."""
    if options.method != "auto":
        return options
    return replace(options, method="cpsat" if options.backend == "auto" and find_spec("ortools") else "ip1")


def _back_end(search: Search, options: Options) -> ModuleType:
    with search.off_the_clock():
        return import_module("rcpsp.solvers.cpsat" if options.method == "cpsat" else "rcpsp.solvers.ip.search")


def _decoder(search: Search) -> ModuleType:
    with search.off_the_clock():
        genetic = import_module("rcpsp.solvers.ga.search")
        genetic.load_decoder()
    return genetic


def _in_unit(found: Outcome, unit: int) -> Outcome:
    starts = found.starts and tuple(start * unit for start in found.starts)
    return replace(found, starts=starts, lower_bound=(found.lower_bound or 0) * unit)


def _tidied(search: Search, found: Outcome) -> Outcome:
    """Move the activities of an exact method's schedule as early as they go.

    An infeasible schedule stays as it is: moving would mend it, and so hide the fault.
    """
    project = search.project
    if found.starts is None or check(project, Answer(starts=found.starts, modes=found.modes)):
        return found
    if project.variants:
        return replace(found, starts=compacted(project.in_modes(found.modes or ()), found.starts))
    smaller, unit = search.reduction
    starts = _decoder(search).left_justified(smaller, [start // unit for start in found.starts])
    return replace(found, starts=tuple(start * unit for start in starts))
