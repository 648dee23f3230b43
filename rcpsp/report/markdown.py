"""Markdown in which names and other people's text stay text."""

import re
from collections.abc import Iterable, Sequence

from rcpsp.system.terminal import printable

# GitHub also links bare addresses, and @names and #numbers even when they are escaped.
_MARKUP = re.compile(r"[\\`*\[\]<>|~&$!]|(?<![^\W_])_|_(?![^\W_])")
_LINKED = re.compile(r"@|#(?=\d)|:(?=//)|(?<=www)\.", re.I)


def escaped(text: object) -> str:
    """Return text for one line of prose, or for a cell of a table."""
    return _LINKED.sub("\\g<0>\u200b", _MARKUP.sub(r"\\\g<0>", printable(text)))


def fenced(lines: Iterable[str], language: str = "") -> str:
    """Return a block of code that none of its lines can close."""
    content = "\n".join(map(printable, lines))
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", content))])
    return f"{fence}{language}\n{content}\n{fence}"


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Join cells that are Markdown already. All columns but the first are aligned to the right."""
    lines = (headings, ["---", *["---:"] * (len(headings) - 1)], *rows)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
