"""A file whose tables are at hand, and what comes of it once each table has its rules."""

from collections.abc import Sequence
from dataclasses import replace

from rcpsp.inputs.sources import suffix_of
from rcpsp.results import file_kinds
from rcpsp.results.drafting.sample import Draft, Member
from rcpsp.results.inspection import quoted, results_of
from rcpsp.results.lookup import Lookup
from rcpsp.results.opening import AuditedFile
from rcpsp.results.result import NOTHING_FOUND, ParsedFile, ParsedResult, Quote, Skipped
from rcpsp.results.rule import OptionError, Rule
from rcpsp.results.rules_file import FileRules
from rcpsp.results.sources.files import DOCUMENTS, Contents
from rcpsp.results.table import Items, Origin, Table, text_of

_HEAD = 20_000
_NO_SUCH_TABLE = "its rule names a table that it does not have. Draft the rule anew."
_NO_SUCH_SHEET = "its rule names a sheet that it does not have. Correct the rule."
_NO_SUCH_ROWS = "its rule selects none of its rows. Correct the rule."
_NO_RULE = "it looks like results, and no rule reads it. Add one with --draft, or exclude it."


class OpenFile:
    """A file being read. ``drafts`` has the user's complete rules for each table, or those drafted for it."""

    def __init__(self, file: AuditedFile, file_rules: FileRules, contents: Contents, lookup: Lookup) -> None:
        if contents.only_sheet:
            file_rules = file_rules.without_sheet(contents.only_sheet)
        self.file, self.file_rules, self.contents, self.lookup = file, file_rules, contents, lookup
        self.label = file_rules.flags.instance or lookup.label_in(file.source.name)
        self.is_singled_out = file.is_named or file_rules.is_its_own
        self._is_a_document = suffix_of(file.source.name) in DOCUMENTS
        self.drafts: dict[Table, Draft] = {}
        for table in contents.tables:
            own, left_out = (
                [rule for rule in rules if (rule.sheet, rule.table) == (table.sheet, table.name)]
                for rules in (file_rules.complete, file_rules.left_out)
            )
            if own or left_out:
                self.drafts[table] = Draft([] if left_out else own, is_a_copy=bool(left_out))
        self._ruled = set(self.drafts)

    def undrafted(self) -> list[Table]:
        """Return the tables that are for drafting. Text is not, if it is prose or has been read as a grid."""
        tables = [
            it
            for it in self.contents.tables
            if it not in self.drafts and self.file_rules.flags.sheet in (None, it.sheet)
        ]
        as_grids = {
            it.sheet for it, draft in self.drafts.items() if it.is_also_text and (draft.rules or draft.is_a_copy)
        }
        return [it for it in tables if it.origin is not Origin.LOG or not (it.sheet in as_grids or self._is_prose(it))]

    def _is_prose(self, table: Table) -> bool:
        has_a_schedule = self.label and any(isinstance(cell, Items) and cell.block for cell in table.rows[0])
        return self._is_a_document and not (self.is_singled_out or has_a_schedule)

    def member(self, table: Table) -> Member:
        text = self.contents.texts.get(table.sheet)
        return Member(table, self.file.telling_path, self.label, text.content[:_HEAD] if text else "")

    def _lines(self, table: Table) -> Sequence[str]:
        text = self.contents.texts.get(table.sheet)
        return text.lines if text else ()

    def results(self, table: Table, rules: Sequence[Rule]) -> list[ParsedResult]:
        source = self.file.outcome(table.sheet).source
        results: list[ParsedResult] = []
        for rule in rules:
            try:
                results += results_of(table, rule, self.lookup, source, self.label, self._lines(table))
            except OptionError as error:
                results.append(ParsedResult(source, table.lines[0], rule=rule, problem=str(error)))
        return results

    def outcomes(self, *, may_draft: bool = True) -> list[ParsedFile]:
        """Return one for the file, or one for each of its sheets that has results."""
        by_source: dict[str, ParsedFile] = {}

        def outcome(sheet: str | None) -> ParsedFile:
            new = self.file.outcome(sheet)
            return by_source.setdefault(new.source, new)

        read = [table for table, draft in self.drafts.items() if draft.rules]
        for table, draft in self.drafts.items():
            found = outcome(table.sheet)
            if draft.rules and not (may_draft or table in self._ruled):
                found.unread.append(Skipped(table.name, _NO_RULE, table.lines[0]))
                continue
            rules = draft.rules if table in self._ruled else [_in_its_series(it, table, read) for it in draft.rules]
            results = self.results(table, rules)
            if not results and any(rule.rows for rule in rules):
                found.unread.append(Skipped(table.name, _NO_SUCH_ROWS, table.lines[0]))
            found.results += results
            found.rules += rules
            found.skipped += draft.skipped if rules else []
            found.sample = found.sample or (self._sample(table) if rules else ())
            is_a_summary = read and not rules and table.origin is not Origin.GRID
            (found.skipped if is_a_summary else found.unread).extend(draft.unread)
        tables = {(table.sheet, table.name) for table in self.drafts}
        outcome(None).unread += [
            Skipped(it.table or "", _NO_SUCH_TABLE)
            for it in self.file_rules.complete
            if (it.sheet, it.table) not in tables
        ]
        if self.file_rules.flags.sheet not in (None, *(table.sheet for table in self.contents.tables)):
            outcome(None).unread.append(Skipped(self.file_rules.flags.sheet or "", _NO_SUCH_SHEET))
        for sheet, line, reason, is_a_result in self.contents.gaps:
            if not is_a_result:
                outcome(sheet).unread.append(Skipped("some rows", reason, line))
            elif read or self.file.is_expected:
                outcome(sheet).results.append(ParsedResult(outcome(sheet).source, line, problem=reason))
        for found in by_source.values():
            found.encoding, found.results = (
                self.contents.encoding,
                _said_once(sorted(found.results, key=lambda it: it.line or 0)),
            )
        return [found for found in by_source.values() if found.results or found.unread] or [self._without_results()]

    def _sample(self, table: Table) -> Quote:
        """Return two or three lines that show what the rules read."""
        listed = [line for cell in table.rows[0] if isinstance(cell, Items) for line in cell.lines[:3]]
        above = table.lines[0] - bool(table.headings and table.origin is Origin.GRID)
        rows = zip((above, *table.lines[:2]), (table.headings, *table.rows), strict=False)
        in_cells = tuple((line, " | ".join(map(text_of, row))[:200]) for line, row in rows)
        return quoted(self._lines(table), set(sorted({above, *table.lines[:3], *listed})[:3])) or in_cells

    def _without_results(self) -> ParsedFile:
        if any(draft.is_a_copy for draft in self.drafts.values()):
            return self.file.passed_over(file_kinds.A_COPY)
        if self.file.is_expected:
            return self.file.unreadable(NOTHING_FOUND)
        return self.file.passed_over(file_kinds.A_DOCUMENT if self._is_a_document else file_kinds.NO_SIGN)


def _in_its_series(rule: Rule, table: Table, read: Sequence[Table]) -> Rule:
    """Return the rule with its sheet's name, and with its key path if the file has several with results."""
    keys = table.name.replace("*", "").split("/") if len(read) > 1 and table.origin is Origin.NESTED else []
    return replace(rule, series=" ".join(filter(None, (table.sheet, *keys, rule.series))) or None)


def _said_once(results: list[ParsedResult]) -> list[ParsedResult]:
    """Return the results with only the first one saying that no row names its instance or its set."""
    stated = (result for result in results if not result.no_result)
    first = next(stated, None)
    if (
        first
        and first.problem
        and first.name is None
        and all((it.problem, it.name) == (first.problem, None) for it in stated)
    ):
        return [first]
    return results
