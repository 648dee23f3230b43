"""The properties of the built-in solvers, formats and checker. `rcpsp verify` and the tests both run these.

Each takes a project and a source of randomness, and raises PropertyError. It returns whether it applied.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from importlib.util import find_spec
from random import Random
from typing import Any

import numpy as np

from rcpsp.inputs.text import Text
from rcpsp.instances.project_files import format_project, formats_for, parse_project, suffix_for
from rcpsp.judge.claims import judge
from rcpsp.judge.schedule_checker import check
from rcpsp.model.answer import Answer
from rcpsp.model.lags import Lag
from rcpsp.model.modes import Mode
from rcpsp.model.project import Project
from rcpsp.model.serial_decoder import decode_list
from rcpsp.solvers.api import METHODS_FOR_VARIANTS, solve_or_interrupt
from rcpsp.solvers.ga import hybrid, steady_state
from rcpsp.solvers.ga.kernels.decoder import decode
from rcpsp.solvers.ga.kernels.lists import list_by_priority
from rcpsp.solvers.ga.kernels.network import BACKWARD, FORWARD, build_network, new_scratch, profile_kinds
from rcpsp.solvers.ga.kernels.random_numbers import new_generator
from rcpsp.solvers.ip import gurobi
from rcpsp.solvers.ip.model import LicenceError
from rcpsp.solvers.options import GeneticSettings, Options, Result
from rcpsp.testing.brute_force import TINY, brute_force, brute_force_optimum
from rcpsp.testing.builtin import bound_properties
from rcpsp.testing.builtin.cross_check import solved
from rcpsp.testing.failure import by_name, require
from rcpsp.testing.oracle import left_shift
from rcpsp.testing.strategies.planted_faults import FAULT_KINDS, plant_fault, random_schedule
from rcpsp.testing.strategies.transforms import arcs_of, changed, with_arcs_reversed

_SECONDS_WHEN_TINY, _SECONDS_WHEN_LARGER = 60.0, 1.0
# A small population that restarts often, so that a short run passes through the whole loop.
_SMALL = GeneticSettings(population=30, restart_after=5)
GENETIC_SOLVERS = {
    method: Options(method=method, max_schedules=schedules, genetic=_SMALL)
    for method, schedules in (("ga-perm", 20_000), ("ga-float", 20_000), ("ga-hybrid", 5000))
}


@cache
def exact_solvers() -> dict[str, Options]:
    """Return our exact solvers by name. "ip1/..." and "ip2/..." are plain: no GA has a hand in their answers.

    The tightened ones get a single heuristic schedule, so that they have something left to find.
    """
    backends = ("highs",) if gurobi.refusal() else ("highs", "gurobi")
    ips = ("ip1", "ip2")
    solvers = {f"{ip}/{backend}": Options(method=ip, backend=backend, plain=True) for ip in ips for backend in backends}
    solvers |= {f"{ip}-tightened": Options(method=ip, max_schedules=1) for ip in ips}
    if find_spec("ortools"):
        solvers["cpsat"] = Options(method="cpsat")
    return solvers | {"prover": Options(method="prover", certify=True), "auto": Options(method="auto", max_schedules=1)}


@lru_cache(maxsize=1024)
def results(project: Project) -> dict[str, Result]:
    """Return every solver's answer. Gurobi's is absent where its licence refuses the model."""
    found = {}
    seconds = _SECONDS_WHEN_TINY if len(project.real_activities) <= TINY else _SECONDS_WHEN_LARGER
    for name, options in (exact_solvers() | GENETIC_SOLVERS).items():
        with suppress(LicenceError):
            found[name] = solved(project, replace(options, time_limit=seconds), name)
    return found


def proved_optimum(project: Project) -> int | None:
    exact = (result for name, result in results(project).items() if name not in GENETIC_SOLVERS)
    return next((result.makespan for result in exact if result.status == "optimal"), None)


def feasible(project: Project, random: Random) -> bool:
    """Every schedule meets (2) and (3), and every claim made with it is honest."""
    for name, result in results(project).items():
        findings = judge(project, result.answer).findings
        require(not findings, name, "feasible", "; ".join(map(str, findings)), answer=result.answer)
        is_honest = (result.status == "infeasible") == bool(project.why_infeasible)
        require(is_honest, name, "feasible", f"its status is {result.status}")
    return True


def exact_methods_agree(project: Project, random: Random) -> bool:
    """No lower bound is above any solver's schedule; so all that prove an optimum prove the same one."""
    with_schedule = {name: result for name, result in results(project).items() if result.makespan is not None}
    if not with_schedule:
        return False
    shortest = min(with_schedule, key=lambda name: with_schedule[name].makespan or 0)
    length = with_schedule[shortest].makespan or 0
    for name, result in results(project).items():
        message = f"its lower bound is {result.lower_bound}, but {shortest} has a checked schedule of {length}"
        require((result.lower_bound or 0) <= length, name, "exact-methods-agree", message, answer=result.answer)
    require(project.critical_path <= length, shortest, "exact-methods-agree", "it is below the critical path")
    return proved_optimum(project) is not None


def optimal_on_tiny_projects(project: Project, random: Random) -> bool:
    """All solvers reach the brute-force optimum, and the exact ones prove it."""
    if len(project.real_activities) > TINY or project.why_infeasible:
        return False
    optimum = brute_force_optimum(project)
    for name, result in results(project).items():
        message = f"it ends {result.status} at {result.makespan}, but brute force gives {optimum}"
        holds = result.makespan == optimum and (name in GENETIC_SOLVERS or result.status == "optimal")
        require(holds, name, "optimal-on-tiny-projects", message, answer=result.answer)
    return True


def operators_keep_genotypes_valid(project: Project, random: Random) -> bool:
    count, generator = project.num_activities, new_generator(random.getrandbits(32))
    if not count:
        return False
    first, second, child = np.zeros((3, count), dtype=np.uint32)
    marks, spare = np.zeros(count, dtype=np.uint8), np.zeros(count + 1, dtype=np.uint32)
    steady_state.random_permutation(generator, first)
    steady_state.random_permutation(generator, second)
    for crossover in (steady_state.order_based_crossover, steady_state.slice_crossover, steady_state.cycle_crossover):
        crossover(generator, first, second, child, marks, spare)
        steady_state.swap_mutation(generator, child)
        message = f"{crossover.__name__} and a swap made {child} of {first} and {second}"
        require(sorted(child) == list(range(count)), "ga-perm", "operators-keep-genotypes-valid", message)

    mother, father, genes = np.zeros((3, count))
    steady_state.random_priorities(generator, mother)
    steady_state.random_priorities(generator, father)
    steady_state.discrete_crossover(generator, mother, father, genes)
    steady_state.simple_mutation(generator, genes)
    list_by_priority(genes, child, np.zeros(4 * count + 1, dtype=np.uint32))
    holds = ((genes >= 0) & (genes < 1)).all() and ((genes != mother) & (genes != father)).sum() <= 1
    holds = holds and list(child) == list(np.argsort(-genes, kind="stable"))
    require(holds, "ga-float", "operators-keep-genotypes-valid", f"{mother} and {father} gave {genes}, listed {child}")
    return True


def hybrid_operators_keep_precedence(project: Project, random: Random) -> bool:
    if project.why_infeasible or not project.durations:
        return False
    network, generator = build_network(project), new_generator(random.getrandbits(32))
    rank = {activity: position for position, activity in enumerate(project.topological_order)}
    parents: list[Any] = []
    for starts in (random_schedule(project, random), random_schedule(project, random)):
        listed = sorted(rank, key=starts.__getitem__)
        parents += [np.array(listed, dtype=np.uint32), np.array(starts, dtype=np.int32)]
    child, begin = np.zeros_like(parents[0]), random.uniform(0, project.critical_path)
    hybrid.window_crossover(*parents, begin, 2 * begin, child, np.zeros(len(child), dtype=np.uint8))  # type: ignore[call-arg]
    hybrid.shift_mutation(generator, network, FORWARD, child, np.zeros_like(child))
    position = {activity: index for index, activity in enumerate(child.tolist())}
    holds = position.keys() == rank.keys() and all(position[i] < position[j] for i, j in arcs_of(project))
    require(holds, "ga-hybrid", "hybrid-operators-keep-precedence", f"{parents[0]} and {parents[2]} gave {child}")
    return True


def tightening_loses_no_schedule(project: Project, random: Random) -> bool:
    if project.why_infeasible:
        return False
    bound_properties.require_nothing_lost(
        project, random, known=[solve_or_interrupt(project, GENETIC_SOLVERS["ga-hybrid"]).starts or ()]
    )
    return True


def decoders_agree_on_active_schedules(project: Project, random: Random) -> bool:
    """Each kind of profile, in both directions, gives the plain decoder's schedule, and that is active."""
    if project.why_infeasible:
        return False
    name, listed = "decoders-agree-on-active-schedules", list(range(project.num_activities))
    random.shuffle(listed)
    for direction, oriented in ((FORWARD, project), (BACKWARD, with_arcs_reversed(project))):
        expected = decode_list(oriented, listed)
        holds = not check(oriented, expected) and not left_shift(oriented, expected)
        require(holds, "decoder", name, f"the list {listed} gave {expected}, which is not feasible and active")
        for kind in profile_kinds(project):
            network = build_network(project, kind)
            scratch = new_scratch(network)
            order, starts = np.zeros(len(listed), dtype=np.uint32), np.zeros(len(listed), dtype=np.int64)
            for permutation in (listed[::-1], listed):  # twice, since a decoding must leave no trace
                decode(network, scratch, direction, np.array(permutation, dtype=np.uint32), order, starts)
            message = f"profile {kind}, direction {direction}: the list {listed} gave {starts}, not {expected}"
            require(starts.tolist() == expected, "decoder", name, message)
    return True


def _read_back(project: Project, format: str) -> Project:
    return parse_project(Text(f"written{suffix_for(format)}", format_project(project, format)))


def formats_round_trip(project: Project, random: Random) -> bool:
    """A .sch file has lags for precedences and always both dummies, so there it is the second trip that counts."""
    for name in formats_for(project.variants):
        original = _read_back(project, name) if name == "sch" else project
        require(_read_back(original, name) == original, name, "formats-round-trip", "it reads back changed")
    return True


def checker_names_the_planted_fault(project: Project, random: Random) -> bool:
    if project.why_infeasible:
        return False
    name = "checker-names-the-planted-fault"
    for kind in FAULT_KINDS:
        broken = plant_fault(project, kind, random)
        findings = judge(broken.project, broken.answer).findings
        seen = [(finding.kind, tuple(sorted(finding.activities)), finding.resource) for finding in findings]
        planted = (broken.kind, broken.activities, broken.resource)
        message, answer = f"{planted} was planted, but {seen} was found", Answer(starts=broken.answer.starts)
        require(seen == [planted], "checker", name, message, project=broken.project, answer=answer)
    return True


def solvers_for(project: Project) -> dict[str, Options]:
    return {
        name: replace(options, time_limit=_SECONDS_WHEN_TINY)
        for name, options in exact_solvers().items()
        if options.method in METHODS_FOR_VARIANTS or not project.variants
    }


def _require_optimum(project: Project, optimum: int | None, name: str, solvers: dict[str, Options]) -> None:
    """Require the optimum. Each schedule and certificate has passed its checker before `solve` returns it."""
    expected = ("infeasible", None) if optimum is None else ("optimal", optimum)
    truth = "there is no schedule" if optimum is None else f"the optimum is {optimum}"
    for solver, options in solvers.items():
        with suppress(LicenceError):
            result = solved(project, options, solver)
            said = result.status, result.makespan
            message = f"it says {result.status} with the makespan {result.makespan}, but {truth}"
            require(said == expected, solver, name, message, project=project, answer=result.answer)


def variants_match_brute_force(project: Project, random: Random) -> bool:
    best = brute_force(project)
    _require_optimum(project, best and best.makespan, "variants-match-brute-force", solvers_for(project))
    return True


def rewriting_keeps_the_optimum(project: Project, random: Random) -> bool:
    """A single-mode optimum stays under one mode with a budget that is just enough, or with lags for its arcs."""
    if not 0 < len(project.real_activities) <= TINY:
        return False
    rows = [[Mode(duration, needs, (1,))] for duration, needs in zip(project.durations, project.demands, strict=True)]
    with_modes = Project.from_modes(
        rows, successors=project.successors, capacities=project.capacities, budgets=[len(rows)]
    )
    lags = [random.choice([Lag(i, j, project.durations[i]), Lag(i, j, 0, True)]) for i, j in arcs_of(project)]
    optimum = None if project.why_infeasible else brute_force_optimum(project)
    for rewritten in (with_modes, changed(project, successors=None, lags=[*lags, Lag(0, 0, 0)])):
        name, options = random.choice(list(solvers_for(rewritten).items()))
        _require_optimum(rewritten, optimum, "rewriting-keeps-the-optimum", {name: options})
    return True


PROPERTIES: dict[str, Callable[[Project, Random], bool]] = by_name(
    formats_round_trip,
    checker_names_the_planted_fault,
    decoders_agree_on_active_schedules,
    operators_keep_genotypes_valid,
    hybrid_operators_keep_precedence,
    tightening_loses_no_schedule,
    feasible,
    exact_methods_agree,
    optimal_on_tiny_projects,
    bound_properties.certificates_prove_the_optimum_and_no_more,
    bound_properties.extremes_are_answered_honestly_or_refused,
    rewriting_keeps_the_optimum,
)
VARIANT_PROPERTIES = by_name(formats_round_trip, variants_match_brute_force)
