"""Reading a family of like files: the user's rules where there are any, and else those that are drafted for it."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from rcpsp.inputs.sources import suffix_of
from rcpsp.model.errors import InputError
from rcpsp.results import file_kinds
from rcpsp.results.drafting.drafter import drafted
from rcpsp.results.drafting.sample import Draft, Member, spread
from rcpsp.results.inspection import quoted, results_of
from rcpsp.results.lookup import Lookup
from rcpsp.results.opening import AuditedFile, kind_by_name, opened
from rcpsp.results.prefilter import wording_of
from rcpsp.results.result import NOTHING_FOUND, Aside, FileResults, Result
from rcpsp.results.rule import OptionError, Rule
from rcpsp.results.rules_file import Rules, Said
from rcpsp.results.sources.files import DOCUMENTS, Contents
from rcpsp.results.table import Items, Origin, Table, text_of
from rcpsp.results.vocabulary import LIST_ROLES, Role, names_a_makespan

_SAMPLED_FILES = 5
_HEAD = 20_000
_FEW_ROWS = 8
_MOST_ALONE = 3 * _SAMPLED_FILES
_SHAPED_ALIKE = "it is named like files that hold results, but none was found in it. Check it, or give --exclude."


@dataclass(eq=False)
class OpenFile:
    """``drafts`` has what is drafted, or what the user's rules say, for each of its tables."""

    file: AuditedFile
    said: Said
    contents: Contents
    label: str | None
    drafts: dict[Table, Draft] = field(default_factory=dict)

    def member(self, table: Table) -> Member:
        text = self.contents.texts.get(table.sheet)
        return Member(table, self.file.telling_path, self.label, text.content[:_HEAD] if text else "")

    def lines(self, table: Table) -> Sequence[str]:
        text = self.contents.texts.get(table.sheet)
        return text.lines if text else ()


def read_family(files: Sequence[AuditedFile], lookup: Lookup, rules: Rules) -> list[list[FileResults]]:
    """Return, for each file, an outcome of its own or one for each sheet that has results."""
    outcomes = {at: [file.passed_over(kind)] for at, file in enumerate(files) if (kind := kind_by_name(file, rules))}
    for places in _by_wording(files, [at for at in range(len(files)) if at not in outcomes], rules):
        # Where a few files of one wording hold nothing, the many others are not parsed.
        few = _read([files[at] for at in spread(places, _SAMPLED_FILES)], lookup, rules)
        if kinds := [found[0].passed_over for found in few if found[0].passed_over] if len(few) < len(places) else []:
            if len(kinds) == len(few) and len(set(kinds)) == 1 and kinds[0] != file_kinds.A_COPY:
                outcomes |= {at: [files[at].passed_over(kinds[0])] for at in places}
    left = [at for at in range(len(files)) if at not in outcomes]
    outcomes |= zip(left, _read([files[at] for at in left], lookup, rules), strict=True)
    return _with_strays_unread([outcomes[at] for at in range(len(files))])


def _by_wording(files: Sequence[AuditedFile], places: list[int], rules: Rules) -> list[list[int]]:
    groups: defaultdict[Hashable, list[int]] = defaultdict(list)
    is_told = rules.general.pattern or rules.general.columns or rules.general.layout
    for at in places if len(places) > 3 * _SAMPLED_FILES and not is_told else ():
        said = rules.said_of(files[at].paths)
        if not (files[at].is_expected or said.complete or said.is_its_own):
            with suppress(InputError):
                groups[wording_of(files[at].path, files[at].source.read())].append(at)
    return [group for group in groups.values() if len(group) > 3 * _SAMPLED_FILES]


def _read(files: Sequence[AuditedFile], lookup: Lookup, rules: Rules) -> list[list[FileResults]]:
    found: list[OpenFile | FileResults] = []
    for file in files:
        said = rules.said_of(file.paths)
        contents = opened(file, lookup, said)
        label = said.told.instance or lookup.label_in(file.source.name) if isinstance(contents, Contents) else None
        found.append(OpenFile(file, said, contents, label) if isinstance(contents, Contents) else contents)
    return read_open_files(found, lookup, may_draft=rules.may_draft)


def read_open_files(
    found: Sequence[OpenFile | FileResults], lookup: Lookup, *, may_draft: bool
) -> list[list[FileResults]]:
    open_files = [it for it in found if isinstance(it, OpenFile)]
    for file in open_files:
        for table in file.contents.tables if file.said.complete else ():
            file.drafts[table] = Draft(
                [it for it in file.said.complete if (it.sheet, it.table) == (table.sheet, table.name)]
            )
    # Rows that name no instance are offered both as a grid and as text. The grid has the first say.
    for is_text in (False, True) if may_draft else ():
        pools: defaultdict[Hashable, list[tuple[OpenFile, Table]]] = defaultdict(list)
        for file in open_files:
            for table in file.contents.tables:
                if (table.origin is Origin.LOG) == is_text and table not in file.drafts and _is_open(file, table):
                    pools[_shape(file, table)].append((file, table))
        for pool in pools.values():
            _draft(pool, lookup)
    return [_outcomes(it, lookup) if isinstance(it, OpenFile) else [it] for it in found]


def _is_open(file: OpenFile, table: Table) -> bool:
    """Say whether it is for drafting to read. The prose of a document is not, unless the user asks."""
    told = file.said.told
    if told.sheet not in (None, table.sheet):
        return False
    if table.origin is not Origin.LOG:
        return True
    read = {
        line
        for other, draft in file.drafts.items()
        if draft.rules or draft.is_a_copy
        for line in other.lines[:1]
        if other.sheet == table.sheet and not any(it.columns_of(Role.INSTANCE) for it in draft.rules)
    }
    has_schedule = any(isinstance(cell, Items) and cell.block for cell in table.rows[0])
    is_prose = suffix_of(file.file.source.name) in DOCUMENTS and not (
        file.file.is_named or file.said.is_its_own or (has_schedule and file.label)
    )
    return not read and not is_prose


def _shape(file: OpenFile, table: Table) -> Hashable:
    """Return what like tables have in common. One that is about many instances has evidence enough of its own."""
    is_large = len(table.rows) > _FEW_ROWS and not file.label
    if is_large or not (file.label or table.headings):
        return table
    headings = table.headings
    if table.origin is not Origin.GRID:
        listed = {at for row in table.rows[:9] for at, cell in enumerate(row) if isinstance(cell, Items)}
        stems = (
            re.split(r"/|\d| row| wrapped", it)[0].strip()
            for at, it in enumerate(headings)
            if at in listed or names_a_makespan(it)
        )
        headings = sorted(set(stems) - {"#"})
    is_named = (
        bool(file.label) or any(it.casefold() == "instance" for it in table.headings) or table.origin is not Origin.LOG
    )
    return (
        (table.sheet, table.name, table.origin, tuple(headings), repr(file.said.told), bool(file.label))
        if is_named
        else table
    )


def _draft(pool: Sequence[tuple[OpenFile, Table]], lookup: Lookup) -> None:
    """The family's rule holds for a file, unless the file alone shows that it is written in another way."""
    draft = _drafted(pool, lookup)
    has_schedules = any(rule.columns_of(*LIST_ROLES) and not rule.unsure for rule in draft.rules)
    for file, table in pool:
        file.drafts[table] = draft
        if len(pool) > 1 and (
            (not draft.rules and len(pool) <= _MOST_ALONE) or (has_schedules and _fits_ill(file, table, lookup))
        ):
            alone = _drafted([(file, table)], lookup)
            if alone.rules and all(rule.evidence for rule in alone.rules) and _fits_better(file, table, alone, lookup):
                file.drafts[table] = alone


def _drafted(pool: Sequence[tuple[OpenFile, Table]], lookup: Lookup) -> Draft:
    file, table = pool[0]
    is_told = (
        file.file.is_named
        or file.said.is_its_own
        or file.said.told.confirmed is not None
        and bool(file.said.told.set_name)
    )
    try:
        return drafted([it.member(own) for it, own in pool], lookup, file.said.told, is_told=is_told)
    except OptionError as error:
        return Draft(unread=[Aside(table.name, str(error), table.lines[0])])


def _misfit(results: Sequence[Result]) -> int:
    return sum(it.kind.endswith("-activity") for result in results for it in result.reading.seen.findings)


def _fits_ill(file: OpenFile, table: Table, lookup: Lookup) -> bool:
    """A single missing or extra activity is a fault, and never a reason for another rule."""
    first = (
        replace(table, rows=table.rows[:1], lines=table.lines[:1])
        if not file.drafts[table].rules[0].row_per_activity
        else table
    )
    results = _results(file, first, file.drafts[table].rules[:1], lookup)
    return not any(result.reading.seen.feasible or result.no_result for result in results) and _misfit(results) != 1


def _fits_better(file: OpenFile, table: Table, alone: Draft, lookup: Lookup) -> bool:
    theirs, own = (_results(file, table, draft.rules, lookup) for draft in (file.drafts[table], alone))
    if not theirs:
        return any(not result.is_figure for result in own) or all(
            map(names_a_makespan, alone.rules[0].columns_of(Role.MAKESPAN))
        )
    is_large = all(result.reading.seen.feasible and len(result.reading.starts or ()) > 20 for result in own)
    is_other = (
        alone.rules[0].columns != file.drafts[table].rules[0].columns
        or alone.rules[0].set_name != file.drafts[table].rules[0].set_name
    )
    has_schedule = all(not result.is_figure for result in own)
    return has_schedule and ((is_large and is_other) or _misfit(own) + 2 <= _misfit(theirs))


def _results(file: OpenFile, table: Table, rules: Sequence[Rule], lookup: Lookup) -> list[Result]:
    source = file.file.outcome(table.sheet).source
    results = []
    for rule in rules:
        try:
            results += results_of(table, rule, lookup, source, file.label, file.lines(table))
        except OptionError as error:
            results.append(Result(source, table.lines[0], problem=str(error)))
    return results


def _outcomes(file: OpenFile, lookup: Lookup) -> list[FileResults]:
    by_sheet: dict[str, FileResults] = {}

    def outcome(sheet: str | None) -> FileResults:
        new = file.file.outcome(sheet)
        return by_sheet.setdefault(new.source, new)

    read = [table for table, draft in file.drafts.items() if draft.rules]
    for table, draft in file.drafts.items():
        rules = draft.rules if file.said.complete else [_in_its_series(rule, table, read) for rule in draft.rules]
        found = outcome(table.sheet)
        found.results += _results(file, table, rules, lookup)
        found.rules += rules
        found.asides += draft.asides if rules else []
        is_a_summary = bool(read) and table.origin is not Origin.GRID and not rules and not file.said.told.columns
        (found.asides if is_a_summary else found.unread).extend(draft.unread)
        found.sample = found.sample or (_sample(file, table) if rules else ())
    for rule in file.said.complete:
        if not any((rule.sheet, rule.table) == (table.sheet, table.name) for table in file.drafts):
            outcome(None).unread.append(
                Aside(rule.table or "", "its rule names a table that it does not have. Draft it anew.")
            )
    for gap in file.contents.gaps:
        if not gap.is_a_result:
            outcome(gap.sheet).unread.append(Aside("some rows", gap.reason, gap.line))
        elif read or file.file.is_expected:
            outcome(gap.sheet).results.append(Result(outcome(gap.sheet).source, gap.line, problem=gap.reason))
    kept = [found for found in by_sheet.values() if found.results or found.unread]
    for found in kept:
        found.encoding = file.contents.encoding
        found.results = _told_once(
            sorted(found.results, key=lambda it: it.line or 0)
            if len(found.rules) != 1 or file.contents.gaps
            else found.results
        )
    return kept or [_without_results(file)]


def _in_its_series(rule: Rule, table: Table, read: Sequence[Table]) -> Rule:
    """Return the rule with its sheet's name, and with its key path if the file has several with results."""
    keys = (
        table.name.replace("*", "").replace("/", " ").split() if len(read) > 1 and table.origin is Origin.NESTED else []
    )
    return replace(rule, series=" ".join(filter(None, (table.sheet, *keys, rule.series))) or None)


def _told_once(results: list[Result]) -> list[Result]:
    """What is wrong with every row alike, that none names its instance or set, is said of the first."""
    first = next((result for result in results if result.problem and result.name is None), None)
    if (
        first is None
        or len(results) < 2
        or not all(it.no_result or (it.problem == first.problem and it.name is None) for it in results)
    ):
        return results
    return [first]


def _sample(file: OpenFile, table: Table) -> tuple[tuple[int, str], ...]:
    """Return two or three lines that show what the rules read."""
    listed = [line for cell in table.rows[0] if isinstance(cell, Items) for line in cell.lines[:3]]
    numbers = sorted(
        {table.lines[0] - bool(table.headings and table.origin is Origin.GRID), *table.lines[:3], *listed}
    )[:3]
    rows = ((line, " | ".join(map(text_of, row))[:200]) for line, row in zip(table.lines[:2], table.rows, strict=False))
    return quoted(file.lines(table), set(numbers)) or ((table.lines[0] - 1, " | ".join(table.headings)[:200]), *rows)


def _without_results(file: OpenFile) -> FileResults:
    if any(draft.is_a_copy for draft in file.drafts.values()):
        return file.file.passed_over(file_kinds.A_COPY)
    if file.file.is_expected:
        return file.file.unreadable(NOTHING_FOUND)
    is_document = suffix_of(file.file.source.name) in DOCUMENTS
    return file.file.passed_over(file_kinds.A_DOCUMENT if is_document else file_kinds.NO_SIGN)


def _with_strays_unread(outcomes: list[list[FileResults]]) -> list[list[FileResults]]:
    """Where most files of a family hold results, one that seems to hold none is not passed over in silence."""
    kinds = Counter(found[0].passed_over for found in outcomes)
    if kinds[None] > kinds[file_kinds.NO_SIGN]:
        for found in (found[0] for found in outcomes if found[0].passed_over == file_kinds.NO_SIGN):
            found.passed_over, found.unread = None, [Aside("the file", _SHAPED_ALIKE)]
    return outcomes
