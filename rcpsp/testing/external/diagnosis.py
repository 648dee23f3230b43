"""From a project that fails to a failure worth reading: shrunk, confirmed, and with what it needs to occur."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import filterfalse, islice, takewhile

from rcpsp.model.project import SINGLE_MODE, Project
from rcpsp.system import processes
from rcpsp.testing.external.calls import OutOfBudgetError
from rcpsp.testing.external.examiner import BREAKDOWNS, RELATION_NAMES, Examiner
from rcpsp.testing.external.failure_search import FailureSearch
from rcpsp.testing.failure import Failure, PropertyError, Workaround
from rcpsp.testing.strategies.editable import Editable
from rcpsp.testing.strategies.features import COMMON, FEATURES, UNUSUAL, unusual_features
from rcpsp.testing.strategies.padding import PADDINGS, unpadded
from rcpsp.testing.strategies.stream import ProjectStream

_CONFIRMATIONS = 3
_FURTHER_PROJECTS = 40
_SIZES_TO_TRY = (2, 3, 4, 6, 10)
_LARGE = 15


@dataclass(frozen=True)
class Diagnosis:
    """One fault.

    ``origin`` is the smallest failing project as it was generated. Only projects with all the ``needs``, and of fewer
    activities than ``below``, were seen to fail so.
    """

    origin: Project
    failure: Failure
    needs: frozenset[str]
    below: int | None

    def could_fail(self, project: Project) -> bool:
        is_small = self.below is None or len(project.real_activities) < self.below
        is_alike = is_small and project.variants == self.origin.variants
        return is_alike and all(FEATURES[name].is_in(project) for name in self.needs)

    def explains(self, project: Project, failure: Failure) -> bool:
        return failure.symptom == self.failure.symptom and self.could_fail(project)


def most_direct(examiner: Examiner, project: Project, failure: Failure) -> tuple[Project, Failure]:
    """Return a project that shows a relation's fault alone, if there is one: that is easier to shrink and to read."""
    assert failure.project is not None
    if failure.project != examiner.shown(project) or failure.property in RELATION_NAMES:
        relative = examiner.as_generated(failure.project)
        try:
            with suppress(OutOfBudgetError):
                examiner.examine(relative, ())
        except PropertyError as direct:
            return relative, direct.failure
    return project, failure


def diagnosed(
    examiner: Examiner, project: Project, first: Failure, seconds: float, jobs: int, known: list[Diagnosis]
) -> Diagnosis:
    """Shrink a failure. No unusual feature is brought in and ``known`` faults are avoided, so it stays this fault."""
    calls, limits = examiner.calls, examiner.limits
    limits = limits.without(set(UNUSUAL).difference(unusual_features(project)))
    rivals = [other for other in known if other.failure.symptom == first.symptom]

    def admits(candidate: Project) -> bool:
        return limits.admits(candidate) and not any(rival.could_fail(candidate) for rival in rivals)

    def examine(candidate: Project) -> None:
        with suppress(OutOfBudgetError):
            examiner.examine(candidate, {first.property}.intersection(RELATION_NAMES))

    search, was_hurried = FailureSearch(examine, jobs, processes.end_all), calls.is_hurried
    if first.property == "timeout":
        calls.is_hurried = lambda _: True
    smallest, failure = search.shrunk(project, first, min(seconds, calls.seconds_left), admits, limits.least)
    calls.is_hurried = lambda _: False
    if not _recurs(examiner, failure):
        if first.property == "timeout" and smallest != project:  # only slow
            smallest, failure = project, replace(first, fully_shrunk=False)
        else:
            failure = replace(failure, flaky=True, message=f"{failure.message}; asked again, it did not fail (flaky)")
    elif first.property == "timeout":
        failure = replace(failure, message=first.message)
        calls.is_hurried = lambda _: True
    needs, below = frozenset(unusual_features(smallest)), None
    if seconds and not failure.flaky:
        deadline = time.monotonic() + seconds / 2
        for name in COMMON:
            if _is_needed(name, smallest, first, search, examiner):
                _try_further_without(name, first, search, examiner, deadline)
                needs |= {name}
        needs = frozenset(name for name in needs if name in UNUSUAL or _is_in_all(name, search.failing_like(first)))
        below = _size_that_passes(smallest, first, search, examiner)
    calls.is_hurried = was_hurried
    return Diagnosis(smallest, failure, needs, below)


def _recurs(examiner: Examiner, failure: Failure) -> bool:
    """Return whether the smallest project fails every time. No other test of determinism runs unasked."""
    assert failure.project is not None
    if failure.property == "deterministic" or failure.property in RELATION_NAMES:
        return True
    is_slow = failure.property == "timeout" or examiner.calls.is_demanding(failure.project)
    for _ in range(1 if is_slow else _CONFIRMATIONS):
        with suppress(PropertyError, OutOfBudgetError):
            examiner.judge(failure.project, examiner.calls.again(failure.project))
            return False
    return True


def _all_pass(variants: list[Project], first: Failure, search: FailureSearch, examiner: Examiner) -> bool:
    if not variants or any(failure and failure.symptom == first.symptom for failure in map(search.outcome, variants)):
        return False
    return examiner.calls.seconds_left > 0


def _is_needed(name: str, smallest: Project, first: Failure, search: FailureSearch, examiner: Examiner) -> bool:
    """Return whether every project that failed so has the feature, though some like them were tried without it."""
    feature, limits, failing = FEATURES[name], examiner.limits, search.failing_like(first)
    if feature.removed is None or not _is_in_all(name, failing):
        return False
    variants = []
    for project in dict.fromkeys([smallest, failing[0]]):
        small = unpadded(project, limits.least).project
        for changed in [small, feature.removed(Editable.of(small)).project()] if feature.is_in(small) else [small]:
            variants += [padding.around(changed, limits.least) for padding in PADDINGS]
    usable = filter(limits.without([name]).admits, dict.fromkeys(variants))
    return _all_pass(list(usable), first, search, examiner)


def _is_in_all(name: str, projects: list[Project]) -> bool:
    return all(map(FEATURES[name].is_in, projects))


def _try_further_without(name: str, first: Failure, search: FailureSearch, examiner: Examiner, deadline: float) -> None:
    """Try further projects without the feature, since taking it out of one may hide the fault by accident."""
    limits = examiner.limits.without([name, *UNUSUAL])
    stream = islice(ProjectStream(SINGLE_MODE, 0, limits).widening(_FURTHER_PROJECTS), _FURTHER_PROJECTS)
    with search.outcomes(
        takewhile(lambda _: time.monotonic() < deadline, filterfalse(limits.is_demanding, stream))
    ) as outcomes:
        any(failure and failure.symptom == first.symptom for _, failure in outcomes)


def _size_that_passes(smallest: Project, first: Failure, search: FailureSearch, examiner: Examiner) -> int | None:
    """Return a size that passes, for a solver that breaks down on projects that are too small for it."""
    if first.property not in (*BREAKDOWNS, "answers"):
        return None
    largest = max(len(project.real_activities) for project in search.failing_like(first))
    for size in (size for size in _SIZES_TO_TRY if size > largest):
        variants = dict.fromkeys(padding.around(smallest, size) for padding in PADDINGS)
        padded = list(filter(examiner.limits.admits, variants))
        if _all_pass(padded, first, search, examiner) and not all(map(search.outcome, padded)):
            return size
    return None


def explained(diagnosis: Diagnosis, examiner: Examiner, *, is_going_on: bool) -> Failure:
    """Return the failure with a correct schedule, the activities that matter, and the ways past it."""
    failure = diagnosis.failure
    project = failure.project
    assert project is not None
    _, padding, kept = unpadded(examiner.as_generated(project), examiner.limits.least)
    features = {name: feature.meaning for name, feature in FEATURES.items() if name in diagnosis.needs}
    ways = [Workaround("without", name, features[name]) for name in _narrowest(list(features))]
    ways += _other_workarounds(diagnosis, examiner, len(kept))
    if not is_going_on:
        ways.append(Workaround("keep_going", True, "goes on, and reports each other failure too"))
    if failure.correct is None:
        best = examiner.best(project)
        failure = replace(failure, correct=best.starts, correct_modes=best.modes)
    return replace(
        failure,
        features=features,
        ways_past=tuple(ways),
        is_unusual=diagnosis.below is not None or any(not FEATURES[name].in_psplib for name in features),
        relevant=tuple(index + project.has_source for index in kept) if padding else None,
    )


def _narrowest(names: list[str]) -> Iterator[str]:
    """Yield the features, without those that a later one is a special case of."""
    for index, name in enumerate(names):
        if not any(name in FEATURES[later].brings for later in names[index + 1 :]):
            yield name


def _other_workarounds(diagnosis: Diagnosis, examiner: Examiner, size: int) -> Iterator[Workaround]:
    failure = diagnosis.failure
    if len(examiner.limits.kinds) > 1 and not diagnosis.origin.variants:
        yield Workaround("without", SINGLE_MODE, "a project with neither modes nor time lags")
    if diagnosis.below:
        yield Workaround("min_activities", diagnosis.below, "it gets through this project once that is padded")
    if size >= _LARGE and examiner.limits.least is None:
        yield Workaround("max_activities", size - 1, "no smaller project was seen to fail")
    if failure.property == "timeout" and examiner.calls.timeout:
        reason = "if it is only slow; if it uses all the time that it has, lower the solver's own limit"
        yield Workaround("timeout", round(6 * examiner.calls.timeout), reason)
    if failure.property == "answers" and failure.answer and failure.answer.makespan is not None:
        yield Workaround("claims_only", True, "tests a makespan that comes without a schedule")
    if failure.property == "crash" and failure.project and examiner.calls.reply(failure.project).may_hold_an_answer:
        yield Workaround("ignore_exit_code", True, "if that code is no error, this judges its output all the same")
