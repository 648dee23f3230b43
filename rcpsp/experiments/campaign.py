"""Planning a campaign, and running what is not yet in its folder."""

from __future__ import annotations

import re
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from glob import glob
from pathlib import Path
from typing import Any

from rcpsp.experiments import executors, store
from rcpsp.experiments.task import Run, Task, key_of, settings_of
from rcpsp.inputs.sources import HiddenFileError, is_archive, natural_key, walk
from rcpsp.inputs.text import BinaryFileError
from rcpsp.instances.catalogue import PSPLIB, set_called
from rcpsp.instances.known import KnownInstance, KnownInstances
from rcpsp.instances.library import Library
from rcpsp.instances.names import matching
from rcpsp.instances.project_files import INSTANCE_SUFFIXES, is_instance, parse_project, read_project, usual_format
from rcpsp.model.errors import InputError, RcpspError, excerpt
from rcpsp.model.project import Project
from rcpsp.results.rule import Rule
from rcpsp.solvers.options import METHODS, Options
from rcpsp.system.processes import Command

_UNLIMITED_TIMEOUT = 3600.0


@dataclass(frozen=True, kw_only=True)
class Place:
    """Where the runs happen. It may change from one resumption to the next."""

    jobs: int = 1
    scheduler: str | None = None
    progress: Callable[[str, int, int], None] = lambda *_: None


@dataclass(frozen=True, kw_only=True)
class Plan:
    """``methods`` are ours by name, or commands as ``[NAME=]program {instance} ...``."""

    methods: Sequence[str]
    seeds: Sequence[int]
    limits: Options
    timeout: float | None = None
    format: str | None = None
    reading: Rule = field(default_factory=Rule)

    def tasks(self, known_instances: Sequence[KnownInstance]) -> list[Task]:
        given = dict.fromkeys(part for method in self.methods for part in _split_list(method))
        methods = dict(map(_named_method, given))
        if len(methods) < len(given):
            raise RcpspError(
                "two methods have the same name. Name a command, as in --method 'mine=./solver {instance}'."
            )
        for name in ("time_limit", "max_schedules"):
            if getattr(self.limits, name) is None and any(f"{{{name}}}" in method for method in self.methods):
                raise RcpspError(f"a command has {{{name}}}, so --{name.replace('_', '-')} is needed.")
        return [
            Task(
                method=name,
                subject=subject,
                options=replace(self.limits, method=self.limits.method if command else name, seed=seed),
                command=command,
                format=self.format or _usual_format(subject),
                reading=self.reading,
                timeout=self.timeout or default_timeout(self.limits, is_foreign=bool(command)),
            )
            for seed in self.seeds
            for subject in known_instances
            for name, command in methods.items()
        ]


def _usual_format(subject: KnownInstance) -> str:
    return usual_format(subject.project.variants if subject.project else ())


def default_timeout(limits: Options, *, is_foreign: bool = False) -> float | None:
    """When a run counts as hung."""
    if limits.time_limit is None:
        return _UNLIMITED_TIMEOUT * (1 + (limits.max_schedules or 0) // 10**7)
    if limits.time_limit == float("inf"):
        return None
    return 2 * limits.time_limit + (5 if is_foreign else 30)


def _split_list(method: str) -> list[str]:
    """Our own methods may be given as ``ip1,ip2``. In a command, a comma is only a comma."""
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


def select_instances(selectors: Sequence[str], known_instances: KnownInstances) -> list[KnownInstance]:
    """Each selector is a set, name or pattern, or a file, folder or archive, or a pattern of files."""
    found = []
    for selector in selectors:
        projects = list(_projects(selector, known_instances.library))
        if not projects:
            raise RcpspError(f"{excerpt(selector)} selects no instance. Give a set such as j30, a pattern or a folder.")
        found += [(project.name, known_instances.of_project(project)) for project in projects]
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


def _projects(selector: str, library: Library) -> Iterator[Project]:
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
        yield from (library.load(row.label) for row in rows)
    elif files := [name for name in glob(selector) if name.lower().endswith(INSTANCE_SUFFIXES)]:  # noqa: PTH207
        yield from map(read_project, sorted(files, key=natural_key))
    else:
        yield from (library.load(name) for name in library.names() if fnmatchcase(name.lower(), selector.lower()))


def _stored_flags(reading: Rule) -> dict[str, Any]:
    """A flag that an earlier campaign does not have counts as None there."""
    names = ("layout", "columns", "id_base", "dummies", "times", "set_name", "mode_base")
    return {name: getattr(reading, name) for name in names}


def _settings(tasks: Sequence[Task]) -> dict[str, Any]:
    """All that makes two campaigns the same. A target belongs to its instance."""
    methods = {}
    for task in tasks:
        foreign = {"format": task.format, "reading": _stored_flags(task.reading)} if task.command else {}
        methods[task.method] = {
            **settings_of(replace(task.options, target=None), task.command),
            "timeout": task.timeout,
            **foreign,
        }
    return {
        "methods": methods,
        "seeds": sorted({task.options.seed for task in tasks}),
        "instances": {task.subject.name: task.subject.key for task in tasks},
    }


def run_campaign(
    tasks: Sequence[Task],
    folder: Path,
    place: Place,
    label: str = "Runs",
    then: Callable[[list[Run]], None] = lambda _: None,
) -> list[Run]:
    """All runs, in the order of the tasks. ``then`` gets them while the folder is still locked."""
    for command in {task.command for task in tasks if task.command and not place.scheduler}:
        Command.anchored(command)  # fails now, and not once for each run
    with store.opened(folder, _settings(tasks)) as kept:
        done = set(map(key_of, kept.runs))
        todo = [task for task in tasks if task.key not in done]
        place.progress(label, len(done), len(tasks))
        if todo:
            with closing(
                executors.on_dask(todo, place.scheduler) if place.scheduler else executors.locally(todo, place.jobs)
            ) as runs:
                for run in runs:
                    kept.add(run)
                    place.progress(label, len(kept.runs), len(tasks))
        by_key = {key_of(run): run for run in kept.runs}
        ordered = [by_key[task.key] for task in tasks]
        then(ordered)
    return ordered
