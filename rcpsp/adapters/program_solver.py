"""Somebody's program as a solver."""

import re
from dataclasses import replace
from os.path import normpath
from pathlib import Path

from rcpsp.adapters.program import Program
from rcpsp.adapters.reply import GAVE_UP, Reply, timed_out
from rcpsp.inputs.sources import Source
from rcpsp.instances.project_files import format_project, suffix_for
from rcpsp.instances.resolver import KnownInstance
from rcpsp.model.answer import Answer
from rcpsp.model.errors import InputError, excerpt
from rcpsp.model.project import Project
from rcpsp.results.grounds import BY_FLAG
from rcpsp.results.one_result import only_result
from rcpsp.results.rule import Rule, named_columns
from rcpsp.results.vocabulary import LIST_ROLES, Role
from rcpsp.system.processes import MAX_OUTPUT_BYTES, Command, Finished
from rcpsp.system.working_folder import STREAMS, matches

_SCHEDULES = re.compile(rb'(?:^[ \t]*|[{,] *")schedules"? *[:=] *(\d{1,18})(?![\d.])', re.I | re.M)
_KEPT_OUTPUT = 20_000
_OUTPUT = "answer.out"


class ProgramSolver:
    """A user's program. Unless told where the instance goes, the program gets it on standard input.

    ``reading`` begins as the user's flags, and becomes what calibration learns.
    """

    in_python, answers_in_text = "program(...)", True

    def __init__(self, program: Program, format: str, *, claims_only: bool = False) -> None:
        self.name, self.program, self.format, self.claims_only = str(program), program, format, claims_only
        self.reading, self.ignore_exit_code = program.reading, program.ignore_exit_code
        self._command = Command.anchored(program.arguments, program.folder.holds)
        self._sources = program.folder.answer_from or ("stdout",)
        if program.uses("output"):
            self._sources = (_OUTPUT, *program.folder.answer_from)

    @property
    def reads_stdin(self) -> bool:
        return not (self.program.uses("instance") or self.program.folder.instance_as)

    def __call__(self, project: Project, seconds: float | None, **values: str) -> Reply:
        return self.read(project, *self.run(project, seconds, **values))

    def contained(self, project: Project, seconds: float) -> Reply:
        return self(project, seconds)

    def run(self, project: Project, seconds: float | None, **values: str) -> tuple[Reply, bytes]:
        """Return a reply that has no answer yet, and what the program wrote."""
        with self.program.folder.prepared() as folder:
            instance = self._place(project, folder)
            before = {source: matches(folder, source) for source in self._sources}
            values |= {"instance": str(instance), "output": str(folder / _OUTPUT)}
            ended = self._command.run(
                folder, values, instance if self.reads_stdin else None, seconds, whole_stderr="stderr" in self._sources
            )
            parts, problem = [], None
            for source in self._sources:
                part, missing = _written(source, ended, folder, before[source])
                parts.append(part)
                problem = problem or missing
        written = b"\n".join(parts)
        if ended.overflowed or len(written) > MAX_OUTPUT_BYTES:
            reply = Reply(breakdown="unreadable", message=f"it wrote more than {MAX_OUTPUT_BYTES >> 20} MiB")
        elif ended.timed_out:
            reply = timed_out(seconds)
        elif ended.code < 0 or (ended.code and not (self.ignore_exit_code and written.strip() and not problem)):
            may_hold_an_answer = ended.code > 0 and not self.ignore_exit_code and bool((written + ended.stdout).strip())
            reply = Reply(breakdown="crash", message=f"it {ended.how_it_died}", may_hold_an_answer=may_hold_an_answer)
        elif not written.strip():
            reply = problem or Reply(breakdown="unreadable", message="it wrote nothing", is_silent=True)
        else:
            reply = problem or Reply()
        shown = (written if written.strip() else ended.stdout)[-_KEPT_OUTPUT:].decode(errors="replace")
        stated = _SCHEDULES.findall(written)
        schedules = int(stated[-1]) if stated else None
        return replace(reply, output=shown, stderr=ended.stderr_tail, schedules=schedules), written

    def _place(self, project: Project, folder: Path) -> Path:
        content = format_project(project, self.format).encode()
        names = self.program.folder.instance_as or [f"instance{suffix_for(self.format)}"]
        paths = [Path(normpath(folder / name)) for name in names]
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        return paths[0]

    def read(self, project: Project, reply: Reply, written: bytes, reading: Rule | None = None) -> Reply:
        if reply.breakdown:
            return reply
        subject = KnownInstance(name="instance", key="", project=project)
        source, flags = Source("its output", lambda: written), reading or self.reading
        try:
            result = only_result(source, subject, flags)
            # What was learnt from an earlier answer may not fit this one.
            if flags.evidence and (result.why_unchecked or (result.no_result and result.is_claims_only)):
                unlearnt = replace(flags, columns=self.program.reading.columns, evidence=None)
                result = only_result(source, subject, unlearnt)
        except InputError as error:
            return replace(reply, breakdown="unreadable", message=error.reason)
        read = result.reading
        if result.no_result and read.starts is None:
            return replace(reply, answer=GAVE_UP)
        if self.claims_only and read.claims.makespan is not None and not read.is_flawless:
            return replace(reply, answer=read.claims)  # its other numbers are said to be no schedule
        if result.why_unchecked:
            return replace(reply, breakdown="unreadable", message=result.why_unchecked)
        answer = replace(read.claims, starts=read.starts, modes=read.modes)
        if result.rule.columns_of(Role.ORDER) and read.seen.makespan != answer.makespan:
            answer, reply = Answer(starts=read.starts, modes=read.modes), replace(reply, claims_apart=read.claims)
        learnt = _learnt(flags, result.rule) if read.starts is not None else None
        return replace(reply, answer=answer, findings=read.seen.findings, read_as=result.read_as, reading=learnt)


def _learnt(flags: Rule, rule: Rule) -> Rule:
    """Return how the program lists a schedule. Its claims are drafted anew each time, since they come and go."""
    columns = [(role, where) for role, where in named_columns(rule.columns) if role in LIST_ROLES]
    columns += [(role, where) for role, where in named_columns(flags.columns) if role not in LIST_ROLES]
    names = ("dummies", "first_id", "first_period", "mode_base", "modes_run_on", "omits_zeros", "among_log_lines")
    numbering = {name: getattr(rule, name) for name in names}
    times = "start" if rule.columns_of(Role.START) else "finish" if rule.columns_of(Role.FINISH) else None
    return replace(flags, columns=None, times=times, evidence=BY_FLAG, **numbering).with_columns(*columns)


def _written(
    source: str, ended: Finished, folder: Path, before: dict[str, tuple[int, int]]
) -> tuple[bytes, Reply | None]:
    """Return what the call wrote to a stream or to its one file, or else what is wrong."""
    if source in STREAMS:
        return ended.stdout if source == "stdout" else ended.stderr, None
    names = [name for name, state in matches(folder, source).items() if before.get(name) != state]
    if len(names) > 1:
        message = f"it wrote {len(names)} files that match, {excerpt(names, 200)}; give a narrower --answer-from"
        return b"", Reply(breakdown="unreadable", message=message)
    if not names:
        wanted = "{output}" if source == _OUTPUT else source
        return b"", Reply(breakdown="unreadable", message=f"it did not write the file {wanted}", is_silent=True)
    with (folder / names[0]).open("rb") as stream:
        return stream.read(MAX_OUTPUT_BYTES + 1), None
