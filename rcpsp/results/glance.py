"""Whether a file is worth reading. Most of a repository is not, and should cost no more than a look."""

from __future__ import annotations

import re
from enum import Enum, auto
from itertools import islice
from pathlib import Path

from rcpsp.inputs.sources import Source
from rcpsp.inputs.text import END_CHARACTERS, Text, decode

_LARGE_BYTES = 1 << 20
_MOST_LINES = 60
_MAKESPAN = ("akespan", "akeSpan", "AKESPAN")
# Any of these, found at the speed of memory, earns a line the slower test below.
_STEMS = (
    *("span", "max", "obj", "start", "begin", "finish", "end", "sched", "solu", "optim", "bound", "feasible", "unsat"),
    *("project", "order", "sequence", "list", "inst", "problem", "file", "param", "heuristic", "j_", ".sm", ".rcp"),
    *(".dzn", "job", "task", "activi", "s =", "s[", "[,]", "__ ", "(,)"),
)
_TELLING = re.compile(
    r"make[ _-]?span|(?<![a-z])(?:c_?max|obj(?:ective|val)?|j_|unsat\w*|infeasible|optim(?:al|um)|heuristic;)(?![a-z])"
    r"|project[ _]?(?:duration|length)|schedule[ _]?length|lower[ _]?bound|\.(?:sm|rcp|dzn)\b"
    r"|(?:job|task|activi|\bid\b).{0,60}(?:start|begin|finish|\bend)|(?:start|begin|finish).{0,40}(?:job|task|activi)"
    r"|(?:start|finish|schedul|solution|order|sequence|list|\bs)\w*['\"]?\s*(?:[:=]\s*)?[\[{(]"
    r"|^\W*(?:\w+ )?(?:start|finish|schedul|solution|order|sequence)[\w ]{0,10}\W*$|^\W*(?:job|task|activity)\W*$"
    r"|(?:^|[,;|\t\"])\s*(?:inst|problem|file|param)\w*(?: name)?\s*[,;|\t\":]|^\W*(?:inst|problem|param)\w*\s\s*\w"
    r"|\w(?:\[,+\]|__|\(,+\)) "
)
_JSON_WITH_NAMES = re.compile(r'\A\s*[\[{].*"[A-Za-z_]\w*"\s*:', re.S)
_ONLY_NUMBERS = re.compile(r"[\s,;:.|\[\]{}()\"e+>-]*")


class Sign(Enum):
    NONE = auto()
    NUMBERS = auto()  # bare numbers, which only an instance can show to be a schedule
    WORDS = auto()


def sign_in(text: Text) -> Sign:
    content = text.content
    if any(word in content for word in _MAKESPAN):
        return Sign.WORDS
    outline = "\n".join(text.specimens).lower()
    for stem in (stem for stem in _STEMS if stem in outline):
        lines = islice((shape for shape in outline.split("\n") if stem in shape), _MOST_LINES)
        if any(_TELLING.search(_around(stem, line)) for line in lines):
            return Sign.WORDS
    if _JSON_WITH_NAMES.search(content, 0, 200):
        return Sign.NONE
    specimens = islice(text.specimens.items(), 40)
    has_numbers = any(shape != line and _ONLY_NUMBERS.fullmatch(shape) for shape, line in specimens)
    return Sign.NUMBERS if has_numbers else Sign.NONE


def _around(stem: str, line: str) -> str:
    at = line.find(stem)
    return line[max(at - 100, 0) : at + 100]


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
