"""Certificates on disk, perhaps compressed. They are read line by line, since they can be long."""

import codecs
import io
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from rcpsp.inputs.sources import COMPRESSORS
from rcpsp.judge.proof_checker import DoesNotFollowError, MalformedError, proven_bound
from rcpsp.model.errors import InputError
from rcpsp.model.project import Project
from rcpsp.system.storage import write_atomically

MAX_LINE = 16 << 20
MAX_CHARACTERS = 2 << 30
MAX_EMPTY_LINES = 1_000_000
_MAGIC = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma"}
_REMEDY = "Give a certificate as docs/certificates.md describes it, such as 'rcpsp prove' writes"


@dataclass(frozen=True, kw_only=True)
class ProofCheck:
    """The verdict on a certificate, which is true if it is ``valid``.

    It then proves ``lower_bound``, or that the project is ``infeasible``. Otherwise ``message`` says what does not
    follow in which ``line``.
    """

    valid: bool
    lower_bound: int | None = None
    infeasible: bool = False
    line: int | None = None
    message: str | None = None

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


def check_proof(project: Project, certificate: str | Path) -> ProofCheck:
    """Check a ``certificate``, given as text or as a path, against the ``project``, and return what it proves.

    Raises:
        InputError: It is no certificate at all. One whose steps do not follow is only not ``valid``.
    """
    if is_text(certificate):
        return _checked(project, io.StringIO(str(certificate).removeprefix("\ufeff"), newline=None), "the certificate")
    with closing(_lines(Path(certificate))) as lines:
        return _checked(project, lines, str(certificate))


def is_text(certificate: str | Path) -> bool:
    return isinstance(certificate, str) and ("\n" in certificate or certificate.split()[:1] in ([], ["rcpsp-proof"]))


def _checked(project: Project, lines: Iterable[str], source: str) -> ProofCheck:
    try:
        bound = proven_bound(project, lines)
    except MalformedError as error:
        raise InputError(source, error.line, str(error), _REMEDY) from None
    except DoesNotFollowError as error:
        return ProofCheck(valid=False, line=error.line, message=str(error))
    return ProofCheck(valid=True, lower_bound=bound, infeasible=bound is None)


def _lines(path: Path) -> Generator[str, None, None]:
    number = size = empty = 0
    try:
        with path.open("rb") as raw, _as_text(raw) as stream:
            while line := stream.readline(MAX_LINE + 1):
                number += 1
                if len(line) > MAX_LINE:
                    raise InputError(str(path), number, f"it is longer than {MAX_LINE:,} characters", "Split the line")
                size, empty = size + len(line), empty + (line.lstrip()[:1] in ("", "#"))
                if size > MAX_CHARACTERS or empty > MAX_EMPTY_LINES:
                    cause = f"it has over {MAX_CHARACTERS:,} characters, or {MAX_EMPTY_LINES:,} lines that say nothing"
                    raise InputError(str(path), number, cause, "Leave out what the proof does not need")
                yield line
    except InputError:
        raise
    except Exception as error:  # each decompressor has error types of its own
        cause = getattr(error, "strerror", None) or (
            "it is cut short" if isinstance(error, EOFError) else "it is damaged"
        )
        raise InputError(
            str(path), number or None, f"cannot read it ({cause})", "Check the path, and that the copy is whole"
        ) from None


def _as_text(raw: io.BufferedReader) -> IO[str]:
    module = next((module for magic, module in _MAGIC.items() if raw.peek(8).startswith(magic)), None)
    stream = import_module(module).open(raw) if module else raw
    is_wide = stream.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return io.TextIOWrapper(stream, encoding="utf-16" if is_wide else "utf-8-sig", errors="replace")


def write_certificate(path: Path, certificate: str) -> None:
    module, content = COMPRESSORS.get(path.suffix.lower()), certificate.encode()
    if module == "gzip":
        content = import_module(module).compress(content, compresslevel=3, mtime=0)  # the same bytes each time
    elif module:
        content = import_module(module).compress(content)
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        path.write_bytes(content)
    else:
        write_atomically(path, content)
