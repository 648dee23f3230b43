"""Lines into cells, and the sheets of workbooks and documents as rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rcpsp.model.errors import InputError
from rcpsp.results.vocabulary import role_of

MOST_CELLS = 20_000_000
_QUOTED_OR_LIST = re.compile(r'"[^"]*"|\[[^\[\]]*\]|\{[^{}]*\}')
_SPACED_DECIMALS = re.compile(r"[^\s,]+(?: +(?:[^\s,]+|-?\d+,\d+\w*))+")
_ALIGNED_NUMBERS = re.compile(r"(?:\d|\t\S*) {2,}\d|\t +\t|\t\t +\d")
_DIGIT = re.compile(r"\d")
_RULE = re.compile(r'[\s\-=*_+|#~:;,`─│┼]*|```\w+|"?sep=."?')
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]|N/A)|%|//)")


def has_digit(text: str) -> bool:
    return _DIGIT.search(text) is not None


def is_rule(line: str) -> bool:
    """Say whether it is blank, nothing but dashes and separators, or Excel's hint at the separator."""
    return _RULE.fullmatch(line) is not None


def is_comment(line: str) -> bool:
    """Return whether the line is a comment. One begins with #, but so does a spreadsheet's #DIV/0!."""
    return _COMMENT.match(line) is not None


def separator_of(line: str) -> str:
    bare = _QUOTED_OR_LIST.sub("x", line[:2000]).strip(" ").rstrip(";,")
    if "\t" in bare and _ALIGNED_NUMBERS.search(bare):
        return " "
    for separator in "\t;|":
        if separator in bare:
            return separator
    is_aligned = len(re.findall(r"[^\s,] {2,}(?=[^\s,])", bare)) > bare.count(",")
    return "," if "," in bare and not (is_aligned or _SPACED_DECIMALS.fullmatch(bare)) else " "


def usual_separator(lines: Iterable[str]) -> str:
    """Return the separator of most lines. One that has no second cell has no say."""
    votes = Counter(separator_of(line) for line in lines if not is_rule(line) and re.search(r"\w\W*[\s,;|]\W*\w", line))
    return max(votes, key=lambda separator: (votes[separator], separator != " "), default=" ")


def split(line: str, separator: str) -> list[str]:
    """Return the cells without surrounding spaces and quotes, and without the empty ones at the end."""
    if separator == " ":
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\[[^\[\]]*\]|\{[^{}]*\}|\S+', line)]
    elif '"' in line:
        cells = _split_quoted(line, separator)
    elif "[" in line or "{" in line:
        cells = _split_quoted(_QUOTED_OR_LIST.sub(lambda match: f'"{match[0]}"', line), separator)
    else:
        cells = line.split(separator)
    if separator == "|":  # Markdown
        cells = [re.sub(r"\*\*|`|\\(?=_)", "", cell) for cell in cells[line.lstrip().startswith("|") :]]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1].strip(";"):
        cells.pop()
    if cells:
        cells[-1] = cells[-1].rstrip(";")
    return cells


def _split_quoted(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell beyond the csv module's size limit
        return [cell.strip(' "') for cell in line.split(separator)]


def headings_over(line: str, width: int) -> list[str] | None:
    """Return the headings of a line, if they can stand over rows of this width.

    Between spaces, "Start Time" may be one heading, and a printed data frame has none over its index.
    """
    line = line.lstrip("#%/ ") if is_comment(line) and line.lstrip("#%/ ")[:1].isalpha() else line
    separator = separator_of(line)
    if separator not in " \t" or (separator == "\t" and "  " not in line):
        return split(line, separator)
    phrases: list[str] = []
    for word in line.split():
        if phrases and (word[0] in "([" or role_of(f"{phrases[-1]} {word}")):
            phrases[-1] += f" {word}"
        else:
            phrases.append(word)
    ways = (re.split(r"\s{2,}|\t", line.strip()), phrases, line.split())
    for corner in ([], [""] * line[0].isspace()):
        for headings in ways:
            if len(corner) + len(headings) == width and len(headings) > 1:
                return corner + headings
    if separator == "\t":
        return split(line, separator)
    return phrases if len(phrases) < width and sum(map(bool, map(role_of, phrases))) > 2 else None


def with_empty_first_cells(lines: Sequence[str]) -> list[str]:
    """Return the lines with a leading bar doubled where it ends an empty cell, and is not Markdown's frame."""
    framed, is_bare = [], None
    for line in lines:
        is_bare = None if "|" not in line else not line.lstrip().startswith("|") if is_bare is None else is_bare
        framed.append(f"|{line}" if is_bare and line.startswith("|") else line)
    return framed


class Sheet(NamedTuple):
    """A table without its empty rows, and without the empty cells at the end of a row."""

    name: str
    rows: list[list[str]]
    lines: list[int]
    """For each row, from 1: its row in the sheet, or its line in the file."""


def tidy_sheet(name: str, numbered_rows: Iterable[tuple[int, Iterable[str]]]) -> Sheet:
    """Return the rows with their white space collapsed, and what is empty left out."""
    sheet = Sheet(name, [], [])
    for line, cells in numbered_rows:
        row = [" ".join(cell.split()) for cell in cells]
        if any(row):
            while not row[-1]:
                row.pop()
            sheet.rows.append(row)
            sheet.lines.append(line)
    return sheet


def check_span(source: str, cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(source, None, f"it spans more than {MOST_CELLS:,} cells", "Save the results as CSV")
