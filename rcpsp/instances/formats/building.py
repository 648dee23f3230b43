"""What the instance readers share: limits, refusals, and project errors traced back to a line."""

from collections.abc import Sequence
from typing import Any

from rcpsp.inputs.limits import MAX_ACTIVITIES, MAX_RESOURCES
from rcpsp.inputs.text import Text
from rcpsp.model.errors import InputError, InvalidProjectError, excerpt
from rcpsp.model.project import Project

INCOMPLETE = "Get a complete copy of the file"


def words(line: str) -> list[str]:
    """Return the cells of a row, also when a spreadsheet has put its separators between them."""
    return line.replace(";", " ").replace(",", " ").split()


def unsupported(text: Text, line: int | None, feature: str) -> InputError:
    remedy = "See docs/formats.md: modes are read from .mm and JSON, and time lags from .sch and JSON"
    return text.error(line, f"this instance has {feature}, which is not supported in this format", remedy)


def unknown_section(text: Text, line: int) -> InputError:
    """Return the error for a section that we do not know. ``line`` is its heading, or else its first row."""
    content = " ".join(text.lines[line - 1].split())
    cause = f"{excerpt(content)} begins a section that is unknown, and might be a constraint"
    return text.error(line, cause, "If it constrains nothing, remove it or begin each of its lines with #")


def check_size(text: Text, line: int | None, activities: int, resources: int) -> None:
    for count, most, what in ((activities, MAX_ACTIVITIES, "activities"), (resources, MAX_RESOURCES, "resources")):
        if count > most:
            raise text.error(line, f"{count:,} {what} are more than the limit of {most:,}", "Check that count")


def successor_indices(text: Text, line: int, activity: int, numbers: Sequence[int], count: int) -> list[int]:
    """Turn the file's numbers, which count from 1, into indices."""
    for number in numbers:
        if not 0 < number <= count:
            cause = f"activity {activity} has the unknown successor {number}"
            raise text.error(line, cause, f"Number the activities from 1 to {count}")
    return [number - 1 for number in numbers]


def signed_number(text: Text, line: int, word: str) -> int:
    (size,) = text.whole_numbers(line, [word.removeprefix("-")])
    return -size if word.startswith("-") else size


def build(text: Text, activity_lines: Sequence[int], **data: Any) -> Project:
    try:
        return Project.from_modes(**data) if "modes" in data else Project(**data)
    except InvalidProjectError as error:
        known = error.activity is not None and error.activity < len(activity_lines)
        line = activity_lines[error.activity or 0] if known else None
        raise text.error(line, str(error), "Correct the instance") from None
