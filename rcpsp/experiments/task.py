"""One run of a campaign: what it is, and doing it."""

import os
import platform
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial, update_wrapper
from importlib import metadata
from inspect import signature
from pathlib import Path
from typing import Any

from rcpsp.adapters.function_solver import FunctionSolver
from rcpsp.adapters.program import Program
from rcpsp.adapters.program_solver import ProgramSolver
from rcpsp.instances.project_files import usual_format
from rcpsp.instances.resolver import KnownInstance
from rcpsp.judge.claims import Inspection, inspect, weigh
from rcpsp.model.answer import Answer, plain_or_none
from rcpsp.model.errors import RcpspError
from rcpsp.model.project import Project
from rcpsp.results.reader import NO_CLAIMS
from rcpsp.solvers.api import solve_or_interrupt
from rcpsp.solvers.options import Options

Run = dict[str, Any]
"""A finished run as it is stored; docs/experiments.md lists the keys."""

Key = tuple[str, str, int, int | None]
"""A run's method, instance, seed and budget of schedules."""
Function = Callable[..., object]

_PACKAGES = ("rcpsp", "numba", "numpy", "highspy", "gurobipy", "ortools")
_MOST_FINDINGS = 20


@dataclass(frozen=True, kw_only=True)
class Task:
    """One run, with its project so that a worker needs no file. For a user's ``solver``, only limits count."""

    method: str
    subject: KnownInstance
    options: Options
    solver: Program | Function | None = None
    format: str | None = None
    timeout: float | None = None

    @property
    def key(self) -> Key:
        return self.method, self.subject.name, self.options.seed, self.options.max_schedules

    @property
    def project(self) -> Project:
        assert self.subject.project is not None
        return self.subject.project


def key_of(run: Run) -> Key:
    return run["method"], run["instance"], run["seed"], run["settings"]["max_schedules"]


def perform(task: Task) -> Run:
    """Run the task and judge its answer. A method's failure is a result too."""
    began = time.perf_counter()
    try:
        return _own(task) if task.solver is None else _users(task, task.solver)
    except (RcpspError, MemoryError) as error:
        return failed(task, "error", str(error) or "out of memory", time.perf_counter() - began)


def _own(task: Task) -> Run:
    result = solve_or_interrupt(task.project, task.options)
    details = {key: value for key, value in result.to_dict().items() if key in _NO_DETAILS}
    return _run(task, result.answer, inspect(task.project, result.answer), **details)


def _users(task: Task, solver: Program | Function) -> Run:
    names = ("seed", "time_limit", "max_schedules", "threads")
    limits = {name: value for name in names if (value := getattr(task.options, name)) is not None}
    usual, began = usual_format(task.project.variants), time.perf_counter()
    if isinstance(solver, Program):
        adapter = ProgramSolver(solver, solver.format or task.format or usual)
        values = {name: str(value).removesuffix(".0") for name, value in limits.items()}
        reply, written = adapter.run(task.project, task.timeout, **values)
        seconds = time.perf_counter() - began
        reply = adapter.read(task.project, reply, written)
    else:
        wanted = {name: value for name, value in limits.items() if name in signature(solver).parameters}
        function = update_wrapper(partial(solver, **wanted), solver)
        reply = FunctionSolver(function, task.format, usual)(task.project, task.timeout)
        seconds = time.perf_counter() - began
    if reply.breakdown:
        return failed(task, reply.breakdown, f"{reply.message} {reply.stderr.strip()[-500:]}".strip(), seconds)
    return _run(task, reply.answer, reply.inspection(task.project), seconds=seconds, schedules=reply.schedules)


def failed(task: Task, kind: str, message: str, seconds: float) -> Run:
    return _run(task, NO_CLAIMS, Inspection(), seconds=seconds) | {
        "verdict": "unchecked",
        "error": f"{kind}: {message}",
    }


_NO_DETAILS: Run = {
    "seconds": 0.0,
    "schedules": None,
    "backend": None,
    "presolve_seconds": None,
    "solve_seconds": None,
    "convergence": [],
    "notes": [],
}


def _run(task: Task, answer: Answer, seen: Inspection, **details: Any) -> Run:
    subject, options = task.subject, task.options
    judged = weigh(seen, answer, subject.bounds)
    return {
        "method": task.method,
        "instance": subject.name,
        "seed": options.seed,
        "set": subject.set,
        "activities": len(task.project.real_activities),
        "critical_path": subject.critical_path,
        "known_lower_bound": subject.bounds.lower,
        "best_known": subject.best_known,
        "verdict": judged.verdict,
        "feasible": judged.feasible,
        "status": answer.status or ("feasible" if answer.starts else "unknown"),
        "makespan": plain_or_none(judged.makespan),
        "lower_bound": plain_or_none(answer.lower_bound),
        "findings": [finding.to_dict() for finding in judged.findings[:_MOST_FINDINGS]],
        "error": None,
        "starts": answer.starts and [plain_or_none(start) for start in answer.starts],
        "modes": answer.modes and [plain_or_none(mode) for mode in answer.modes],
        **_NO_DETAILS,
        **details,
        "settings": settings_of(options, task.solver),
        **_environment(),
    }


def settings_of(options: Options, solver: Program | Function | None = None) -> dict[str, Any]:
    limits = {
        "time_limit": options.time_limit if options.seconds < float("inf") else None,
        "max_schedules": options.max_schedules,
        "threads": options.threads,
    }
    if solver is not None:
        return (
            {"command": list(solver.arguments), **limits}
            if isinstance(solver, Program)
            else {"function": True, **limits}
        )
    own = {name: getattr(options, name) for name in ("method", "backend", "plain", "target")}
    if options.method in ("ga-perm", "ga-float"):
        return own | limits | {"genetic": vars(options.genetic)}
    return own | limits


@cache
def _environment() -> dict[str, dict[str, Any]]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = (
            Path("/proc/cpuinfo").read_text().split("model name")[1].partition(":")[2].partition("\n")[0].strip()
        )
    return {
        "versions": versions,
        "hardware": {"processor": processor, "cores": os.cpu_count(), "system": platform.system()},
    }


def is_sound(run: Run) -> bool:
    """Return whether the run has a checked schedule, and no finding."""
    return bool(run["feasible"]) and run["verdict"] != "wrong"
