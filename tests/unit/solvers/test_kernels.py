"""The compiled kernels do what their Python says. Python checks every index, which compiled code does not."""

import json
import os
import subprocess
import sys
from random import Random

import pytest

from rcpsp import GeneticSettings, check_proof, prove, solve
from rcpsp.solvers.ga.sampling import sampled_makespans
from rcpsp.solvers.options import Budget
from rcpsp.solvers.prover import state
from tests.properties.test_proofs import derived_certificate, tight, with_modes, with_the_work_rule
from tests.samples import ROOT, random_project


def genetic_schedules():
    options = {"max_schedules": 120, "genetic": GeneticSettings(population=6, restart_after=3)}
    return [
        list(solve(random_project(14, **scale), method, **options).starts)
        for method in ("ga-perm", "ga-float", "ga-hybrid")
        for scale in ({"longest": 60}, {"capacity": 999, "longest": 5}, {"longest": 10**12})
    ]


def sampled():
    return sampled_makespans(random_project(14), 20, seed=0).tolist()


def proof_of(project):
    result = solve(project, "prover", max_conflicts=300, certify=True)
    assert check_proof(project, result.certificate).lower_bound == result.lower_bound
    return [result.status, list(result.starts), result.certificate]


def proofs():
    return [proof_of(random_project(12, seed)) for seed in range(4)]


def proofs_with_modes():
    found = (prove(with_modes(Random(seed), 6), max_conflicts=300) for seed in range(12))
    return [[proof.status, proof.certificate] for proof in found]


def derived_resources():
    return [derived_certificate(random_project(12, seed)).certificate() for seed in range(4)]


def proofs_with_the_work_rule():
    searches = {project: with_the_work_rule(project) for project in (tight(Random(seed)) for seed in range(6))}
    for project, search in searches.items():
        search.raise_bound(project.horizon, Budget(conflicts=100))
    certificates = [search.certificate() for search in searches.values()]
    assert any("/w4," in certificate for certificate in certificates)
    return certificates


def proofs_with_little_memory():
    """So that nogoods must be forgotten within a short search."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(state, "MOST_NOGOODS", 40)
        return proofs()


@pytest.mark.full
@pytest.mark.parametrize(
    "work",
    [
        genetic_schedules,
        sampled,
        proofs,
        proofs_with_modes,
        derived_resources,
        proofs_with_the_work_rule,
        proofs_with_little_memory,
    ],
)
def test_they_give_the_same_uncompiled(work):
    program = f"import json, {__name__} as tests; print(json.dumps(tests.{work.__name__}()))"
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    uncompiled = subprocess.run([sys.executable, "-c", program], env=environment, cwd=ROOT, capture_output=True)
    assert uncompiled.returncode == 0, uncompiled.stderr.decode()
    assert json.loads(uncompiled.stdout) == work() != []
