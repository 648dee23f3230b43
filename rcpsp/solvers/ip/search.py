"""Builds a formulation, picks a back end, and reads the answer."""

import math
import operator
from collections.abc import Sequence

from rcpsp.model.errors import SolverError
from rcpsp.model.project import Project, TimeWindows
from rcpsp.solvers.ip import gurobi, highs, ip1, ip1_variants, ip2
from rcpsp.solvers.ip.model import MAX_COEFFICIENT, LicenceError, Model, OutOfTimeError, Solution
from rcpsp.solvers.options import Options, Outcome

_FAR = 1e300
_FORMULATIONS = {"ip1": ip1.formulate, "ip2": ip2.formulate}


def _extended(project: Project, windows: TimeWindows, cliques: Sequence[Sequence[int]]) -> tuple[Project, TimeWindows]:
    """Add a resource of capacity 1 for each clique, and the sink that objectives (11) and (17) need."""
    count, inside = project.num_activities, list(map(set, cliques))
    durations, successors = project.durations, project.successors
    demands = [(*needs, *(int(j in clique) for clique in inside)) for j, needs in enumerate(project.demands)]
    capacities = project.capacities + (1,) * len(cliques)
    if not (durations[-1:] == (0,) and all(successors[:-1])):
        durations, successors = (*durations, 0), (*(after or (count,) for after in successors), ())
        demands.append((0,) * len(capacities))
        end, horizon = max(windows.earliest_finish, default=0), windows.horizon
        windows = TimeWindows(
            horizon,
            (*windows.earliest_start, end),
            (*windows.earliest_finish, end),
            (*windows.latest_start, horizon),
            (*windows.latest_finish, horizon),
        )
    return Project(durations=durations, successors=successors, demands=demands, capacities=capacities), windows


def solve_within(
    project: Project, windows: TimeWindows, cliques: Sequence[Sequence[int]], options: Options, deadline: float
) -> Outcome:
    """Return the best schedule inside the windows. If there is none, the bound is one past their horizon."""
    _refuse_large_numbers(project, windows)
    model = Model(deadline=deadline, drop_redundant=not options.plain)
    read_modes = None
    try:
        if project.variants:
            read_starts, read_modes = ip1_variants.formulate(model, project, windows)
        else:
            read_starts = _FORMULATIONS[options.method](model, *_extended(project, windows, cliques))
    except OutOfTimeError:
        return Outcome(notes=("the time limit passed while the model was being built",))
    solution, backend, notes = optimise(model, options, deadline)
    # The makespan is whole, so a bound of 42.1 proves 43. The margin keeps 42.0000001 from doing so.
    # The offset may be too large for a float, so it is added to the whole number.
    above_offset = math.ceil(min(max(solution.bound - 1e-4, -_FAR), _FAR))
    bound = windows.horizon + 1 if solution.bound == math.inf else above_offset + model.offset
    return Outcome(
        starts=None if solution.values is None else tuple(read_starts(solution.values)[: project.num_activities]),
        modes=tuple(read_modes(solution.values)) if read_modes and solution.values is not None else None,
        lower_bound=min(max(bound, 0), windows.horizon + 1),
        backend=backend,
        presolve_seconds=solution.presolve_seconds,
        solve_seconds=solution.solve_seconds,
        interrupted=solution.interrupted,
        notes=notes,
    )


def _refuse_large_numbers(project: Project, windows: TimeWindows) -> None:
    if any(amount > MAX_COEFFICIENT for mode in project.all_modes for amount in (*mode.demands, *mode.consumption)):
        cause = f"a demand above {MAX_COEFFICIENT:,} is more than an IP solver's tolerances can be trusted with"
        raise SolverError(f"{cause}. Use another method.")
    widest = max(map(operator.sub, windows.latest_start, windows.earliest_start), default=0)
    if widest > MAX_COEFFICIENT:
        cause = f"a time window of {widest:,} periods is more than an IP solver's tolerances can be trusted with"
        raise SolverError(f"{cause}. Use another method, or a coarser unit of time.")


def optimise(model: Model, options: Options, deadline: float) -> tuple[Solution, str | None, tuple[str, ...]]:
    if model.contradictory or not model.costs:
        solution = Solution(bound=math.inf) if model.contradictory else Solution(values=[], bound=0)
        return solution, None, ("the time windows left nothing for a back end to decide",)
    notes: tuple[str, ...] = ()
    if options.backend != "highs":
        try:
            solution = gurobi.optimise(model, deadline=deadline, threads=options.threads, seed=options.seed)
            return solution, "gurobi", notes
        except LicenceError as error:
            if options.backend == "gurobi":
                raise LicenceError(f"{error}. Use the back end highs, or auto.") from None
            notes = (f"HiGHS was used: {error}",)
    return (highs.optimise(model, deadline=deadline, threads=options.threads, seed=options.seed), "highs", notes)
