"""Whether a file is worth parsing. Most of a repository is not, and should cost no more than a look."""

import re
from itertools import chain

from rcpsp.golden.catalogue import set_in
from rcpsp.inputs.text import Text, decode
from rcpsp.results.lookup import Lookup
from rcpsp.results.rule import Rule

_END_BYTES = 4096
_LARGEST_UNLABELLED = 300_000
_FEWEST_TIMES = 12
_MOST_COLUMNS = 4
_LETTERS = bytes(byte if chr(byte).isalpha() else 32 for byte in range(256))
_WORD = re.compile(r"[\w./\\-]+")
_WHOLE = re.compile(r"(?<![\d.])\d{1,9}(?!\d)")
_RESULT_WORDS = re.compile(
    r"make[ _-]?span|(?<![a-z])(?:c_?max|mk|heuristic|optimal|objective|starts?|start_?times?|par|param\w*)(?![a-z])"
    r"|project[ _]?(?:duration|length)|schedule|solution|instance|\bgroup\b|\bs ?(?:=|\[)",
    re.I,
)
_NUMBERED_ROW = re.compile(r"^\W*(?:[a-z]+\d+|\d+)[\s,;|]+\d+[\s,;|]+\d", re.I | re.M)
_SIZE_TWICE = re.compile(r"^\W*((?:3|6|9|12)[02]|[a-z_]+\d+)\W+\d+\W+\d+\W+\d.*\n\W*\1\W", re.I | re.M)


def ends_of(source: str, data: bytes) -> Text:
    """Return the first and the last lines. Raises InputError if it is no text."""
    if len(data) <= 4 * _END_BYTES or b"\0" in data[:_END_BYTES]:
        return decode(source, data)
    head, tail = data[: 3 * _END_BYTES], data[-_END_BYTES:]
    return decode(source, head[: head.rfind(b"\n") + 1 or None] + tail.partition(b"\n")[2])


def wording_of(name: str, data: bytes) -> tuple[frozenset[bytes], bool]:
    """Return the words at both ends. Files that one program wrote about different instances have the same."""
    head, tail = (end.translate(_LETTERS).split() for end in (data[:_END_BYTES], data[-_END_BYTES:]))
    words = frozenset(head[:-1] + tail[1:] if len(data) > _END_BYTES else head)
    return words.difference(name.encode(errors="replace").translate(_LETTERS).split()), b"akespan" in data


def may_hold_results(ends: Text, data: bytes, lookup: Lookup, flags: Rule) -> bool:
    content = ends.content
    if b"akespan" in data or _RESULT_WORDS.search(content):
        return True
    if flags.instance or lookup.label_in(ends.source):
        return len(data) < _LARGEST_UNLABELLED
    if any(
        lookup.is_name(word)
        for word in set(_WORD.findall(content))
        if not word[-1].isalpha() or "." in word or lookup.resolver.may_know(word)
    ):
        return True
    is_of_a_set = flags.set_name or set_in("/".join(ends.source.split("/")[-2:]))
    if _SIZE_TWICE.search(content, 0, 1000) or (is_of_a_set and _NUMBERED_ROW.search(content, 0, 1000)):
        return True
    return _rises_from_zero(content) and bool(lookup.resolver.library.sizes)


def _rises_from_zero(content: str) -> bool:
    """Say whether some column or row of its first numbers does, as the starts of a benchmark's activities do."""
    rows = [numbers for line in content[:6000].split("\n")[:130] if (numbers := _WHOLE.findall(line))]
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
