"""The one place where bytes become text and words become numbers, however people saved them."""

import codecs
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from rcpsp.inputs.limits import MAX_DIGITS, MAX_LINES
from rcpsp.model.answer import Time, exact_time
from rcpsp.model.errors import InputError, excerpt

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
NO_DIGITS = str.maketrans("", "", "0123456789")
END_CHARACTERS = 16_000

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_LOOKALIKES = {"\xa0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": "", "\u200b": ""}
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_SMALL_NUMBERS = {str(number): number for number in range(1000)}
_NUMBER = re.compile(NUMBER, re.ASCII)


class BinaryFileError(InputError):
    """A file is not text at all, so a folder's reader can pass it over."""


@dataclass(frozen=True)
class Text:
    """A decoded file. ``source`` is its name in messages; lines count from 1."""

    source: str
    content: str
    encoding: str = "UTF-8"
    part: str | None = None
    """The sheet or cell that it is, in a file with several."""

    @cached_property
    def lines(self) -> list[str]:
        return self.content.split("\n")

    @cached_property
    def specimens(self) -> dict[str, str]:
        """One line of each shape, by that shape: without their digits, a log's or a table's lines are a few.

        Of a long text, only both ends are looked at.
        """
        content = self.content
        if len(content) > 2 * END_CHARACTERS:
            content = f"{content[:END_CHARACTERS]}\n{content[-END_CHARACTERS:]}"
        return dict(zip(content.translate(NO_DIGITS).split("\n"), content.split("\n"), strict=True))

    @property
    def guessed_encoding(self) -> str | None:
        """What to tell a user whose names may have come out wrong."""
        if self.encoding != "Latin-1":
            return None
        return "it is not UTF-8, so it was read as Latin-1; if a name looks wrong, save it as UTF-8"

    @property
    def last_line(self) -> int:
        return self.content.rstrip().count("\n") + 1

    def error(self, line: int | None, cause: str, remedy: str) -> InputError:
        return InputError(self.source, line, cause, remedy)

    def line_at(self, offset: int) -> int:
        return self.content.count("\n", 0, offset) + 1

    def whole_numbers(self, line: int, words: Sequence[str]) -> list[int]:
        """Return the words as integers of 0 or more. Raises InputError for the first that is not one."""
        joined = "".join(words)
        if joined.isdecimal() and max(map(len, words)) <= MAX_DIGITS:
            return list(map(int, words))
        numbers = []
        for word in words:
            number = parse_number(word)
            if not isinstance(number, int) or number < 0 or number != Decimal(word.replace(",", ".")):
                problem = "negative" if isinstance(number, int) and number < 0 else "not a whole number"
                remedy = "Write whole numbers of 0 or more; for fractions, take a smaller unit"
                if len(word) > MAX_DIGITS:
                    remedy = f"Use at most {MAX_DIGITS} digits"
                raise self.error(line, f"{excerpt(word)} is {problem}", remedy)
            numbers.append(number)
        return numbers


def decode(source: str, data: bytes) -> Text:
    """Decode as UTF-8, UTF-16 or UTF-32 where the bytes say so, and else as Latin-1, whose digits read the same."""
    encoding = _encoding(data)
    if encoding == "UTF-8" and b"\0" in data:
        raise _binary(source)
    try:
        content = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "UTF-8":
            raise InputError(source, None, f"this {encoding} text is damaged", "Save it again") from None
        encoding = "Latin-1"
        content = data.decode("cp1252", errors="replace")  # Windows' superset of Latin-1
    if encoding not in ("UTF-8", "Latin-1") and "\0" in content:
        raise _binary(source)
    if not content.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            content = content.replace(lookalike, plain)
    if "\r" in content:
        content = content.replace("\r\n", "\n").replace("\r", "\n")
    content = (without_colour(content) if "\x1b" in content else content).rstrip("\x1a")
    if len(content) > MAX_LINES and content.count("\n") > MAX_LINES:
        raise InputError(source, None, f"it has more than {MAX_LINES:,} lines", "Split it")
    return Text(source, content, encoding)


def _binary(source: str) -> BinaryFileError:
    return BinaryFileError(source, None, "this is not a text file", "Give a text file or an archive")


def without_colour(content: str) -> str:
    return _COLOUR_CODE.sub("", content)


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if 0 not in low and high.count(0) > 0.8 * len(high):
            return encoding
    return "UTF-8"


def small_numbers(words: Iterable[str]) -> list[int] | None:
    """Return the words as small integers, or None. One look-up both validates and converts, for nearly every row."""
    try:
        return list(map(_SMALL_NUMBERS.__getitem__, words))
    except KeyError:
        return None


def parse_number(word: str) -> Time | None:
    """Return a cell as an exact number, or None. One comma is a decimal comma: the caller has split the cells."""
    if word.isdecimal():
        return int(word) if len(word) <= MAX_DIGITS else None
    word = word.replace(",", ".", 1)
    if len(word) > 3 * MAX_DIGITS or not _NUMBER.fullmatch(word) or len(word.lower().partition("e")[2]) > 4:
        return None
    number = Decimal(word)
    return exact_time(number) if number.adjusted() < MAX_DIGITS else None
