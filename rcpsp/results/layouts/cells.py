"""Lines into cells, and lists into numbers."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable

from rcpsp.inputs.text import parse_number
from rcpsp.model.answer import Time
from rcpsp.results.vocabulary import role_of

SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_QUOTED_OR_LIST = re.compile(r'"[^"]*"|\[[^\[\]]*\]')
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_SPACED_DECIMALS = re.compile(r"[^\s,]+(?: +(?:[^\s,]+|-?\d+,\d+\w*))+")
_WRAPPER = re.compile(r"\b(?:np|numpy)\.[a-z]+\d*\(|\b(?:array|tensor|list)\(|,?\s*(?:dtype=[\w.']+|shape=\([\d, ]*\))")
_PUNCTUATION = str.maketrans(dict.fromkeys("[](){},;|:=>\"'", " "))
_ALIGNED_NUMBERS = re.compile(r"\d {2,}\d")
_DIGIT = re.compile(r"\d")
_RULE = re.compile(r"[\s\-=*_+|#~:;,`─│┼]*|```\w+")


def has_digit(text: str) -> bool:
    return _DIGIT.search(text) is not None


def is_form(line: str) -> bool:
    """Such as ``Memory: 16 MB``."""
    return re.match(r'[^\d"]*\w\s*:\s', line[:200]) is not None


def is_rule(line: str) -> bool:
    """Blank, or nothing but dashes and separators."""
    return _RULE.fullmatch(line) is not None


def separator_of(line: str) -> str:
    bare = _QUOTED_OR_LIST.sub("x", line).strip().rstrip(";,")
    if "\t" in bare and _ALIGNED_NUMBERS.search(bare):
        return " "
    for separator in "\t;|":
        if separator in bare:
            return separator
    return "," if "," in bare and not _SPACED_DECIMALS.fullmatch(bare) else " "


def usual_separator(lines: Iterable[str]) -> str:
    """The separator of most lines. Padding counts where a line has nothing else, as in ``j301_1;``."""
    votes = Counter(separator_of(line) for line in lines if not is_rule(line))
    return votes.most_common(1)[0][0] if votes else " "


def split(line: str, separator: str) -> list[str]:
    """Without surrounding spaces and quotes, and without empty cells at the end."""
    if separator == " ":
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\[[^\[\]]*\]|\S+', line)]
    elif '"' in line:
        cells = _split_quoted(line, separator)
    elif separator == "," and "[" in line:
        cells = _split_quoted(_QUOTED_OR_LIST.sub(lambda match: f'"{match[0]}"', line), separator)
    else:
        cells = (line.strip().strip("|") if separator == "|" else line).split(separator)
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


def split_heading(line: str) -> list[str]:
    """Between spaces, "Start Time" and "time (s)" are one heading each."""
    separator = separator_of(line)
    cells = split(line.lstrip("#% ") if line.lstrip("#% ")[:1].isalpha() else line, separator)
    if separator != " ":
        return cells
    headings: list[str] = []
    for cell in cells:
        if headings and (cell[:1] in ("(", "[") or role_of(f"{headings[-1]} {cell}")):
            headings[-1] += f" {cell}"
        else:
            headings.append(cell)
    return headings


def unwrapped(text: str) -> str:
    """Without numpy's words: ``array([np.int64(3)], dtype=int32)`` keeps its brackets and its 3."""
    return _WRAPPER.sub("(", text) if "(" in text or ")" in text else text


def number_words(text: str) -> list[str]:
    """The words between any punctuation. A comma is a decimal comma where something else separates."""
    if "," in text and "[" not in text and "(" not in text and separator_of(text) != ",":
        text = _DECIMAL_COMMA.sub(".", text)
    return text.replace("->", " ").translate(_PUNCTUATION).split()


def numbers_in(text: str) -> list[Time] | None:
    """The numbers, if the text holds nothing else."""
    numbers = []
    for word in number_words(text):
        number = parse_number(word)
        if number is None:
            return None
        numbers.append(number)
    return numbers


def listed_numbers(cell: str) -> list[Time] | None:
    """As `numbers_in`, for the inside of a list, where a comma always separates."""
    return numbers_in(f"[{unwrapped(cell)}]")
