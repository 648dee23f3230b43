"""Counterexamples on disk. They are ordinary instance files, named after the property, so any tool opens them."""

import re
from collections.abc import Iterable
from itertools import chain, count
from pathlib import Path

from rcpsp.instances.project_files import FORMATS, format_project, read_project, suffix_for
from rcpsp.model.errors import InputError
from rcpsp.model.project import Project
from rcpsp.testing.external.examiner import PROPERTY_NAMES
from rcpsp.testing.failure import Failure

_FILE_NAME = re.compile(rf"({'|'.join(PROPERTY_NAMES)})(-\d+)?\.({'|'.join(FORMATS)})")


def save(failure: Failure, origin: Project, folder: Path, format: str) -> list[str]:
    """Save the failing project with the output beside it, and the project that a relation made it from, if any."""
    projects = dict.fromkeys([failure.project or origin, origin])
    paths = [save_project(project, folder, failure.property, format) for project in projects]
    for suffix, text in (("stdout", failure.output), ("stderr", failure.stderr)):
        if text:
            Path(f"{paths[0]}.{suffix}").write_text(text, encoding="utf-8", errors="replace")
    return list(map(str, paths))


def save_project(project: Project, folder: Path, name: str, format: str) -> Path:
    """Save a project, but never over another, also when several processes share the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    content = format_project(project, format).encode()
    stems = chain([name], (f"{name}-{number}" for number in count(2)))
    paths = (folder / f"{stem}{suffix_for(format)}" for stem in stems)
    return next(path for path in paths if _is_written(path, content))


def _is_written(path: Path, content: bytes) -> bool:
    try:
        with path.open("xb") as stream:
            stream.write(content)
    except FileExistsError:
        return path.read_bytes() == content
    return True


def load(folders: Iterable[Path | None], notes: list[str]) -> dict[Project, Path]:
    """Return the saved projects. What cannot be read is added to the notes."""
    projects: dict[Project, Path] = {}
    for path in (path for folder in folders if folder and folder.is_dir() for path in sorted(folder.iterdir())):
        if _FILE_NAME.fullmatch(path.name):
            try:
                projects.setdefault(read_project(path), path)
            except InputError as error:
                notes.append(f"not replayed: {error}")
    return projects
