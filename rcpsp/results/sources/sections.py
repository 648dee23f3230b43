"""The lines of a log that are about one instance, gathered into records.

A label becomes a column, and so does each place in a shape of line that repeats.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rcpsp.results.sources import cells, printed
from rcpsp.results.sources.printed import MOST_COLUMNS, Field
from rcpsp.results.sources.solver_files import Variables
from rcpsp.results.table import Cell, Items
from rcpsp.results.vocabulary import LIST_ROLES, TIME_ROLES, Role, names_a_makespan, qualified_role, role_of

Record = dict[str, Cell]
_Row = tuple[int, Sequence[str]]
_MOST_ROWS = 3
"""So many long rows may be one schedule's ids, starts and finishes. More are a table of their own."""
_SCHEDULE_ROLES = (*TIME_ROLES, Role.SCHEDULE, Role.ORDER)
_NUMBERED_WORD = re.compile(r"(?<![\w.])([^\W\d_]+)_?(\d+)\b")
_AROUND_A_NAME = re.compile(r"^\W*(?:(?:task|job|activity)\W+)?|(?:\W+(?:starts?|begins?)(?: at| time)?)?\W*$", re.I)


@dataclass
class _Block:
    """Lines of bare numbers under one title, or the rows under one line of headings."""

    title: str
    rows: list[_Row] = field(default_factory=list)
    headings: Sequence[str] = ()


class Section:
    def __init__(self, line: int) -> None:
        self.line = line
        self.variables = Variables()
        self._cells: defaultdict[str, list[tuple[int, Cell]]] = defaultdict(list)
        self._blocks: list[_Block] = []
        self._title = ""
        self._sentences: defaultdict[str, list[tuple[int, str, list[Field]]]] = defaultdict(list)

    @property
    def has_results(self) -> bool:
        return bool(self._blocks) or any(
            names_a_makespan(heading) or isinstance(found[0][1], Items) for heading, found in self._cells.items()
        )

    def add(self, line: int, heading: str, cell: Cell) -> None:
        self._cells[heading].append((line, cell))

    def add_title(self, content: str) -> None:
        self._title = content

    def add_under_headings(self, line: int, content: str) -> bool:
        """Say whether the line is a row under the headings of a schedule, and if so keep it."""
        block = self._blocks[-1] if self._blocks and not self._title else _Block(self._title)
        if not (block.headings or (self._title and cells.has_digit(content))):
            return False
        separator = cells.separator_of(block.title)
        row = cells.split(content, separator if separator in content else cells.separator_of(content))
        headings = block.headings or _headings_over(block.title, row)
        if separator == " " and len(row) > len(headings) > 0 and not cells.has_digit(row[0]):  # a name of several words
            row[: len(row) - len(headings) + 1] = [" ".join(row[: len(row) - len(headings) + 1])]
        is_row = len(row) == len(headings) or (separator != " " and separator in content)
        if not (headings and row and is_row) or row[0].endswith(":") or cells.is_comment(content):
            return False
        if not (cells.has_digit(content) or block.headings) or (not cells.has_digit(content) and separator == " "):
            return False
        if not block.headings:
            block.headings, self._title = headings, ""
            self._blocks.append(block)
        block.rows.append((line, [*row[: len(headings)], *[""] * (len(headings) - len(row))]))
        return True

    def add_numbers(self, line: int, values: Sequence[str]) -> None:
        if self._title or not self._blocks or self._blocks[-1].headings:
            self._blocks.append(_Block(self._title))
        self._blocks[-1].rows.append((line, values))
        self._title = ""

    def add_sentence(self, line: int, content: str, fields: list[Field]) -> None:
        """Keep a line of words and a few numbers, which may turn out to be one of many about an activity."""
        shape = " ".join(re.sub(r"\d+", "", field.label) for field in fields)
        self._sentences[shape].append((line, content, fields))

    def records(self) -> tuple[list[tuple[int, Record]], list[_Row]]:
        """Return one record, or one for each of several schedules; and the long rows that are a table of their own."""
        self._add_sentences()
        long_rows = self._add_blocks()
        for heading, cell in self.variables.cells():
            self.add(self.line, heading, cell)
        repeated = [found for heading, found in self._cells.items() if _begins_a_run(heading, found)]
        runs = max(repeated, key=len, default=[(self.line, None)])
        records: list[tuple[int, Record]] = [(line if len(runs) > 1 else self.line, {}) for line, _ in runs]
        for heading, found in self._cells.items():
            if len(found) == len(runs):
                for (_, record), (_, cell) in zip(records, found, strict=True):
                    record[heading] = cell
            else:  # the last word counts, and it is about the last schedule
                is_shared = role_of(heading) in (Role.INSTANCE, Role.SET, Role.GROUP, Role.NUMBER, Role.METHOD)
                for _, record in records if is_shared else records[-1:]:
                    record[heading] = found[-1][1]
        return records, long_rows

    def _add_blocks(self) -> list[_Row]:
        long_rows: list[_Row] = []
        names: dict[object, str] = {}
        for block in _rejoined(self._blocks):
            role = qualified_role(block.title)[0] if len(block.title) < 40 else None
            kind = "table" if block.headings else "schedule" if role in _SCHEDULE_ROLES else "numbers"
            like = (kind, *(block.headings or [str(len(row)) for _, row in block.rows]))
            count = sum(name.startswith(kind) for name in names.values())
            name = names.setdefault(like, f"{kind} {count + 1}" if count else kind)
            wide = [row for row in block.rows if len(row[1]) > MOST_COLUMNS and not block.headings]
            is_narrow = len(block.rows) > 1 and {len(row) for _, row in block.rows} in ({2}, {3})
            if block.headings:
                self._add_columns(name, block.rows, names=[re.sub(r"[,=/]", " ", it) for it in block.headings])
            elif names_a_makespan(block.title) and [len(row) for _, row in block.rows] == [1]:
                self.add(block.rows[0][0], " ".join(re.findall(r"\w+", block.title)), block.rows[0][1][0])
            elif role in LIST_ROLES - {Role.SCHEDULE} and not is_narrow and len(wide) < 2:
                self.add(block.rows[0][0], " ".join(re.findall(r"\w+", block.title)), _flat(block.rows))
            elif _are_runs(wide):
                long_rows += wide
            else:
                self._add_numbers(name, block.rows)
        return long_rows

    def _add_numbers(self, name: str, rows: list[_Row]) -> None:
        """Offer bare numbers by column, by row and all in one, since only a rule can say which is meant."""
        several = [row for row in rows if len(row[1]) > 1]
        lone = [row for row in rows if len(row[1]) == 1]
        if len(several) > 2 and list(several[0][1]) == ["1", "2", "3"] and any(row[0] == "1" for _, row in several[1:]):
            several.pop(0)  # it numbers the columns
        for place, (line, row) in enumerate(lone if len(lone) <= _MOST_ROWS else (), 1):
            self.add(line, f"{name} alone {place}", row[0])
        self._add_columns(name, several if len(several) >= len(lone) - 2 and len(several) > 1 else lone)
        for place, (line, row) in enumerate(several if len(several) <= _MOST_ROWS else (), 1):
            self.add(line, f"{name} row {place}", _flat([(line, row)]))
        if len(several) > 1:
            self.add(several[0][0], f"{name} wrapped", _flat([row for row in rows if row[0] >= several[0][0]]))

    def _add_columns(self, name: str, rows: Sequence[_Row], names: Sequence[str] = (), has_lead: bool = False) -> None:
        for part in _repeats(rows):
            for rest, items in printed.columns_of(part, name, has_lead=has_lead, names=names):
                self.add(part[0][0], name + rest, items)

    def _add_sentences(self) -> None:
        """Add a block for each wording of lines. A line whose wording is rare joins those with the same roles."""
        repeated = {line for lines in self._sentences.values() if len(lines) > 1 for line, _, _ in lines}
        for heading, found in list(self._cells.items()):
            found[:] = [(line, cell) for line, cell in found if line not in repeated or isinstance(cell, str)]
            if not found:
                del self._cells[heading]
        by_roles: defaultdict[tuple[Role | None, ...], list[list[tuple[int, str, list[Field]]]]] = defaultdict(list)
        for lines in sorted(self._sentences.values(), key=len, reverse=True):
            groups = by_roles[tuple(role for role, _ in _labelled(lines[0][2]))]
            if len(lines) > 2 or not groups:
                groups.append([])
            groups[-1 if len(lines) > 2 else 0] += lines
        for roles, groups in by_roles.items():
            for number, lines in enumerate(groups):
                name = " ".join(role or "#" for role in roles) + (f" {number + 1}" if number else "")
                rows = [(line, [it for _, run in _labelled(said) for it in run]) for line, _, said in sorted(lines)]
                if len(rows) > 1 or Role.ACTIVITY in roles or not lines[0][2][0].label:
                    is_each_once = len(set(filter(None, roles))) == sum(map(bool, roles))
                    names = [role or "" for role in roles] if is_each_once else []
                    self._add_columns(name, rows, names, has_lead=len(roles) <= 2)
                    self._add_names(name, sorted(lines), rows)

    def _add_names(self, name: str, lines: Sequence[tuple[int, str, list[Field]]], rows: Sequence[_Row]) -> None:
        """Offer the words before the first number as an activity's name."""
        width = Counter(len(row) for _, row in rows).most_common(1)[0][0]
        usual = [sentence for sentence, (_, row) in zip(lines, rows, strict=True) if len(row) == width]
        words = [_AROUND_A_NAME.sub("", content[: content.find(fields[0].text)]) for _, content, fields in usual]
        if len(set(words)) > 1:
            self.add(usual[0][0], f"{name}/name", Items(words, [line for line, _, _ in usual], name))


def _labelled(fields: list[Field]) -> list[tuple[Role | None, Sequence[str]]]:
    """Return each run of values with its role. The number of "T3" or of "Job 3: 5" is a run of its own."""
    runs: list[tuple[Role | None, Sequence[str]]] = [(printed.role_before(it.label), it.values) for it in fields]
    if numbered := _NUMBERED_WORD.search(fields[0].label):
        return [(None if runs[0][0] is Role.ACTIVITY else Role.ACTIVITY, [numbered[2]]), *runs]
    (role, first), *others = runs
    role = role if role is Role.ACTIVITY or len(first) == 1 else None  # start(3,8) has an id first
    return [(role, first[:1]), (None, first[1:]), *others] if len(first) > 1 else runs


def _headings_over(title: str, row: Sequence[str]) -> Sequence[str]:
    """Return a block's headings. Between spaces, one of them must be a known word: any log line has words."""
    width = len(row) if cells.has_digit(row[0] if row else "") else 0
    headings = cells.headings_over(title, width or len(row)) or (() if width else title.split())
    roles = set(map(role_of, headings))
    is_known = bool(roles & {*TIME_ROLES, Role.ACTIVITY, Role.STEP})
    return headings if len(headings) > 1 and (is_known or cells.separator_of(title) in ";,|") else ()


def _rejoined(blocks: Sequence[_Block]) -> list[_Block]:
    """Join two blocks that a line of words parts, if the second goes on with other ids, as after a warning."""
    joined: list[_Block] = []
    for block in blocks:
        last = joined[-1] if joined and not block.headings else None
        is_like = last is not None and 1 < len(block.rows[0][1]) == len(last.rows[-1][1]) <= _MOST_ROWS
        if last and is_like and {row[0] for _, row in last.rows}.isdisjoint(row[0] for _, row in block.rows):
            last.rows += [row for row in block.rows if len(row[1]) == len(last.rows[-1][1])]
        elif last and _is_a_cell_between(last, block):
            last.rows += [(block.rows[0][0] - 1, [block.title.strip()]), *block.rows]
        else:
            joined.append(block)
    return joined


def _is_a_cell_between(above: _Block, below: _Block) -> bool:
    """Return whether an unknown word stands in the midst of an untitled column, and so is a damaged value."""
    is_a_column = all(len(row) == 1 for _, row in (*above.rows, *below.rows)) and len(above.rows) > 1
    is_a_word = below.title.strip().isalpha() and role_of(below.title) is None
    return is_a_column and is_a_word and not above.title and below.rows[0][0] == above.rows[-1][0] + 2


def _repeats(rows: Sequence[_Row]) -> Iterator[Sequence[_Row]]:
    """Yield the rows in parts if they list the same ids several times over, and else whole."""
    ids = [row[0] for _, row in rows]
    size = len(set(ids))
    parts = range(0, len(rows), size or 1)
    is_periodic = (
        size > 4
        and len(rows[0][1]) > 1
        and all(len(set(ids[at : at + size])) == size for at in parts)
        and not len(rows) % size
    )
    yield from (rows[at : at + size] for at in parts) if is_periodic else [rows] * bool(rows)


def _are_runs(wide: Sequence[_Row]) -> bool:
    """Say whether long rows are many and alike, or each begins with a run time."""
    are_timed = all(any("." in value.rstrip("0.") for value in row[:_MOST_ROWS]) for _, row in wide)
    widths = {len(row) for _, row in wide}
    return len(wide) > (1 if are_timed else _MOST_ROWS) and len(widths) <= max(len(wide) // 2, 1)


def _flat(rows: Sequence[_Row]) -> Items:
    return Items([value for _, row in rows for value in row], [line for line, row in rows for _ in row])


def _begins_a_run(heading: str, found: Sequence[tuple[int, Cell]]) -> bool:
    cell = found[0][1]
    if isinstance(cell, Items):
        return cell.block is not None or qualified_role(heading)[0] in _SCHEDULE_ROLES
    return role_of(heading) is Role.RUN
