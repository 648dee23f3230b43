"""The properties of our lower bounds: certificates, huge numbers, and all that tightens the IPs."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from random import Random

from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.errors import SolverError, WrongResultError
from rcpsp.model.project import Project
from rcpsp.model.serial_decoder import decode_list
from rcpsp.results.certificate_files import check_proof
from rcpsp.solvers.api import solve_or_interrupt
from rcpsp.solvers.bounds import Conflicts
from rcpsp.solvers.options import METHODS, GeneticSettings, Options
from rcpsp.solvers.proving import prove
from rcpsp.testing.brute_force import TINY, brute_force_optimum
from rcpsp.testing.failure import PropertyError, require
from rcpsp.testing.strategies.planted_faults import random_schedule
from rcpsp.testing.strategies.transforms import changed, with_arcs_reversed

_LISTS = 20
# Factors for times and amounts, around where doubles, tolerances, and 32 or 64 bits give out.
_EXTREMES = (
    (1, 10**5),
    (1, 10**9),
    (1, 2**61),
    (10**8, 10**9),
    (2**29, 2**29),
    (10**12, 1),
    (10**12, 10**6),
    (2**53, 1),
    (2**59, 2**59),
    (10**30, 10**30),
)
_VARIANTS = [(method, False) for method in METHODS] + [("ip1", True), ("ip2", True)]


def _is_tiny_and_feasible(project: Project) -> bool:
    return len(project.real_activities) <= TINY and not project.why_infeasible


def certificates_prove_the_optimum_and_no_more(project: Project, random: Random) -> bool:
    """The optimum has a certificate. That passes neither for a higher bound, nor for an easier project."""
    if not _is_tiny_and_feasible(project):
        return False
    name, optimum = "certificates-prove-the-optimum-and-no-more", brute_force_optimum(project)
    try:
        certificate, above = prove(project, optimum).certificate or "", prove(project, optimum + 1).status
    except SolverError as error:
        raise PropertyError(solver="prover", property=name, message=str(error)) from None
    message = f"brute force gives {optimum}, but it does not both prove that and refute {optimum + 1}"
    require(certificate and above == "refuted", "prover", name, message)
    easier = changed(project, capacities=[capacity + random.randint(0, 2) for capacity in project.capacities])
    overstated = certificate.replace(f"bound {optimum}", f"bound {optimum + 1}", 1)
    for subject, text in ((project, overstated), (easier, certificate)):
        bound = check_proof(subject, text).lower_bound
        message = f"it accepts the bound {bound}, which is above the optimum"
        require((bound or 0) <= brute_force_optimum(subject), "proof checker", name, message, project=subject)
    return True


def extreme(project: Project, random: Random) -> Project:
    """Return the project magnified, and then disturbed so that no common factor undoes that."""
    time, amount = random.choice(_EXTREMES)
    spread = random.choice((2, amount))
    return changed(
        project,
        durations=[duration and duration * time + random.randrange(time) for duration in project.durations],
        demands=[[need and need * amount - random.randrange(spread) for need in row] for row in project.demands],
        capacities=[capacity * amount for capacity in project.capacities],
    )


def extremes_are_answered_honestly_or_refused(project: Project, random: Random) -> bool:
    if not _is_tiny_and_feasible(project):
        return False
    name, project = "extremes-are-answered-honestly-or-refused", extreme(project, random)
    optimum, genetic = brute_force_optimum(project), GeneticSettings(population=10)
    for method, plain in _VARIANTS:
        options = Options(method=method, plain=plain, time_limit=1, max_schedules=20, genetic=genetic)
        try:
            result = solve_or_interrupt(project, options)
        except WrongResultError as error:
            raise PropertyError(solver=method, property=name, message=str(error), project=project) from None
        except SolverError:
            continue
        holds = result.lower_bound is not None and result.lower_bound <= optimum
        message = f"it ends {result.status} with the bound {result.lower_bound}, but brute force gives {optimum}"
        require(holds, method, name, message, project=project, answer=result.answer)
    return True


def require_nothing_lost(project: Project, random: Random, known: Iterable[Sequence[int]] = ()) -> None:
    """Raise PropertyError if the tightening rules out a schedule of this feasible project.

    Tries a schedule with idle time, and the known ones and random active ones with everything as early and as late as
    it can be.
    """
    activities = range(project.num_activities)
    early = [*known, *(decode_list(project, random.sample(activities, len(activities))) for _ in range(_LISTS))]
    reverse = with_arcs_reversed(project)
    late = [_right_justified(reverse, starts) for starts in early]
    conflicts, p = Conflicts(project), project.durations
    lower_bound, narrowed_to = conflicts.lower_bound(), cache(conflicts.narrowed)
    apart = {pair for clique in conflicts.cliques for pair in combinations(clique, 2)}
    for starts in (random_schedule(project, random), *early, *late):
        length = int(makespan(project, starts))
        narrowed = narrowed_to(length)
        holds = (
            narrowed is not None
            and lower_bound <= length
            and all(
                narrowed.windows.earliest_start[j] <= starts[j] <= narrowed.windows.latest_start[j] for j in activities
            )
            and all(starts[i] + p[i] <= starts[j] for i, j in narrowed.arcs)
            and all(starts[i] + p[i] <= starts[j] or starts[j] + p[j] <= starts[i] for i, j in apart)
        )
        require(holds, "tightening", "tightening-loses-no-schedule", f"it rules out the schedule {list(starts)}")


def _right_justified(reverse: Project, starts: Sequence[int]) -> list[int]:
    """Return the schedule justified to the right. ``reverse`` is its project with the arcs reversed."""
    latest_first = sorted(range(reverse.num_activities), key=lambda j: -starts[j] - reverse.durations[j])
    backwards = decode_list(reverse, latest_first)
    end = int(makespan(reverse, backwards))
    return [end - start - duration for start, duration in zip(backwards, reverse.durations, strict=True)]
