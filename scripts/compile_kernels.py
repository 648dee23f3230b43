"""Compile every kernel once, so that the workers of `pytest -n auto` find them in the cache."""

from concurrent.futures import ProcessPoolExecutor

import rcpsp
from rcpsp.testing.strategies.hard_projects import hard_projects


def run(methods):
    for method in methods:
        rcpsp.solve(next(iter(hard_projects())), method, max_schedules=100, max_conflicts=100)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(run, (["ga-perm", "ga-hybrid"], ["prover"])))
