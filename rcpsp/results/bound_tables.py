"""Bound tables for other instance sets: Ghent's, or rows of name, lower bound, upper bound."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from rcpsp.inputs.sources import Source, file_source, portable_path, suffix_of
from rcpsp.inputs.text import Text
from rcpsp.instances.project_files import instance_stem
from rcpsp.instances.resolver import UserRow
from rcpsp.model.bounds import Bounds
from rcpsp.results.sources import cells
from rcpsp.results.sources.files import WORKBOOKS
from rcpsp.results.values import bound_of

_HEADINGS = {
    "name": r"ref1|name|instance|problem|file",
    "lower": r"lbvalue|lb|lower(bound)?",
    "upper": r"ubvalue|ub|upper(bound)?|bestknown|bks|makespan",
    "optimum": r"optimum|optimal|opt",
}
_WITHOUT_HEADINGS = {"name": 0, "lower": 1, "upper": 2}
_REMEDY = "Write rows of name, lower bound, upper bound"


def read_bounds(paths: Sequence[str | Path]) -> dict[str, UserRow]:
    """Return the user's bounds, by name in lower case.

    Ghent's rows are also filed as title_id, which is how its results name them.
    """
    rows: dict[str, UserRow] = {}
    for path in paths:
        text, table = _cells(file_source(path))
        found = list(_rows(text, table))
        if not found:
            raise text.error(None, "it holds no bounds", _REMEDY)
        for line, key, row in found:
            bounds = rows[key].bounds.merged(row.bounds) if key in rows else row.bounds
            if bounds.upper is not None and bounds.lower > bounds.upper:
                cause = f"the lower bound {bounds.lower} of {row.name} is above its upper bound {bounds.upper}"
                raise text.error(line, cause, "Correct the table")
            rows[key] = row._replace(bounds=bounds)
    return rows


def _cells(source: Source) -> tuple[Text, list[tuple[int, list[str]]]]:
    """Return the file's text, for messages, and its rows with their lines."""
    if suffix_of(source.name) in WORKBOOKS:
        from rcpsp.results.sources import workbooks

        sheets = workbooks.sheets(source.name, source.read())
        return Text(source.name, ""), [row for sheet in sheets for row in zip(sheet.lines, sheet.rows, strict=True)]
    text = source.text()
    separator = cells.usual_separator(text.lines[:200])
    return text, [(line, cells.split(content, separator)) for line, content in enumerate(text.lines, 1)]


def _rows(text: Text, table: list[tuple[int, list[str]]]) -> Iterator[tuple[int, str, UserRow]]:
    source, title = portable_path(text.source).name, None
    credit = f"according to {source}"
    columns: dict[str, int] = {}
    for line, row in table:
        if len(row) < 2 or row[0].startswith("#"):
            continue
        if row[0].lower() == "title":
            title = row[1]
        if named := _heading(row):
            columns = named
        elif (columns or not title) and any(cell[:1].isdigit() for cell in row[1:]):
            if not columns and len(row) != 3:
                raise text.error(line, f"the row has {len(row)} cells and there is no heading", _REMEDY)
            if title and not row[0].isdecimal():
                continue  # Ghent's list of references, under the table
            found = {role: row[at] if at < len(row) else "" for role, at in (columns or _WITHOUT_HEADINGS).items()}
            try:
                lower, upper = (
                    bound_of(found.get(role, found.get("optimum", "")), "bound") for role in ("lower", "upper")
                )
            except ValueError as error:
                raise text.error(line, str(error).partition(". ")[0], _REMEDY) from None
            upper = None if upper is None or (title and upper == 0) else math.floor(upper)  # Ghent's 0 is "none"
            bounds = Bounds(lower=math.ceil(lower or 0), lower_source=credit, upper=upper, upper_source=credit)
            entry = UserRow(instance_stem(found["name"]), title or instance_stem(source).removesuffix(".csv"), bounds)
            yield line, entry.name.casefold(), entry
            if title:
                yield line, f"{title}_{row[0]}".casefold(), entry


def _heading(row: list[str]) -> dict[str, int]:
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in row]
    columns = {
        role: matches[0]
        for role, pattern in _HEADINGS.items()
        if (matches := [column for column, word in enumerate(words) if re.fullmatch(pattern, word)])
    }
    if "lower" in columns or "upper" in columns:
        columns.pop("optimum", None)
    return {"name": 0, **columns} if columns.keys() - {"name"} else {}
