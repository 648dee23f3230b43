"""Schedules in running text: lists, rows and tables of times, among headings, claims and log lines."""

from __future__ import annotations

import re
from collections.abc import Iterable

from rcpsp.inputs.text import NUMBER, Text
from rcpsp.instances.names import ANY_NAME, is_distinctive
from rcpsp.instances.psplib_names import NAME, find_psplib_name
from rcpsp.model.answer import Time
from rcpsp.results.layouts import cells, printed
from rcpsp.results.layouts.claims import BARE, LabelledFigure, LineClaims, take_claims
from rcpsp.results.layouts.naming import name_in_set
from rcpsp.results.layouts.schedule_headings import Heading, schedule_heading, width_of_other_data
from rcpsp.results.layouts.sections import Sections
from rcpsp.results.layouts.shapes import Row, is_permutation
from rcpsp.results.layouts.traces import without_traces
from rcpsp.results.read_options import ReadOptions, named_columns
from rcpsp.results.record import ResultFile
from rcpsp.results.vocabulary import Label, qualified_role, role_of

_WORD = r"[^\s\"'=,;(]"
_INSTANCE = re.compile(
    rf"(?<!{_WORD})(?:{_WORD}+\.(?:sm|rcp|dzn|mm|sch)(?![\w.])|(?:{_WORD}*[/\\])?{NAME.pattern}[\w.]*)"
    rf"|(?<![\w.]){NAME.pattern}[\w.]*",
    re.I,
)
_INSTANCE_LINE = re.compile(
    r'\W*(?:instance|problem|project)(?:[ _](?:name|file))?\s*[:=]\s*"?([^\s",;]+)[\s",;]*', re.I
)
_FORM_LINE = re.compile(r"\s*(instance set|parameter number|instance number)\s*:[\s;,]*(\w{1,9})[\s;,]*", re.I)
_PROMISE = re.compile(
    r"\W*(?:(?:best|final|optimal|detailed) )*(?:schedule|solution|plan|start(?:ing)?[ _]?times?|starts)(?: found)?\W*",
    re.I,
)
_LIST = re.compile(r"([\[{](?:[-+\d\s.,;:eE()'\"]|\[[-+\d\s.,eE]*\])*[\]}])")
_OTHER_DATA = "other data"
_OTHER_DATA_WORD = re.compile(
    r"earl(?:y|iest)|late|initial|pred|succ|usage|demand|history|slack|partial|current|\b[el][sf]t?\b", re.I
)
_LABELLED = re.compile(rf"\s*([^\W\d][\w .'/-]{{0,80}}?)\"?[\s:=;,|]+({NUMBER}(?:[\s;,|].*)?)")


def read(text: Text, options: ReadOptions) -> ResultFile:
    reader = _Reader(options)
    for line, content in printed.logical_lines(without_traces(text)):
        if not cells.is_rule(content):
            reader.take(line, content)
    return reader.sections.result_file()


class _Reader:
    def __init__(self, options: ReadOptions) -> None:
        told = (where.casefold() for role, where in named_columns(options.columns) if role == "makespan")
        self.sections = Sections(frozenset(told))
        self._options = options
        self._heading: Heading | None = schedule_heading(None, options)
        self._form: dict[str, str] = {}
        self._block = 0
        self._other_width: int | None = None

    def take(self, line: int, content: str) -> None:
        numbers = None if self._other_width is None or "[" in content else cells.numbers_in(content)
        if numbers and self._other_width in (0, len(numbers)):
            return
        self._other_width = None
        if (self._heading and self._take_table_row(line, content, self._heading)) or self._take_numbers(line, content):
            return
        self._block += 1
        if heading := schedule_heading(content, self._options):
            if self.sections.current.table and not heading.keys:
                self.sections.begin(line)
            self._heading = heading
            return
        self._other_width = width_of_other_data(content)
        if self._other_width is not None:
            self._heading = None
        self._take_text(line, content)

    def _take_text(self, line: int, content: str) -> None:
        content, is_named = self._take_instance(line, content)
        if is_named and self._is_about_several(content):
            self.sections.current.problem = "the line has the results of several instances. Give --pattern."
            return
        times = printed.sentence(content)
        if times and times.keys() & {"start", "finish"}:
            self.sections.for_schedule(line).table.append((line, times))
        elif times:
            self.sections.current.modes[times["activity"]] = times["mode"]
        elif numbers := printed.numbered_row(content):
            self.sections.for_schedule(line).rows.append(Row(line, numbers))
        elif moment := printed.activities_at(content):
            self.sections.for_schedule(line).rows.append(Row(line, [moment[0], *moment[1]]))
        else:
            if _PROMISE.fullmatch(content) and not self.sections.current.has_schedule:
                self.sections.current.is_promised = True
            claims = take_claims(content, names_instance=is_named)
            self.sections.add_claims(line, claims)
            if not self._take_labelled(line, claims.rest, after_name=is_named) and not is_named:
                self.sections.current.take_worded(line, claims.rest)

    def _is_about_several(self, rest: str) -> bool:
        names = {find_psplib_name(name[0]) for name in NAME.finditer(rest, 0, 1000)} if "_" in rest else set()
        is_another = names - {find_psplib_name(self.sections.current.instance or "")}
        return bool(is_another and take_claims(rest, names_instance=True).figures)

    def _add_rows(self, line: int, rows: Iterable[list[Time] | None]) -> None:
        self.sections.for_schedule(line).rows += [Row(line, numbers, self._block) for numbers in rows if numbers]

    def _take_instance(self, line: int, content: str) -> tuple[str, bool]:
        name, before = None, ""
        if form := _FORM_LINE.fullmatch(content):
            self._form[form[1].lower()] = form[2].lower()
            group, number = (self._form.get(f"{key} number", "") for key in ("parameter", "instance"))
            if group.isdecimal() and number.isdecimal():
                set_name = self._form.get("instance set") or self._options.set_name or ""
                name = name_in_set(set_name, int(group), int(number))
                self._form = {}
            content = ""
        elif match := _INSTANCE_LINE.fullmatch(content):
            name, content = match[1], ""
        elif match := _INSTANCE.search(content, 0, 1000) or _other_published_name(content):
            name, before, content = match[0], content[: match.start()], content[match.end() :]
        if name is not None:
            self.sections.name_instance(line, name)
            claims = take_claims(before)
            if any(figure.label >= Label.OBJECTIVE for figure in claims.figures):
                self.sections.current.take(line, claims)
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
        sections = self.sections
        section = (
            sections.keyed(line, key, heading.instance(key), heading.series(key))
            if key
            else sections.for_schedule(line)
        )
        section.table.append((line, values))
        section.take(line, claims)
        return True

    def _take_numbers(self, line: int, content: str) -> bool:
        is_time_of_day = ":" in content and re.search(r"\d:\d\d:\d", content)
        numbers = None if "[" in content or "{" in content or is_time_of_day else cells.numbers_in(content)
        if not numbers:
            return False
        if len(numbers) == 1:
            self.sections.current.rows.append(Row(line, numbers, self._block))
        elif content.count("(") > 1 and (groups := printed.GROUP.findall(content)):
            self._add_rows(line, map(cells.listed_numbers, groups) if len(groups) > 1 else [numbers])
        else:
            self._add_rows(line, (len(numbers) > 3 and printed.mapping_items(content)) or [numbers])
        return True

    def _take_labelled(self, line: int, content: str, *, after_name: bool) -> bool:
        """Lists in brackets, a mapping, or numbers after a label or after the instance's name."""
        if items := printed.mapping_items(content):
            if _role_of_label(re.split(r"[\d{]", content)[0]) == "mode":
                self.sections.add_list(line, "mode", [mode for _, mode in sorted(items)])
                return True
            self._add_rows(line, items)
            return True
        *parts, rest = _LIST.split(content)
        for lead, listed in zip(parts[::2], parts[1::2], strict=True):
            if (after_name or lead.startswith("(")) and len(numbers := cells.numbers_in(lead) or []) == 1:
                self._take_bare_figure(line, numbers[0], beside_list=True)
            self._take_list(line, _role_of_label(re.sub(r"array\dd\(.*", "", lead)), listed)
        if parts:
            return True
        if after_name and (values := cells.numbers_in(rest)):
            if len(values) == 1 or (
                len(values) > 2 and values[0] >= max(values[1:]) > 0 and not is_permutation(values)
            ):
                self._take_bare_figure(line, values.pop(0), beside_list=bool(values))
            self._add_rows(line, [values])
            self.sections.current.is_promised |= len(values) > 2
        elif (match := _LABELLED.fullmatch(content)) and (values := cells.numbers_in(match[2])):
            role = _role_of_label(match[1])
            if role in ("activity", "start", "finish", "order", "schedule", "mode") and len(values) > 1:
                self.sections.add_list(line, role, values)
            else:
                self.sections.current.rows.append(Row(line, values, name=match[1]))
        else:
            return False
        return True

    def _take_bare_figure(self, line: int, value: Time, *, beside_list: bool) -> None:
        """A number with no label, right after an instance's name or right before a list."""
        figure = LabelledFigure(BARE, Label.OBJECTIVE if beside_list else Label.LOOSE, value)
        self.sections.current.take(line, LineClaims([figure]))

    def _take_list(self, line: int, role: str | None, listed: str) -> None:
        if "..." in listed:
            if role in ("start", "finish", "schedule", None):
                self.sections.current.problem = f"line {line}: the list is abridged with '...'. Print it whole."
        elif (items := printed.items_of(listed)) is not None:
            if role == "mode" and all(len(item) == 2 for item in items):
                self.sections.add_list(line, role, [mode for _, mode in sorted(items)])
            elif role != _OTHER_DATA:
                self._add_rows(line, items)
        elif values := cells.listed_numbers(listed):
            self.sections.add_list(line, role, values)


def _other_published_name(content: str) -> re.Match[str] | None:
    match = ANY_NAME.search(content, 0, 1000)
    return match if match and is_distinctive(match[0]) else None


def _role_of_label(label: str) -> str | None:
    """By its last words: "best start times" are start times, but "earliest start times" are other data."""
    words = re.findall(r"[A-Za-z_]+", label[-80:])
    if _OTHER_DATA_WORD.search(label[-80:]):
        return _OTHER_DATA
    role = next(filter(None, (role_of(" ".join(words[-count:])) for count in (3, 2, 1))), None)
    if role is None and words and (qualified := qualified_role(words[-1])[0]) in ("start", "finish", "schedule"):
        return qualified
    return role
