"""The tables of LaTeX, HTML and Word, and the outputs of a notebook. Their prose and code are no results.

No pattern here may search past the next opening bracket, or unclosed ones would take quadratic time. That is also why
html.parser is not used.
"""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from html import unescape
from itertools import pairwise
from typing import Any, NamedTuple

from rcpsp.inputs.sources import read_limited
from rcpsp.inputs.text import BinaryFileError, Text, without_colour
from rcpsp.results.sources.cells import Sheet, check_span, tidy_sheet

_ARGUMENT = r"(?:\s*\[[^][\n]*\])?\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_TABULAR = r"\{(?:tabular(?P<width>[x*y])?|longtable|tabu|tblr)\}"
_LATEX_MARKS = re.compile(
    rf"(?P<table>\\begin{_TABULAR}(?(width)(?:{_ARGUMENT})?)(?:{_ARGUMENT})?)"
    r"|(?P<end>\\end\{(?:tabular[x*y]?|longtable|tabu|tblr)\})"
    r"|(?P<row>\\\\(?:\[[^][\n]*\])?|\\tabularnewline)|(?P<cell>(?<!\\)&)"
)
_HTML_MARKS = re.compile(
    r"<(?:!--.*?(?:-->|\Z)|(script|style)(?=[\s>]).*?(?:</\1|\Z)"
    r"|(?:(?P<table>table)|(?P<end>/table)|(?P<row>tr)|(?P<cell>t[dh]))(?:[\s/][^<>]*+)?>)",
    re.S | re.I,
)
_WORD_MARKS = re.compile(r"<(?:(?P<table>w:tbl)|(?P<end>/w:tbl)|(?P<row>w:tr)|(?P<cell>w:tc))(?:[\s/][^<>]*+)?>")
_OF_RESULTS = re.compile(r"j\d+_\d|\w\.(?:sm|mm|rcp|sch)\b|makespan", re.I)
_COMMENT = re.compile(r"(?<!\\)%.*")
_LATEX_SPAN = re.compile(r"\\multi(column|row)\{(\d{1,3})\}\{[^{}]*\}")
_DECORATION = re.compile(
    r"\\(?:c(?:mid)?(?:line|rule)(?:\([a-z]*\))?|(?:cell|row|text)?color|caption|label|cite\w*|footnote|[hv]space)"
    r"(?:\[[^][]*\])?\{[^{}]*\}"
)
_SYMBOLS = {r"\pm": "±", r"\_": "_", r"\%": "%", r"\#": "#", "~": " ", r"\,": "", r"\ast": "*", r"\dagger": "†"}
_SYMBOLS |= {r"\max": "max", r"\&": "&"}
_HTML_SPAN = re.compile(r"""(col|row)span\s*=\s*["']?([1-9]\d{0,4})""")
_HTML_BREAK = re.compile(r"<(?:br|p|div|li)\b[^<>]*>", re.I)
_TAG = re.compile(r"<[A-Za-z/!?][^<>]*>")
_WORD_TEXT = re.compile(r"<[wm]:t(?:\s[^<>]*)?>([^<]+)|</w:p>|<w:(?:br|tab)\b")
_WORD_SPAN = re.compile(r'<w:grid(?:Span|Before) w:val="(\d{1,3})"')
_WORD_CONTINUED = re.compile(r'<w:vMerge(?: w:val="continue")?\s*/?>')

# Each row's line, and the pieces of markup of each of its cells. What comes before its first cell mark counts as one.
_Markup = list[tuple[int, list[list[str]]]]


class _Cell(NamedTuple):
    text: str = ""
    columns: int = 1
    rows: int = 1
    is_continued: bool = False


def latex_tables(text: Text) -> list[Sheet]:
    """Return LaTeX's tables. A row's line is that on which it ends."""
    tables = _scan(Text(text.source, _COMMENT.sub("", text.content)), _LATEX_MARKS)
    rows = (((line, map(_latex_cell, cells)) for (_, cells), (line, _) in pairwise(table)) for table in tables)
    return _sheets(text.source, rows)


def html_tables(text: Text) -> list[Sheet]:
    """Return HTML's tables, nested ones apart. A row's line is that on which it begins."""
    rows = (((line, map(_html_cell, cells[1:])) for line, cells in table[:-1]) for table in _scan(text, _HTML_MARKS))
    return _sheets(text.source, rows, omits_covered=True)


def word_tables(source: str, data: bytes) -> list[Sheet]:
    """Return a Word document's tables, whose lines count their rows."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)).open("word/document.xml") as stream:
            tables = _scan(Text(source, read_limited(source, stream).decode()), _WORD_MARKS)
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, RuntimeError, EOFError):
        raise BinaryFileError(source, None, "this is no Word document that can be read", "Save it again") from None
    return _sheets(source, (enumerate((_word_cells(cells) for _, cells in table[1:]), 1) for table in tables))


def _scan(text: Text, marks: re.Pattern[str]) -> list[_Markup]:
    """Return the tables, each with an empty last row on the line where it ends. An unnamed mark is passed over."""
    tables: list[_Markup] = []
    unclosed: list[_Markup] = []
    line, start, end = 1, 0, 0
    for mark in marks.finditer(text.content):
        line += text.content.count("\n", start, mark.start())
        if unclosed:
            cells = unclosed[-1][-1][1]
            cells[-1].append(text.content[end : mark.start()])
            if mark.lastgroup == "cell":
                cells.append([mark[0]])
            elif mark.lastgroup in ("row", "end"):
                unclosed[-1].append((line, [[]]))
            if mark.lastgroup == "end":
                inner = unclosed.pop()
                # LaTeX breaks the lines of a cell with a table of one column.
                if len(unclosed) == 1 and inner is tables[-1] and all(len(cells) == 1 for _, cells in inner):
                    unclosed[0][-1][1][-1].append(" ".join("".join(cells[0]) for _, cells in tables.pop()))
        if mark.lastgroup == "table":
            tables.append([(line, [[]])])
            unclosed.append(tables[-1])
        start, end = mark.span()
    if unclosed and _OF_RESULTS.search(text.content):
        raise text.error(unclosed[0][0][0], "a table is never closed", "Close it, or save the results as CSV")
    return [] if unclosed else tables


def _sheets(
    source: str, tables: Iterable[Iterable[tuple[int, Iterator[_Cell]]]], *, omits_covered: bool = False
) -> list[Sheet]:
    """Put a cell that spans rows into each of them. HTML omits the cells that it covers; others leave them empty."""
    sheets, size = [], 0
    for number, table in enumerate(tables, 1):
        rows = []
        above: dict[int, _Cell] = {}
        for line, written in table:
            row: list[str] = []
            placed = {}
            covered = {at: cell._replace(rows=cell.rows - 1) for at, cell in above.items() if cell.rows > 1}
            omitted = covered if omits_covered else {}
            last = max(omitted, default=0)
            while cell := omitted.get(at := len(row)) or next(written, _Cell() if at < last else None):
                if not cell.text:
                    cell = (above if cell.is_continued else covered).get(at, cell)
                placed[at] = cell
                row += [cell.text, *[""] * (cell.columns - 1)]
                # Spans let a short file describe a huge table. A spanning cell costs as much as twenty plain ones.
                check_span(source, size := size + cell.columns + 20 * (at in omitted))
            rows.append((line, row))
            above = placed
        sheets.append(tidy_sheet(f"table {number}", rows))
    return [sheet for sheet in sheets if sheet.rows]


def _latex_cell(pieces: list[str]) -> _Cell:
    markup = "".join(pieces).removeprefix("&")
    spans = {kind: int(size) for kind, size in _LATEX_SPAN.findall(markup)}
    plain = _DECORATION.sub("", _LATEX_SPAN.sub("", markup))
    for command, symbol in _SYMBOLS.items():
        plain = plain.replace(command, symbol)
    return _Cell(re.sub(r"\\[A-Za-z]+|[{}$^]", "", plain).strip(), spans.get("column", 1), spans.get("row", 1))


def _html_cell(pieces: list[str]) -> _Cell:
    spans = {kind: int(size) for kind, size in _HTML_SPAN.findall(pieces[0].lower())}
    markup = re.sub(r"&#\d{9,}", "\ufffd", "".join(pieces[1:]))  # unescape fails on a very long number
    plain = unescape(_TAG.sub("", _HTML_BREAK.sub(" ", markup)))
    return _Cell(plain, min(spans.get("col", 1), 1000), spans.get("row", 1))


def _word_cells(cells: list[list[str]]) -> Iterator[_Cell]:
    before, *markups = map("".join, cells)
    yield from (_Cell(columns=int(skipped)) for skipped in _WORD_SPAN.findall(before))
    for markup in markups:
        plain = unescape("".join(words or " " for words in _WORD_TEXT.findall(markup))).strip()
        columns = max(map(int, _WORD_SPAN.findall(markup)), default=1)
        yield _Cell(plain, columns, is_continued=bool(_WORD_CONTINUED.search(markup)))


def notebook_outputs(text: Text) -> list[tuple[str, str]]:
    """Return the name of each cell that printed something, and what it printed."""
    try:
        outputs = [
            (f"cell {number}", without_colour("".join(map(_printed, cell.get("outputs", ())))))
            for number, cell in enumerate(json.loads(text.content)["cells"], 1)
        ]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise text.error(None, "this notebook is damaged", "Save it again") from None
    return [(cell, printed) for cell, printed in outputs if printed.strip()]


def _printed(output: dict[str, Any]) -> str:
    if "text" in output:
        return "".join(output["text"]) if output.get("name") != "stderr" else ""
    shown = {kind: "".join(output.get("data", {}).get(f"text/{kind}", ())) for kind in ("plain", "html")}
    if re.fullmatch(r"(?:<[^\n]*>)?", shown["plain"]):  # it only names the object
        rows = (row for sheet in html_tables(Text("", shown["html"])) for row in sheet.rows)
        return "".join("\t".join(row) + "\n" for row in rows)
    return shown["plain"] + "\n"
