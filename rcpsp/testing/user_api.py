"""What a solver's author calls from their own tests."""

from __future__ import annotations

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
from rcpsp.adapters.program import Program, several
from rcpsp.adapters.program_solver import ProgramSolver
from rcpsp.adapters.reply import Solver
from rcpsp.instances.catalogue import PSPLIB
from rcpsp.instances.golden.bounds import fingerprint
from rcpsp.instances.known import KnownInstances
from rcpsp.instances.library import Library, MissingInstanceError
from rcpsp.instances.names import matching
from rcpsp.instances.project_files import FORMATS
from rcpsp.judge.claims import judge
from rcpsp.model.errors import RcpspError
from rcpsp.model.project import Project
from rcpsp.report.progress import progress_display
from rcpsp.report.text import say
from rcpsp.report.verify_text import verify_lines
from rcpsp.testing.external.calibration import Calibration, NoContactError
from rcpsp.testing.external.examiner import Promises
from rcpsp.testing.external.verification import Callbacks, VerifyOptions, verify_solver
from rcpsp.testing.failure import VerifyReport
from rcpsp.testing.strategies.limits import format_for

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
    """The function answers not even the simplest project, so nothing was tested."""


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
    """Property-test a function or a `program`, and raise VerificationError with the smallest project that breaks it.

    The function gets a Project and returns start times, an Answer, or a dictionary with an Answer's fields.
    With a ``format``, or a parameter annotated as Path or str, it gets the path of an instance file instead.
    The arguments are those of `rcpsp verify`; ``out=None`` neither saves nor replays failures.
    In the default folder, each solver has one of its own.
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
    usual, out, _ = format_for(arguments["like"], arguments["also"]), arguments.pop("out"), arguments.pop("progress")
    format = (
        (solver.format or format or usual)
        if isinstance(solver, Program)
        else FunctionSolver(solver, format, usual).format
    )
    if format not in (None, *FORMATS):
        raise ValueError(f"unknown format {format!r}: use one of {', '.join(FORMATS)}")
    return VerifyOptions(
        promises=promises, format=format or "json", out=None if out is None else Path(out), **arguments
    )


def set_up(solver: Callable[[Any], object] | Program, **arguments: Any) -> tuple[Solver, VerifyOptions]:
    """Return a solver that can be called, and those options."""
    options = options_for(solver, **arguments)
    if isinstance(solver, Program):
        return solver.adapter(options.format, claims_only=options.promises.claims_only), options
    return FunctionSolver(solver, arguments["format"], options.format), options


def run(
    solver: Solver, options: VerifyOptions, calibrations: dict[Solver, Calibration] | None = None, *, progress: bool
) -> VerifyReport:
    """Return the report, or raise SetupError."""
    __tracebackhide__ = True
    name = "program(...)" if isinstance(solver, ProgramSolver) else solver.name
    callbacks = Callbacks(replay_command=lambda paths: f"verify({name}, replay={paths!r}, ...)")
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
    """Assert that the schedule meets every constraint and that no claim with it is known to be false.

    ``answer`` is anything that a function under `verify` may return. Returns the makespan.
    """
    __tracebackhide__ = True
    given = as_answer(project, answer)
    if given.starts is None:
        raise AssertionError(f"there is no schedule in {answer!r}")
    judgement = judge(project, given, KnownInstances(Library(), {}).of_project(project).bounds)
    if judgement.findings:
        shown = "".join(f"\n  {finding.kind}: {finding}" for finding in judgement.findings[:20])
        raise AssertionError(f"the answer has {len(judgement.findings)} faults:{shown}")
    return int(judgement.makespan or 0)


@dataclass(frozen=True, kw_only=True)
class GoldenInstance:
    """A published instance with its best known bounds, which are equal where the optimum is known.

    There is no upper one if it is ``infeasible``, or if its set has no published bounds.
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
        """Skips the test, with the command to run, if the instance is not on this machine."""
        try:
            project = _library(self.instances).load(self.name)
        except MissingInstanceError as error:
            raise SkipTest(str(error)) from None
        (row,) = matching(self.name)
        if fingerprint(project) != row.fingerprint:
            owner = "PSPLIB's" if row.set in PSPLIB else "the published"
            raise AssertionError(f"the file named {self.name} is not {owner} instance of that name")
        return project


@cache
def _library(instances: tuple[str | Path, ...]) -> Library:
    return Library(instances)


def golden_instances(pattern: str = "j30", *, instances: Sequence[str | Path] = ()) -> list[GoldenInstance]:
    """For ``pytest.mark.parametrize(..., ids=str)``: a set, a name, or a pattern such as ``j30*_1``."""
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
