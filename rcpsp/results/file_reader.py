"""One file of an audit: first what it is, and only then what it says."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from rcpsp.inputs.sources import HiddenFileError, Source, file_name, suffix_of
from rcpsp.inputs.text import BinaryFileError, Text
from rcpsp.instances.catalogue import sets_that_go_by
from rcpsp.instances.known import KnownInstances
from rcpsp.model.errors import InputError, RcpspError, excerpt
from rcpsp.results import file_kinds
from rcpsp.results.columns import could_be_makespans, settle_columns
from rcpsp.results.file_kinds import Kind, PassedOver
from rcpsp.results.fit.schedule_grounds import Promise
from rcpsp.results.fit.schedules import MOST_FIELDS
from rcpsp.results.glance import Sign, ends_of_large_file, rises_from_zero, sign_in
from rcpsp.results.layouts import documents
from rcpsp.results.layouts.detect import read_results, texts_of
from rcpsp.results.layouts.grid import is_instance_name
from rcpsp.results.layouts.naming import begins_with_a_size, named_set
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import A_TRACE, ResultFile
from rcpsp.results.result import NOTHING_FOUND, FileResults, Result
from rcpsp.results.rules import Rules
from rcpsp.results.text_reader import TextReader
from rcpsp.results.variants import doubt_variants
from rcpsp.results.vocabulary import Label

_TABLES_OF = {
    ".md": documents.markdown_tables,
    ".markdown": documents.markdown_tables,
    ".tex": documents.latex_tables,
    ".html": documents.html_tables,
    ".htm": documents.html_tables,
}
_NUMBER = re.compile(r"\d[\d.]*")


@dataclass(frozen=True)
class AuditedFile:
    """``path`` is its name in the report, and ``inside`` its path within ``root``, the folder or archive that
    was audited. The user gave a file that ``is_named``, so it is never passed over in silence."""

    source: Source
    path: str
    root: str = ""
    is_named: bool = False
    inside: str = ""

    @property
    def paths(self) -> tuple[str, str]:
        """Those that a glob may match."""
        return self.inside or self.path, self.source.name.replace("\\", "/")

    @property
    def telling_path(self) -> str:
        """The words that its author chose, and none of the folders that it happens to lie in here."""
        return f"{self.root}/{self.inside}" if self.inside else file_name(self.path)


def read_file(file: AuditedFile, known: KnownInstances, rules: Rules) -> list[FileResults]:
    """One for the file, or one for each of its sheets or cells that has results."""
    name = file.source.name
    if rule := rules.excluding(file.paths):
        passed_over = PassedOver(Kind.EXCLUDED, f"left out by {excerpt(rule.glob)}")
        return [FileResults(source=name, path=file.path, passed_over=passed_over)]
    own_flags = rules.flags_for(file.paths) if rules.rules else {}
    options = replace(rules.general, **own_flags) if own_flags else rules.general
    return _FileReader(file, known, options, is_told=file.is_named or bool(own_flags.keys() - {"set_name"})).read()


@dataclass(frozen=True)
class _FileReader:
    """``is_told``: the flags are meant for this very file, and not for whatever a folder holds."""

    file: AuditedFile
    known: KnownInstances
    options: ReadOptions
    is_told: bool

    def read(self) -> list[FileResults]:
        source = self.file.source
        kind = None if self.is_told else file_kinds.kind_by_name(source.name)
        if kind and not (self.options.pattern and kind.kind is Kind.DOCUMENT):
            return [self._outcome(source.name, passed_over=kind)]
        try:
            is_packed = source.name.lower().endswith((".xlsx", ".xlsm", ".docx", ".ipynb"))
            ends = None if self._reads_everything or is_packed else ends_of_large_file(source)
            if ends and (kind := self._kind_of(ends)):
                return [self._outcome(source.name, passed_over=kind)]
            outcomes = list(self._read_texts(texts_of(source)))
        except InputError as error:
            return [self._unreadable(source.name, error)]
        if with_results := [outcome for outcome in outcomes if not outcome.passed_over]:
            return _joined(with_results)
        kind = outcomes[0].passed_over if outcomes else None
        if self._is_expected(source.name) and kind in (None, file_kinds.NO_SIGN, file_kinds.A_DOCUMENT):
            return [self._outcome(source.name, results=[Result(source=source.name, line=None, problem=NOTHING_FOUND)])]
        return [self._outcome(source.name, passed_over=kind or file_kinds.NO_SIGN)]

    @property
    def _reads_everything(self) -> bool:
        options = self.options
        return self.is_told or bool(options.pattern or options.layout or options.columns)

    def _outcome(self, source: str, **details: object) -> FileResults:
        path = self.file.path + source[len(self.file.source.name) :]
        return FileResults(source=source, path=path, **details)  # type: ignore[arg-type]

    def _is_expected(self, source: str) -> bool:
        return self.file.is_named or file_kinds.is_meant_as_result(source)

    def _unreadable(self, source: str, error: InputError) -> FileResults:
        if isinstance(error, HiddenFileError) and not self.file.is_named:
            return self._outcome(source, passed_over=PassedOver(Kind.HIDDEN, error.cause))
        if isinstance(error, BinaryFileError) and not self._is_expected(source):
            return self._outcome(source, passed_over=PassedOver(Kind.BINARY, error.cause))
        is_workbook = suffix_of(source) in (".xls", ".ods")
        problem = "this kind of workbook is not read. Save it as xlsx or CSV." if is_workbook else error.reason
        return self._outcome(source, results=[Result(source=source, line=error.line, problem=problem)])

    def _read_texts(self, texts: list[Text]) -> Iterator[FileResults]:
        tables_of = _TABLES_OF.get(suffix_of(self.file.source.name))
        if tables_of and not (self.options.pattern and re.search(self.options.pattern, texts[0].content, re.M)):
            texts = tables_of(texts[0]) or (texts if self.is_told else [])
            yield self._outcome(self.file.source.name, passed_over=file_kinds.A_DOCUMENT)
        for text in texts:
            try:
                kind = self._kind_of(text)
                yield self._outcome(text.source, passed_over=kind) if kind else self._read_text(text)
            except InputError as error:
                yield self._unreadable(text.source, error)

    def _kind_of(self, text: Text) -> PassedOver | None:
        """None if it may be a result."""
        if not (self.is_told and (self.options.pattern or self.options.layout)) and (
            kind := file_kinds.kind_by_content(text)
        ):
            return kind
        if self._reads_everything or file_kinds.is_meant_as_result(text.source):
            return None
        sign = sign_in(text)
        if sign is Sign.RESULT or self._begins_with_an_instance(text):
            return None
        if self.options.instance or self.known.label_in(text.source):
            is_small = len(text.content) < 2000
            may_be_one = is_small or sign is Sign.CLAIMS or (sign is Sign.NUMBERS and self._head_has_results(text))
        else:
            may_be_one = sign is not Sign.NONE and self._could_be_attributed(text)
        return None if may_be_one else file_kinds.NO_SIGN

    def _begins_with_an_instance(self, text: Text) -> bool:
        """A table without headings, of names or of numbers in a set."""
        firsts = [re.split(r"[\s,;|]", line.strip(' "'), maxsplit=1)[0] for line in text.content[:500].split("\n")[:3]]
        if begins_with_a_size(text):
            return True
        if firsts[0].isdecimal():
            return (
                named_set(text, self.options) is not None
                and len(_NUMBER.findall(text.content[:500].partition("\n")[0])) > 2
            )
        names = (first for first in firsts if first[:1].isalpha())
        return any(self.known.may_know(first) or is_instance_name(first) for first in firsts if first) or (
            sum(len(name) > 2 and bool(sets_that_go_by(name)) for name in names) > 1
        )

    def _could_be_attributed(self, text: Text) -> bool:
        """As many lines, or as many numbers in a line, as some known instance has activities."""
        head = text.content[:4000].split("\n")[:3]
        counts = [text.content.count("\n") + 1, *(len(_NUMBER.findall(line)) for line in head)]
        near = {count + extra for count in counts if count > 12 for extra in range(-MOST_FIELDS, 3)}
        return (
            bool(near)
            and rises_from_zero(text)
            and not near.isdisjoint(self.known.library.sizes)
            and self._head_has_results(text)
        )

    def _head_has_results(self, text: Text) -> bool:
        """Bare numbers are read on only if the first of them are a schedule."""
        try:
            label = self.options.instance or self.known.label_in(text.source)
            project = self.known.of_label(label, needs_project=True).project if label else None
        except RcpspError:
            return False
        size = project.num_activities if project else 125
        head = text.content[: 30 * size + 200]
        head = "\n".join(head.split("\n")[: min(2 * size + 10, max(head.count("\n"), 1))])
        if len(head) >= len(text.content.rstrip()):
            return True
        try:
            return bool(self._results(replace(text, content=head), self.options).results)
        except InputError:
            return False

    def _read_text(self, text: Text) -> FileResults:
        """In a folder, --columns is for the tables that need it, and must not derail those with clear headings."""
        if self.options.columns and not self.is_told:
            try:
                unaided = self._results(text, replace(self.options, columns=None))
            except InputError:
                unaided = self._outcome(text.source)
            is_clear = (
                result.column.label >= Label.OBJECTIVE and result.grounds.hold
                for result in unaided.results
                if result.in_table and result.instance
            )
            if any(is_clear) or unaided.passed_over == file_kinds.A_COPY:
                return unaided
        return self._results(text, self.options)

    def _results(self, text: Text, options: ReadOptions) -> FileResults:
        found = read_results(text, options, partial(could_be_makespans, self.known))
        if options.pattern and self.is_told and not re.search(options.pattern, text.content, re.M):
            raise text.error(None, "the pattern matches nothing in it", "Check the pattern against one of its lines")
        outcome = self._outcome(text.source, encoding=text.encoding)
        return judged_records(outcome, text, found, self.known, options, self.file)


def judged_records(
    outcome: FileResults, text: Text, found: ResultFile, known: KnownInstances, options: ReadOptions, file: AuditedFile
) -> FileResults:
    """Fills ``outcome`` with the results that the records turn out to be."""
    promise = Promise.HINTED if file_kinds.lies_among_results(file.telling_path) else Promise.NONE
    if file_kinds.is_named_a_schedule(file.path):
        promise = Promise.NAMED
    results = TextReader(
        text, found, known, options, promise, file.inside or file_name(file.path), file.telling_path
    ).results()
    outcome.results = [result for result in results if result.reading.has_sign or result.reading.siblings_can_settle]
    outcome.asides = list(found.asides)
    settle_columns(outcome, is_named=file.is_named)
    if not options.set_name:
        doubt_variants(outcome.results, f"{file.telling_path}/{text.part or ''}")
    if not outcome.results and not outcome.passed_over:
        is_trace = any(aside.why == A_TRACE for aside in outcome.asides)
        outcome.passed_over = PassedOver(Kind.OTHER, A_TRACE) if is_trace else file_kinds.NO_SIGN
    return outcome


def _joined(outcomes: list[FileResults]) -> list[FileResults]:
    """A document's tables share its name."""
    by_source: dict[str, FileResults] = {}
    for outcome in outcomes:
        first = by_source.setdefault(outcome.source, outcome)
        if first is not outcome:
            first.results += outcome.results
            first.asides += outcome.asides
    return list(by_source.values())
