"""Plain text for a terminal. No markup is interpreted, and control characters are shown, not obeyed."""

import re
from collections.abc import Iterable, Iterator, Sequence

import click

COLOURS = {"verified": "green", "consistent": "cyan", "wrong": "red", "unchecked": "yellow"}
_UNPRINTABLE = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(value: object) -> str:
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), str(value))


def say(line: object = "", colour: str | None = None, *, bold: bool = False, err: bool = False) -> None:
    click.secho(printable(line), fg=colour, bold=bold or None, err=err)


def say_capped(lines: Sequence[object], most: int, colour: str | None = None) -> None:
    for line in lines[:most]:
        say(f"  {line}", colour)
    if len(lines) > most:
        say(f"  ... and {len(lines) - most:,} more")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Yield aligned lines, with numbers to the right. They are never wrapped, so they can be pasted."""
    cells = [["" if cell is None else printable(cell) for cell in row] for row in rows]
    columns = list(zip(headings, *cells, strict=True))
    widths = [max(map(len, column)) for column in columns]
    numeric = [all(re.fullmatch(r"[-+\d.,%x]*", cell) for cell in column[1:]) for column in columns]
    for row in (headings, *cells):
        aligned = (
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric, strict=True)
        )
        yield "  ".join(aligned).rstrip()


def say_table(headings: Sequence[str], rows: Iterable[Sequence[object]], indent: str = "  ") -> None:
    for index, line in enumerate(table(headings, rows)):
        say(indent + line, bold=index == 0)


def percent(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}%"
