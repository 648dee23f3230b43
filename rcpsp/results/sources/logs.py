"""Running text as a table, with a row for each instance that it names."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from rcpsp.inputs.text import NO_DIGITS
from rcpsp.model.errors import InputError
from rcpsp.results.sources import cells, printed
from rcpsp.results.sources.nested import IsName, is_about_an_activity, records_of
from rcpsp.results.sources.notations import object_in
from rcpsp.results.sources.printed import MOST_COLUMNS, Field
from rcpsp.results.sources.sections import Record, Section
from rcpsp.results.table import Cell, Items, Origin, Table
from rcpsp.results.vocabulary import LIST_ROLES, Role, names_a_makespan, qualified_role, role_of

INSTANCE = "instance"
_WORD = re.compile(r"(?:[A-Za-z]:[\\/])?[\w./\\+-]*[^\W\d_][\w./\\+-]*")
_STEP = re.compile(r"[^\d]*?(?<![a-z])(?:gen(?:eration)?|iter(?:ation)?|epoch|step|episode)[\s:=#_]*\d", re.I)
_REMARK = re.compile(r"(?<=\d) ?\([^\W\d][^\d()]*\)(?=\W*\d|:| [a-z])")
_MOST_BARE_VALUES = 4


def log_tables(
    source: str, lines: Iterable[tuple[int, str]], is_name: IsName, claimed: Mapping[str, Cell] | None = None
) -> list[Table]:
    """Return the table "lines", and the table "rows" if there are many long rows of bare numbers.

    ``claimed`` are cells that a solver's own format gives, and that overrule the text.
    """
    try:
        pieces = list(_pieces(printed.logical_lines(lines), is_name))
    except ValueError as error:
        raise InputError(source, error.args[0], "a list opens and is never closed", "Get a complete copy") from None
    sections = _Log(is_name).sections(pieces, names_close=False)
    if len(sections) > 2 and sections[0].has_results and not _ends_in_results(pieces, is_name):
        sections = _Log(is_name).sections(pieces, names_close=True)
    records: list[tuple[int, Record]] = []
    rows: list[tuple[int, Record]] = []
    for section in sections:
        found, long_rows = section.records()
        records += found
        named = {heading: cell for heading, cell in found[0][1].items() if heading == INSTANCE}
        rows += [(line, named | {"row": Items(row, [line] * len(row))}) for line, row in long_rows]
    records = _with_preamble(records)
    records[-1][1].update(claimed or {})
    found_tables = {"lines": [record for record in records if record[1]], "rows": rows}
    return [Table.of_records(name, Origin.LOG, found) for name, found in found_tables.items() if found]


_Piece = tuple[int, str, str | None]
"""A line or a part of one, without the name of the instance that it has, and that name."""


def _pieces(lines: Iterable[tuple[int, str]], is_name: IsName) -> Iterator[_Piece]:
    """Yield the lines, cut so that each piece names at most one instance. Of a search's trace, the last line stays."""
    trace: _Piece | None = None
    for line, content in lines:
        is_object = "{" in content and ('":' in content or "':" in content)
        names = [] if is_object else [word for word in _WORD.finditer(content) if is_name(word[0].rstrip("."))]
        if not names and "[" not in content and _STEP.match(content):
            trace = (line, content, None)
            continue
        if trace:
            yield trace
            trace = None
        if not names:
            yield line, content, None
            continue
        follow = len(names) > 1 and cells.has_digit(content[: names[0].start()])
        cuts = [0, *(name.end() for name in names[:-1])] if follow else [0, *(name.start() for name in names[1:])]
        for name, begin, end in zip(names, cuts, [*cuts[1:], len(content)], strict=True):
            before = content[begin : name.start()]
            # The words before a name are about the name, and no label of what follows it.
            kept = before[: max(map(before.rfind, "0123456789])")) + 1]
            yield line, f"{kept} \0{before[len(kept) :].translate(NO_DIGITS)}\0 {content[name.end() : end]}", name[0]
    if trace:
        yield trace


def _ends_in_results(pieces: list[_Piece], is_name: IsName) -> bool:
    last = max(at for at, (_, _, name) in enumerate(pieces) if name or at == 0)
    return any(section.has_results for section in _Log(is_name).sections(pieces[last + 1 :], names_close=False))


def _with_preamble(records: list[tuple[int, Record]]) -> list[tuple[int, Record]]:
    """Join what stands before the only instance's name to it. Before the first of several, it is about none."""
    named = [record for record in records if INSTANCE in record[1]]
    unnamed = [record for record in records if INSTANCE not in record[1]]
    if len(named) == 1 and len(unnamed) <= 1:
        return [(records[0][0] if records[0][1] else named[0][0], {**records[0][1], **named[0][1]})]
    if len({str(record[INSTANCE]) for _, record in named}) == 1 and len(unnamed) > 1:
        return [(line, record | {INSTANCE: named[0][1][INSTANCE]}) for line, record in records]
    return named or records


class _Log:
    def __init__(self, is_name: IsName) -> None:
        self._is_name = is_name
        self._sections = [Section(1)]
        self._name: str | None = None
        self._opening = ""

    def sections(self, pieces: Iterable[_Piece], *, names_close: bool) -> list[Section]:
        for line, content, name in pieces:
            if name is None:
                self._take(line, content)
                continue
            before, words, after = content.split("\0")
            if names_close:
                self._sections[-1].add(line, INSTANCE, name.rstrip("."))
            else:
                self._open(line, name.rstrip("."), f"{words} {after.translate(NO_DIGITS)}")
            for part in (before, after):
                self._take_labelled(line, part, is_beside_a_name=True)
            self._sections += [Section(line + 1)] if names_close else []
        return self._sections

    def _open(self, line: int, name: str, shape: str) -> None:
        """Begin a section at a name, unless another kind of line only mentions the same instance again."""
        stem = re.sub(r"^.*[/\\]|\..*", "", name).casefold()
        if stem != self._name or shape == self._opening:
            self._name, self._opening = stem, shape
            self._sections.append(Section(line))
            self._sections[-1].add(line, INSTANCE, name)

    def _take(self, line: int, content: str) -> None:
        section = self._sections[-1]
        if cells.is_rule(content) or section.variables.take(line, content):
            return
        if (found := object_in(content, line)) and not is_about_an_activity(found[0]):
            value, content = found
            for records in records_of([(line, value)], self._is_name).values():
                for at, record in records:
                    self._take_record(at, record)
        elif section.add_under_headings(line, content):
            return
        for piece in _periods(content):
            self._take_labelled(line, piece, is_beside_a_name=False)

    def _take_record(self, line: int, record: Record) -> None:
        for heading, cell in record.items():
            if isinstance(cell, str) and self._is_name(cell):
                self._open(line, cell, heading)
        for heading, cell in record.items():
            self._sections[-1].add(line, heading, cell)

    def _take_labelled(self, line: int, content: str, *, is_beside_a_name: bool) -> None:
        said, rest = printed.said_in_words(content)
        for label, words in said:
            if label.casefold() == INSTANCE and not is_beside_a_name:
                self._open(line, words, label)
            else:
                self._sections[-1].add(line, label, words)
        section = self._sections[-1]
        fields, last_words = printed.fields_of(rest)
        for words in (last_words, *(field.label for field in fields[:1] if " to " in field.label)):
            if status := printed.status_in(words):
                section.add(line, "status", status)
        *before, word = last_words.split() or [""]
        if (
            not (fields or status)
            and (names_a_makespan(" ".join(before[-1:])) or (is_beside_a_name and word and not before))
            and not role_of(word)
        ):
            section.add(line, " ".join(before) or "value 1", word)  # it stands where the others have a number
        if not fields and content.rstrip().endswith(":") and len(before) < 3 and names_a_makespan(last_words):
            section.add(line, last_words, "")
        if not fields:
            is_title = not (said or is_beside_a_name or cells.is_comment(content)) or _has_a_role(last_words)
            section.add_title(content.rstrip()) if is_title and last_words else None
            return
        is_sentence = _could_be_a_sentence(fields) and not is_beside_a_name and not cells.is_comment(content)
        if is_sentence and (fields[0].label or len(fields) > 1 or re.match(r"\s*\d+\s*(?::|->)", content)):
            section.add_sentence(line, content, printed.fields_of(_REMARK.sub(" ", rest))[0])
            if not fields[0].label and len(fields) == 1:
                return
        prefix = "trace " if _STEP.match(content) and not is_beside_a_name else ""
        for field in fields:
            self._take_field(line, field._replace(label=prefix + field.label), is_beside_a_name, len(fields) == 1)

    def _take_field(self, line: int, field: Field, is_beside_a_name: bool, is_alone: bool) -> None:
        section = self._sections[-1]
        for rest, cell in printed.cells_of(field, line):
            is_flat = isinstance(cell, Items) and not rest
            values = cell.values if isinstance(cell, Items) else [cell or ""]
            is_long = len(values) > _MOST_BARE_VALUES or "[" in field.text
            if not field.label and not rest and is_beside_a_name and not is_long:
                for place, value in enumerate(values, 1):
                    section.add(line, f"value {place}", value)
            elif not field.label and not rest and (is_alone or is_flat):
                section.add_numbers(line, values)
            elif is_flat and is_long and not field.has_colon and not _has_a_role(field.label):
                section.add_numbers(line, values)  # the word may be a damaged value
            elif is_flat and names_a_makespan(field.label) and (not is_long or "[" not in field.text):
                section.add(line, field.label, values[0])
                section.add_numbers(line, values[1:]) if is_long else None
            else:
                section.add(
                    line,
                    (field.label + rest if rest[:1] != "/" else (field.label or "list") + rest).strip() or "value",
                    cell,
                )


@lru_cache(maxsize=4096)
def _has_a_role(words: str) -> bool:
    return qualified_role(words)[0] in LIST_ROLES or names_a_makespan(words) or role_of(words) is Role.TIME


def _could_be_a_sentence(fields: list[Field]) -> bool:
    """Say whether the line could be one of many, each about an activity or a moment."""
    if any(names_a_makespan(field.label) for field in fields):
        return False
    first = fields[0]
    is_a_list = len(first.values) > 1 and first.label and (first.has_colon or first.text.lstrip()[:1] in "[{")
    is_a_moment = re.match(r"\W*\d+\s*:[^:]*$", first.text) or len(fields) == 2
    return (
        not is_a_list
        and bool(is_a_moment or sum(len(field.values) for field in fields) <= MOST_COLUMNS)
        and len(re.findall(r"[:(\[]", first.text)) < 3
    )


def _periods(content: str) -> list[str]:
    """Return a line in pieces if it repeats one wording, as ``start(1,0) start(2,4) start(3,4)`` does."""
    first = re.search(r"[^\W\d]+(?=\W{1,2}(?:\w+\W)?\d)", content) if len(content) > 30 else None
    pieces = re.split(rf"(?<!\w)(?={re.escape(first[0])}\W)", content) if first else []
    return pieces if len(pieces) > _MOST_BARE_VALUES else [content]
