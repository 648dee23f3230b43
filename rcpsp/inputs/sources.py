"""Files, folders and archives as one flat stream of named files. Nothing is ever unpacked to disk."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import IO, Any

from rcpsp.inputs import limits
from rcpsp.inputs.text import Text, decode
from rcpsp.model.errors import InputError

_TAR_SUFFIXES = (".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")
COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_HERE = Path()
_TOOL_FOLDERS = {"__MACOSX", "__pycache__", "node_modules"}


class HiddenFileError(InputError):
    """A dot file, a tool's folder or a dead link inside a folder: listed, and not read."""


@dataclass(frozen=True)
class Source:
    """One file, read on demand. A file that cannot be had raises its error when it is read."""

    name: str
    read: Callable[[], bytes]
    file: str | None = None
    """Its place on the disk, if it can be read there as it is."""

    @property
    def path(self) -> PurePosixPath:
        return portable_path(self.name)

    def text(self) -> Text:
        return decode(self.name, self.read())

    def detached(self) -> Source:
        """Return the source with its content in hand, so that it can be sent to another process."""
        if self.file:
            return self
        try:
            return Source(self.name, partial(bytes, self.read()))
        except InputError as error:
            return _failed(error)


@dataclass
class _Allowance:
    """What one archive, with all archives inside it, may still unpack."""

    size: int
    members: int

    def spend(self, archive: str, size: int) -> None:
        self.size -= size
        self.members -= 1
        if self.size < 0 or self.members < 0:
            most = f"{limits.MAX_ARCHIVE_BYTES >> 20:,} MiB or {limits.MAX_ARCHIVE_MEMBERS:,} files"
            raise InputError(archive, None, f"it unpacks to more than {most}", "Unpack the part you need")


def several(given: Any) -> tuple[Any, ...]:
    """Return the items of an argument that may also be a single name or path."""
    return (given,) if isinstance(given, str | Path) else tuple(given)


def portable_path(name: str) -> PurePosixPath:
    """Return a path as any system wrote it."""
    return PurePosixPath(name.replace("\\", "/"))


def file_name(name: str) -> str:
    """Return the last part of a path, as any system wrote it."""
    return name[max(name.rfind("/"), name.rfind("\\")) + 1 :]


def suffix_of(name: str) -> str:
    _, dot, suffix = file_name(name).lower().rpartition(".")
    return dot + suffix if dot else ""


def natural_key(name: str) -> list[str | int]:
    """Return a key that sorts j302_1 before j3010_1."""
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d{1,18})", name))]


def is_archive(name: str) -> bool:
    return name.lower().endswith((".zip", *_TAR_SUFFIXES))


def file_source(path: str | Path) -> Source:
    return _decompressed(_on_disk(str(path)))


def _on_disk(path: str) -> Source:
    return Source(path, partial(_read_file, path), path)


def walk(path: str | Path) -> Iterator[Source]:
    """Yield the file itself, or every file in the folder or archive, in natural order."""
    if Path(path).is_dir():
        return _walk_folder(Path(path), set())
    archives = (parent for parent in Path(path).parents if is_archive(parent.name) and parent.is_file())
    # A path into an archive, as the reports print it.
    if inside := [source for archive in archives for source in walk(archive) if Path(source.name).is_relative_to(path)]:
        return iter(inside)
    return unpack(_on_disk(str(path)))


def unpack(source: Source, depth: int = 0, allowance: _Allowance | None = None) -> Iterator[Source]:
    """Yield the files in an archive; any other source is its own content."""
    if not is_archive(source.name):
        yield _decompressed(source)
        return
    allowance = allowance or _Allowance(limits.MAX_ARCHIVE_BYTES, limits.MAX_ARCHIVE_MEMBERS)
    members: list[Source] = []
    failures = []
    try:
        if depth >= limits.MAX_ARCHIVE_DEPTH:
            cause = f"archives are nested more than {limits.MAX_ARCHIVE_DEPTH} deep"
            raise InputError(source.name, None, cause, "Unpack the outer ones")
        lister = _zip_members if source.name.lower().endswith(".zip") else _tar_members
        with _unpacking(source.name):
            members.extend(lister(source, allowance))
    except InputError as error:
        failures.append(_failed(error))
    for member in sorted(members, key=lambda member: natural_key(member.name)):
        inside = portable_path(member.name[len(source.name) + 1 :])
        if any(map(_is_hidden, inside.parts)):
            yield _hidden(member.name)
        else:
            yield from unpack(member, depth + 1, allowance)
    yield from failures


def read_limited(name: str, stream: IO[bytes]) -> bytes:
    data = bytearray()
    while chunk := stream.read(2**20):
        data += chunk
        _check_size(name, len(data))
    return bytes(data)


def _check_size(name: str, size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(name, None, f"it is larger than {limits.MAX_FILE_BYTES >> 20} MiB", "Split it")


def _read_file(path: str) -> bytes:
    try:
        with open(path, "rb") as stream:  # noqa: PTH123 (a Path for each of many files costs more than reading it)
            size = os.fstat(stream.fileno()).st_size
            _check_size(path, size)
            return stream.read() if size else read_limited(path, stream)  # a pipe has no size
    except OSError as error:
        raise _unreadable(path, error) from None


def _unreadable(path: str | Path, error: OSError) -> InputError:
    return InputError(str(path), None, f"cannot read it ({error.strerror})", "Check the path and its permissions")


def _failed(error: InputError) -> Source:
    return Source(error.source, partial(_raise, error))


def _raise(error: InputError) -> bytes:
    raise error


def _is_hidden(name: str) -> bool:
    return (name.startswith(".") and name != "..") or name in _TOOL_FOLDERS


def _hidden(name: str) -> Source:
    return _failed(HiddenFileError(name, None, "it is hidden, or belongs to a tool", "Name it to have it read"))


def _walk_folder(folder: Path, seen: set[Path]) -> Iterator[Source]:
    if folder.resolve() in seen:  # a link back to a folder that has been read
        return
    seen.add(folder.resolve())
    try:
        children = sorted(os.scandir(folder), key=lambda child: natural_key(child.name))
    except OSError as error:
        yield _failed(_unreadable(folder, error))
        return
    for child in children:
        name = child.name if folder == _HERE else child.path
        if _is_hidden(child.name):
            yield _hidden(name)
        elif os.path.isdir(name):  # noqa: PTH112
            yield from _walk_folder(Path(name), seen)
        elif os.path.isfile(name):  # noqa: PTH113
            yield from unpack(_on_disk(name))
        else:  # opening a pipe would wait for ever
            yield _failed(HiddenFileError(name, None, "it is not a regular file", "Remove it, or mend the link"))


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # each decompressor has error types of its own
        cause = f"it cannot be unpacked ({str(error).splitlines()[0] if str(error) else type(error).__name__})"
        raise InputError(name, None, cause, "Get a complete, unencrypted copy") from None


def _read_member(name: str, size: int, opener: Callable[[], IO[bytes] | None]) -> bytes:
    _check_size(name, size)
    with _unpacking(name):
        stream = opener()
        assert stream is not None
        with stream:
            return read_limited(name, stream)


def _decompressed(source: Source) -> Source:
    module = COMPRESSORS.get(suffix_of(source.name))
    if module is None:
        return source

    def opener() -> IO[bytes]:
        return import_module(module).open(io.BytesIO(source.read()))  # type: ignore[no-any-return]

    return Source(source.name, partial(_read_member, source.name, 0, opener))


def _zip_members(source: Source, allowance: _Allowance) -> Iterator[Source]:
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(source.read()))
    for info in archive.infolist():
        if not info.is_dir():
            allowance.spend(source.name, min(info.file_size, limits.MAX_FILE_BYTES))
            name = f"{source.name}/{info.filename}"
            yield Source(name, partial(_read_member, name, info.file_size, partial(archive.open, info)))


def _tar_members(source: Source, allowance: _Allowance) -> Iterator[Source]:
    import tarfile

    with tarfile.open(fileobj=io.BytesIO(source.read())) as archive:
        for info in archive:
            allowance.spend(source.name, info.size)
            name = f"{source.name}/{info.name.removeprefix('./')}"
            if info.isfile() and info.size <= limits.MAX_FILE_BYTES:
                # Read at once: a compressed tar cannot seek back cheaply.
                yield Source(name, partial(bytes, _read_member(name, 0, partial(archive.extractfile, info))))
            elif not info.isdir():
                yield _failed(InputError(name, None, "it is a link, or too large", "Unpack the archive"))
