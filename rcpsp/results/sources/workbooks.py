"""The sheets of an xlsx, xlsm, xls or ods workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from rcpsp.inputs import limits
from rcpsp.model.errors import InputError
from rcpsp.results.sources.cells import Sheet, check_span, tidy_sheet

# A sheet's title, its rows by index, and the top row, column and bottom row of each merged cell.
_Grid = tuple[str, dict[int, list[str]], list[tuple[int, int, int]]]

_ERROR_TYPE = re.compile(rb"""t=["']e["'](?=[^<>]{0,200}>)""")
_UNCOMPUTED = re.compile(
    rb"""<(?P<prefix>(?:\w+:)?)c\b(?P<attributes>[^<>]*+)>\s*<(?P=prefix)f\b[^<>]*?(?:/>|>(?P<formula>[^<]*)</[\w:]+>)"""
    rb"""\s*(?P<value><(?P=prefix)v\s*(?:/>|></[\w:]+>)\s*)?</(?P=prefix)c>"""
)
_TYPE = re.compile(rb"""\st=["'](\w*)["']""")
_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]+)(\d+)["'][^<>]{0,200}+(?<!/)>(?!</)""")
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def sheets(source: str, data: bytes) -> list[Sheet]:
    """Return the sheets of a workbook that are not empty.

    A formula without a stored value reads as its text, and so does an error.
    """
    try:
        return [sheet for grid in _grids(source, data) if (sheet := _sheet(source, *grid)).rows]
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception, and its class cannot be imported
        raise InputError(source, None, f"this workbook is damaged ({error})", "Save it again, or as CSV") from None


def _grids(source: str, data: bytes) -> Iterator[_Grid]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return _xls_grids(source, data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.MAX_FILE_BYTES:
        raise InputError(source, None, f"it unpacks to over {limits.MAX_FILE_BYTES >> 20} MiB", "Save it as CSV")
    if "content.xml" in archive.namelist():
        return _ods_grids(source, archive.open("content.xml"))
    with zipfile.ZipFile(repacked := io.BytesIO(), "w") as copy:
        for name in set(archive.namelist()):
            copy.writestr(name, _prepared(source, archive.read(name)))
    return _excel_grids(source, repacked.getvalue())


def _prepared(source: str, part: bytes) -> bytes:
    """Return a part of an xlsx file with errors and uncomputed formulas as text; calamine reads them as empty."""
    if b"sheetData" not in part:
        return part
    # Calamine allocates the whole rectangle around the filled cells.
    columns, rows = set(), set()
    for cell in _FILLED_CELL.finditer(part):
        columns.add(cell[1])
        rows.add(cell[2])
    across = [sum((letter & 31) * 26**place for place, letter in enumerate(name[:-9:-1])) for name in columns]
    check_span(source, _extent(across) * _extent(list(map(int, rows))))
    part = _ERROR_TYPE.sub(b't="str"', part)
    return _UNCOMPUTED.sub(_formula_as_text, part) if b"<f" in part or b":f" in part else part


def _extent(positions: list[int]) -> int:
    return max(positions, default=0) - min(positions, default=0) + 1


def _formula_as_text(cell: re.Match[bytes]) -> bytes:
    if cell["value"] and _TYPE.findall(cell["attributes"]) == [b"str"]:  # computed, as the empty text
        return cell[0]
    return b'<c%b t="str"><v>=%b</v></c>' % (_TYPE.sub(b"", cell["attributes"]), cell["formula"] or b"?")


def _excel_grids(source: str, data: bytes) -> Iterator[_Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for title in (about.name for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet):
        sheet = book.get_sheet_by_name(title)
        check_span(source, sheet.height * sheet.width)
        top, left = sheet.start or (0, 0)
        rows = {at: list(map(_text, row)) for at, row in enumerate(sheet.to_python(), top) if row.count("") < len(row)}
        yield title, rows, [(first, at - left, last) for (first, at), (last, _) in sheet.merged_cell_ranges or ()]


def _xls_grids(source: str, data: bytes) -> Iterator[_Grid]:
    """Yield the grids with their errors, which calamine drops: each kind is read from a copy that says True instead."""
    grids = list(_excel_grids(source, data))
    for code, error in _XLS_ERRORS.items():
        copy = re.sub(rb"(?s)(\x05\x02\x08\0.{6})\x%02x\x01" % code, b"\\1\x01\0", data)  # a constant
        copy = re.sub(rb"(?s)(\x06\0.{8})\x02\0\x%02x(?=...\xff\xff)" % code, b"\\1\x01\0\x01", copy)  # a formula
        for (_, rows, _), (_, marked, _) in zip(
            grids, _excel_grids(source, copy) if copy != data else (), strict=False
        ):
            for at, row in marked.items():
                pairs = zip(rows.get(at, [""] * len(row)), row, strict=True)
                rows[at] = [error if pair == ("", "True") else pair[0] for pair in pairs]
    return iter(grids)


def _text(value: object) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _ods_grids(source: str, content: IO[bytes]) -> Iterator[_Grid]:
    """Yield the grids by our own parser: calamine tells nothing of merged cells or errors here, and fills every gap."""
    rows: dict[int, list[str]] = {}
    merged: list[tuple[int, int, int]] = []
    top = size = 0
    for _, element in iterparse(content):
        if element.tag == f"{_TABLE}table-row":
            row: list[str] = []
            left, height = 0, _count(element, "rows-repeated")
            for cell in element:
                width = _count(cell, "columns-repeated")
                if text := _ods_text(cell):
                    check_span(source, size := size + (left + width - len(row)) * height)
                    row += [""] * (left - len(row)) + [text] * width
                    if below := _count(cell, "rows-spanned") - 1:
                        merged.append((top, left, top + below))
                left += width
            rows |= {top + offset: row.copy() for offset in range(height if row else 0)}
            top += height
            element.clear()
        elif element.tag == f"{_TABLE}table":
            yield element.get(f"{_TABLE}name", ""), rows, merged
            rows, merged, top = {}, [], 0


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _ods_text(cell: Element) -> str:
    """Return the stored value, since what is shown may be rounded. An error shows its text over a stored zero."""
    shown = " ".join(_ods_words(paragraph) for paragraph in cell.findall("{*}p"))
    value, truth = cell.get(f"{_OFFICE}value"), cell.get(f"{_OFFICE}boolean-value", "")
    if value and not shown.startswith(("#", "Err:")):
        return _text(float(value))
    formula = "" if len(cell) else cell.get(f"{_TABLE}formula", "")
    return truth.title() or shown or cell.get(f"{_OFFICE}string-value", formula and f"={formula.split('=', 1)[-1]}")


def _ods_words(element: Element) -> str:
    """Return an element's text. One without content is a space, a tab or a line break."""
    return (element.text or "") + "".join((_ods_words(child) or " ") + (child.tail or "") for child in element)


def _sheet(source: str, title: str, rows: dict[int, list[str]], merged: list[tuple[int, int, int]]) -> Sheet:
    """Return the sheet, with a cell that is merged downwards in each of its rows."""
    check_span(source, sum((last - first) * (abs(column) + 1) for first, column, last in merged))
    for first, column, last in merged:
        for at in range(first + 1, last + 1) if 0 <= column < len(rows.get(first, ())) else ():
            row = rows.setdefault(at, [])
            row += [""] * (column + 1 - len(row))
            row[column] = rows[first][column]
    sheet = tidy_sheet(title, ((at + 1, rows.pop(at)) for at in sorted(rows)))
    margin = min((next(at for at, cell in enumerate(row) if cell) for row in sheet.rows), default=0)
    for row in sheet.rows:
        del row[:margin]
    return sheet
