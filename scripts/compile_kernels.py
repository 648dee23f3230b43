"""Compile every kernel once, so that the workers of `pytest -n auto` find them in the cache."""

from concurrent.futures import ProcessPoolExecutor

import rcpsp
from rcpsp.solvers.prover import derived, refuter
from rcpsp.testing.strategies.hard_projects import hard_projects


def single_mode():
    for method in ("ga-perm", "ga-hybrid"):
        rcpsp.solve(next(iter(hard_projects())), method, max_schedules=100)
    refuter.load()


def the_rest():
    refuter.load(has_modes=True)
    derived.load()


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(single_mode), pool.submit(the_rest)]:
            job.result()
