"""A user's description of a program."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rcpsp.inputs.sources import several
from rcpsp.instances.project_files import FORMATS
from rcpsp.results.rule import Rule
from rcpsp.system.working_folder import WorkingFolder


@dataclass(frozen=True)
class Program:
    """A command under test, as `program` describes it."""

    arguments: tuple[str, ...]
    format: str | None = None
    reading: Rule = field(default_factory=Rule)
    folder: WorkingFolder = field(default_factory=WorkingFolder)
    ignore_exit_code: bool = False

    def __str__(self) -> str:
        return shlex.join(part for part in self.arguments if "{instance}" not in part and "{output}" not in part)

    def uses(self, placeholder: str) -> bool:
        return any(f"{{{placeholder}}}" in argument for argument in self.arguments)


def program(
    command: str | Sequence[str | Path],
    *,
    format: str | None = None,
    instance_as: str | Sequence[str] = (),
    answer_from: str | Sequence[str] = (),
    copy: str | Sequence[str] = (),
    ignore_exit_code: bool = False,
    layout: str | None = None,
    columns: str | None = None,
    id_base: int | None = None,
    mode_base: int | None = None,
    dummies: str | None = None,
    times: str | None = None,
    pattern: str | None = None,
) -> Program:
    """Describe a program, to be tested or benchmarked like a function.

    ``layout``, ``columns``, ``id_base``, ``mode_base``, ``dummies``, ``times`` and ``pattern`` say how its output is
    read, as for `audit_files`.

    Args:
        command: The command, in which ``{instance}`` and ``{output}`` become paths. No shell runs it.
        format: The instance format that it reads.
        instance_as: Fixed paths at which it expects the instance.
        answer_from: Globs of the files that it writes, stdout or stderr.
        copy: Files or folders that it needs beside it.
        ignore_exit_code: Judge its answer whatever code it exits with.

    Returns:
        A solver for `verify`, `parametrize_with_checks` and `bench`.

    Raises:
        ValueError: The command is empty, or an argument is bad.
    """
    arguments = tuple(shlex.split(command) if isinstance(command, str) else map(str, command))
    if not arguments:
        raise ValueError("the command is empty: give one such as './solver {instance}'")
    folder = WorkingFolder(instance_as=several(instance_as), answer_from=several(answer_from), copy=several(copy))
    reading = Rule(
        layout=layout,
        columns=columns,
        id_base=id_base,
        mode_base=mode_base,
        dummies=dummies,
        times=times,
        pattern=pattern,
    )
    return Program(arguments, format or folder.format_among(FORMATS), reading, folder, ignore_exit_code)
