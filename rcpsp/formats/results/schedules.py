"""Schedules in running text: lists, rows and tables of times, among headings, claims and log lines."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rcpsp.formats.psplib_names import NAME, psplib_name
from rcpsp.formats.results import cells
from rcpsp.formats.results.claims import take_claims
from rcpsp.formats.results.columns import Heading, schedule_heading
from rcpsp.formats.results.record import ReadOptions, ResultFile
from rcpsp.formats.results.sections import Sections
from rcpsp.formats.results.shapes import Row
from rcpsp.formats.results.vocabulary import role_of
from rcpsp.formats.text import NUMBER, Text, parse_number

_LOG_PREFIX = re.compile(r"^(?:\s*(?:\[(?=[^\]]*[A-Za-z]|\d+:\d\d)[\w :./+-]{1,40}\]|\d{4}-\d\d-\d\d[T ][\d:.,Z+]+))+")
_INSTANCE = re.compile(
    r"(?<![^\s\"'=,;(])(?:[^\s\"'=,;(]+\.(?:sm|rcp|dzn|mm)(?![\w.])"
    rf"|(?:[^\s\"'=,;(]*[/\\])?{NAME.pattern}[\w.]*)|(?<![\w.]){NAME.pattern}[\w.]*",
    re.I,
)
_INSTANCE_LINE = re.compile(
    r"\W*(?:instance|problem|project)(?:[ _](?:name|file))?\s*[:=]\s*\"?([^\s\",;]+)[\s\",;]*", re.I
)
_FORM_LINE = re.compile(r"\s*(instance set|parameter number|instance number)\s*:[\s;,]*(\w{1,9})[\s;,]*", re.I)
_LIST = re.compile(r"([\[{](?:[-+\d\s.,;:eE()'\"]|\[[-+\d\s.,eE]*\])*[\]}])")
_GROUP = re.compile(r"[(\[]([^()\[\]]*\d[^()\[\]]*)[)\]]")
_LABELLED = re.compile(rf"\s*([^\W\d][\w .'/-]*?)\"?[\s:=;,|]+({NUMBER}(?:[\s;,|].*)?)")
_ACTIVITY = re.compile(r"\W*(?:activity|act|job|task|[ajt](?=\d))[\s_#:=]*(\d+)\b(.*)", re.I)
_SUBSCRIPT = re.compile(rf"\W*(?:s|start|starts|start_time)[\[_(](\d+)[\])]?\s*[=: ]\s*({NUMBER})\W*", re.I)
_TIME_WORD = re.compile(rf"\b(?:(start|begin)|(finish|end|complet)|(dur))[a-z_ ]*?[\s:=]*({NUMBER})", re.I)


class _Reader:
    def __init__(self, options: ReadOptions) -> None:
        self.sections = Sections()
        self._options = options
        self._heading: Heading | None = schedule_heading(None, options)
        self._form: dict[str, str] = {}
        self._block = 0

    def take(self, line: int, content: str) -> None:
        if cells.is_rule(content):
            return
        if self._heading and self._take_table_row(line, content, self._heading):
            return
        content = cells.unwrapped(_LOG_PREFIX.sub("", content))
        if "[" not in content and "{" not in content and self._take_numbers(line, content):
            return
        self._block += 1
        if heading := schedule_heading(content, self._options):
            if self.sections.current.table and not heading.keys:
                self.sections.begin(line)
            self._heading = heading
            return
        content, named = self._take_instance(line, content)
        if not self._take_sentence(line, content):
            claims, content = take_claims(content)
            self.sections.add_claims(line, claims)
            self._take_labelled(line, content, after_name=named)

    def _take_instance(self, line: int, content: str) -> tuple[str, bool]:
        name = None
        if form := _FORM_LINE.fullmatch(content):
            self._form[form[1].lower()] = form[2].lower()
            group, number = (self._form.get(f"{key} number", "") for key in ("parameter", "instance"))
            if group.isdecimal() and number.isdecimal():
                set_name = self._form.get("instance set") or self._options.set_name or ""
                name = psplib_name(set_name, int(group), int(number)) or f"{set_name}{group}_{number}"
                self._form = {}
            content = ""
        elif match := _INSTANCE_LINE.fullmatch(content):
            name, content = match[1], ""
        elif match := _INSTANCE.search(content, 0, 1000):
            name, content = match[0], content[match.end() :]
        if name is not None:
            self.sections.name_instance(line, name)
        return content, name is not None

    def _take_table_row(self, line: int, content: str, heading: Heading) -> bool:
        try:
            row = heading.read(content)
        except ValueError as error:
            self.sections.current.problem = f"line {line}: {error}"
            return True
        if row is None:
            return False
        key, values, claims = row
        section = self.sections.keyed(line, key, heading.instance(key)) if key else self.sections.for_schedule(line)
        section.table.append((line, values))
        section.claims.update(claims)
        return True

    def _take_numbers(self, line: int, content: str) -> bool:
        if re.search(r"\d:\d\d:\d", content):  # a time of day
            return False
        groups = _GROUP.findall(content) if content.count("(") > 1 else []
        rows = [cells.numbers_in(group) for group in groups or [content]]
        if not all(rows) or (groups and cells.numbers_in(content) is None):
            return False
        is_lone = len(rows) == 1 and len(rows[0] or ()) == 1
        section = self.sections.current if is_lone else self.sections.for_schedule(line)
        section.rows += [Row(line, numbers, self._block) for numbers in rows if numbers]
        return True

    def _take_sentence(self, line: int, content: str) -> bool:
        """``Job 3 starts at 5``, ``task 3: start=5 end=9``, ``s[3] = 5`` or ``Job 3: 5``."""
        if match := _SUBSCRIPT.fullmatch(content):
            self.sections.for_schedule(line).table.append(
                (line, {"activity": parse_number(match[1]) or 0, "start": parse_number(match[2])})
            )
            return True
        match = _ACTIVITY.fullmatch(content)
        activity = match and parse_number(match[1])
        if match is None or activity is None:
            return False
        times = {
            ("start" if start else "finish" if finish else "duration"): parse_number(number)
            for start, finish, _, number in _TIME_WORD.findall(match[2][:1000])
        }
        if "start" in times or "finish" in times:
            self.sections.for_schedule(line).table.append((line, {"activity": activity, **times}))
        elif numbers := cells.numbers_in(re.sub(r"(?<=\d)\s*(?:-|\.\.|to)\s*(?=\d)", " ", match[2])):
            self.sections.for_schedule(line).rows.append(Row(line, [activity, *numbers]))
        return True

    def _take_labelled(self, line: int, content: str, *, after_name: bool) -> None:
        section = self.sections.current
        *parts, rest = _LIST.split(content)
        for lead, listed in zip(parts[::2], parts[1::2], strict=True):
            if after_name and len(numbers := cells.numbers_in(lead) or []) == 1:
                section.claims.setdefault("makespan", numbers[0])
            self._take_list(line, re.sub(r"array\dd\(.*", "", lead), listed)
        if parts:
            return
        if after_name and (values := cells.numbers_in(rest)):
            if len(values) > 2 and values[0] >= max(values[1:]) > 0:
                section.claims.setdefault("makespan", values.pop(0))
            section.rows.append(Row(line, values, self._block))
        elif (match := _LABELLED.fullmatch(content)) and (values := cells.numbers_in(match[2])):
            role = _role_of_label(match[1])
            if role in ("activity", "start", "finish", "order", "schedule") and len(values) > 1:
                self.sections.add_list(line, role, values)
            else:
                section.rows.append(Row(line, values, name=match[1]))

    def _take_list(self, line: int, lead: str, listed: str) -> None:
        inner, role = listed[1:-1], _role_of_label(lead)
        if "..." in inner:
            self.sections.current.problem = f"line {line}: the list is abridged with '...'. Print it whole."
        elif ":" in inner or (_GROUP.search(inner) and "," in _GROUP.findall(inner)[0]) or "[" in inner:
            items = re.split(r",(?=\s*['\"]?\d+['\"]?\s*:)", inner) if ":" in inner else _GROUP.findall(inner)
            rows = [cells.numbers_in(f"[{item}]") for item in items]
            self.sections.for_schedule(line).rows += [Row(line, numbers, self._block) for numbers in rows if numbers]
        elif values := cells.numbers_in(listed):
            self.sections.add_list(line, role, values)


def _role_of_label(label: str) -> str | None:
    """By its last words: "best start times" are start times, but "earliest start times" are no schedule."""
    words = re.findall(r"[A-Za-z_]+", label[-80:])
    if re.search(r"earliest|latest|initial", label[-80:], re.I):
        return "duration"
    return next((role for count in (3, 2, 1) if (role := role_of(" ".join(words[-count:])))), None)


def _logical_lines(text: Text) -> Iterator[tuple[int, str]]:
    """A list that is printed over several lines becomes one."""
    parts: list[str] = []
    first = depth = 0
    for line, content in enumerate(text.lines, 1):
        if depth > 0 and re.search(r"[A-DF-Za-df-z]{2}", cells.unwrapped(content)):
            yield from enumerate(parts, first)  # the bracket was not a list's
            parts, depth = [], 0
        if depth <= 0:
            first, parts, depth = line, [], 0
        parts.append(content)
        depth += content.count("[") + content.count("{") - content.count("]") - content.count("}")
        if depth <= 0:
            yield first, " ".join(parts)
    if depth > 0:
        if re.search(r"[\[{][\s(]*\d[^\]}]*$", " ".join(parts)[-1000:]) or (
            len(parts) > 1 and cells.numbers_in(parts[1])
        ):
            raise text.error(first, "a list opens and is never closed", "Get a complete copy of the file")
        yield from enumerate(parts, first)


def read(text: Text, options: ReadOptions) -> ResultFile:
    reader = _Reader(options)
    for line, content in _logical_lines(text):
        reader.take(line, content)
    return ResultFile("text", reader.sections.records())
