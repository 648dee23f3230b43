"""The two doors: somebody's program, and somebody's Python function. Both turn a project into a reply."""

from __future__ import annotations

import shlex
import signal
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from rcpsp.inputs.sources import Source
from rcpsp.instances.known import KnownInstance
from rcpsp.instances.project_files import format_project
from rcpsp.judge.claims import Inspection, inspect
from rcpsp.judge.schedule_checker import makespan
from rcpsp.model.answer import Answer, Finding
from rcpsp.model.errors import InputError, excerpt
from rcpsp.model.project import Project
from rcpsp.results.one_result import only_result
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import NO_CLAIMS
from rcpsp.results.vocabulary import Label, label_of, role_of, status_of
from rcpsp.system.processes import MAX_OUTPUT_BYTES, Command, Finished

_KEPT_OUTPUT = 20_000
_FIELD_OF_ROLE = {
    "start": "starts",
    "schedule": "starts",
    "finish": "finishes",
    "makespan": "makespan",
    "objective": "makespan",
    "status": "status",
    "lower_bound": "lower_bound",
}


@dataclass(frozen=True, kw_only=True)
class Reply:
    """Either an answer, or a ``breakdown``: "crash", "timeout" or "unreadable", with a message.

    ``findings`` are those that reading it brought up, such as an activity listed twice.
    """

    answer: Answer = NO_CLAIMS
    findings: tuple[Finding, ...] = ()
    breakdown: str | None = None
    message: str = ""
    output: str = ""
    stderr: str = ""
    read_as: str = ""
    flags: ReadOptions | None = None

    def inspection(self, project: Project) -> Inspection:
        seen = inspect(project, self.answer)
        return Inspection(False, seen.makespan, self.findings) if self.findings else seen


class Solver(Protocol):
    name: str

    def __call__(self, project: Project, seconds: float | None) -> Reply: ...


class ProgramSolver:
    """Without {instance} among its arguments, the program gets the instance on standard input."""

    def __init__(self, arguments: Sequence[str], format: str, reading: ReadOptions) -> None:
        self.name = shlex.join(part for part in arguments if "{instance}" not in part and "{output}" not in part)
        self.arguments, self.format, self.reading = tuple(arguments), format, reading
        self._command = Command.anchored(arguments)

    def uses(self, placeholder: str) -> bool:
        return any(f"{{{placeholder}}}" in argument for argument in self.arguments)

    def __call__(self, project: Project, seconds: float | None, **values: str) -> Reply:
        return self.read(project, *self.run(project, seconds, **values))

    def run(self, project: Project, seconds: float | None, **values: str) -> tuple[Reply, bytes]:
        """A reply that has no answer yet, and what the program wrote."""
        with tempfile.TemporaryDirectory(prefix="rcpsp-", ignore_cleanup_errors=True) as folder:
            instance, output = Path(folder, f"instance.{self.format}"), Path(folder, "answer.out")
            instance.write_bytes(format_project(project, self.format).encode())
            values |= {"instance": str(instance), "output": str(output)}
            ended = self._command.run(Path(folder), values, None if self.uses("instance") else instance, seconds)
            written = ended.stdout
            if self.uses("output") and output.is_file():
                with output.open("rb") as stream:
                    written = stream.read(MAX_OUTPUT_BYTES + 1)
            breakdown, message = _breakdown(ended, seconds, written, self.uses("output") and not output.is_file())
        shown = written[-_KEPT_OUTPUT:].decode(errors="replace")
        return Reply(breakdown=breakdown, message=message, output=shown, stderr=ended.stderr), written

    def read(self, project: Project, reply: Reply, written: bytes, reading: ReadOptions | None = None) -> Reply:
        if reply.breakdown:
            return reply
        subject = KnownInstance(name="instance", key="", project=project)
        try:
            result = only_result(Source("its output", lambda: written), subject, reading or self.reading)
        except InputError as error:
            return replace(reply, breakdown="unreadable", message=error.reason)
        if result.why_unchecked:
            return replace(reply, breakdown="unreadable", message=result.why_unchecked)
        read = result.reading
        answer = replace(read.claims, starts=read.starts)
        if read.flags.layout == "order" and read.seen.makespan != answer.makespan:
            answer = Answer(starts=read.starts)  # its decoder may differ, so the claims are not about these starts
        return replace(reply, answer=answer, findings=read.seen.findings, read_as=result.read_as, flags=read.flags)


def _breakdown(ended: Finished, seconds: float | None, written: bytes, no_file: bool) -> tuple[str | None, str]:
    if ended.overflowed or len(written) > MAX_OUTPUT_BYTES:
        return "unreadable", f"it wrote more than {MAX_OUTPUT_BYTES >> 20} MiB"
    if ended.timed_out:
        return "timeout", f"it gave no answer within {seconds:g} s"
    if ended.code:
        return "crash", f"it {ended.how_it_died}"
    return ("unreadable", "it did not write the file {output}") if no_file else (None, "")


class _Overdue(BaseException):
    """Not an Exception, so that the function's own handlers let it through."""


@contextmanager
def _alarm(seconds: float | None) -> Iterator[None]:
    """Only the main thread on POSIX can be woken; elsewhere a function has no time limit."""
    usable = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if not (seconds and seconds < 1e8 and usable):
        yield
        return

    def ring(*_: object) -> None:
        raise _Overdue

    handler = signal.signal(signal.SIGALRM, ring)
    earlier = signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, *earlier)  # pytest-timeout's, for one


class FunctionSolver:
    def __init__(self, function: Callable[[Project], object]) -> None:
        self.name = getattr(function, "__name__", type(function).__name__)
        self._function = function

    def __call__(self, project: Project, seconds: float | None) -> Reply:
        try:
            with _alarm(seconds):
                value = self._function(project)
        except _Overdue:
            return Reply(breakdown="timeout", message=f"it gave no answer within {seconds:g} s")
        except (Exception, SystemExit) as error:
            trace = "".join(traceback.format_exception(error, limit=-8))
            return Reply(breakdown="crash", message=f"it raised {excerpt(error, 200)}", stderr=trace)
        try:
            return Reply(answer=as_answer(project, value))
        except (TypeError, ValueError) as error:
            return Reply(breakdown="unreadable", message=f"it returned {excerpt(value, 200)}: {error}")


def as_answer(project: Project, value: Any) -> Answer:
    """Start times (with both dummies or neither), an Answer, a Result, or a dictionary with an Answer's fields."""
    value = getattr(value, "answer", value)
    if value is None:
        return NO_CLAIMS
    if isinstance(value, Mapping):
        value = _from_mapping(value)
    elif isinstance(value, tuple) and any(isinstance(item, Sized) for item in value):
        raise TypeError("return the start times alone, or a dictionary such as {'starts': ..., 'makespan': ...}")
    answer: Answer = value if isinstance(value, Answer) else Answer(starts=value)
    starts = answer.starts
    if (
        starts is not None
        and not answer.finishes
        and len(starts) == len(project.real_activities) == project.num_activities - 2
    ):
        return replace(answer, starts=(0, *starts, makespan(project, (0, *starts))))
    return answer


def _from_mapping(value: Mapping[Any, Any]) -> Answer:
    """Keys are read as headings are. One that is not understood is refused: it might be a false claim."""
    fields: dict[str, Any] = {}
    for key, item in value.items():
        role = role_of(str(key))
        if role is None and (label_of(str(key)) or Label.UNKNOWN) >= Label.LOOSE:
            role = "makespan"
        if role in _FIELD_OF_ROLE:
            fields[_FIELD_OF_ROLE[role]] = item
        elif role not in ("optimal", "time", "run", "method"):
            raise TypeError(f"the key {excerpt(key)} is none of starts, finishes, makespan, status and lower_bound")
    if isinstance(status := fields.get("status"), str):
        fields["status"] = status_of(status) or status
    if any(role_of(str(key)) == "optimal" and item for key, item in value.items()):
        fields["status"] = "optimal"
    return Answer(**fields)
