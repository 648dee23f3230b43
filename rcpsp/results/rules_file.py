"""A rules file: which files an audit leaves out, and what is said of each of the others."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cache, cached_property, reduce
from pathlib import Path
from typing import Any, NamedTuple

from rcpsp.inputs.sources import file_source
from rcpsp.inputs.text import Text
from rcpsp.model.errors import excerpt
from rcpsp.results.rule import OptionError, Rule, named_columns

_TEXT, _NUMBER, _FLAG = "text in quotes", "a number", "true or false"
_WORDS, _MAPPING, _LISTS = 'a list such as ["a", "b"]', 'a table such as { a = "b" }', 'a table such as { a = ["b"] }'
KEYS = {
    **dict.fromkeys(("sheet", "table", "pattern", "rows", "columns", "set", "for-instance"), _TEXT),
    **dict.fromkeys(("layout", "times", "dummies", "series", "problem", "evidence", "unsure", "caveat"), _TEXT),
    **dict.fromkeys(("id-base", "mode-base", "first-id", "first-period", "optimal_within"), _NUMBER),
    **dict.fromkeys(("row-per-activity", "adds-dummies", "omits-zeros", "among-log-lines", "modes-run-on"), _FLAG),
    **dict.fromkeys(("confirmed", "exclude"), _FLAG),
    **dict.fromkeys(("instance-order", "group_by"), _WORDS),
    **dict.fromkeys(("names", "statuses"), _MAPPING),
    "skip": _LISTS,
}
"""Each key of a rule, with what its value is. A dash and an underscore are the same."""
FIELD_OF = {key: {"set": "set_name", "for-instance": "instance"}.get(key, key.replace("-", "_")) for key in KEYS}
_KEY_OF = {key.replace("_", "-"): key for key in KEYS}
_SHAPE = 'Write a table for each glob, such as ["results/*.csv"], with its flags under it'
_MOST_NESTING = 20
Paths = tuple[str, str]
"""A file's path within what was audited, and as the command was given it."""


class RuleEntry(NamedTuple):
    glob: str
    rule: Rule = Rule()
    exclude: bool = False


class FileRules(NamedTuple):
    """What the user says of one file. ``complete`` are rules that name their table, and leave nothing to drafting."""

    flags: Rule
    complete: list[Rule]
    is_its_own: bool
    left_out: Sequence[Rule] = ()
    """Each names a table that is not to be read."""

    def without_sheet(self, name: str) -> "FileRules":
        """Return the rules for a file that has this sheet alone, where naming it says nothing."""

        def bare(rule: Rule) -> Rule:
            return replace(rule, sheet=None) if rule.sheet == name else rule

        return FileRules(bare(self.flags), [*map(bare, self.complete)], self.is_its_own, [*map(bare, self.left_out)])


@dataclass(frozen=True)
class Rules:
    """All the user's rules. An entry overrules the ``general`` flags, and a later entry an earlier one."""

    general: Rule = Rule()  # noqa: RUF009 (frozen)
    entries: tuple[RuleEntry, ...] = ()
    may_draft: bool = True

    def excluding(self, paths: Paths) -> RuleEntry | None:
        return next((entry for entry in self.matching(paths) if entry.exclude and not entry.rule.table), None)

    def matching(self, paths: Paths) -> list[RuleEntry]:
        """Return the entries whose glob matches, in their order."""
        names = {"*", *(name for path in paths for name in path.casefold().split("/"))}
        places = sorted(at for name in names for at in self._places_by_last_name.get(name, ()))
        return [self.entries[at] for at in places if matches(self.entries[at].glob, paths)]

    @cached_property
    def _places_by_last_name(self) -> dict[str, list[int]]:
        """A draft may name thousands of files one by one. Globs that end in a wildcard stand under "*"."""
        places = defaultdict(list)
        for at, entry in enumerate(self.entries):
            name = _parts(entry.glob)[0][-1]
            places["*" if re.search(r"[*?\[]", name) else name].append(at)
        return places

    def rules_for(self, paths: Paths) -> FileRules:
        matching = self.matching(paths)
        entries = [entry for entry in matching if not entry.exclude]
        last = next((entry.glob for entry in reversed(entries) if entry.rule.table), None)
        partial = [entry.rule for entry in entries if not entry.rule.table]
        complete = [
            reduce(Rule.overruled_by, (it.rule for it in entries if it is entry or not it.rule.table), self.general)
            for entry in entries
            if entry.rule.table and entry.glob == last
        ]
        is_its_own = any(rule.given().keys() - {"set_name", "confirmed", "problem"} for rule in partial)
        flags = reduce(Rule.overruled_by, partial, self.general)
        if complete and not flags.problem:  # a table that no rule names is most likely about the same problem
            flags = replace(flags, problem=complete[0].problem)
        believed = list(map(_as_believed, complete))
        if self.general.problem:
            flags, *believed = (replace(rule, confirmed=True, caveat=None) for rule in (flags, *believed))
        return FileRules(flags, believed, is_its_own, [entry.rule for entry in matching if entry.exclude])


def _as_believed(rule: Rule) -> Rule:
    """Return the rule without a draft's doubts, if the user has confirmed it."""
    return replace(rule, unsure=None, caveat=None, evidence=None) if rule.confirmed else rule


def matches(glob: str, paths: Paths) -> bool:
    """Match as .gitignore does: a folder stands for all in it, and a glob without a slash matches at any depth."""
    parts, is_anchored = _parts(glob)
    inside, given = (path.casefold().strip("/") for path in paths)
    return _begins_with(inside, parts) or (is_anchored and _begins_with(given, parts))


@cache
def _parts(glob: str) -> tuple[list[str], bool]:
    glob = re.sub(r"^\*/", "**/", glob.replace("\\", "/").rstrip("/")).casefold()
    parts = glob.removeprefix("./").removeprefix("/").split("/")
    return (parts, True) if "/" in glob else (["**", *parts], False)


def _begins_with(path: str, parts: Sequence[str]) -> bool:
    """Return whether the glob matches the path's beginning. All ways are followed at once, so none takes long."""
    names, places = path.split("/"), {0}
    for part in parts:
        if part == "**":
            places = set(range(min(places), len(names) + 1))
        elif not (
            places := {
                at + 1 for at in places if at < len(names) and (names[at] == part or fnmatchcase(names[at], part))
            }
        ):
            return False
    return True


def read_rules(path: str | Path, *, may_be_empty: bool = False) -> tuple[RuleEntry, ...]:
    """Return the entries of a file. Raises InputError with the line of the first that is faulty."""
    import tomllib

    text = file_source(path).text()
    if deep := re.search(
        rf"(?:[\[{{]\s*(?:\w+\s*=\s*)?){{{_MOST_NESTING}}}|(?:[\w\"']\.[^.\n]{{0,9}}){{{5 * _MOST_NESTING}}}",
        text.content,
    ):
        raise text.error(text.line_at(deep.start()), "this is nested too deeply to be a rule", _SHAPE)
    try:
        document = tomllib.loads(text.content)
    except (ValueError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        remedy = f"{_SHAPE}; put a pattern in single quotes"
        raise text.error(
            int(line[1]) if line else text.last_line, f"this is not valid TOML ({error})", remedy
        ) from None
    if not (document or may_be_empty):
        raise text.error(None, "it holds no rule", _SHAPE)
    return tuple(entry for glob, tables in document.items() for entry in _entries(text, glob, tables))


def _entries(text: Text, glob: str, tables: object) -> Iterator[RuleEntry]:
    begin = max(text.content.find(glob), 0)
    for table in tables if isinstance(tables, list) else [tables]:
        if not isinstance(table, dict):
            raise text.error(text.line_at(begin), f"{excerpt(glob)} is no glob with flags", _SHAPE)
        fields = dict(_field(text, begin + len(glob), key, value) for key, value in table.items())
        exclude = fields.pop("exclude", False)
        fields.setdefault("confirmed", True)
        yield RuleEntry(glob, Rule(**fields), exclude)


def key_called(written: str) -> str | None:
    """Return the key that is meant, in any letter case and with dashes or underscores."""
    return _KEY_OF.get(written.lower().replace("_", "-").removeprefix("--"))


def _field(text: Text, begin: int, written: str, value: Any) -> tuple[str, Any]:
    def error(cause: str, remedy: str) -> Exception:
        return text.error(text.line_at(max(text.content.find(written, begin), begin - 1)), cause, remedy)

    key = key_called(written)
    if key is None:
        raise error(
            f"{excerpt(written)} is no reading flag", _SHAPE if isinstance(value, dict) else f"Use {', '.join(KEYS)}"
        )
    if not _is_a(value, KEYS[key]) or (isinstance(value, float) and key != "optimal_within"):
        raise error(f"{written} is {excerpt(value)}", f"Write {KEYS[key]}")
    try:
        if key != "exclude":
            named_columns(Rule(**{FIELD_OF[key]: value}).columns)
    except OptionError as fault:
        raise error(str(fault).rstrip("."), "Correct the rule") from None
    return FIELD_OF[key], value


def _is_a(value: object, kind: str) -> bool:
    if kind in (_MAPPING, _LISTS):
        return isinstance(value, dict) and all(
            _is_a(it, _TEXT if kind == _MAPPING else _WORDS) for it in value.values()
        )
    if kind == _WORDS:
        return isinstance(value, list) and all(isinstance(item, str) for item in value)
    return type(value) in {_TEXT: (str,), _NUMBER: (int, float), _FLAG: (bool,)}[kind]


def keys_of(rule: Rule) -> dict[str, Any]:
    """Return the rule as the keys of a rules file."""
    key_of = {name: key for key, name in FIELD_OF.items()}
    return {key_of[name]: value for name, value in rule.given().items()}
