"""`rcpsp verify` without a command: our own solvers against each other under Hypothesis, and the golden tables."""

import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random
from typing import NamedTuple

import hypothesis
from hypothesis import Phase
from hypothesis.database import DirectoryBasedExampleDatabase, ExampleDatabase
from hypothesis.strategies import SearchStrategy

from rcpsp.golden.schemas import validate_tables
from rcpsp.model.project import Project
from rcpsp.system.progress import Progress
from rcpsp.testing.brute_force import TINY
from rcpsp.testing.builtin import breeding, cross_check, inputs, properties
from rcpsp.testing.external import counterexample_files
from rcpsp.testing.external.failure_search import FailureSearch
from rcpsp.testing.failure import Failure, PropertyError, VerifyReport, by_name
from rcpsp.testing.strategies.sampling import QUIET, isolated

DEFAULT_EXAMPLES = 200
_CROWDED_EXAMPLES = 100
_SHRINK_SECONDS = 30.0
Property = Callable[[Project, Random], bool]


class _Suite(NamedTuple):
    name: str
    projects: SearchStrategy[Project]
    examples: int
    properties: Mapping[str, Property]

    def run(self, test: Callable[[Project, int], None], seed: int, database: ExampleDatabase | None = None) -> None:
        """Run the test. With one seed, each property gets the same projects, so each is solved only once."""
        seeded = hypothesis.seed(seed)(hypothesis.given(self.projects, inputs.SEEDS)(test))
        phases = [Phase.reuse, Phase.generate, Phase.shrink]
        with isolated():
            hypothesis.settings(QUIET, max_examples=self.examples, database=database, phases=phases)(seeded)()


def _suites(count: int, most: int) -> list[_Suite]:
    modes, lags = inputs.variant_projects(most)
    rare = [
        _Suite("larger", inputs.larger_projects(most), count // 16 * (most > TINY), properties.PROPERTIES),
        _Suite("modes", modes, count // 8, properties.VARIANT_PROPERTIES),
        _Suite("lags", lags, count // 8, properties.VARIANT_PROPERTIES),
    ]
    tiny = _Suite("tiny", inputs.tiny_projects(most), count - sum(it.examples for it in rare), properties.PROPERTIES)
    return [suite for suite in (tiny, *rare) if suite.examples]


@dataclass
class _SelfTest:
    seed: int
    out: Path
    progress: Progress
    checks: Counter[str] = field(default_factory=Counter)
    contests: list[cross_check.Contest] = field(default_factory=list)

    def solve_ahead(self, suites: Sequence[_Suite], jobs: int) -> None:
        """Fill the cache of the solvers' answers on further cores, since Hypothesis runs one example at a time."""
        drawn: list[Project] = []
        for suite in (suite for suite in suites if "feasible" in suite.properties):
            suite.run(lambda project, seed: drawn.append(project), self.seed)
        with FailureSearch(properties.results, jobs).outcomes(drawn) as outcomes:
            for done, _ in enumerate(outcomes, 1):
                self.progress("Projects", done, len(drawn))

    def hold(self, suites: Sequence[_Suite]) -> None:
        """Raise the PropertyError of the smallest project that Hypothesis finds."""
        pairs = [(suite, name) for suite in suites for name in suite.properties]
        for done, (suite, name) in enumerate(pairs):
            self.progress("Properties", done, len(pairs))
            self._hold(suite, name)

    def _hold(self, suite: _Suite, name: str) -> None:
        errors: dict[tuple[Project, int], Failure] = {}
        deadline = float("inf")

        def test(project: Project, seed: int) -> None:
            nonlocal deadline
            if (project, seed) not in errors and time.monotonic() < deadline:
                try:
                    self.checks[name] += suite.properties[name](project, Random(seed)) and not errors
                except PropertyError as error:
                    errors[project, seed] = replace(error.failure, project=error.failure.project or project)
                    deadline = min(deadline, time.monotonic() + _SHRINK_SECONDS)
            if failure := errors.get((project, seed)):
                raise PropertyError(**vars(replace(failure, fully_shrunk=time.monotonic() < deadline)))

        suite.run(test, self.seed, DirectoryBasedExampleDatabase(self.out / "examples" / f"{name}-{suite.name}"))

    def breeding(self) -> None:
        for name, holds in breeding.PROPERTIES.items():
            holds(Random(self.seed))
            self.checks[name] += 1

    def against_optima(self) -> None:
        cross_check.cross_check(self.seed, self.contests, self.progress)
        self.checks.update(dict.fromkeys(cross_check.PROPERTIES, len(self.contests)))


def self_test(
    *, examples: int, seed: int, max_activities: int | None, jobs: int, out: Path, progress: Progress
) -> VerifyReport:
    began, run, failures = time.perf_counter(), _SelfTest(seed, out, progress), []
    variants = properties.exact_solvers() | properties.GENETIC_SOLVERS
    notes = [f"each small single-mode project went through {', '.join(variants)}"]
    most = min(max_activities or inputs.MOST_ACTIVITIES, inputs.MOST_ACTIVITIES)
    tests_the_search = max_activities is None or max_activities >= cross_check.ACTIVITIES
    suites = _suites(examples, most)
    try:
        if tests_the_search:
            run.breeding()
        if jobs > 1:
            run.solve_ahead(suites, jobs)
        run.hold(suites)
        if most == inputs.MOST_ACTIVITIES:
            tested = by_name(properties.tightening_loses_no_schedule)
            run.hold([_Suite("crowded", inputs.crowded_projects(), _CROWDED_EXAMPLES, tested)])
        if tests_the_search:
            run.against_optima()
    except PropertyError as error:
        failure = error.failure
        saved = counterexample_files.save(failure, failure.project, out, "json")[0] if failure.project else None
        failures.append(replace(failure, instance=saved))
    failures += [Failure(solver=it.table, property="golden-tables", message=str(it)) for it in validate_tables()]
    if not tests_the_search:
        notes.append(f"the GAs' search was not tested, since that takes {cross_check.ACTIVITIES} activities")
    if run.contests:
        notes.insert(
            0,
            f"the hit rates are of {cross_check.RUNS} runs of {cross_check.SCHEDULES:,} schedules on each of "
            f"{len(run.contests)} further projects, whose optima an IP and a certificate agree on",
        )
    if not any("gurobi" in name for name in variants):
        notes.append("Gurobi is not usable here, so the IPs ran on HiGHS alone")
    return VerifyReport(
        seed=seed,
        examples=run.checks["formats-round-trip"],  # the first property of every project
        solvers=list(dict.fromkeys(options.method for options in variants.values())),
        failures=failures,
        checks={**+run.checks, "golden-tables": 1},
        hit_rates=cross_check.hit_rates(run.contests) if run.contests else {},
        notes=notes,
        seconds=time.perf_counter() - began,
    )
