"""Planning a campaign, and running what is not yet in its folder."""

import re
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from glob import glob
from pathlib import Path
from typing import Any

import pandas as pd

from rcpsp.adapters.program import Program
from rcpsp.experiments import executors, store
from rcpsp.experiments.fingerprints import fingerprints_of
from rcpsp.experiments.results import results_table, summary, with_shared_evidence
from rcpsp.experiments.task import Function, Run, Task, key_of, settings_of
from rcpsp.golden.catalogue import PSPLIB, set_called
from rcpsp.golden.names import matching
from rcpsp.inputs.sources import HiddenFileError, is_archive, natural_key, walk
from rcpsp.inputs.text import BinaryFileError
from rcpsp.instances.project_files import INSTANCE_SUFFIXES, is_instance, parse_project, read_project, usual_format
from rcpsp.instances.resolver import KnownInstance, Resolver
from rcpsp.model.errors import InputError, RcpspError, excerpt
from rcpsp.model.project import Project
from rcpsp.results.rule import Rule
from rcpsp.solvers.options import METHODS, Options
from rcpsp.system.processes import Command
from rcpsp.system.progress import Progress

_UNLIMITED_TIMEOUT = 3600.0


@dataclass(frozen=True, kw_only=True)
class Workers:
    """Where the runs happen. It may change from one resumption to the next."""

    jobs: int = 1
    scheduler: str | None = None
    progress: Progress = lambda *_: None


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What to run. ``methods`` are ours by name, commands as ``[NAME=]program {instance} ...``, programs or functions.

    Each of the ``budgets`` is a number of schedules.
    """

    methods: Sequence[str | Program | Function] | Mapping[str, str | Program | Function]
    seeds: Sequence[int]
    limits: Options
    budgets: Sequence[int] = ()
    timeout: float | None = None
    format: str | None = None
    reading: Rule = field(default_factory=Rule)

    def tasks(self, instances: Sequence[KnownInstance]) -> list[Task]:
        methods = self._by_name()
        programs = [solver for solver in methods.values() if isinstance(solver, Program)]
        for name, is_given in (("time_limit", self.limits.time_limit), ("max_schedules", self.budgets)):
            if not is_given and any(program.uses(name) for program in programs):
                raise RcpspError(f"a command has {{{name}}}, so --{name.replace('_', '-')} is needed.")
        return [
            self._task(name, solver, subject, replace(self.limits, seed=seed, max_schedules=budget))
            for seed in self.seeds
            for subject in instances
            for budget in dict.fromkeys(self.budgets) or [None]
            for name, solver in methods.items()
        ]

    def _by_name(self) -> dict[str, str | Program | Function]:
        if isinstance(self.methods, Mapping):
            return {name: self._named(method)[1] for name, method in self.methods.items()}
        given = [
            part for method in self.methods for part in (_split_list(method) if isinstance(method, str) else [method])
        ]
        given = [method for at, method in enumerate(given) if method not in given[:at]]
        if len(methods := dict(map(self._named, given))) < len(given):
            raise RcpspError(
                "two methods have the same name. Name a command, as in --method 'mine=./solver {instance}'."
            )
        return methods

    def _named(self, method: str | Program | Function) -> tuple[str, str | Program | Function]:
        if isinstance(method, str):
            name, command = _named_method(method)
            return name, Program(command, reading=self.reading) if command else name
        if isinstance(method, Program):
            return " ".join(word for word in method.arguments if "{" not in word), method
        return getattr(method, "__name__", type(method).__name__), method

    def _task(self, name: str, solver: str | Program | Function, subject: KnownInstance, options: Options) -> Task:
        timeout = self.timeout or default_timeout(options, is_external=not isinstance(solver, str))
        if isinstance(solver, str):
            return Task(method=name, subject=subject, options=replace(options, method=solver), timeout=timeout)
        return Task(method=name, subject=subject, options=options, solver=solver, format=self.format, timeout=timeout)


def default_timeout(limits: Options, *, is_external: bool = False) -> float | None:
    """Return the seconds after which a run counts as hung."""
    if limits.time_limit is None:
        return _UNLIMITED_TIMEOUT * (1 + (limits.max_schedules or 0) // 10**7)
    if limits.time_limit == float("inf"):
        return None
    return 2 * limits.time_limit + (5 if is_external else 30)


def _split_list(method: str) -> list[str]:
    """Split a list of our own methods, such as ``ip1,ip2``. In a command, a comma is only a comma."""
    parts = method.lower().split(",")
    return parts if set(parts) <= set(METHODS) else [method]


def _named_method(method: str) -> tuple[str, tuple[str, ...]]:
    if method in METHODS:
        return method, ()
    named = re.fullmatch(r"([\w.-]+)=(.+)", method, re.S)
    try:
        command = tuple(shlex.split(named[2] if named else method))
    except ValueError as error:
        raise RcpspError(f"the command {excerpt(method)} cannot be split into words ({error}).") from None
    if not command or not (named or re.search(r"[/\\ ]", method)):
        raise RcpspError(f"unknown method {excerpt(method)}. Use {', '.join(METHODS)}, or a command with {{instance}}.")
    if named:
        return named[1], command
    return " ".join(word for word in command if "{" not in word) or method, command


def select_instances(selectors: Sequence[str], resolver: Resolver) -> list[KnownInstance]:
    """Return the instances that the selectors mean: sets, names, patterns, files, folders or archives."""
    found = []
    for selector in selectors:
        projects = list(_projects(selector, resolver))
        if not projects:
            raise RcpspError(f"{excerpt(selector)} selects no instance. Give a set such as j30, a pattern or a folder.")
        found += [(project.name, resolver.of_project(project)) for project in projects]
    keys = defaultdict(set)
    for name, subject in found:
        keys[name].add(subject.key)
    chosen: dict[str, KnownInstance] = {}
    for name, subject in found:
        # A file keeps its name, under which earlier runs are stored, unless another has it too.
        name = subject.label if subject.set in PSPLIB or len(keys[name]) > 1 else name
        if chosen.setdefault(name, replace(subject, name=name)).key != subject.key:
            raise RcpspError(f"two different instances are named {excerpt(name)}. Rename one.")
    return list(chosen.values())


def _projects(selector: str, resolver: Resolver) -> Iterator[Project]:
    path = Path(selector)
    if path.is_dir() or (path.exists() and is_archive(selector)):
        for source in walk(path):
            try:
                if is_instance(text := source.text()):
                    yield parse_project(text)
            except InputError as error:
                if not isinstance(error, HiddenFileError | BinaryFileError):
                    raise
    elif path.exists():
        yield read_project(path)
    elif (len(path.parts) == 1 or set_called(path.parts[0])) and (rows := matching(selector)):
        yield from (resolver.load(row.label) for row in rows)
    elif files := [name for name in glob(selector) if name.lower().endswith(INSTANCE_SUFFIXES)]:  # noqa: PTH207
        yield from map(read_project, sorted(files, key=natural_key))
    else:
        names = resolver.library.names()
        yield from (resolver.load(name) for name in names if fnmatchcase(name.lower(), selector.lower()))


def _settings(tasks: Sequence[Task]) -> dict[str, Any]:
    """Return all that a stored run depends on. A target belongs to its instance."""
    return {
        "methods": {name: _method_settings(task) for name, task in {task.method: task for task in tasks}.items()},
        "seeds": sorted({task.options.seed for task in tasks}),
        "budgets": list(dict.fromkeys(task.options.max_schedules for task in tasks)),
        "instances": {task.subject.name: task.subject.key for task in tasks},
    }


def _method_settings(task: Task) -> dict[str, Any]:
    """Return what a method's runs depend on. A setting that an earlier campaign lacks counts as None there."""
    settings = settings_of(replace(task.options, target=None), task.solver)
    del settings["max_schedules"]
    # The usual time-out grows with the budget, which is no change of settings.
    settings["timeout"] = task.timeout
    if task.timeout == default_timeout(task.options, is_external=task.solver is not None):
        settings["timeout"] = default_timeout(
            replace(task.options, max_schedules=None), is_external=task.solver is not None
        )
    if task.solver is None:
        return settings
    if isinstance(program := task.solver, Program):
        flags = ("layout", "columns", "id_base", "dummies", "times", "set_name", "mode_base", "pattern")
        settings["format"] = program.format or task.format or usual_format(task.project.variants)
        settings["reading"] = {name: getattr(program.reading, name) for name in flags}
    return settings | {"files": fingerprints_of(task.solver)}


@dataclass(frozen=True)
class Campaign:
    """The ``runs`` in a ``folder``, of which so many were ``reused`` and not made now. The planned ones come last."""

    folder: Path
    runs: list[Run] = field(repr=False)
    reused: int

    @property
    def summary(self) -> dict[str, int]:
        return summary(self.runs)

    def results(self) -> pd.DataFrame:
        """Return a row for each run, as results.csv has it."""
        return results_table(self.runs)


def run_campaign(
    tasks: Sequence[Task],
    folder: Path,
    place: Workers,
    label: str = "Runs",
    then: Callable[[Campaign], None] = lambda _: None,
    *,
    afresh: bool = False,
) -> Campaign:
    """Run the tasks that the folder does not have yet. ``then`` gets the campaign while the folder is still locked."""
    for program in {task.method: task.solver for task in tasks}.values() if not place.scheduler else ():
        if isinstance(program, Program):
            Command.anchored(program.arguments, program.folder.holds)  # fails now, and not once for each run
    with store.opened(folder, _settings(tasks), afresh=afresh) as kept:
        done = set(map(key_of, kept.runs))
        todo = [task for task in tasks if task.key not in done]
        reused = len(tasks) - len(todo)
        place.progress(label, reused, len(tasks))
        with closing(executors.performed(todo, place.jobs, place.scheduler)) as runs:
            for count, run in enumerate(runs, reused + 1):
                kept.add(run)
                place.progress(label, count, len(tasks))
        by_key = {key_of(run): run for run in kept.runs}
        planned = [by_key.pop(task.key) for task in tasks]
        then(campaign := Campaign(folder, with_shared_evidence([*by_key.values(), *planned]), len(done)))
    return campaign
