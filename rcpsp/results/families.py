"""Reading a family of like files: by the user's rules where there are any, and else by those drafted for it."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from rcpsp.model.errors import InputError
from rcpsp.results import file_kinds
from rcpsp.results.drafting.drafter import drafted
from rcpsp.results.drafting.likeness import FEWEST_FOR_EVIDENCE
from rcpsp.results.drafting.sample import Draft, spread
from rcpsp.results.lookup import Lookup
from rcpsp.results.open_file import OpenFile
from rcpsp.results.opening import AuditedFile, kind_by_name, opened
from rcpsp.results.prefilter import wording_of
from rcpsp.results.result import ParsedFile, ParsedResult, Skipped
from rcpsp.results.rule import OptionError, Problem
from rcpsp.results.rules_file import Rules
from rcpsp.results.table import Items, Origin, Table
from rcpsp.results.vocabulary import LIST_ROLES, Role, names_a_makespan

_SAMPLED_FILES, _MANY_FILES = 3, 12
_FEW_ROWS = 8
_SHAPED_ALIKE = "it is named like files that hold results, but none was found in it. Check it, or give --exclude."
_Pool = Sequence[tuple[OpenFile, Table]]


def read_family(files: Sequence[AuditedFile], lookup: Lookup, rules: Rules) -> list[list[ParsedFile]]:
    """Return, for each file, an outcome of its own or one for each sheet that has results."""
    outcomes = {at: [file.passed_over(kind)] for at, file in enumerate(files) if (kind := kind_by_name(file, rules))}
    for places in _by_wording(files, [at for at in range(len(files)) if at not in outcomes], rules):
        # Where a few files of one wording hold nothing, the many others are not parsed.
        few = _read((files[at] for at in spread(places, _SAMPLED_FILES)), lookup, rules)
        kind, *other_kinds = {found[0].passed_over for found in few}
        if kind and not other_kinds and kind != file_kinds.A_COPY:
            outcomes |= {at: [files[at].passed_over(kind)] for at in places}
    left = [at for at in range(len(files)) if at not in outcomes]
    outcomes |= zip(left, _read((files[at] for at in left), lookup, rules), strict=True)
    kinds = Counter(found[0].passed_over for found in outcomes.values())
    for found, *_ in outcomes.values() if kinds[None] > kinds[file_kinds.NO_SIGN] else ():
        if found.passed_over == file_kinds.NO_SIGN:
            found.passed_over, found.unread = None, [Skipped("the file", _SHAPED_ALIKE)]
    for at, file in enumerate(files):
        if any(it.unread for it in outcomes[at]) and rules.rules_for(file.paths).flags.problem == Problem.OTHER:
            read = [replace(it, unread=[]) for it in outcomes[at] if it.results]
            outcomes[at] = read or [file.passed_over(file_kinds.OF_ANOTHER_PROBLEM)]
    return [outcomes[at] for at in range(len(files))]


def _by_wording(files: Sequence[AuditedFile], places: list[int], rules: Rules) -> list[list[int]]:
    """Return the large groups of files that have the same words, and of which the user has said nothing.

    The longest file comes first, since the others may have headings alone.
    """
    groups: defaultdict[Hashable, dict[int, int]] = defaultdict(dict)
    for at in places if len(places) > _MANY_FILES else ():
        file_rules = rules.rules_for(files[at].paths)
        if not (files[at].is_expected or file_rules.complete or file_rules.is_its_own or file_rules.flags.pattern):
            with suppress(InputError):
                data = files[at].source.read()
                groups[wording_of(files[at].path, data)][at] = -len(data)
    return [sorted(sizes, key=sizes.__getitem__) for sizes in groups.values() if len(sizes) > _MANY_FILES]


def _read(files: Iterable[AuditedFile], lookup: Lookup, rules: Rules) -> list[list[ParsedFile]]:
    found: list[OpenFile | ParsedFile] = []
    for file in files:
        contents = opened(file, lookup, file_rules := rules.rules_for(file.paths))
        found.append(contents if isinstance(contents, ParsedFile) else OpenFile(file, file_rules, contents, lookup))
    draft_tables([file for file in found if isinstance(file, OpenFile)])
    return [file.outcomes(may_draft=rules.may_draft) if isinstance(file, OpenFile) else [file] for file in found]


def draft_tables(files: Sequence[OpenFile]) -> None:
    """Give a draft to each table of which no complete rule speaks."""
    # Rows that name no instance are offered both as a grid and as text. The grid has the first say.
    for is_text in (False, True):
        pools: defaultdict[Hashable, list[tuple[OpenFile, Table]]] = defaultdict(list)
        for file in files:
            for table in file.undrafted():
                if (table.origin is Origin.LOG) == is_text:
                    pools[_shape(file, table)].append((file, table))
        for pool in pools.values():
            draft = _drafted(pool)
            for file, table in pool:
                file.drafts[table] = _own_draft(file, table, draft, len(pool)) or draft


def _shape(file: OpenFile, table: Table) -> Hashable:
    """Return what like tables have in common. One that is about many instances has evidence enough of its own."""
    names_instances = table.origin is not Origin.LOG or Role.INSTANCE in table.headings
    if not file.label and (len(table.rows) > _FEW_ROWS or not table.headings or not names_instances):
        return table
    headings = set(table.headings)
    if table.origin is not Origin.GRID:  # a log's other lines vary, and so does the place of a damaged line
        listed = {
            heading
            for row in table.rows[:9]
            for heading, cell in zip(table.headings, row, strict=True)
            if isinstance(cell, Items)
        }
        headings = {
            re.split(r"/|\d| row| wrapped", it)[0].strip() for it in headings if it in listed or names_a_makespan(it)
        } - {"#"}
    order = tuple(table.headings) if table.origin is Origin.GRID else frozenset(headings)
    return table.sheet, table.name, order, repr(file.file_rules.flags), bool(file.label)


def _drafted(pool: _Pool) -> Draft:
    file, table = pool[0]
    try:
        return drafted(
            [it.member(own) for it, own in pool], file.lookup, file.file_rules.flags, is_singled_out=file.is_singled_out
        )
    except OptionError as error:
        return Draft(unread=[Skipped(table.name, str(error), table.lines[0])])


def _own_draft(file: OpenFile, table: Table, shared: Draft, members: int) -> Draft | None:
    """Return a draft for this table alone, if it alone shows that it is written in another way than its family."""
    has_schedules = any(rule.lists_a_schedule and not rule.unsure for rule in shared.rules)
    if members == 1 or not (has_schedules or (not shared.rules and members <= _MANY_FILES)):
        return None
    theirs = file.results(table, shared.rules)
    # A single missing or extra activity is a fault, and never a reason for another rule.
    if _misfit(theirs) == 1 or any(result.reading.seen.feasible or result.no_result for result in theirs):
        return None
    alone = _drafted([(file, table)])
    own = file.results(table, alone.rules)
    if _cells_read(alone) < _cells_read(shared):  # it would pass by leaving out the damaged list
        return None
    if not own or any(rule.unsure for rule in alone.rules) or any(result.is_claims_only for result in own):
        return None
    is_proven = all(it.reading.seen.feasible and len(it.reading.starts or ()) > 2 * FEWEST_FOR_EVIDENCE for it in own)
    return alone if not theirs or is_proven or _misfit(own) + 2 <= _misfit(theirs) else None


def _cells_read(draft: Draft) -> set[str]:
    return {where for rule in draft.rules for where in rule.columns_of(*LIST_ROLES)}


def _misfit(results: Sequence[ParsedResult]) -> int:
    return sum(it.kind.endswith("-activity") for result in results for it in result.reading.seen.findings)
