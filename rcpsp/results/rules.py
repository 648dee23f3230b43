"""Which files an audit leaves out, and which reading flags each of the others gets."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from rcpsp.inputs.sources import file_source
from rcpsp.inputs.text import Text
from rcpsp.model.errors import excerpt
from rcpsp.results.read_options import OptionError, ReadOptions, named_columns

# A key of a rule: the field of ReadOptions that it sets, and the type of its value.
_KEYS: dict[str, tuple[str, type]] = {
    "layout": ("layout", str),
    "columns": ("columns", str),
    "id-base": ("id_base", int),
    "mode-base": ("mode_base", int),
    "dummies": ("dummies", str),
    "times": ("times", str),
    "set": ("set_name", str),
    "pattern": ("pattern", str),
    "for-instance": ("instance", str),
    "exclude": ("exclude", bool),
}
_SHAPE = 'Write a table for each glob, such as ["results/*.csv"], with its flags under it'
_WILDCARDS = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}


class Rule(NamedTuple):
    glob: str
    flags: dict[str, Any]
    exclude: bool = False


@dataclass(frozen=True)
class Rules:
    """``general`` are the command's own flags. A rule overrules them, and a later rule an earlier one."""

    general: ReadOptions = field(default_factory=ReadOptions)
    rules: tuple[Rule, ...] = ()

    def excluding(self, paths: tuple[str, str]) -> Rule | None:
        return next((rule for rule in self.rules if rule.exclude and matches(rule.glob, paths)), None)

    def flags_for(self, paths: tuple[str, str]) -> dict[str, Any]:
        return {name: value for rule in self.rules if matches(rule.glob, paths) for name, value in rule.flags.items()}


def matches(glob: str, paths: tuple[str, str]) -> bool:
    """As in .gitignore: a folder stands for all in it, and a glob without a slash matches at any depth.

    ``paths`` are the file's within what was audited, and as the command was given it.
    """
    inside, given = paths
    return bool(_compiled(glob).match(inside) or ("/" in glob.rstrip("/") and _compiled(glob).match(given.lstrip("/"))))


@cache
def _compiled(glob: str) -> re.Pattern[str]:
    glob = glob.replace("\\", "/").rstrip("/")
    glob = re.sub(r"^\*/", "**/", glob)
    anywhere = "" if "/" in glob else _WILDCARDS["**/"]
    parts = re.split(r"(\*\*/|\*\*|\*|\?|\[!?\w[\w-]*\])", glob.removeprefix("./").removeprefix("/"))
    pattern = "".join(
        _WILDCARDS.get(part, part.replace("!", "^")) if index % 2 else re.escape(part)
        for index, part in enumerate(parts)
    )
    try:
        return re.compile(f"{anywhere}{pattern}(?:/|$)", re.I | re.S)
    except re.error as error:
        raise OptionError(f"the glob {excerpt(glob)} is not valid ({error}). Correct it.") from None


def read_rules(path: str | Path) -> tuple[Rule, ...]:
    import tomllib

    text = file_source(path).text()
    try:
        document = tomllib.loads(text.content)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        remedy = f"{_SHAPE}; put a pattern in single quotes"
        raise text.error(
            int(line[1]) if line else text.last_line, f"this is not valid TOML ({error})", remedy
        ) from None
    if not document:
        raise text.error(None, "it holds no rule", _SHAPE)
    return tuple(_rule(text, glob, table) for glob, table in document.items())


def _rule(text: Text, glob: str, table: object) -> Rule:
    begin = max(text.content.find(glob), 0)
    if not isinstance(table, dict) or any(isinstance(value, dict) for value in table.values()):
        raise text.error(text.line_at(begin), f"{excerpt(glob)} is no glob with flags", _SHAPE)
    flags: dict[str, Any] = {}
    for key, value in table.items():
        line = text.line_at(max(text.content.find(key, begin + len(glob)), begin))
        name, kind = _KEYS.get(key.lower().replace("_", "-").removeprefix("--"), (None, object))
        if name is None:
            raise text.error(line, f"{excerpt(key)} is no reading flag", f"Use {', '.join(_KEYS)}")
        if type(value) is not kind:
            wanted = {str: "text in quotes", int: "a number", bool: "true or false"}[kind]
            raise text.error(line, f"{key} is {excerpt(value)}", f"Write {wanted}")
        flags[name] = value
        try:
            if name != "exclude":
                named_columns(ReadOptions(**{name: flags[name]}).columns)
        except OptionError as error:
            raise text.error(line, str(error).rstrip("."), "Correct the rule") from None
    exclude = flags.pop("exclude", False)
    return Rule(glob, flags, exclude)
