"""The GAs search, and each test of that fails when a part of them is dead."""

from random import Random

import pytest
from hypothesis import assume, given

from rcpsp.solvers.ga import steady_state
from rcpsp.testing.builtin import breeding, cross_check, properties
from rcpsp.testing.builtin.inputs import SEEDS, tiny_projects
from rcpsp.testing.failure import PropertyError


@given(tiny_projects(), SEEDS)
def test_the_papers_operators_keep_genotypes_valid(project, seed):
    assume(properties.operators_keep_genotypes_valid(project, Random(seed)))


@given(tiny_projects(), SEEDS)
def test_the_hybrids_operators_keep_the_precedences(project, seed):
    assume(properties.hybrid_operators_keep_precedence(project, Random(seed)))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", breeding.PROPERTIES)
def test_breeding(name, seed):
    assert breeding.PROPERTIES[name](Random(seed)) is None


def forgetful(population):
    population.counters[steady_state._FILLED] = 0


def upside_down(population):
    population.makespans[...] = 1000 - population.makespans


def inbred(population):
    population.priorities[...] = population.priorities[:1]


def before_each_step(monkeypatch, tamper):
    def advance(network, scratch, population, budget, record, starts, sound=steady_state.advance):
        if budget == 1:
            tamper(population)
        return sound(network, scratch, population, budget, record, starts)

    monkeypatch.setattr(steady_state, "advance", advance)


@pytest.mark.parametrize(
    ("tamper", "name", "symptom"),
    [
        (forgetful, "children-inherit-and-mutate", "equal their identical parents"),
        (forgetful, "the-best-is-never-lost", "best of its population"),
        (upside_down, "children-mix-their-parents-and-favour-the-fitter", "from a fitter parent"),
        (inbred, "children-mix-their-parents-and-favour-the-fitter", "take after both"),
    ],
)
def test_a_dead_part_is_named(monkeypatch, tamper, name, symptom):
    before_each_step(monkeypatch, tamper)
    with pytest.raises(PropertyError, match=symptom):
        breeding.PROPERTIES[name](Random(0))


def test_one_dead_crossover_of_three_is_named(monkeypatch):
    def cycle_crossover(generator, first, second, child, marks, spare):
        child[:] = first

    monkeypatch.setattr(
        breeding, "steady_state", type("", (), {**vars(breeding.steady_state), "cycle_crossover": cycle_crossover})
    )
    with pytest.raises(PropertyError, match="cycle_crossover"):
        breeding.each_crossover_makes_something_new(Random(0))


@pytest.mark.full
def test_a_ga_that_only_samples_fails_both_tests(monkeypatch):
    """With a population as large as its budget, a GA never breeds."""
    monkeypatch.setattr(cross_check, "_SETTINGS", cross_check.GeneticSettings(population=cross_check.SCHEDULES))
    monkeypatch.setattr(cross_check, "LOOKS", (6, 12))
    held = []
    with pytest.raises(PropertyError, match="reaches the optimum in"):
        cross_check.cross_check(0, held, lambda *_: None)
    found = {(error.failure.solver, error.failure.property) for error in cross_check.shortfalls(held)}
    assert found >= {(method, name) for method in ("ga-perm", "ga-float") for name in cross_check.PROPERTIES}
    assert ("ga-hybrid", "gas-reach-the-optimum") not in found
