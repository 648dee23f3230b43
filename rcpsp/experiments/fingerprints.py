"""What tells one build of a user's solver from another."""

import hashlib
import inspect
import shutil
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from rcpsp.adapters.program import Program
from rcpsp.experiments.task import Function


def fingerprints_of(solver: Program | Function) -> dict[str, str]:
    """Return a digest of each file that it is made of, by the name that the user knows it by."""
    digests = {}
    for name, path in _files_of_a_program(solver) if isinstance(solver, Program) else _file_of_a_function(solver):
        with suppress(OSError, ValueError):  # a word that is no file, or a program that only the cluster has
            if path.is_file():
                with path.open("rb") as stream:
                    digests[name] = hashlib.file_digest(stream, "sha256").hexdigest()[:32]
    return digests


def _files_of_a_program(program: Program) -> Iterator[tuple[str, Path]]:
    executable, *words = program.arguments
    yield executable, Path(shutil.which(executable) or executable)
    for before, word in pairwise([executable, *words]):
        named = [word, *word.split("=", 1)[1:]]
        if before == "-m":  # a module or a package of Python's
            package = word.partition(".")[0]
            named += [f"{package}.py", *map(str, sorted(Path(package).glob("**/*.py")))]
        elif before in ("-cp", "-classpath", "--class-path"):
            named += [str(path) for part in word.split(":") for path in (part, *sorted(Path(part).glob("**/*.class")))]
        yield from ((name, Path(name)) for name in named)
    for copied in map(Path, program.folder.copy):
        yield from ((str(path), path) for path in (copied, *sorted(copied.glob("**/*"))))


def _file_of_a_function(function: Function) -> Iterator[tuple[str, Path]]:
    defined = inspect.unwrap(getattr(function, "func", function))
    with suppress(TypeError):  # it is built in
        path = Path(inspect.getfile(defined if inspect.isroutine(defined) else type(defined)))
        yield path.name, path
