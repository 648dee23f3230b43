"""The text in which we write schedules. `rcpsp check` reads it back."""

import csv
import io
import operator
from collections.abc import Sequence

from rcpsp.model.project import Project


def format_schedule(
    project: Project,
    starts: Sequence[int] | None,
    separator: str = "\t",
    /,
    *,
    modes: Sequence[int] | None = None,
    **claims: object,
) -> str:
    """Return lines such as ``makespan: 43`` for the claims that are not None, then a row for each activity."""
    stream = io.StringIO()
    for claim, value in claims.items():
        if value not in (None, ""):
            stream.write(f"{claim.replace('_', ' ')}: {' '.join(str(value).split())}\n")
    if starts is None:
        return stream.getvalue()
    writer = csv.writer(stream, delimiter=separator, lineterminator="\n")
    headings, rows = schedule_table(project, starts, modes)
    writer.writerow(headings)
    writer.writerows([inert(name), *numbers] for name, *numbers in rows)
    return stream.getvalue()


def schedule_table(
    project: Project, starts: Sequence[int], modes: Sequence[int] | None
) -> tuple[list[str], list[tuple[object, ...]]]:
    columns: dict[str, Sequence[object]] = {"activity": project.activity_names}
    if project.modes and modes:
        columns["mode"], project = modes, project.in_modes(modes)
    columns |= {"start": starts, "finish": list(map(operator.add, starts, project.durations))}
    return list(columns), list(zip(*columns.values(), strict=True))


def inert(cell: object) -> object:
    """Return the cell with a leading apostrophe, if a spreadsheet would run a user's text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
