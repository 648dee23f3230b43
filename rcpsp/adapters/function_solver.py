"""Somebody's Python function as a solver."""

import inspect
import re
import tempfile
import traceback
from collections.abc import Callable, Mapping, Sized
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

from rcpsp.adapters.reply import GAVE_UP, Reply, timed_out
from rcpsp.instances.project_files import format_project, suffix_for
from rcpsp.judge.schedule_checker import chosen_modes
from rcpsp.model.answer import Answer
from rcpsp.model.errors import excerpt
from rcpsp.model.project import Project
from rcpsp.results.reader import NO_CLAIMS
from rcpsp.results.schedule import sink_start
from rcpsp.results.values import status_of
from rcpsp.results.vocabulary import Label, Role, label_of, role_of
from rcpsp.system import time_limit

_CAUSED_BY_DATA = (ArithmeticError, LookupError, AssertionError, RecursionError, StopIteration)
_FIELD_OF_ROLE = {
    Role.START: "starts",
    Role.SCHEDULE: "starts",
    Role.FINISH: "finishes",
    Role.MAKESPAN: "makespan",
    Role.OBJECTIVE: "makespan",
    Role.MODE: "modes",
    Role.STATUS: "status",
    Role.LOWER_BOUND: "lower_bound",
}


class FunctionSolver:
    """A user's function.

    With a ``format``, or a parameter annotated as a path, the function gets a file instead of the project.
    """

    answers_in_text = False

    def __init__(self, function: Callable[[Any], object], format: str | None = None, usual: str = "sm") -> None:
        self.name = self.in_python = getattr(function, "__name__", type(function).__name__)
        self._function = function
        annotated = _annotated_types(function)
        asks_for_a_file = "Project" not in annotated and annotated & {"Path", "PathLike", "str"}
        self.format = format or (usual if asks_for_a_file else None)
        self._path_type = str if "str" in annotated else Path

    def __call__(self, project: Project, seconds: float | None) -> Reply:
        try:
            value = time_limit.within(seconds, lambda: self._value(project))
        except time_limit.OverdueError:
            return timed_out(seconds)
        except (Exception, SystemExit) as error:
            return Reply(
                breakdown="crash",
                message=f"it raised {excerpt(error, 200)}",
                stderr="".join(traceback.format_exception(error, limit=-8)),
                blames_its_set_up=not isinstance(error, _CAUSED_BY_DATA),
                is_out_of_memory=isinstance(error, MemoryError),
            )
        try:
            stated = value.get("schedules") if isinstance(value, Mapping) else getattr(value, "schedules", None)
            return Reply(answer=as_answer(project, value), schedules=None if stated is None else int(stated))
        except (TypeError, ValueError) as error:
            return Reply(breakdown="unreadable", message=f"it returned {excerpt(value, 200)}: {error}")

    def contained(self, project: Project, seconds: float) -> Reply:
        if not time_limit.CAN_FORK:
            return self(project, seconds) if time_limit.can_interrupt() else timed_out(seconds)
        try:
            reply = time_limit.in_a_fork(seconds, lambda: self(project, None))
        except time_limit.OverdueError:
            return timed_out(seconds)
        if reply is None or reply.is_out_of_memory:
            return Reply(answer=GAVE_UP)
        # The fork may be to blame, so the function gets another chance here.
        return self(project, seconds) if reply.breakdown == "crash" else reply

    def _value(self, project: Project) -> object:
        if self.format is None:
            return self._function(project)
        with tempfile.TemporaryDirectory(prefix="rcpsp-", ignore_cleanup_errors=True) as folder:
            path = Path(folder, f"instance{suffix_for(self.format)}")
            path.write_bytes(format_project(project, self.format).encode())
            return self._function(self._path_type(path))


def _annotated_types(function: Callable[[Any], object]) -> set[str]:
    """Return the names in the first parameter's annotation, which may be text, without those in brackets."""
    with suppress(TypeError, ValueError, StopIteration):
        annotation = next(iter(inspect.signature(function).parameters.values())).annotation
        return set(re.findall(r"\w+", re.sub(r"(?<!Union)\[.*\]", "", str(annotation))))
    return set()


def as_answer(project: Project, value: Any) -> Answer:
    """Start times (with both dummies or neither), an Answer, a Result, or a dictionary with an Answer's fields."""
    value = getattr(value, "answer", value)
    if value is None:
        return NO_CLAIMS
    if isinstance(value, Real) and value < 0:
        return GAVE_UP
    if isinstance(value, Mapping):
        value = _from_mapping(value)
    elif isinstance(value, tuple) and any(isinstance(item, Sized) for item in value):
        raise TypeError("return the start times alone, or a dictionary such as {'starts': ..., 'makespan': ...}")
    answer: Answer = value if isinstance(value, Answer) else Answer(starts=value)
    starts = answer.starts
    if starts == (-1,):
        return replace(answer, starts=None, makespan=None, status=answer.status or "unknown")
    if len(project.real_activities) != project.num_activities - 2:
        return answer
    if answer.modes is not None and len(answer.modes) == len(project.real_activities):
        answer = replace(answer, modes=(1, *answer.modes, 1))
    if starts is not None and not answer.finishes and len(starts) == len(project.real_activities):
        in_modes = project.in_modes(chosen_modes(project, answer.modes))
        return replace(answer, starts=(0, *starts, sink_start(in_modes, (0, *starts))))
    return answer


def _from_mapping(value: Mapping[Any, Any]) -> Answer:
    """Read a mapping's keys as headings. One that is not understood is refused: it might be a false claim."""
    fields: dict[str, Any] = {}
    for key, item in value.items():
        role = role_of(str(key))
        if role is None and (label_of(str(key)) or Label.UNKNOWN) >= Label.LOOSE:
            role = Role.MAKESPAN
        if role and role in _FIELD_OF_ROLE:
            fields[_FIELD_OF_ROLE[role]] = item
        elif role not in (Role.OPTIMAL, Role.TIME, Role.RUN, Role.METHOD) and key != "schedules":
            raise TypeError(
                f"the key {excerpt(key)} is none of starts, finishes, modes, makespan, status and lower_bound"
            )
    if isinstance(status := fields.get("status"), str):
        fields["status"] = status_of(status) or status
    if any(role_of(str(key)) is Role.OPTIMAL and item for key, item in value.items()):
        fields["status"] = "optimal"
    return Answer(**fields)
