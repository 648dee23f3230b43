"""One run of a campaign: what it is, and doing it."""

from __future__ import annotations

import os
import platform
import time
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from rcpsp.adapters.program_solver import ProgramSolver
from rcpsp.instances.known import KnownInstance
from rcpsp.judge.claims import Inspection, inspect, weigh
from rcpsp.model.answer import Answer, plain_or_none
from rcpsp.model.errors import RcpspError
from rcpsp.model.project import Project
from rcpsp.results.reader import NO_CLAIMS
from rcpsp.results.rule import Rule
from rcpsp.solvers.api import solve_or_interrupt
from rcpsp.solvers.options import Options

Run = dict[str, Any]
"""A finished run as it is stored; docs/experiments.md lists the keys."""

_PACKAGES = ("rcpsp", "numba", "numpy", "highspy", "gurobipy", "ortools")
_MOST_FINDINGS = 20


@dataclass(frozen=True, kw_only=True)
class Task:
    """It carries its project, so a worker needs no file. With a ``command``, only the options' limits count."""

    method: str
    subject: KnownInstance
    options: Options
    command: tuple[str, ...] = ()
    format: str = "sm"
    reading: Rule = field(default_factory=Rule)
    timeout: float | None = None

    @property
    def key(self) -> tuple[str, str, int]:
        return self.method, self.subject.name, self.options.seed

    @property
    def project(self) -> Project:
        assert self.subject.project is not None
        return self.subject.project


def key_of(run: Run) -> tuple[str, str, int]:
    return run["method"], run["instance"], run["seed"]


def perform(task: Task) -> Run:
    """A method's failure is a result too."""
    began = time.perf_counter()
    try:
        return _foreign(task) if task.command else _own(task)
    except (RcpspError, MemoryError) as error:
        return failed(task, "error", str(error) or "out of memory", time.perf_counter() - began)


def _own(task: Task) -> Run:
    result = solve_or_interrupt(task.project, task.options)
    details = {key: value for key, value in result.to_dict().items() if key in _NO_DETAILS}
    return _run(task, result.answer, inspect(task.project, result.answer), **details)


def _foreign(task: Task) -> Run:
    options, solver = task.options, ProgramSolver(task.command, task.format, task.reading)
    limits = {
        "seed": options.seed,
        "time_limit": options.time_limit,
        "max_schedules": options.max_schedules,
        "threads": options.threads,
    }
    values = {name: str(value).removesuffix(".0") for name, value in limits.items() if value is not None}
    began = time.perf_counter()
    reply, written = solver.run(task.project, task.timeout, **values)
    seconds = time.perf_counter() - began
    reply = solver.read(task.project, reply, written)
    if reply.breakdown:
        return failed(task, reply.breakdown, f"{reply.message} {reply.stderr.strip()[-500:]}".strip(), seconds)
    return _run(task, reply.answer, reply.inspection(task.project), seconds=seconds)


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
        "settings": settings_of(options, task.command),
        **_environment(),
    }


def settings_of(options: Options, command: tuple[str, ...] = ()) -> dict[str, Any]:
    limits = {
        "time_limit": options.time_limit if options.seconds < float("inf") else None,
        "max_schedules": options.max_schedules,
        "threads": options.threads,
    }
    if command:
        return {"command": list(command), **limits}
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
