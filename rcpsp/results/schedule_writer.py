"""The text in which we write schedules. `rcpsp check` reads it back."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence

from rcpsp.model.project import Project


def format_schedule(project: Project, starts: Sequence[int] | None, separator: str = "\t", /, **claims: object) -> str:
    """Lines such as ``makespan: 43`` for the claims that are not None, then a row for each activity."""
    stream = io.StringIO()
    for claim, value in claims.items():
        if value not in (None, ""):
            stream.write(f"{claim.replace('_', ' ')}: {' '.join(str(value).split())}\n")
    if starts is None:
        return stream.getvalue()
    writer = csv.writer(stream, delimiter=separator, lineterminator="\n")
    writer.writerow(["activity", "start", "finish"])
    for name, start, duration in zip(project.activity_names, starts, project.durations, strict=True):
        writer.writerow([inert(name), start, start + duration])
    return stream.getvalue()


def inert(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running a user's text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
