"""What a solver's author calls from their own tests."""

import os
import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any
from unittest import SkipTest

from rcpsp.adapters.function_solver import FunctionSolver, as_answer
from rcpsp.adapters.program import Program
from rcpsp.adapters.program_solver import ProgramSolver
from rcpsp.adapters.reply import Solver
from rcpsp.golden.names import matching
from rcpsp.inputs.sources import several
from rcpsp.instances.project_files import FORMATS
from rcpsp.instances.resolver import MissingInstanceError, Resolver
from rcpsp.judge.claims import judge
from rcpsp.model.errors import InputError, RcpspError
from rcpsp.model.project import Project
from rcpsp.system.progress import progress_display
from rcpsp.system.terminal import say
from rcpsp.testing.external.calibration import Calibration, NoContactError
from rcpsp.testing.external.examiner import Promises
from rcpsp.testing.external.verification import Callbacks, VerifyOptions, verify_solver
from rcpsp.testing.failure import VerifyReport
from rcpsp.testing.strategies.limits import format_for
from rcpsp.testing.summary import verify_lines

DEFAULT_OUT = "rcpsp-failures"


class VerificationError(AssertionError):
    """A solver failed `verify`. The message shows the counterexample; ``report`` has it as data."""

    def __init__(self, report: VerifyReport) -> None:
        super().__init__(report)
        self.report = report

    def __str__(self) -> str:
        lines = [line for line, _ in verify_lines(self.report, in_python=True)]
        if any(failure.project for failure in self.report.failures):
            lines.append("  Activities and resources count from 1 here: activity 3 is index 2 in the Project.")
        return "\n".join(lines)


class SetupError(VerificationError, RcpspError):
    """A solver answers not even the simplest project, so nothing was tested. ``report`` has what it did."""


def verify(
    solver: Callable[[Any], object] | Program,
    *,
    examples: int = 300,
    seed: int = 0,
    max_activities: int | None = None,
    exact: bool = False,
    deterministic: bool = False,
    active: bool = False,
    max_gap: float | None = None,
    without: Sequence[str] = (),
    also: Sequence[str] = (),
    timeout: float | None = 10.0,
    shrink_seconds: float = 20.0,
    out: str | Path | None = DEFAULT_OUT,
    replay: Sequence[str | Path] = (),
    min_activities: int | None = None,
    like: str | None = None,
    budget: float | None = None,
    keep_going: bool = False,
    claims_only: bool = False,
    format: str | None = None,
    progress: bool = True,
    max_skipped: float | None = None,
) -> VerifyReport:
    """Property-test a solver, as `rcpsp verify` does.

    Args:
        solver: A `program`, or a function from a `Project` to start times, an `Answer` or a dictionary of its fields.
        examples: How many projects to try.
        seed: The seed that draws them.
        max_activities: The most real activities in any project.
        exact: Every answer is claimed optimal.
        deterministic: The same project must get the same answer twice.
        active: No activity could start earlier on its own.
        max_gap: The most percent that an answer may lie above our best.
        without: Features to leave out.
        also: Features to add, such as modes or time-lags.
        timeout: Seconds for each call, or None.
        shrink_seconds: Seconds in which to shrink a counterexample.
        out: Where failures are saved and replayed from, or None. By default each solver has its own subfolder.
        replay: Instance files to try in place of generated projects.
        min_activities: The fewest real activities in any project.
        like: A set such as j30, whose dimensions every project has.
        budget: Seconds for the whole run.
        keep_going: Report each distinct failure, not only the first.
        claims_only: The solver states a makespan and no schedule.
        format: Give the solver a file of this format. A parameter annotated as Path or str asks for one too.
        progress: Show progress on stderr.
        max_skipped: The most percent of the projects that may get no answer.

    Returns:
        The report of a pass.

    Raises:
        VerificationError: A property fails, or too little was tested. It shows the smallest failing project.
        SetupError: Even the simplest project got no answer.
        ValueError: An argument is bad.
    """
    __tracebackhide__ = True
    arguments = {name: value for name, value in locals().items() if not name.startswith("_")}
    adapter, options = set_up(**arguments)
    if out == DEFAULT_OUT:
        options = replace(options, out=Path(DEFAULT_OUT, folder_name(solver)), also_saved=options.out)
    report = run(adapter, options, progress=progress)
    if not report.ok:
        raise VerificationError(report)
    return report


def options_for(solver: Callable[[Any], object] | Program, **arguments: Any) -> VerifyOptions:
    """Turn all the arguments of `verify` into the options of its run."""
    format = arguments.pop("format")
    for name in ("also", "without", "replay"):
        arguments[name] = several(arguments[name])
    promises = Promises(**{name: arguments.pop(name) for name in Promises.__dataclass_fields__})
    usual, out = format_for(arguments["like"], arguments["also"]), arguments.pop("out")
    arguments.pop("progress", None)
    if isinstance(solver, Program):
        format = solver.format or format or usual
    else:
        format = FunctionSolver(solver, format, usual).format
    if format not in (None, *FORMATS):
        raise ValueError(f"unknown format {format!r}: use one of {', '.join(FORMATS)}")
    return VerifyOptions(
        promises=promises, format=format or "json", out=None if out is None else Path(out), **arguments
    )


def set_up(solver: Callable[[Any], object] | Program, **arguments: Any) -> tuple[Solver, VerifyOptions]:
    """Return a solver that can be called, and those options."""
    options = options_for(solver, **arguments)
    if isinstance(solver, Program):
        return ProgramSolver(solver, options.format, claims_only=options.promises.claims_only), options
    return FunctionSolver(solver, arguments["format"], options.format), options


def run(
    solver: Solver, options: VerifyOptions, calibrations: dict[Solver, Calibration] | None = None, *, progress: bool
) -> VerifyReport:
    """Return the report, or raise SetupError."""
    __tracebackhide__ = True
    callbacks = Callbacks(replay_command=lambda paths: f"verify({solver.in_python}, replay={paths!r}, ...)")
    try:
        with progress_display() as update:
            callbacks = replace(callbacks, progress=update, announce=partial(say, err=True)) if progress else callbacks
            return verify_solver(solver, options, callbacks, calibrations)
    except NoContactError as error:
        untested = VerifyReport(
            seed=options.seed, examples=0, solvers=[solver.name], failures=[error.failure], checks={}, seconds=0
        )
        raise SetupError(untested) from None


def folder_name(solver: object) -> str:
    """Return a name for this solver's counterexamples. A solver without a name goes by the test that runs it."""
    name = str(solver) if isinstance(solver, Program) else getattr(solver, "__qualname__", "<unnamed>")
    owner = os.environ.get("PYTEST_CURRENT_TEST", "") if "<" in name else getattr(solver, "__module__", "")
    words = re.sub(r"[^\w.]+", "-", name.rpartition("<locals>")[2])[-40:].strip("-.")
    return f"{words}-{zlib.crc32(f'{owner} {name}'.encode(errors='replace')):08x}"


def assert_feasible(project: Project, answer: object) -> int:
    """Assert that the ``answer`` meets every constraint of the ``project``, and return its makespan.

    The answer is anything that a function under `verify` may return.

    Raises:
        AssertionError: It has no schedule, an infeasible one, or a claim that is known to be false.
    """
    __tracebackhide__ = True
    given = as_answer(project, answer)
    if given.starts is None:
        raise AssertionError(f"there is no schedule in {answer!r}")
    judgement = judge(project, given, Resolver().of_project(project).bounds)
    if judgement.findings:
        shown = "".join(f"\n  {finding.kind}: {finding}" for finding in judgement.findings[:20])
        raise AssertionError(f"the answer has {len(judgement.findings)} faults:{shown}")
    return int(judgement.makespan or 0)


@dataclass(frozen=True, kw_only=True)
class GoldenInstance:
    """A published instance: its ``name``, and its published ``lower_bound`` and ``upper_bound``.

    There is no upper one if it is ``infeasible``, or if none is published. ``instances`` say where its file is sought.
    """

    name: str
    lower_bound: int
    upper_bound: int | None
    instances: tuple[str | Path, ...] = ()
    infeasible: bool = False

    def __str__(self) -> str:
        return self.name

    @property
    def project(self) -> Project:
        """The project. If it is not on this machine, the test is skipped with the command to run."""
        try:
            return _resolver(self.instances).load_row(*matching(self.name))
        except MissingInstanceError as error:
            raise SkipTest(str(error)) from None
        except InputError:
            raise
        except RcpspError as error:
            raise AssertionError(str(error)) from None


@cache
def _resolver(instances: tuple[str | Path, ...]) -> Resolver:
    return Resolver(instances)


def golden_instances(pattern: str = "j30", *, instances: Sequence[str | Path] = ()) -> list[GoldenInstance]:
    """Return published instances for ``pytest.mark.parametrize(..., ids=str)``.

    Args:
        pattern: A set, a name, or a pattern such as ``j30*_1``.
        instances: Folders or archives that hold their files.

    Raises:
        ValueError: Nothing matches.
    """
    places = several(instances)
    rows = matching(pattern)
    if not rows:
        raise ValueError(f"no PSPLIB instance, nor any other published one, matches {pattern!r}")
    return [
        GoldenInstance(
            name=row.label,
            lower_bound=row.lower_bound,
            upper_bound=row.upper_bound,
            instances=places,
            infeasible=row.infeasible,
        )
        for row in rows
    ]
