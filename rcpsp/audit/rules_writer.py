"""Adding drafts and answers to a rules file. All else in it stays as the user wrote it."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from rcpsp.audit.outcome import FileFamily
from rcpsp.inputs.sources import file_source
from rcpsp.results.rule import Rule
from rcpsp.results.rules_file import FIELD_OF, Rules, key_called, keys_of, read_rules
from rcpsp.system.storage import write_atomically

_LONGEST_SAMPLE = 150
_HEADER = r"""[ \t]*\[\[?[ \t]*(?:"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|[\w-]+)[ \t]*\]\]?[ \t]*(?:#.*)?$"""
# A table is cut off before the comments that stand above the next one.
_BEFORE_A_TABLE = re.compile(rf"^((?:[ \t]*(?:#.*)?\n)*+)(?={_HEADER})", re.M)


def add_drafts(path: Path, families: Sequence[FileFamily]) -> None:
    """Append the families that the file has no rules for yet. Raises InputError if it is no rules file."""
    _write(path, _with_drafts(path, families))


class ReviewAnswer(NamedTuple):
    """The ``keys`` that some rules get. If it ``is_new_reading``, they replace what was said of tables and columns.

    ``rejected`` has the doubts of those rules that are to read nothing.
    """

    keys: Mapping[str, Any]
    is_new_reading: bool = False
    rejected: Collection[str] = ()


def store_answer(path: Path, families: Sequence[FileFamily], globs: Sequence[str], answer: ReviewAnswer) -> None:
    """Apply it to the rules of each family and of each further glob."""
    import tomlkit

    by_glob: dict[str, Sequence[Rule]] = {family.glob: family.rules for family in families}
    by_glob |= dict.fromkeys(globs, ())
    pieces = _BEFORE_A_TABLE.split(_with_drafts(path, families, even_if_covered=True))
    missing = by_glob.keys() - set(map(_glob_of, pieces))
    for at, piece in enumerate(pieces):
        if (glob := _glob_of(piece)) in by_glob:
            pieces[at] = _edited(piece, answer, by_glob[glob or ""])
    pieces += [f"\n{tomlkit.dumps({glob: dict(answer.keys)})}" for glob in globs if glob in missing]
    _write(path, "".join(pieces).lstrip("\n"))


def _write(path: Path, text: str) -> None:
    write_atomically(path, text.encode(errors="backslashreplace"))


@cache
def _glob_of(piece: str) -> str | None:
    import tomllib

    header = re.match(_HEADER, piece, re.M)
    return next(iter(tomllib.loads(header[0]))) if header else None


def _edited(piece: str, answer: ReviewAnswer, rules: Sequence[Rule]) -> str:
    import tomlkit

    document = tomlkit.parse(piece)
    (table,) = document.values()
    table = table[0] if isinstance(table, list) else table
    written = {key_called(key): key for key in table}
    keys, is_new_reading, rejected = answer
    if table.get("unsure") in rejected:
        kept = {(rule.sheet, rule.table) for rule in rules if rule.unsure not in rejected}
        if (table.get("sheet"), table.get("table")) in kept:
            return re.sub(r"(?m)^(?=[^#\n])", "# ", piece)
        keys = {"exclude": True}
    if "set" in keys and "set" in written and not is_new_reading and not all(rule.set_name for rule in rules):
        return piece  # the answer is for the tables that lack a set
    dropped = FIELD_OF.keys() - {"set", "problem", "confirmed", *keys} if is_new_reading else ()
    for key in (written[key] for key in dropped if key in written):
        if comment := table.item(key).trivia.comment:
            table.add(tomlkit.comment(comment.lstrip("# ")))
        del table[key]
    for key, value in keys.items():
        table[written.get(key, key)] = value
    return tomlkit.dumps(document)


def _with_drafts(path: Path, families: Sequence[FileFamily], *, even_if_covered: bool = False) -> str:
    rules = Rules(entries=read_rules(path, may_be_empty=True) if path.exists() else ())
    text = file_source(path).text().content if path.exists() else ""
    parts, globs = [text.removesuffix("\n") + "\n"] if text else [], {entry.glob for entry in rules.entries}
    for family in families:
        matching = (rules.matching((file.container, file.source)) for file in family.files)
        is_covered = all(any(entry.exclude or entry.rule.table for entry in entries) for entries in matching)
        if family.glob not in globs and (even_if_covered or not is_covered):
            parts.append("".join(f"{line}\n" for line in (*_comments(family), *rule_lines(family, confirmed=False))))
    return "\n".join(parts)


def _comments(family: FileFamily) -> Iterator[str]:
    first, more = family.files[0].path, len(family.files) - 1
    comments = [f"{first}, and {more:,} more like it:" if more else f"{first}:"]
    comments += [f"{line:>6}  {content[:_LONGEST_SAMPLE]}" for line, content in family.sample]
    comments += dict.fromkeys(f"Evidence: {rule.evidence}." if rule.evidence else "Unsure." for rule in family.rules)
    yield from ("# " + "".join(it if it.isprintable() else " " for it in comment).rstrip() for comment in comments)


def rule_lines(family: FileFamily, *, confirmed: bool) -> Iterator[str]:
    """Yield the family's rules as a rules file has them."""
    import tomlkit

    glob = tomlkit.string(family.glob).as_string()
    for rule in family.rules:
        yield f"[[{glob}]]" if len(family.rules) > 1 else f"[{glob}]"
        for key, value in keys_of(replace(rule, confirmed=confirmed)).items():
            item = tomlkit.inline_table() if isinstance(value, dict) else tomlkit.item(value)
            if isinstance(item, dict):
                item.update(value)
            yield f"{key} = {item.as_string()}"
