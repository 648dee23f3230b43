"""JSON with what the json module drops: the line of each object, repeated keys, and exact decimals."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import repeat
from typing import Any

from rcpsp.inputs.text import Text
from rcpsp.model.errors import excerpt

_STRING_OR_BRACE = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[{}]')


class JsonObject(dict[str, Any]):
    __slots__ = ("line", "pairs")
    line: int
    pairs: list[tuple[str, Any]]

    @classmethod
    def of(cls, pairs: list[tuple[str, Any]], line: int) -> JsonObject:
        made = cls(pairs)
        made.line, made.pairs = line, pairs
        return made


def parse_json(text: Text, content: str | None = None, first_line: int = 1) -> Any:
    """Return the value of the text, or of a part of it that begins on ``first_line``."""
    content = text.content if content is None else content
    lines = _opening_lines(content, first_line) if "\n" in content.strip() else repeat(first_line)
    try:
        return json.loads(
            content, parse_float=Decimal, object_pairs_hook=lambda pairs: JsonObject.of(pairs, next(lines))
        )
    except json.JSONDecodeError as error:
        line, cause = first_line + error.lineno - 1, f"this is not valid JSON ({error.msg})"
        near = excerpt(content[max(error.pos - 25, 0) : error.pos + 15].strip())
        remedy = "Look for a trailing comma, a comment, curly quotes or a missing end"
        raise text.error(line, f"{cause}, near {near}", remedy) from None
    except (RecursionError, ValueError, ArithmeticError):
        cause = "this JSON is nested too deeply or holds too long a number"
        raise text.error(first_line, cause, "Check that it is the right file") from None


def _opening_lines(content: str, line: int) -> Iterator[int]:
    """Yield the line on which each object opens, in the order in which the parser closes them."""
    still_open, position = [], 0
    for match in _STRING_OR_BRACE.finditer(content):
        if match[0] == "{":
            line += content.count("\n", position, match.start())
            position = match.start()
            still_open.append(line)
        elif match[0] == "}":
            yield still_open.pop()
