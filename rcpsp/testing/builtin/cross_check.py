"""The GAs against proved optima, on projects that random sampling does not solve.

docs/solvers.md gives the test's rate of false alarms.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from random import Random
from statistics import fmean
from typing import NamedTuple

from scipy.stats import binomtest

from rcpsp.model.errors import SolverError
from rcpsp.model.project import Project
from rcpsp.solvers.api import solve_or_interrupt
from rcpsp.solvers.ga.sampling import sampled_makespans
from rcpsp.solvers.ip.model import LicenceError
from rcpsp.solvers.options import GeneticSettings, Options, Result
from rcpsp.system.progress import Progress
from rcpsp.testing.failure import PropertyError, require
from rcpsp.testing.strategies.benchmark_like import benchmark_like

ACTIVITIES = 20
SCHEDULES = 6000
"""For each run of a GA, and of random sampling."""
RUNS = 6
LEAST_HIT_RATES = {"ga-perm": 0.6, "ga-float": 0.45, "ga-hybrid": 0.85}
SIGNIFICANCE = 0.001
LOOKS = (14, 28, 42)
"""The numbers of projects after which a pass ends the test. Only the last look can fail."""
SAMPLING = "random sampling"
PROPERTIES = ("gas-reach-the-optimum", "gas-beat-random-sampling")

_SETTINGS = GeneticSettings(population=40, restart_after=10)
_PREFILTER, _SAMPLED_IN_VAIN = 300, 12_000
_CONFLICTS, _IP_SECONDS = 600, 5.0
_MOST_DRAWN = 5000


class Contest(NamedTuple):
    """The makespans of each GA's runs on one project, and of sampling's."""

    optimum: int
    makespans: dict[str, list[int]]

    def hit_rate(self, method: str) -> float:
        return self.makespans[method].count(self.optimum) / RUNS

    def lead(self, method: str) -> int:
        return sum(self.makespans[SAMPLING]) - sum(self.makespans[method])


def solved(project: Project, options: Options, name: str = "") -> Result:
    """Return our solver's result. Any error but a licence's refusal is a failure of that solver."""
    try:
        return solve_or_interrupt(project, options)
    except LicenceError:
        raise
    except SolverError as error:
        solver = name or options.method
        raise PropertyError(solver=solver, property="feasible", message=str(error), project=project) from None


def _hard_for_sampling(project: Project, seed: int) -> int | None:
    """Return the optimum, if sampling misses it and it is quick to certify. No GA has a say in this choice."""
    first_sample = sampled_makespans(project, _PREFILTER, seed)
    if (first_sample == first_sample.min()).sum() > 3 or first_sample.min() == project.critical_path:
        return None
    proved = solved(project, Options(method="prover", max_conflicts=_CONFLICTS, certify=True))
    if proved.status != "optimal" or proved.makespan == first_sample.min():
        return None
    return None if sampled_makespans(project, _SAMPLED_IN_VAIN, seed).min() == proved.makespan else proved.makespan


def _is_confirmed(project: Project, optimum: int, method: str) -> bool:
    """Return whether an IP finds and proves the optimum in time, with no GA's help."""
    result = solved(project, Options(method=method, time_limit=_IP_SECONDS, max_schedules=1))
    agree = (result.lower_bound or 0) <= optimum <= (result.makespan or optimum)
    message = f"it has the bounds {result.lower_bound} and {result.makespan}, but the certified optimum is {optimum}"
    require(agree, method, "exact-methods-agree", message, project=project, answer=result.answer)
    return result.status == "optimal"


def contests(seed: int) -> Iterator[Contest]:
    random, methods = Random(seed), cycle(("ip1", "ip2"))
    for _ in range(_MOST_DRAWN):
        drawn = benchmark_like(ACTIVITIES, random, resource_factor=0.75, resource_strength=0.1, longest=3)
        project, first_seed = drawn.project(), random.getrandbits(31)
        optimum = _hard_for_sampling(project, first_seed)
        if optimum is not None and _is_confirmed(project, optimum, next(methods)):
            seeds = range(first_seed + 1, first_seed + 1 + RUNS)
            makespans = {SAMPLING: [int(sampled_makespans(project, SCHEDULES, run).min()) for run in seeds]}
            for method in LEAST_HIT_RATES:
                options = Options(method=method, max_schedules=SCHEDULES, genetic=_SETTINGS, target=optimum)
                makespans[method] = [solved(project, replace(options, seed=run)).makespan or 0 for run in seeds]
            yield Contest(optimum, makespans)


def hit_rates(held: Sequence[Contest]) -> dict[str, float]:
    return {method: fmean(contest.hit_rate(method) for contest in held) for method in (*LEAST_HIT_RATES, SAMPLING)}


def shortfalls(held: Sequence[Contest]) -> Iterator[PropertyError]:
    rates = hit_rates(held)
    for method, least in LEAST_HIT_RATES.items():
        if rates[method] < least:
            message = (
                f"it reaches the optimum in {rates[method]:.0%} of its runs on {len(held)} projects, where "
                f"{least:.0%} is the least; random sampling does in {rates[SAMPLING]:.0%}"
            )
            yield PropertyError(solver=method, property=PROPERTIES[0], message=message)
        wins = sum(contest.lead(method) > 0 for contest in held)
        losses = sum(contest.lead(method) < 0 for contest in held)
        if not wins or binomtest(wins, wins + losses, alternative="greater").pvalue > SIGNIFICANCE:
            message = (
                f"with {SCHEDULES:,} schedules each, it beats random sampling on {wins} of {len(held)} projects "
                f"and loses on {losses}, which chance explains"
            )
            yield PropertyError(solver=method, property=PROPERTIES[1], message=message)


def cross_check(seed: int, held: list[Contest], progress: Progress) -> None:
    """Hold the GAs against the optima, and add each contest to ``held``. Raises PropertyError."""
    for contest in contests(seed):
        held.append(contest)
        progress("Hard projects", len(held), next(look for look in LOOKS if look >= len(held)))
        if len(held) in LOOKS:
            shortfall = next(shortfalls(held), None)
            if shortfall is None:
                return
            if len(held) == LOOKS[-1]:
                raise shortfall
    message = f"of {_MOST_DRAWN:,} projects, only {len(held)} were hard for sampling and had an agreed optimum"
    raise PropertyError(solver="prover", property=PROPERTIES[0], message=message)
