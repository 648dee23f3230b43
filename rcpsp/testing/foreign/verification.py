"""A whole run against somebody's solver: replay, search, shrink, confirm, save."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path

from rcpsp.instances.project_files import read_project
from rcpsp.model.errors import RcpspError
from rcpsp.model.project import Project
from rcpsp.results.foreign_solver import ProgramSolver, Solver
from rcpsp.system import processes
from rcpsp.testing.failure import Failure, PropertyError, VerifyReport
from rcpsp.testing.foreign import counterexample_files
from rcpsp.testing.foreign.calibration import calibrate
from rcpsp.testing.foreign.examiner import PROPERTY_NAMES, Examiner, Promises, correct_schedule
from rcpsp.testing.foreign.failure_search import Hunt, distinct
from rcpsp.testing.foreign.relations import RELATIONS
from rcpsp.testing.generate.features import FEATURES, features_of
from rcpsp.testing.generate.project_stream import candidates

_CONFIRMATIONS = 3
_RELATED_SIZE = 8


@dataclass(frozen=True, kw_only=True)
class VerifyOptions:
    examples: int = 300
    seed: int = 0
    max_activities: int | None = None
    promises: Promises = field(default_factory=Promises)
    without: Sequence[str] = ()
    also: Sequence[str] = ()
    timeout: float | None = 10.0
    shrink_seconds: float = 20.0
    format: str = "sm"
    out: Path | None = None
    replay: Sequence[str | Path] = ()
    jobs: int = 1

    def __post_init__(self) -> None:
        if unknown := {*self.without, *self.also}.difference(FEATURES, ["all"]):
            raise ValueError(f"unknown feature {', '.join(sorted(unknown))}: use {', '.join(FEATURES)} or all")
        for name in ("examples", "max_activities", "timeout", "jobs"):
            if (value := getattr(self, name)) is not None and not value > 0:
                raise ValueError(f"{name} is {value}, but must be above 0")

    @property
    def features(self) -> set[str]:
        also, without = (set(FEATURES if "all" in names else names) for names in (self.also, self.without))
        usual = {name for name, feature in FEATURES.items() if feature.by_default}
        return (usual - without) | (also - set(self.without))

    def admits(self, project: Project) -> bool:
        is_small = self.max_activities is None or len(project.real_activities) <= self.max_activities
        return is_small and self.features.issuperset(features_of(project))


def verify_solver(
    solver: Solver,
    options: VerifyOptions,
    replay_command: Callable[[list[str]], str],
    progress: Callable[[str, int, int], None] = lambda *_: None,
) -> VerifyReport:
    """Stops at the first failure. ``replay_command`` says how to try given files again."""
    began, notes = time.perf_counter(), list[str]()
    replayed = [read_project(path) for path in options.replay] or counterexample_files.load(
        options.out, options.admits, notes
    )
    examiner = Examiner(solver, options.promises, options.timeout, options.admits)
    if isinstance(solver, ProgramSolver):
        examiner.replies |= calibrate(solver, options.timeout, options.max_activities, options.out)
        notes += [f"its output is read as {reply.read_as}" for reply in examiner.replies.values() if reply.read_as]
    fresh: Iterable[Project] = ()
    if not options.replay:
        drawn = candidates(options.examples, options.seed, options.max_activities, options.features, options.admits)
        fresh = islice(distinct(chain(list(examiner.replies), drawn)), options.examples)

    def examine(project: Project) -> None:
        # A relative of a long chain can be far harder than the chain, so large projects need the user's leave.
        is_small = len(project.real_activities) <= (options.max_activities or _RELATED_SIZE)
        examiner.examine(project, () if not is_small else RELATIONS if project in replayed else None)

    passed: list[Project] = []

    def count(project: Project) -> None:
        passed.append(project)
        progress("Projects", len(passed), max(len(passed), len(replayed) + options.examples * (not options.replay)))

    found = Hunt(examine, options.jobs, processes.end_all).first_failure(chain(replayed, fresh), count)
    failures = []
    if found:
        is_replay = found[0] in replayed  # it was shrunk when it was saved
        origin, failure = _shrunk(examiner, options, *found, seconds=0 if is_replay else options.shrink_seconds)
        failure = replace(failure, fully_shrunk=failure.fully_shrunk or is_replay)
        failures.append(_completed(failure, origin, options, replay_command))
    checks = Counter(name for project in passed for name in examiner.held[project])
    if not passed and not found:
        raise RcpspError("no project fits these limits. Allow more activities or more features.")
    if unsettled := checks.pop("unsettled", 0):
        notes.append(f"on {unsettled} projects its claims were beyond our solvers; only relations tested them")
    if passed and not found and not checks["optimal"] and not unsettled:
        notes.append(
            "it never claimed to be optimal, so that was not tested; the option 'exact' makes the claim for it"
        )
    return VerifyReport(
        seed=options.seed,
        examples=len(passed) + len(failures),
        solvers=[solver.name],
        failures=failures,
        checks={name: checks[name] for name in PROPERTY_NAMES if checks[name]},
        notes=[f"{len(replayed)} saved projects were tried first"] * bool(replayed and not options.replay) + notes,
        seconds=time.perf_counter() - began,
    )


def _shrunk(
    examiner: Examiner, options: VerifyOptions, project: Project, first: Failure, seconds: float
) -> tuple[Project, Failure]:
    project, first = _most_direct(examiner, project, first)
    if first.property == "timeout" and options.timeout:
        # Each hang would cost the whole time-out. It is told from slowness afterwards, with the full time.
        examiner.seconds = min(options.timeout, max(0.3, 5 * examiner.slowest))
    hunt = Hunt(
        partial(examiner.examine, relations={first.property} & RELATIONS.keys()), options.jobs, processes.end_all
    )
    smallest, failure = hunt.shrunk(project, first, seconds, options.admits)
    was_hurried, examiner.seconds = examiner.seconds != options.timeout, options.timeout
    if _recurs(examiner, failure):
        return smallest, replace(failure, message=first.message) if was_hurried else failure
    if was_hurried and smallest != project:
        return project, replace(first, fully_shrunk=False)
    return smallest, replace(failure, flaky=True, message=f"{failure.message}; asked again, it did not fail (flaky)")


def _completed(
    failure: Failure, origin: Project, options: VerifyOptions, replay_command: Callable[[list[str]], str]
) -> Failure:
    project = failure.project or origin
    features = {name: FEATURES[name].meaning for name in features_of(project)}
    failure = replace(failure, correct=failure.correct or correct_schedule(project), features=features)
    if options.out is None:
        return failure
    paths = counterexample_files.save(failure, origin, options.out, options.format)
    return replace(failure, instance=paths[0], replay=replay_command(paths))


def _most_direct(examiner: Examiner, project: Project, failure: Failure) -> tuple[Project, Failure]:
    """A fault that a relation turned up is easier to shrink and to understand if the project shows it alone."""
    if failure.project is not None and (failure.project != project or failure.property in RELATIONS):
        try:
            examiner.examine(failure.project, ())
        except PropertyError as direct:
            return failure.project, direct.failure
    return project, failure


def _recurs(examiner: Examiner, failure: Failure) -> bool:
    """The one test of determinism that is not asked for: whether the smallest project fails every time."""
    assert failure.project is not None
    if failure.property == "deterministic" or failure.property in RELATIONS:
        return True
    for _ in range(1 if failure.property == "timeout" else _CONFIRMATIONS):
        try:
            examiner.judge(failure.project, examiner.solver(failure.project, examiner.seconds))
        except PropertyError:
            continue
        return False
    return True
