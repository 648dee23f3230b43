"""An xlsx workbook as one tab-separated text for each sheet, so that rows are read like any table's."""

from __future__ import annotations

import io
import warnings
from typing import Any

from rcpsp.inputs import limits
from rcpsp.inputs.text import Text
from rcpsp.model.errors import InputError


def sheets(source: str, data: bytes) -> list[Text]:
    import zipfile

    import openpyxl

    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > limits.MAX_FILE_BYTES:
            raise InputError(source, None, f"it unpacks to over {limits.MAX_FILE_BYTES >> 20} MiB", "Save it as CSV")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no results
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            contents = {sheet.title: _content(sheet) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(source, None, f"this workbook is damaged ({error})", "Save it again, or as CSV") from None
    filled = {title: content for title, content in contents.items() if content.strip()}
    return [
        Text(source if len(filled) == 1 else f"{source}/{title}", content, "xlsx") for title, content in filled.items()
    ]


def _content(sheet: Any) -> str:
    sheet.reset_dimensions()  # some writers record a wrong size, which would cut rows off
    rows = [
        ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        for row in sheet.iter_rows(values_only=True)
    ]
    margin = min((next(i for i, cell in enumerate(row) if cell) for row in rows if any(row)), default=0)
    return "\n".join("\t".join(row[margin:]) for row in rows)
