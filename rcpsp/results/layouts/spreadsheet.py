"""An xlsx workbook as one tab-separated text for each sheet, so that rows are read like any table's."""

from __future__ import annotations

import io
import re
import warnings
from itertools import zip_longest
from typing import Any

from rcpsp.inputs import limits
from rcpsp.inputs.text import Text
from rcpsp.model.errors import InputError

_UNCOMPUTED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_MOST_CELLS = 20_000_000


def sheets(source: str, data: bytes) -> list[Text]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no results
            contents = _contents(source, data)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(source, None, f"this workbook is damaged ({error})", "Save it again, or as CSV") from None
    filled = {title: content for title, content in contents.items() if content.strip()}
    if len(filled) == 1:
        return [Text(source, content, "xlsx") for content in filled.values()]
    return [Text(f"{source}/{title}", content, "xlsx", part=title) for title, content in filled.items()]


def _contents(source: str, data: bytes) -> dict[str, str]:
    import zipfile

    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.MAX_FILE_BYTES:
        raise InputError(source, None, f"it unpacks to over {limits.MAX_FILE_BYTES >> 20} MiB", "Save it as CSV")
    markup = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
    # Only the slower way of loading gives merged cells.
    is_streamed = not any(b"mergeCell " in sheet for sheet in markup)

    def tables(*, values: bool) -> dict[str, list[list[Any]]]:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=is_streamed, data_only=values)
        return {sheet.title: _rows(source, sheet, is_streamed) for sheet in book.worksheets}

    found = tables(values=True)
    if any(_UNCOMPUTED.search(sheet) for sheet in markup):
        for title, formulas in tables(values=False).items():
            for row, written in zip(found[title], formulas, strict=False):
                row[:] = [formula if value is None else value for value, formula in zip_longest(row, written)]
    return {title: _text(rows) for title, rows in found.items()}


def _rows(source: str, sheet: Any, is_streamed: bool) -> list[list[Any]]:
    """A cell that is merged downwards stands in each of its rows."""
    if is_streamed:
        sheet.reset_dimensions()  # some writers record a wrong size, which would cut rows off
    elif sheet.max_row * sheet.max_column > _MOST_CELLS:
        raise InputError(source, None, f"a sheet spans more than {_MOST_CELLS:,} cells", "Save it as CSV")
    rows = [list(row) for row in sheet.iter_rows(values_only=True)]
    for merged in () if is_streamed else sheet.merged_cells.ranges:
        for row in rows[merged.min_row : merged.max_row]:
            row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    return rows


def _text(table: list[list[Any]]) -> str:
    rows = [["" if cell is None else " ".join(str(cell).split()) for cell in row] for row in table]
    margin = min((next(i for i, cell in enumerate(row) if cell) for row in rows if any(row)), default=0)
    return "\n".join("\t".join(row[margin:]) for row in rows)
