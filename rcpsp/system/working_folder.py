"""The folder in which somebody's program runs once: what is put there, and where its answer is found."""

import glob
import shutil
import stat
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import fnmatch
from itertools import takewhile
from os.path import normpath
from pathlib import Path

from rcpsp.model.errors import RcpspError, excerpt

STREAMS = ("stdout", "stderr")


@dataclass(frozen=True, kw_only=True)
class WorkingFolder:
    """A call's folder. ``instance_as`` and ``answer_from`` are relative to it, and ``copy`` to the user's."""

    instance_as: tuple[str, ...] = ()
    answer_from: tuple[str, ...] = ()
    copy: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for path in (*self.instance_as, *self.answer_from):
            if Path(path).anchor or Path(normpath(path)).name in ("", ".."):
                cause = f"{excerpt(path, 200)} is no file's path relative to the program's working folder"
                raise RcpspError(f"{cause}. Each call has a temporary folder, and nothing outside it is touched.")
        for path in self.copy:
            if not Path(path).exists():
                raise RcpspError(f"{excerpt(path, 200)} cannot be copied, as it does not exist. Check the path.")

    @property
    def _globs(self) -> list[str]:
        return [normpath(pattern) for pattern in self.answer_from if pattern not in STREAMS]

    def format_among(self, formats: Collection[str]) -> str | None:
        """Return the format that the suffix of an instance's path names."""
        suffixes = (Path(path).suffix[1:].lower() for path in self.instance_as)
        return next((suffix for suffix in suffixes if suffix in formats), None)

    def holds(self, argument: str) -> bool:
        """Return whether a relative path in the command means something in this folder, and not in the user's."""
        path = Path(normpath(argument))
        placed = [Path(normpath(own)) for own in (*self.instance_as, *self._globs)]
        return not path.anchor and (
            any(path == own or path in own.parents for own in placed)
            or any(fnmatch(str(path), pattern) and not Path(pattern).name.startswith("*") for pattern in self._globs)
            or any(path.is_relative_to(_place_of(source)) for source in self.copy)
        )

    @contextmanager
    def prepared(self) -> Iterator[Path]:
        """Yield a folder deep enough in a temporary one for paths such as ../data/x.sm to stay inside that."""
        paths = [*map(normpath, self.instance_as), *self._globs, *(str(_place_of(source)) for source in self.copy)]
        depth = max((Path(path).parts.count("..") for path in paths), default=0)
        with tempfile.TemporaryDirectory(prefix="rcpsp-", ignore_cleanup_errors=True) as root:
            folder = Path(root, *["work"] * depth)
            folder.mkdir(parents=True, exist_ok=True)
            for source in self.copy:
                _copy(Path(source), folder / _place_of(source))
                if Path(source).is_file() and not (folder / Path(source).name).exists():
                    _copy(Path(source), folder / Path(source).name)
            for pattern in self._globs:
                plain = takewhile(lambda part: not glob.has_magic(part), Path(pattern).parent.parts)
                folder.joinpath(*plain).mkdir(parents=True, exist_ok=True)
            yield folder


def matches(folder: Path, pattern: str) -> dict[str, tuple[int, int]]:
    """Return the files that a glob names, each with what changes when it is written. Links lead to the user's."""
    names = glob.glob(normpath(pattern), root_dir=folder, recursive=True)  # noqa: PTH207 (Path.glob refuses "..")
    states = {name: (folder / name).lstat() for name in sorted(names)}
    return {name: (state.st_mtime_ns, state.st_size) for name, state in states.items() if stat.S_ISREG(state.st_mode)}


def _place_of(source: str) -> Path:
    return Path(Path(source).name) if Path(source).anchor else Path(normpath(source))


def _copy(source: Path, target: Path) -> None:
    """Copy with the old times, so that a file that the program writes again is seen to have changed."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target, dirs_exist_ok=True, ignore_dangling_symlinks=True)
    else:
        shutil.copy2(source, target)
    for path in (target, *target.rglob("*")):
        path.chmod(path.stat().st_mode | stat.S_IWUSR)
