"""A whole run against somebody's solver: replay, search, diagnose, save."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, zip_longest
from pathlib import Path

from rcpsp.adapters.reply import Solver
from rcpsp.instances.project_files import read_project
from rcpsp.instances.resolver import Resolver
from rcpsp.model.errors import RcpspError
from rcpsp.model.project import TIME_LAGS, Kind, Project
from rcpsp.system import processes
from rcpsp.system.progress import Progress
from rcpsp.testing.external import counterexample_files, coverage
from rcpsp.testing.external.calibration import Calibration
from rcpsp.testing.external.calls import Calls, OutOfBudgetError
from rcpsp.testing.external.diagnosis import Diagnosis, diagnosed, explained, most_direct
from rcpsp.testing.external.examiner import OUT_OF_TIME, PROPERTY_NAMES, RELATION_NAMES, Examiner, Promises, Trial
from rcpsp.testing.external.failure_search import FailureSearch, distinct
from rcpsp.testing.external.program_calibration import ProgramCalibration
from rcpsp.testing.failure import Failure, VerifyReport
from rcpsp.testing.strategies import hard_projects
from rcpsp.testing.strategies.features import FEATURES
from rcpsp.testing.strategies.limits import Limits, takes_long
from rcpsp.testing.strategies.registry import FAMILIES
from rcpsp.testing.strategies.stream import ProjectStream, first_project, one_round

_RELATED_SIZE = 8
HARD = "hard"
MOST_HARD, EXAMPLES_PER_HARD = 6, 5
_FEWEST_FOR_A_PASS = 10
_MOST_DRAWN_FOR_A_FEATURE = 300
_MOST_TIME_OUTS = 3
_HOPELESS_AFTER = 20


@dataclass(frozen=True, kw_only=True)
class VerifyOptions:
    """A run's options. ``only`` keeps it to a family, feature or relation; ``also_saved`` is replayed too."""

    examples: int = 300
    seed: int = 0
    min_activities: int | None = None
    max_activities: int | None = None
    like: str | None = None
    promises: Promises = field(default_factory=Promises)
    without: Sequence[str] = ()
    also: Sequence[str] = ()
    timeout: float | None = 10.0
    budget: float | None = None
    shrink_seconds: float = 20.0
    keep_going: bool = False
    format: str = "sm"
    out: Path | None = None
    replay: Sequence[str | Path] = ()
    jobs: int = 1
    max_skipped: float | None = None
    only: str | None = None
    also_saved: Path | None = None

    def __post_init__(self) -> None:
        for name in ("examples", "min_activities", "max_activities", "timeout", "budget", "jobs"):
            if (value := getattr(self, name)) is not None and not value > 0:
                raise ValueError(f"{name} is {value}, but must be above 0")
        if self.max_skipped is not None and not 0 <= self.max_skipped <= 100:
            raise ValueError(f"max_skipped is {self.max_skipped}, but must be a percentage")
        if TIME_LAGS in self.limits().kinds and self.promises.active:
            raise ValueError("the test of an active schedule does not know time lags: leave out one of the two")

    def limits(self) -> Limits:
        sizes = {"least": self.min_activities, "most": self.max_activities}
        return Limits.of(**sizes, like=self.like, also=self.also, without=self.without, format=self.format)


@dataclass(frozen=True, kw_only=True)
class Callbacks:
    """How a run speaks to whoever started it. ``replay_command`` says how to try given files again."""

    replay_command: Callable[[list[str]], str]
    progress: Progress = lambda *_: None
    announce: Callable[[str], None] = lambda _: None


def verify_solver(
    solver: Solver, options: VerifyOptions, callbacks: Callbacks, calibrations: dict[Solver, Calibration] | None = None
) -> VerifyReport:
    """Test an external solver. Runs that share their ``calibrations`` make first contact with it only once."""
    return _Verification(solver, options, callbacks, {} if calibrations is None else calibrations).report()


class _Verification:
    def __init__(
        self, solver: Solver, options: VerifyOptions, callbacks: Callbacks, calibrations: dict[Solver, Calibration]
    ) -> None:
        self._calibrations = calibrations
        self._began, self._options, self._callbacks = time.perf_counter(), options, callbacks
        limits = options.limits()
        self._calls = Calls(solver, options.timeout, options.budget, limits.is_demanding)
        self._examiner = Examiner(self._calls, options.promises, limits)
        self._notes: list[str] = []
        self._ahead: dict[Project, Trial] = {}
        self._trials: dict[Project, Trial] = {}
        self._diagnoses: list[Diagnosis] = []
        self._occurrences = Counter[Project]()
        self._on_demanding = Counter[tuple[bool, str | None]]()
        self._replayed: list[Project] = []

    def report(self) -> VerifyReport:
        options = self._options
        asked_for = [read_project(path) for path in options.replay]
        saved = {} if asked_for else counterexample_files.load([options.out, options.also_saved], self._notes)
        probes = self._calibrate(next(chain(asked_for, filter(self._examiner.limits.admits, saved)), None))
        self._replayed = list(map(self._examiner.as_generated, asked_for)) or self._admitted(saved)
        for project in asked_for:
            if published := Resolver().of_project(project).trusted:
                self._examiner.published[self._examiner.as_generated(project)] = published
        probes = [probe for probe in probes if probe not in self._replayed and options.only is None]
        fresh, cut_short = () if options.replay else self._fresh(probes), None
        try:
            self._search(chain(self._replayed, fresh))
        except OutOfBudgetError:
            self._notes.append(f"the budget of {options.budget:g} s ended the run after {self._tried} projects")
            if self._tried < (len(asked_for) or (1 if options.only else min(_FEWEST_FOR_A_PASS, options.examples))):
                cut_short = "the budget allowed too few projects for a pass. Give it more time"
        if self._calls.has_stalled:
            self._notes.append("one call timed out and was in time when repeated, which was put down to the machine")
        if not (self._tried or options.only) and self._calls.seconds_left > 0:
            raise RcpspError("no project fits these limits. Allow more activities or more features.")

        found = sorted(map(self._saved_failure, self._diagnoses), key=lambda failure: failure.is_unusual)
        unread = [failure for failure in found if self._is_unread(failure)]
        failures = [failure for failure in found if failure not in unread]
        checks = Counter(name for trial in self._trials.values() for name in trial.held)
        undecided = coverage.why_undecided(self._trials, unread, self._examiner.stored, options.max_skipped)
        return VerifyReport(
            seed=options.seed,
            examples=self._tried,
            solvers=[self._calls.solver.name],
            failures=failures,
            unread=unread,
            undecided=None if failures else undecided or cut_short,
            checks={name: checks[name] for name in PROPERTY_NAMES if checks[name]},
            skipped=dict(Counter(trial.skipped for trial in self._trials.values() if trial.skipped)),
            coverage=coverage.of(self._trials, self._examiner.stored, self._examiner.limits),
            notes=self._notes + ([] if failures else coverage.caveats(self._trials)),
            seconds=time.perf_counter() - self._began,
        )

    @property
    def _tried(self) -> int:
        return len(self._trials) + self._occurrences.total()

    def _calibrate(self, saved: Project | None) -> list[Project]:
        options, examiner = self._options, self._examiner
        if (first := first_project(examiner.limits)) is None:
            return []
        solver, claims_only = self._calls.solver, options.promises.claims_only
        if (calibration := self._calibrations.get(solver)) is None:
            its_class = ProgramCalibration if solver.answers_in_text else Calibration
            calibration = its_class(solver, examiner.limits, options.timeout, claims_only, options.format, options.out)
            calibration.run(first, saved)
            self._calibrations[solver] = calibration
        for project, reply in calibration.replies.items():
            self._calls.remember(project, reply)
        if read_as := next(iter(calibration.replies.values())).read_as:
            self._notes.append(f"its output is read as {read_as}")
        if calibration.omits_dummies:
            examiner.omits_dummies = True
            if not {"all", "zero-duration", "zero-duration-demand", "zero-duration-excess"}.intersection(options.also):
                examiner.limits = examiner.limits.without(["zero-duration"])
            self._notes.append("it fails with dummies and works without, so it gets no activity of duration 0")
        return list(map(examiner.as_generated, calibration.replies))

    def _admitted(self, paths: dict[Project, Path]) -> list[Project]:
        limits, admitted = self._examiner.limits, []
        for saved, path in paths.items():
            project = self._examiner.as_generated(saved)
            if limits.admits(project):
                admitted.append(project)
            else:
                reason = ", ".join(limits.excluded(project)) or "its size"
                self._notes.append(f"not replayed: {path} is outside this run's limits ({reason})")
        if admitted:
            self._notes.insert(0, f"{len(admitted)} saved projects were tried first")
        return admitted

    def _fresh(self, probes: list[Project]) -> Iterable[Project]:
        options, limits = self._options, self._examiner.limits
        share = max((options.examples - len(probes)) // len(limits.kinds), 1)
        streams = [self._stream(kind, share) for kind in limits.kinds]
        drawn = filter(None, chain.from_iterable(zip_longest(*streams)))
        return islice(distinct(filter(self._is_worth_a_call, chain(probes, drawn))), options.examples)

    def _stream(self, kind: Kind, share: int) -> Iterator[Project]:
        options, limits = self._options, self._examiner.limits
        stream = ProjectStream(kind, options.seed, limits)
        if options.only not in (None, HARD):
            family = FAMILIES.get(options.only or "", FAMILIES["ordinary"])
            chosen = [family] if options.only in (*FAMILIES, *RELATION_NAMES) else one_round(kind, limits)
            projects = stream.of(it for it in chosen if it.suits(kind, limits))
            if options.only in FEATURES and options.only not in FAMILIES:  # one that comes by itself
                return filter(FEATURES[options.only or ""].is_in, islice(projects, _MOST_DRAWN_FOR_A_FEATURE))
            return projects
        count = options.examples if options.only else min(MOST_HARD, options.examples // EXAMPLES_PER_HARD)
        hard = hard_projects.chosen(kind, count, options.seed, limits)
        self._examiner.stored |= hard
        if options.only:
            return iter(hard)
        return stream.most_telling_first(list(hard)) if options.budget else stream.widening(share, list(hard))

    def _is_worth_a_call(self, project: Project) -> bool:
        """Return False for a large or long project, if the solver keeps running out of time on those."""
        time_outs, answers = (self._on_demanding[takes_long(project), skipped] for skipped in (OUT_OF_TIME, None))
        return not ((time_outs >= _MOST_TIME_OUTS or time_outs > answers) and self._calls.is_demanding(project))

    def _examine(self, project: Project) -> None:
        # A relative of a long chain can be far harder than the chain, so large projects need the user's leave.
        is_small = len(project.real_activities) <= (self._examiner.limits.most or _RELATED_SIZE)
        relations: Iterable[str] | None = None if self._options.only is None else [self._options.only]
        relations = RELATION_NAMES if project in self._replayed else relations
        if not is_small or project in self._examiner.stored or takes_long(project):
            relations = ()
        self._ahead[project] = self._examiner.examine(project, relations)

    def _search(self, projects: Iterable[Project]) -> None:
        options = self._options
        total = len(self._replayed) + (0 if options.replay else options.examples)
        is_estimated = False
        with FailureSearch(self._examine, options.jobs, processes.end_all).outcomes(projects) as outcomes:
            for project, failure in outcomes:
                if failure is None:
                    trial = self._trials[project] = self._ahead[project]
                    self._on_demanding[takes_long(project), trial.skipped] += self._calls.is_demanding(project)
                elif self._must_stop_at(*most_direct(self._examiner, project, failure)):
                    return
                if not is_estimated and self._calls.durations and total > self._tried:
                    self._callbacks.announce(self._estimate(total))
                    is_estimated = True
                self._callbacks.progress("Projects", self._tried, max(self._tried, self._within_the_budget(total)))
                is_judged = any(not trial.skipped for trial in islice(self._trials.values(), _HOPELESS_AFTER))
                if self._tried >= _HOPELESS_AFTER and not (is_judged or options.keep_going):
                    return

    def _within_the_budget(self, total: int) -> int:
        budget, spent = self._options.budget, time.perf_counter() - self._began
        return min(total, int(self._tried * budget / spent)) if budget else total

    def _estimate(self, total: int) -> str:
        options, each = self._options, self._calls.durations[0]
        is_related = any("optimal" in trial.held for trial in self._trials.values())
        seconds = total * each * (1 + is_related + options.promises.deterministic) / options.jobs
        estimate = f"A call takes {each:.2f} s, so {total:,} projects will take about {_duration(seconds)}"
        if options.budget and seconds > options.budget:
            return f"{estimate}; the budget allows about {int(total * options.budget / seconds):,} of them."
        return f"{estimate}. A budget shortens that." if seconds > 120 else f"{estimate}."

    def _must_stop_at(self, project: Project, failure: Failure) -> bool:
        """File the failure under its diagnosis, and return whether to stop. An unreadable answer stops nothing."""
        options = self._options
        diagnosis = next((known for known in self._diagnoses if known.explains(project, failure)), None)
        if diagnosis is None:
            is_replay = project in self._replayed  # it was shrunk when it was saved
            seconds = 0 if is_replay else options.shrink_seconds
            diagnosis = diagnosed(self._examiner, project, failure, seconds, options.jobs, self._diagnoses)
            if is_replay:
                diagnosis = replace(diagnosis, failure=replace(diagnosis.failure, fully_shrunk=True))
            self._add(diagnosis)
        self._occurrences[diagnosis.origin] += 1
        return not (options.keep_going or self._is_unread(failure))

    def _is_unread(self, failure: Failure) -> bool:
        return failure.property == "unreadable" and self._calls.solver.answers_in_text

    def _add(self, new: Diagnosis) -> None:
        """Add a diagnosis in place of those that looked alike and seemed to need more."""
        for old in [old for old in self._diagnoses if new.explains(old.origin, old.failure)]:
            self._diagnoses.remove(old)
            self._occurrences[new.origin] += self._occurrences.pop(old.origin)
        self._diagnoses.append(new)
        hangs = [known for known in self._diagnoses if known.failure.property == "timeout" and not known.failure.flaky]
        self._calls.is_hurried = lambda shown: any(
            hang.could_fail(self._examiner.as_generated(shown)) for hang in hangs
        )

    def _saved_failure(self, diagnosis: Diagnosis) -> Failure:
        options = self._options
        is_going_on = options.keep_going or bool(options.replay) or diagnosis.failure.property == "unreadable"
        failure = explained(diagnosis, self._examiner, is_going_on=is_going_on)
        failure = replace(failure, occurrences=self._occurrences[diagnosis.origin])
        if options.out is None:
            return failure
        paths = counterexample_files.save(failure, self._examiner.shown(diagnosis.origin), options.out, options.format)
        return replace(failure, instance=paths[0], replay=self._callbacks.replay_command(paths))


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:.0f} hours"
