"""A search's trace can be most of a log. Its lines are no claims, so only the last of each run is read."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from rcpsp.inputs.text import NO_DIGITS, Text

STEP = re.compile(r"(?<![a-z])(?:gen(?:eration)?|iter(?:ation)?|epoch|step|episode|nodes?)(?![a-z])", re.I)
_NAME_OR_LIST = re.compile(r"j_|\.(?:sm|rcp|dzn|mm|sch)|[\[{] ?,|start", re.I)
_MANY = 30


def without_traces(text: Text) -> Text:
    """The lines that are left out become empty, so the others keep their numbers."""
    if len(text.lines) < _MANY:
        return text
    shapes = text.content.translate(NO_DIGITS).split("\n")
    traces = {
        shape
        for shape, count in Counter(shapes).items()
        if count >= _MANY and STEP.search(shape) and not _NAME_OR_LIST.search(shape)
    }
    if not traces:
        return text
    rows = zip(text.lines, shapes, [*shapes[1:], ""], strict=True)
    kept = ("" if shape in traces and below in traces else line for line, shape, below in rows)
    return replace(text, content="\n".join(kept))
