"""Trying projects until one fails, then shrinking it."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

from rcpsp.model.project import Project
from rcpsp.system.interrupts import uninterrupted
from rcpsp.system.parallel import awaited, wind_down
from rcpsp.testing.external.shrinking import shrink
from rcpsp.testing.failure import Failure, PropertyError
from rcpsp.testing.strategies.padding import PADDINGS, unpadded


class FailureSearch:
    """A search that gives ``examine`` each project once, from several threads, until it raises PropertyError.

    Results are used in the order of the projects, so the number of jobs does not change what is found.
    """

    def __init__(
        self, examine: Callable[[Project], object], jobs: int, abort: Callable[[], None] = lambda: None
    ) -> None:
        self._examine, self._jobs, self._abort = examine, jobs, abort
        self._outcomes: dict[Project, Failure | None] = {}

    def outcome(self, project: Project) -> Failure | None:
        if project not in self._outcomes:
            try:
                self._examine(project)
                self._outcomes[project] = None
            except PropertyError as error:
                self._outcomes[project] = error.failure
        return self._outcomes[project]

    @contextmanager
    def outcomes(self, projects: Iterable[Project]) -> Iterator[Iterator[tuple[Project, Failure | None]]]:
        """Yield the outcomes in order. Leaving awaits the calls that were made ahead; Ctrl-C aborts them."""
        if self._jobs == 1:
            yield ((project, self.outcome(project)) for project in distinct(projects))
            return
        pending: dict[Project, Future[Failure | None]] = {}

        def oldest() -> tuple[Project, Failure | None]:
            project = next(iter(pending))
            failure = awaited(pending[project])
            del pending[project]
            return project, failure

        def in_order() -> Iterator[tuple[Project, Failure | None]]:
            for project in distinct(projects):
                with uninterrupted():
                    pending[project] = pool.submit(self.outcome, project)
                if len(pending) > 2 * self._jobs:
                    yield oldest()
            while pending:
                yield oldest()

        with ThreadPoolExecutor(self._jobs) as pool:
            try:
                yield in_order()
                wind_down(pending.values())
            except BaseException:
                wind_down(pending.values(), self._abort)
                raise

    def shrunk(
        self,
        project: Project,
        first: Failure,
        seconds: float,
        admits: Callable[[Project], bool] = lambda _: True,
        least: int | None = None,
    ) -> tuple[Project, Failure]:
        """Return the smallest project found to fail alike, and its failure.

        Padding keeps it at ``least`` activities.
        """
        self._outcomes[project] = first
        small, padding, _ = unpadded(project, least)
        unpadded_of = {project: (small, padding)}

        def padded(candidates: Iterable[Project]) -> Iterator[Project]:
            for candidate in candidates:
                for style in [padding] if padding else PADDINGS:
                    full = style.around(candidate, least)
                    unpadded_of[full] = (candidate, None if full is candidate else style)
                    yield full

        def first_failing(candidates: Iterable[Project]) -> Project | None:
            nonlocal project, padding
            with self.outcomes(filter(admits, padded(candidates))) as outcomes:
                for found, failure in outcomes:
                    if failure and failure.symptom == first.symptom:
                        project, (smaller, padding) = found, unpadded_of[found]
                        return smaller
            return None

        finished = shrink(small, first_failing, seconds)
        failure = self._outcomes[project]
        assert failure is not None
        return project, replace(failure, project=failure.project or project, fully_shrunk=finished)

    def failing_like(self, first: Failure) -> list[Project]:
        return [project for project, other in self._outcomes.items() if other and other.symptom == first.symptom]


def distinct(projects: Iterable[Project]) -> Iterator[Project]:
    seen = set()
    for project in projects:
        if project not in seen:
            seen.add(project)
            yield project
