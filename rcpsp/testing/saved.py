"""Counterexamples on disk. They are ordinary instance files, so any tool opens them."""

from __future__ import annotations

from pathlib import Path

from rcpsp.formats.instances import format_project
from rcpsp.project import Project


def save_project(project: Project, folder: Path, name: str, format: str) -> Path:
    """Never over another project: the next free name of name, name-2, ... is taken."""
    folder.mkdir(parents=True, exist_ok=True)
    content, number = format_project(project, format).encode(), 1
    while True:
        path = folder / f"{name}{f'-{number}' * (number > 1)}.{format}"
        try:
            with path.open("xb") as stream:
                stream.write(content)
        except FileExistsError:
            if path.read_bytes() != content:
                number += 1
                continue
        return path
