"""The tables of LaTeX, Markdown, HTML and Word, and the outputs of a notebook. Their prose and code are no results."""

from __future__ import annotations

import io
import json
import re
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

from rcpsp.inputs.sources import read_limited
from rcpsp.inputs.text import BinaryFileError, Text, without_colour

_TABULAR = re.compile(r"\\begin\{(tabular[x*y]?|longtable|tabu|tblr)\}(.*?)\\end\{\1\}", re.S)
_ARGUMENTS = re.compile(r"(?:\s*\[[^\]\n]*\]|\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}){1,3}")
_COMMENT = re.compile(r"(?<!\\)%.*")
_ROW_END = re.compile(r"\\\\(?:\[[^\]\n]*\])?|\\tabularnewline")
_SPAN = re.compile(r"\\multi(column|row)\{(\d{1,3})\}\{[^{}]*\}")
_DECORATION = re.compile(
    r"\\(?:c(?:mid)?(?:line|rule)(?:\([a-z]*\))?|(?:cell|row|text)?color|caption|label|cite\w*|footnote|[hv]space)"
    r"(?:\[[^\]]*\])?\{[^{}]*\}"
)
_SYMBOLS = {
    r"\pm": "±",
    r"\_": "_",
    r"\%": "%",
    r"\#": "#",
    "~": " ",
    r"\,": "",
    r"\ast": "*",
    r"\dagger": "†",
    r"\max": "max",
}
_HTML_TABLE = re.compile(r"<table\b.*?</table>", re.S)
_OF_RESULTS = re.compile(r">\s*(?:j\d+_\d+(?:\.\w+)?|makespan)\s*</", re.I)
_WORD_TAGS = {"tbl": "table", "tr": "tr", "tc": "td"}
_PIPE_RULE = re.compile(r"\s*\|?\s*:?-+:?\s*(?:\|\s*:?-+:?\s*)+\|?\s*")


def latex_tables(text: Text) -> list[Text]:
    """Each as tab-separated text, on the lines where it stands."""
    content = _COMMENT.sub("", text.content) if "\\begin{" in text.content else ""
    tables = []
    for match in _TABULAR.finditer(content):
        arguments = _ARGUMENTS.match(content, match.start(2), match.end(2))
        begin = arguments.end() if arguments else match.start(2)
        lines = [""] * content.count("\n", 0, begin)
        for line, row in _latex_rows(content[begin : match.end(2)], len(lines)):
            lines += [*[""] * (line - len(lines)), row]
        tables.append(replace(text, content="\n".join(lines)))
    return _numbered(tables)


def _latex_rows(body: str, line: int) -> Iterator[tuple[int, str]]:
    """Each row with the index of its last line. A cell that spans rows stands in each of them."""
    spanning: dict[int, tuple[str, int]] = {}
    for row in _ROW_END.split(body):
        line += row.count("\n")
        cells: list[str] = []
        for cell in re.split(r"(?<!\\)&", row):
            spans = {kind: int(size) for kind, size in _SPAN.findall(cell)}
            plain = _plain(_SPAN.sub("", cell))
            above, rows_left = spanning.pop(len(cells), ("", 0))
            plain, rows = (above, rows_left) if rows_left and not plain else (plain, spans.get("row", 1))
            spanning[len(cells)] = (plain, rows - 1)
            cells += [plain, *[""] * (spans.get("column", 1) - 1)]
        yield line, "\t".join(cells)


def _plain(cell: str) -> str:
    cell = _DECORATION.sub("", cell)
    for command, symbol in _SYMBOLS.items():
        cell = cell.replace(command, symbol)
    return " ".join(re.sub(r"\\[A-Za-z]+|[{}$^]", "", cell).split())


def markdown_tables(text: Text) -> list[Text]:
    tables = []
    for has_bars, group in groupby(enumerate(text.lines), key=lambda item: "|" in item[1]):
        rows = list(group) if has_bars else []
        if len(rows) > 2 and _PIPE_RULE.fullmatch(rows[1][1]):
            plain = (re.sub(r"\*\*|`|\\(?=_)", "", row) for _, row in rows)
            tables.append(replace(text, content="\n" * rows[0][0] + "\n".join(plain)))
    return _numbered(tables)


def html_tables(text: Text) -> list[Text]:
    """Those that name an instance or a makespan. Generated manuals have thousands of others."""
    tables = []
    for match in _HTML_TABLE.finditer(text.content) if "<table" in text.content else ():
        if _OF_RESULTS.search(match[0]):
            rows = [_html_row(row) for row in re.split(r"<tr\b[^>]*>", match[0])[1:]]
            tables.append(replace(text, content="\n" * (text.line_at(match.start()) - 1) + "\n".join(rows)))
    return _numbered(tables)


def word_tables(source: str, data: bytes) -> list[Text]:
    """Lines count within each table."""
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(data)).open("word/document.xml") as stream:
            markup = read_limited(source, stream).decode()
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, RuntimeError, EOFError):
        raise BinaryFileError(source, None, "this is no Word document that can be read", "Save it again") from None
    as_html = re.sub(r"<(/?)w:(?:tbl|tr|tc)\b", lambda tag: f"<{tag[1]}{_WORD_TAGS[tag[0].partition(':')[2]]}", markup)
    return html_tables(Text(source, as_html.replace("\n", " "), "docx"))


def _html_row(row: str) -> str:
    from html import unescape

    cells = []
    for attributes, content in re.findall(r"<t[dh]\b([^>]*)>(.*?)(?=<t[dh]\b|\Z)", row, re.S):
        span = re.search(r'colspan="?(\d{1,2})', attributes)
        cells += [
            " ".join(unescape(re.sub(r"<[^>]*>", "", content)).split()),
            *[""] * (int(span[1]) - 1 if span else 0),
        ]
    return "\t".join(cells)


def _numbered(tables: list[Text]) -> list[Text]:
    return [replace(table, part=f"table {n}") for n, table in enumerate(tables, 1)] if len(tables) > 1 else tables


def notebook_outputs(text: Text) -> list[Text]:
    """What each cell printed. Lines count within that."""
    try:
        cells = json.loads(text.content)["cells"]
        outputs = {
            f"cell {number}": without_colour("".join(map(_printed, cell.get("outputs", ()))))
            for number, cell in enumerate(cells, 1)
        }
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise text.error(None, "this notebook is damaged", "Save it again") from None
    filled = {cell: content for cell, content in outputs.items() if content.strip()}
    if len(filled) == 1:
        return [replace(text, content=content) for content in filled.values()]
    return [
        replace(text, source=f"{text.source}/{cell}", content=content, part=cell) for cell, content in filled.items()
    ]


def _printed(output: dict[str, Any]) -> str:
    if "text" in output:
        return "".join(output["text"]) if output.get("name") != "stderr" else ""
    return "".join(output.get("data", {}).get("text/plain", ())) + "\n"
