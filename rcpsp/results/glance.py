"""Whether a file is worth reading. Most of a repository is not, and should cost no more than a look."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum, auto
from itertools import chain, islice
from pathlib import Path

from rcpsp.inputs.sources import Source
from rcpsp.inputs.text import END_CHARACTERS, Text, decode

_LARGE_BYTES = 1 << 20
_MOST_LINES = 12
_OUTLINE_END = 4000
_MOST_COLUMNS = 4
_FEWEST_TIMES = 12
_WHOLE = re.compile(r"(?<![\d.])\d{1,9}(?!\d)")
_MAKESPAN = ("akespan", "akeSpan", "AKESPAN")
# Any of these, found at the speed of memory, earns a line the slower test below.
_STEMS = (
    *("span", "max", "obj", "start", "begin", "finish", "end", "sched", "solu", "optim", "bound", "feasible", "unsat"),
    *("project", "order", "sequence", "list", "inst", "problem", "file", "param", "heuristic", "j_", ".sm", ".rcp"),
    *(".dzn", ".mm", "psp", "job", "task", "activi", "s =", "s[", "[,]", "__ ", "(,)"),
)
_RESULT_WORDS = re.compile(
    r"make[ _-]?span|(?<![a-z])(?:c_?max|j_|heuristic;)(?![a-z])|project[ _]?(?:duration|length)|schedule[ _]?length"
    r"|\.(?:sm|rcp|dzn|mm|sch)\b|\bpsp\b|\w(?:\[,+\]|__|\(,+\)) |^s\[\] "
    r"|(?:job|task|activi|\bid\b).{0,60}(?:start|begin|finish|\bend)|(?:start|begin|finish).{0,40}(?:job|task|activi)"
    r"|(?:start|finish|schedul|solution|order|sequence|list|\bs)\w*['\"]?\s*(?:[:=]\s*)?[\[{(]"
    r"|^\W*(?:\w+ )?(?:start|finish|schedul|solution|order|sequence)[\w ]{0,10}\W*$|^\W*(?:job|task|activity)\W*$"
    r"|(?:^|[,;|\t\"])\s*(?:inst|problem|file|param)\w*(?: name)?\s*[,;|\t\":]|^\W*(?:inst|problem|param)\w*\s\s*\w"
    r"|^\W*(?:optimal|lower[ _]?bound)[;,]"
)
_CLAIM_WORDS = re.compile(
    r"(?<![a-z])(?:obj(?:ective|val)?|unsat\w*|infeasible|optim(?:al|um)|lower[ _]?bound)(?![a-z])"
)
_JSON_WITH_NAMES = re.compile(r'\A\s*[\[{].*"[A-Za-z_]\w*"\s*:', re.S)
_ONLY_NUMBERS = re.compile(r"[\s,;:.|\[\]{}()\"e+>-]*")


class Sign(Enum):
    NONE = auto()
    NUMBERS = auto()  # bare numbers, which only an instance can show to be a schedule
    CLAIMS = auto()  # a solver's words, which may be about any problem
    RESULT = auto()


def sign_in(text: Text) -> Sign:
    content = text.content
    if any(word in content for word in _MAKESPAN):
        return Sign.RESULT
    outline = "\n".join(text.specimens).lower()
    if len(outline) > 2 * _OUTLINE_END:  # prose, or one long line
        outline = f"{outline[:_OUTLINE_END]}\n{outline[-_OUTLINE_END:]}"
    lines = {line for stem in _STEMS for line in islice(_lines_with(stem, outline), _MOST_LINES)}
    if any(map(_RESULT_WORDS.search, lines)):
        return Sign.RESULT
    if any(map(_CLAIM_WORDS.search, lines)):
        return Sign.CLAIMS
    if _JSON_WITH_NAMES.search(content, 0, 200):
        return Sign.NONE
    specimens = islice(text.specimens.items(), 40)
    has_numbers = any(shape != line and _ONLY_NUMBERS.fullmatch(shape) for shape, line in specimens)
    return Sign.NUMBERS if has_numbers else Sign.NONE


def rises_from_zero(text: Text) -> bool:
    """Whether some column or row of its first numbers does, as the start times of a benchmark's activities do."""
    rows = [numbers for line in text.content[:6000].split("\n")[:130] if (numbers := _WHOLE.findall(line))]
    width = len(rows[len(rows) // 2]) if rows else 0
    columns = zip(*(row for row in rows if len(row) == width), strict=True) if width <= _MOST_COLUMNS else ()
    for words in chain(columns, rows[:3]):
        if len(words) >= _FEWEST_TIMES and "0" in words[: len(words) // 2]:
            values = list(map(int, words))
            third = len(values) // 3
            first, last = sorted(values[:third])[third // 2], sorted(values[-third:])[third // 2]
            if last > 1.5 * first + 2 and len(set(values)) < len(values):
                return True
    return False


def _lines_with(stem: str, outline: str) -> Iterator[str]:
    """Of a long line, the part around the stem."""
    at = outline.find(stem)
    while at >= 0:
        begin = max(outline.rfind("\n", 0, at) + 1, at - 100)
        line = outline[begin : at + 100].partition("\n")[0]
        yield line
        at = outline.find(stem, begin + len(line))


def ends_of_large_file(source: Source) -> Text | None:
    """Its first and last lines, unless it is small or says "makespan" anywhere. It is never held whole."""
    path = Path(source.file) if source.file else None
    try:
        if path is None or path.stat().st_size < _LARGE_BYTES:
            return None
        with path.open("rb") as stream:
            head = tail = stream.read(END_CHARACTERS)
            if b"\0" in head:  # not text, or text that only a decoder can search
                decode(source.name, head[: len(head) // 4 * 4 - 4] if head[:2] in (b"\xff\xfe", b"\xfe\xff") else head)
                return None
            while chunk := stream.read(_LARGE_BYTES):
                tail = tail[-END_CHARACTERS:] + chunk
                if any(word.encode() in tail for word in _MAKESPAN):
                    return None
    except OSError:  # reading it will say why
        return None
    return decode(source.name, head[: head.rfind(b"\n") + 1 or None] + tail[-END_CHARACTERS:].partition(b"\n")[2])
