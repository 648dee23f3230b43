"""One file of an audit: first what it is, and only then its tables."""

import re
from dataclasses import dataclass

from rcpsp.golden.names import PSPLIB_NAME
from rcpsp.inputs.sources import HiddenFileError, Source, file_name, suffix_of
from rcpsp.inputs.text import BinaryFileError
from rcpsp.model.errors import InputError, excerpt
from rcpsp.results import file_kinds
from rcpsp.results.file_kinds import FileKind, PassedOver
from rcpsp.results.lookup import Lookup
from rcpsp.results.prefilter import ends_of, may_hold_results
from rcpsp.results.result import ParsedFile, ParsedResult, Skipped
from rcpsp.results.rules_file import FileRules, Paths, Rules
from rcpsp.results.sources.files import DOCUMENTS, PACKED, Contents, SlowPatternError, contents_of
from rcpsp.results.table import Origin

_NUMBER = re.compile(r"(?<![jJ\d])(?<![uU][bB][oO])\d+")
_LFS_POINTER = b"version https://git-lfs.github.com/spec/"


@dataclass(frozen=True)
class AuditedFile:
    """A file to audit.

    ``path`` is its name in the report, and ``inside`` its path within ``root``, the folder or archive that was audited.
    The user gave a file that ``is_named``, so it is never passed over in silence.
    """

    source: Source
    path: str
    root: str = ""
    is_named: bool = False
    inside: str = ""

    @property
    def paths(self) -> Paths:
        return self.inside or self.path, self.source.name.replace("\\", "/")

    @property
    def telling_path(self) -> str:
        """The words that its author chose, and none of the folders that it happens to lie in here."""
        return f"{self.root}/{self.inside}" if self.inside else f"/{file_name(self.path)}"

    @property
    def is_expected(self) -> bool:
        return self.is_named or file_kinds.is_meant_as_result(self.source.name)

    def outcome(self, sheet: str | None = None) -> ParsedFile:
        part = f"/{sheet}" if sheet and suffix_of(self.source.name) not in DOCUMENTS else ""
        return ParsedFile(source=self.source.name + part, path=self.path + part, container=self.path)

    def passed_over(self, kind: PassedOver) -> ParsedFile:
        return ParsedFile(source=self.source.name, path=self.path, container=self.path, passed_over=kind)

    def unreadable(self, problem: str, line: int | None = None) -> ParsedFile:
        return ParsedFile(
            source=self.source.name,
            path=self.path,
            container=self.path,
            results=[ParsedResult(self.source.name, line, problem=problem)],
        )


def family_glob(file: AuditedFile, lookup: Lookup) -> str:
    """Return the glob of the files whose names differ from this one's only in an instance or a number."""
    path = PSPLIB_NAME.sub("*", re.sub(r"[\[\]]", "?", file.path))
    label = None if file_kinds.kind_by_name(file.path) or "*" in path else lookup.label_in(file.source.name)
    if label:
        path = re.sub(rf"(?<![^\W_]){re.escape(label.partition('.')[0])}(?![^\W_])", "*", path, flags=re.I)
    return re.sub(r"\*(?:[-_.,:]?\*)+", "*", _NUMBER.sub("*", path))


def kind_by_name(file: AuditedFile, rules: Rules) -> PassedOver | None:
    """Return why the file need not be opened."""
    if entry := rules.excluding(file.paths):
        return PassedOver(FileKind.EXCLUDED, f"left out by {excerpt(entry.glob)}")
    kind = file_kinds.kind_by_name(file.source.name)
    if kind is None or file.is_named or (rules.general.pattern and kind.kind is FileKind.DOCUMENT):
        return None
    file_rules = rules.rules_for(file.paths)
    return None if file_rules.is_its_own or file_rules.complete else kind


def opened(file: AuditedFile, lookup: Lookup, file_rules: FileRules) -> Contents | ParsedFile:
    """Return the file's tables, or what is to be said of a file that has none."""
    name, flags = file.source.name, file_rules.flags
    pattern = next((rule.pattern for rule in file_rules.complete or [flags] if rule.pattern), None)
    is_singled_out = file.is_named or file_rules.is_its_own
    try:
        data = file.source.read()
        if data.startswith(_LFS_POINTER):
            outcome = file.outcome()
            outcome.unread.append(
                Skipped("the file", "it is a Git LFS pointer. Fetch its content with 'git lfs pull'.")
            )
            return outcome
        if suffix_of(name) not in (*PACKED, ".ipynb") and not file_rules.complete:
            ends = ends_of(name, data)
            is_overruled = is_singled_out and (pattern or flags.layout)
            if not is_overruled and (kind := file_kinds.kind_by_content(ends, file.source.text)):
                return file.passed_over(kind)
            reads_all = is_singled_out or file.is_expected or pattern or flags.layout or flags.columns
            if not (reads_all or may_hold_results(ends, data, lookup, flags)):
                return file.passed_over(file_kinds.NO_SIGN)
        contents = contents_of(file.source, data, lookup.is_name, pattern)
    except SlowPatternError:
        raise
    except InputError as error:
        if isinstance(error, HiddenFileError) and not file.is_named:
            return file.passed_over(PassedOver(FileKind.HIDDEN, error.cause))
        if isinstance(error, BinaryFileError) and not file.is_expected:
            return file.passed_over(PassedOver(FileKind.BINARY, error.cause))
        return file.unreadable(error.reason, error.line)
    if pattern and is_singled_out and not any(table.origin is Origin.PATTERN for table in contents.tables):
        return file.unreadable("the pattern matches nothing in it. Check the pattern against one of its lines.")
    return contents
