"""Undoing what printing does to data: wrapped lists, log prefixes, and each language's way with a mapping."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rcpsp.inputs.text import NUMBER, Text, parse_number
from rcpsp.model.answer import Time
from rcpsp.results.layouts import cells
from rcpsp.results.vocabulary import TIME_ROLES

_LOG_PREFIX = re.compile(
    r"^(?:\s*(?:\[(?=[^\]]*[A-Za-z/]|\d+:\d\d)[\w :./+-]{1,40}\]|\d{4}-\d\d-\d\d[T ][\d:.,Z+]+|(?:INFO|DEBUG)\b:?))+"
)
_HALF_OPEN = re.compile(r"\[( *[\d.]+ *, *[\d.]+ *\))")
_R_ROW = re.compile(r"\s*\[(\d{1,9})\]((?:\s+[-\d.]+)+)\s*")
_KEY_AND_VALUE = re.compile(rf"(?<![\w.:])['\"]?(\d+)['\"]?\s*(?::|=>?|->)\s*({NUMBER})(?![\w:])")
_ACTIVITY = re.compile(
    r"(?<![a-z])(?:activity|act|job|task|id|[ajt](?=\d))\W{0,3}(?:(?:id|no|nr)\W{1,4})?_?(\d+)\b", re.I
)
_SUBSCRIPT = re.compile(rf"\W*(?:s|start|starts|start_time)[\[_(](\d+)[\])]?\s*[=: ]\s*({NUMBER})\W*", re.I)
_TIME_WORD = re.compile(
    r"\b(?:(?P<start>start|begin)|(?P<finish>finish|end|complet)|(?P<duration>dur))"
    rf"[a-z_ ]{{0,20}}?[\s:=\"']{{0,9}}(?P<time>{NUMBER})",
    re.I,
)
_MODE_WORD = re.compile(r"\bmode(?:[ _]?id)?[\s:=\"'#]{1,9}(\d{1,4})\b", re.I)
GROUP = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_TIME_THEN_IDS = re.compile(
    r"\W*(?:at )?(?:t|time|period)\W{1,3}(\d+)\W{1,4}"
    r"(?:(?:start|schedul|running|active|job|task|activit)\w*\W{1,3}){0,2}([\d\s,\[\]]+)",
    re.I,
)
_NUMBER_GROUP = re.compile(r"[(<]([\d\s,.]+)[)>]")
_UNSIGNED = re.compile(r"\d+(?:\.\d+)?")
_SPAN = re.compile(r"(?<=\d)\s*(?:-|\.\.|to)\s*(?=\d)")
_REMARK = re.compile(r"\([a-z][^()]*\)", re.I)


def logical_lines(text: Text) -> Iterator[tuple[int, str]]:
    """Without log prefixes and numpy's words. A list that is printed over several lines becomes one."""
    parts: list[str] = []
    first = depth = 0
    for line, printed in _without_r_indices(text):
        if not printed and depth <= 0:
            continue
        content = cells.unwrapped(_HALF_OPEN.sub(r"(\1", _LOG_PREFIX.sub("", printed)))
        if depth > 0 and re.search(r"[A-DF-Za-df-z]{2}", content):
            yield from enumerate(parts, first)  # the bracket was not a list's
            depth = 0
        if depth <= 0:
            first, parts, depth = line, [], 0
        parts.append(content)
        depth += content.count("[") + content.count("{") - content.count("]") - content.count("}")
        if depth <= 0:
            yield first, " ".join(parts)
    if depth > 0:
        if re.search(r"[\[{][\s(]*\d[^\]}]*$", parts[0][-1000:]) or cells.numbers_in(" ".join(parts[1:3])):
            raise text.error(first, "a list opens and is never closed", "Get a complete copy of the file")
        yield from enumerate(parts, first)


def _without_r_indices(text: Text) -> Iterator[tuple[int, str]]:
    """R begins each line of a vector with the position of its first value."""
    first, values = 0, list[str]()
    for line, content in enumerate([*text.lines, ""], 1):
        row = _R_ROW.fullmatch(content) if "]" in content else None
        if row and int(row[1]) == len(values) + 1 and (values or len(row[2].split()) > 3):
            first, values = first if values else line, values + row[2].split()
            continue
        if values:
            yield first, f"[{' '.join(values)}]"
            values = []
        yield line, content


def mapping_items(line: str) -> list[list[Time]] | None:
    """``{1: 0, 2: 4}``, ``{1=0, 2=4}``, ``Dict(1 => 0, 2 => 4)`` or ``1:0 2:4``, if no other number is there."""
    items = [[parse_number(word) for word in item] for item in _KEY_AND_VALUE.findall(line)]
    if len(items) < 2 or cells.has_digit(_KEY_AND_VALUE.sub("", line)) or any(None in item for item in items):
        return None
    return items  # type: ignore[return-value]


def items_of(printed: str) -> list[list[Time]] | None:
    """The entries of a printed mapping, or of a list of tuples. None for a flat list."""
    inner = cells.unwrapped(printed).strip()[1:-1]
    groups = GROUP.findall(inner)
    if ":" in inner:
        groups = re.split(r",(?=\s*['\"]?\d+['\"]?\s*:)", inner)
    elif "[" not in inner and not (groups and "," in groups[0]):
        return None
    return [numbers for group in groups if (numbers := cells.listed_numbers(group))]


def activities_at(line: str) -> tuple[Time, list[Time]] | None:
    """``t=0: start jobs 1, 2`` or ``Time 3: [4, 5]``."""
    match = _TIME_THEN_IDS.fullmatch(line)
    time, ids = (parse_number(match[1]), cells.numbers_in(match[2])) if match else (None, None)
    return (time, ids) if time is not None and ids else None


def worded_rows(line: str) -> list[list[Time]]:
    """The numbers among a line's words: one row, or one for each of many groups such as ``start(3,8)``."""
    groups = _NUMBER_GROUP.findall(line)
    pieces = groups if len(groups) > 3 else [line[:300]]
    rows = [
        [number for word in _UNSIGNED.findall(piece) if (number := parse_number(word)) is not None] for piece in pieces
    ]
    return [row for row in rows if 1 < len(row) <= 8]


def sentence(line: str) -> dict[str, Time | None] | None:
    """One activity's labelled times or mode: ``Job 3 starts at 5``, ``Task[id=3, start=5]`` or ``s[3] = 5``."""
    if match := _SUBSCRIPT.fullmatch(line):
        activity, times = match[1], {"start": parse_number(match[2])}
    elif len(line) < 1000 and len(matches := list(_ACTIVITY.finditer(line))) == 1:
        activity = matches[0][1]
        times = {
            role: parse_number(worded["time"])
            for worded in _TIME_WORD.finditer(line, matches[0].end())
            for role in TIME_ROLES
            if worded[role]
        }
        if mode := _MODE_WORD.search(line, matches[0].end()):
            times["mode"] = parse_number(mode[1])
    else:
        return None
    number = parse_number(activity)
    is_mode_alone = times.keys() == {"mode"} and len(_UNSIGNED.findall(line)) == 2
    if number is None or not (times.keys() & {"start", "finish"} or is_mode_alone):
        return None
    return {"activity": number, **times}


def numbered_row(line: str) -> list[Time] | None:
    """``Job 3: 5``, ``Task 3: 5 - 9`` or ``Activity 3 (crane): [5, 9)``."""
    match = _ACTIVITY.match(line.lstrip(" \t-*"))
    if match is None:
        return None
    rest = _SPAN.sub(" ", _REMARK.sub("", match.string[match.end() :]))
    numbers = cells.numbers_in(f"{match[1]} {rest}")
    return numbers if numbers and len(numbers) > 1 else None
