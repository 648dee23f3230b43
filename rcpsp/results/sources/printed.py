"""One printed line as labels and values: ``makespan: 43``, ``starts = [0, 4]`` or ``Job 3 starts at 8``."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from rcpsp.results.sources import cells
from rcpsp.results.table import Cell, Items
from rcpsp.results.values import status_of
from rcpsp.results.vocabulary import LIST_ROLES, Role, qualified_role, role_of

MOST_COLUMNS = 10
"""A longer row of numbers is a list, and not the figures of one activity."""
_FEWEST_IN_A_BARE_LIST = 5
_MOST_LABEL_WORDS = 6
_LOG_PREFIX = re.compile(
    r"^(?:\s*(?:\[(?=[^\]]*[A-Za-z/]|\d+:\d\d)[\w:./+-]{1,30}(?: [\w:./+-]{1,20})?\]|(?:INFO|DEBUG)\b:?"
    r"|\d{4}-\d\d-\d\d[T ][\d:.,Z+]+|\d\d:\d\d:\d\d[\d.,]*))+|^[cs] (?=[A-Za-z])"
)
_WRAPPER = re.compile(
    r"\b(?:np|numpy)\.[a-z]+\d*\(|\b(?:array|tensor|list|Dict)\(|\barray1d\([^,]*,"
    r"|,?\s*(?:dtype=[\w.']+|shape=\([\d, ]*\))"
)
_SCALAR = re.compile(r"\b(?:np|numpy)\.[a-z]+\d+\(([^()]*)\)")
_HALF_OPEN = re.compile(r"\[( *[\d.]+ *, *[\d.]+ *\))")
_R_ROW = re.compile(r"\s*\[(\d{1,9})\]((?:\s+[-\w.]+)*)\s*")
_VALUE = (
    r"(?:(?<![\w.)\]])[-+])?(?:\d+(?:\.\d+|\.(?!\.))?|(?<![\w.])\.\d+)(?:[eE][-+]?\d+)?"
    r"(?:[^\W\d_]\w*| ?%| (?:m?s|sec\w*)\b(?! ?[:=\[]))?"
    r"|-?\b(?i:nan|na|none|null|inf)\b|\.\.\."
)
_TOKEN = re.compile(rf"\d+(?::\d\d:\d\d|\.\d+\.\d)\S*|(?P<value>{_VALUE})|(?P<word>[^\W\d]\w*)|(?P<colon>[:=])")
_ANY_VALUE = re.compile(rf"{_VALUE}|[^\W\d]\w*")
_PAIR = re.compile(rf"(\d+)['\"]?\s*(?::|=>?|->)\s*({_VALUE}|\w+)")
_GROUP = re.compile(r"(?:(\d+)['\"]?\s*:\s*)?[(\[<]([^()\[\]<>]*)[)\]>]")
_SAID = re.compile(r"([^\W\d][\w ]{0,40}?)[\"'*]* *[:=][ \t\"'*]*([^\W\d][\w.-]*)((?: +[^\W\d_]+\b(?! *[:=\d]))*)")
_SAID_ROLES = (Role.STATUS, Role.OPTIMAL, Role.FEASIBLE, Role.MAKESPAN, Role.OBJECTIVE, Role.INSTANCE, Role.SET)
_VERDICT = re.compile(r"(?:(?:the )?(?:problem|model|instance|project|solution|schedule|result)(?: is)? )?(.*)", re.I)
_NOTHING = re.compile(r" *[,;|] *[^\W\d]")
_LINKS = frozenset({"at", "in", "on", "is", "of", "time", "period", "day"})


class Field(NamedTuple):
    """A label with the values after it. ``text`` is how they are printed, brackets and all."""

    label: str
    values: list[str]
    text: str
    has_colon: bool


def logical_lines(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Yield the lines without log prefixes and numpy's words. A list over several lines becomes one.

    Raises ValueError, with the line, for a list that is never closed.
    """
    parts: list[tuple[int, str]] = []
    depth = 0
    for line, printed in _without_r_indices(lines):
        content = _LOG_PREFIX.sub("", printed)
        if not parts and not any(map(content.__contains__, "([{")):
            yield line, content
            continue
        content = _unwrapped(_HALF_OPEN.sub(r"(\1", content))
        if parts and re.search(r"[^\W\d]{5}", content) and not re.search(r"['\"]\s*:|\b(?:true|false)\b", content):
            yield from parts  # the bracket was not a list's
            parts, depth = [], 0
        parts.append((line, content))
        depth += content.count("[") + content.count("{") - content.count("]") - content.count("}")
        if depth <= 0:
            yield parts[0][0], "\n".join(part for _, part in parts)
            parts, depth = [], 0
    if parts and re.search(r"[\[{][\s(]*\d[^\]}]*$", " ".join(part for _, part in parts[:2])[-1000:]):
        raise ValueError(parts[0][0])
    yield from parts


def _unwrapped(content: str) -> str:
    """Strip NumPy's wrappers: ``array([np.int64(3)], dtype=int32)`` keeps its square brackets and its 3."""
    return _WRAPPER.sub(" ", _SCALAR.sub(r"\1", content))


def _without_r_indices(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Yield the lines without the position of the first value, with which R begins each line of a vector."""
    first, values = 0, list[str]()
    for line, content in (*lines, (0, "")):
        row = _R_ROW.fullmatch(content) if "]" in content else None
        if row and (int(row[1]) > 1 if values else row[1] == "1" and len(re.findall(r" -?\d", row[2])) > 3):
            first, values = first if values else line, values + row[2].split()
            continue
        if values:
            yield first, f"[{' '.join(values)}]"
            values = []
        yield line, content


def said_in_words(content: str) -> tuple[list[tuple[str, str]], str]:
    """Return the labels whose value is a word, as in ``status: optimal``, and the rest of the line."""
    said = []

    def take(match: re.Match[str]) -> str:
        label, words = match[1].strip(), f"{match[2]}{match[3]}".split()
        role = qualified_role(label)[0]
        if role not in _SAID_ROLES or (role is not Role.STATUS and re.match(r" +\d", content[match.end() :])):
            return match[0]
        phrases = [" ".join(words[:count]) for count in (3, 2, 1)]
        said.append((label, next(filter(status_of, phrases), " ".join(words))))
        return " ; "

    return said, _SAID.sub(take, content) if len(content) < 1000 else content


def status_in(words: str) -> str | None:
    """Return words such as "Optimal solution found" if they claim an optimum or infeasibility."""
    verdict = _VERDICT.match(words[:100])
    if re.search(r"(?<!not )solved to optimality", words, re.I):
        return "optimal"
    return verdict[1] if verdict and status_of(verdict[1]) in ("optimal", "infeasible") else None


def fields_of(content: str) -> tuple[list[Field], str]:
    """Return each run of values with the words before it, and the words that are left at the end."""
    if "," in content and not any(map(content.__contains__, "([{")) and cells.separator_of(content) != ",":
        content = re.sub(r"(?<=\d),(?=\d)", ".", content)
    tokens = [token for token in _TOKEN.finditer(content) if token.lastgroup]
    fields, words, run, has_colon, begin = [], list[str](), list[str](), False, 0
    for at, token in enumerate(tokens):
        is_alone = has_colon and not run and re.match(r"[\"'\s]*(?:[,;|]|$)", content[token.end() : token.end() + 9])
        if token["value"] or (token["word"] and (is_alone or _is_a_damaged_value(tokens, at, bool(run) or has_colon))):
            run.append(token[0])
        elif token["colon"]:
            has_colon = has_colon or not run
            if words and not run and _NOTHING.match(content, token.end()):
                run.append("")
        else:
            if run:
                fields.append(
                    Field(" ".join(words[-_MOST_LABEL_WORDS:]), run, content[begin : token.start()], has_colon)
                )
                words, run = [], []
            words, has_colon, begin = [*words, token[0]], False, token.end()
    if run:
        fields.append(Field(" ".join(words[-_MOST_LABEL_WORDS:]), run, content[begin:], has_colon))
    return fields, "" if run else " ".join(words)


def _is_a_damaged_value(tokens: Sequence[re.Match[str]], at: int, follows_a_value: bool) -> bool:
    """Say whether a word stands in the midst of a long list, and means nothing to us."""
    if len(tokens) < _FEWEST_IN_A_BARE_LIST or not follows_a_value or role_of(tokens[at][0]):
        return False
    after = [token.lastgroup for token in tokens[at + 1 : at + 4]]
    before = [token.lastgroup for token in tokens[max(at - 3, 0) : at]]
    return after[:1] == ["value"] and ["value"] * 3 in (after, before)


@lru_cache(maxsize=4096)
def role_before(label: str) -> Role | None:
    """Return the role that the last words before a value give it: "and ends at" is a finish."""
    words = label.split()
    while len(words) > 1 and words[-1].lower() in _LINKS:
        words.pop()
    role = role_of(words[-1]) if words else None
    is_qualified = len(words) > 1 and qualified_role(" ".join(words[-2:]))[0] is None
    return role if role in LIST_ROLES and not is_qualified else None


def cells_of(field: Field, line: int) -> Iterator[tuple[str, Cell]]:
    """Yield a field's cells, each with what follows the label in its heading.

    A mapping or a list of tuples gives a list for each column, and a number before a list is a cell of its own.
    """
    text, values = field.text, field.values
    groups = _GROUP.findall(text) if len(values) > 1 else []
    if len(groups) > 1:
        rows = [[key, *_ANY_VALUE.findall(inner)] if key else _ANY_VALUE.findall(inner) for key, inner in groups]
        yield from columns_of([(line, row) for row in rows if row], field.label, has_lead=bool(groups[0][0]))
    elif len(pairs := _PAIR.findall(text)) > 1 or (pairs and "{" in text):
        for name, column in zip(("key", "value"), zip(*pairs, strict=True), strict=True):
            yield f"/{name}", Items(column, [line] * len(column), field.label)
    elif groups and "[" in text and 0 < len(listed := _ANY_VALUE.findall(groups[0][1])) < len(values):
        outside = _ANY_VALUE.findall(text.replace(groups[0][1], " ", 1))
        yield from ((f" value {place}", value) for place, value in enumerate(outside, 1))
        yield "", Items(listed, [line] * len(listed))
    elif len(values) > 1 or "[" in text:
        yield "", Items(values, [line] * len(values))
    else:
        yield "", values[0]


def columns_of(
    rows: Sequence[tuple[int, Sequence[str]]], block: str, *, has_lead: bool = False, names: Sequence[str] = ()
) -> Iterator[tuple[str, Items]]:
    """Yield the columns of the rows that have the usual width.

    Rows that have a ``lead``, as in ``5: 2 7 9``, are also given as one pair for each value after it.
    """
    widths = Counter(len(row) for _, row in rows)
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    usual = [(line, row) for line, row in rows if len(row) == width]
    lines = [line for line, _ in usual]
    for place in range(width if width <= MOST_COLUMNS else 0):
        name = names[place] if place < len(names) and names[place] else str(place + 1)
        yield f"/{name}", Items([row[place] for _, row in usual], lines, block)
    if has_lead and max(widths, default=0) > 1:
        lines = [line for line, row in rows for _ in row[1:]]
        yield "/lead", Items([row[0] for _, row in rows for _ in row[1:]], lines, f"{block} by lead")
        yield "/rest", Items([value for _, row in rows for value in row[1:]], lines, f"{block} by lead")


def lists_in(text: str, line: int) -> Iterator[tuple[str, Items]]:
    """Yield the lists that are printed inside a cell or a string, each with what follows its heading."""
    if re.fullmatch(r"\w+\[[\d, ]*\]", text):  # a variable with its subscripts
        return
    if len(text) > 1 and (any(map(text.__contains__, "[{")) or re.fullmatch(r"\(?(?:-?[\d.]+[ ,;]+){2,}\S+", text)):
        for field in fields_of(_unwrapped(text))[0]:
            for rest, cell in cells_of(field, line):
                if isinstance(cell, Items):
                    yield f"/{field.label}{rest}" if field.label else rest, cell
