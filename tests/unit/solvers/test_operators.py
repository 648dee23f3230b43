"""Each operator gives exactly the children that its definition allows."""

from itertools import combinations, permutations, product

import numpy as np

from rcpsp import GeneticSettings
from rcpsp.solvers.ga import hybrid, steady_state
from rcpsp.solvers.ga.kernels.lists import list_by_priority
from rcpsp.solvers.ga.kernels.network import build_network, new_scratch
from rcpsp.solvers.ga.kernels.random_numbers import new_generator
from rcpsp.solvers.options import Options
from tests.samples import BRIDGE, random_project

FIRST, SECOND = (0, 1, 2, 3, 4), (1, 0, 4, 2, 3)


def children(crossover):
    generator, child = new_generator(0), np.zeros(5, dtype=np.uint32)
    parents = [np.array(parent, dtype=np.uint32) for parent in (FIRST, SECOND)]
    found = set()
    for _ in range(1500):
        crossover(generator, *parents, child, np.zeros(5, dtype=np.uint8), np.zeros(6, dtype=np.uint32))
        found.add(tuple(child))
    return found


def test_obx_reorders_a_subset_as_in_the_first_parent():
    def child(subset):
        ordered = iter(value for value in FIRST if value in subset)
        return tuple(next(ordered) if value in subset else value for value in SECOND)

    subsets = (subset for size in range(6) for subset in combinations(FIRST, size))
    assert children(steady_state.order_based_crossover) == set(map(child, subsets))


def test_ox2_keeps_a_slice_and_fills_from_the_left():
    def child(begin, end):
        rest = [value for value in SECOND if value not in FIRST[begin:end]]
        return (*rest[:begin], *FIRST[begin:end], *rest[begin:])

    assert children(steady_state.slice_crossover) == {child(*ends) for ends in combinations(range(6), 2)}


def test_cycles_alternate():
    assert children(steady_state.cycle_crossover) == {(0, 1, 4, 2, 3), (1, 0, 2, 3, 4)}


def test_random_permutations_and_swaps_reach_everything():
    generator, child = new_generator(0), np.zeros(3, dtype=np.uint32)
    drawn, swapped = set(), set()
    for _ in range(200):
        steady_state.random_permutation(generator, child)
        drawn.add(tuple(child))
        child[:] = range(3)
        steady_state.swap_mutation(generator, child)
        swapped.add(tuple(child))
    assert drawn == set(permutations(range(3)))
    assert swapped == {(1, 0, 2), (2, 1, 0), (0, 2, 1)}


def test_discrete_crossover_takes_each_gene_from_either_parent():
    generator, child, found = new_generator(0), np.zeros(3), set()
    for _ in range(200):
        steady_state.discrete_crossover(generator, np.zeros(3), np.ones(3), child)
        found.add(tuple(child))
    assert found == set(product((0, 1), repeat=3))


def test_the_papers_example_of_priorities():
    listed = np.zeros(5, dtype=np.uint32)
    list_by_priority(np.array([0.3, 0.95, 0.17, 0.82, 0.5]), listed, np.zeros(21, dtype=np.uint32))
    assert list(listed + 1) == [2, 4, 5, 1, 3]


def test_a_tournament_draws_three_and_replaces_the_worst():
    generator = new_generator(0)
    drawn = {steady_state.tournament(generator, np.array([5, 9, 7])) for _ in range(50)}
    assert drawn == {(1, 0, 2), (1, 2, 0)}


def steps(project, count, **settings):
    network = build_network(project)
    options = Options(method="ga-perm", genetic=GeneticSettings(population=5, **settings))
    population, scratch = steady_state.new_population(project, options, new_generator(0), count), new_scratch(network)
    for _ in range(count):
        steady_state.advance(network, scratch, population, 1, 0, np.zeros(project.num_activities, dtype=np.int64))
        yield population


def test_the_best_individual_is_never_lost():
    best = [population.makespans.min() for population in steps(random_project(20), 300, restart_after=0)][4:]
    assert best == sorted(best, reverse=True)
    assert best[-1] < best[0]


def test_a_stalled_population_is_drawn_afresh():
    def restarts(generations):
        return sum(population.counters[0] == 0 for population in steps(BRIDGE, 200, restart_after=generations))

    assert restarts(0) == restarts(100) == 0
    assert 5 < restarts(2) <= 200 // 15


def test_the_hybrids_populations_thin_out_keep_their_best_and_fill_again_at_a_restart():
    project, budget = random_project(20), 2000
    network, starts = build_network(project), np.zeros(project.num_activities, dtype=np.int64)
    scratch = new_scratch(network)
    population = hybrid.new_population(project, Options(method="ga-hybrid"), new_generator(0), budget)
    sizes, best = [], []
    for _ in range(budget):
        hybrid.advance(network, scratch, population, 1, 0, starts)
        sizes.append(population.living.tolist())
        best.append(population.makespans.min(axis=1).tolist())
    assert (sizes[0], sizes[budget // 2], sizes[-1]) == ([38, 38], [22, 22], [6, 6])
    assert (np.diff(best, axis=0) <= 0).all()
    assert (population.makespans[:, :6] <= sum(project.durations)).all()
    population.counters[hybrid._MADE] = hybrid._LONGEST_RUN
    hybrid.advance(network, scratch, population, 1, 0, starts)
    assert population.living.tolist() == [38, 38]
