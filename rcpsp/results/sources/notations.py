"""JSON, JSON Lines, YAML, printed Python values and data frames, parsed into objects that know their lines."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import PurePath
from typing import Any, NamedTuple

from rcpsp.inputs.json_text import JsonObject, parse_json
from rcpsp.inputs.text import Text
from rcpsp.model.errors import InputError

_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*["}]')
_PYTHON = re.compile(r"\s*(?:\[\s*)?\{\s*(?:'[A-Za-z]|\d+: ?\{')")
_OBJECT = re.compile(r"""(?:\[\s*)?\{\s*(?:["'][^\W\d]|["']?\d+["']?: ?\{)|\[\s*\[\s*["']""")
_YAML = re.compile(r"(?:---\n|#.*\n)*(?:- \w+:|(?:\w+:.*\n){0,20}\w+: *\n *- )")
_MOST_YAML_NODES = 5_000_000
_MOST_DEPTH = 20


class Documents(NamedTuple):
    """Parsed ``values`` with their lines, and the ``damaged`` lines of JSON Lines with the reason."""

    values: list[tuple[int, Any]]
    damaged: list[tuple[int, str]]


def documents_in(text: Text) -> Documents | None:
    """Return None if the text is in none of these notations, or only in part."""
    if re.search(r"\.ya?ml(?:\.\w+)?$", text.source, re.I) or _YAML.match(text.content):
        return _yaml_documents(text)
    if _PYTHON.match(text.content):
        whole = _python_value(text.content, 1)
        return None if whole is None else Documents([(1, whole)], [])
    if not _JSON.match(text.content):
        return None
    with suppress(InputError):
        return Documents([(1, parse_json(text))], [])
    found, line = Documents([], []), 1
    # A document begins a line. A damaged one costs only itself.
    pieces = re.split(r"(?<=[^,\s\[]\n)(?=\s*\n[{\[]|[{\[])", text.content)
    for piece in pieces:
        first = line + piece[: len(piece) - len(piece.lstrip())].count("\n")
        try:
            found.values.append((first, parse_json(text, piece, line)))
        except InputError as error:
            if re.search(r"[\]}]\s*\n\s*[^\s\]},]", piece):
                return None  # a log goes on after it
            if len(pieces) == 1:
                raise
            found.damaged.append((first, error.reason))
        line += piece.count("\n")
    return found


def object_in(content: str, line: int) -> tuple[Any, str] | None:
    """Return the JSON or Python object that a line of a log has, and the rest of the line."""
    if not (opening := _OBJECT.search(content)):
        return None
    end = max(content.rfind("}"), content.rfind("]")) + 1
    printed = content[opening.start() : end]
    try:
        value = parse_json(Text("", printed), first_line=line)
    except InputError:
        value = _python_value(printed, line)
    return None if value is None else (value, f"{content[: opening.start()]} {content[end:]}")


def _python_value(printed: str, line: int) -> Any:
    """Return the value, with a bare ``nan`` as text and a gap as None, so that one bad value spoils no other."""
    import ast

    class WordsAsText(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.Constant:
            return ast.Constant(node.id)

    try:
        tree = ast.parse(re.sub(r"""(?<=["']:)\s*(?=[,}])""", "None", printed.strip()), mode="eval")
        return from_python(ast.literal_eval(WordsAsText().visit(tree)), line)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None


def rows_of(records: Any) -> list[Any]:
    """Return a data frame's rows with their index, and headings of several levels as one. Anything else stays."""
    if isinstance(records, str | bytes | PurePath):
        raise TypeError("give a DataFrame or dictionaries; for a file, call audit_files")
    if isinstance(records, Mapping):
        return [records]
    if not hasattr(records, "reset_index"):
        return [row._asdict() if hasattr(row, "_asdict") else row for row in records]
    is_counted = records.index.names == [None] and records.index.dtype.kind in "iu"
    frame = records.reset_index(drop=is_counted and hasattr(records, "columns"), allow_duplicates=True)
    headings = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame.columns]
    return [dict(zip(headings, row, strict=True)) for row in frame.itertuples(index=False)]


def from_python(value: Any, line: int, depth: int = 0) -> Any:
    """Return dictionaries, sequences, arrays and numpy's numbers as JSON would have them."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if depth > _MOST_DEPTH:
        return None
    if isinstance(value, Mapping):
        return JsonObject.of([(str(key), from_python(item, line, depth + 1)) for key, item in value.items()], line)
    if isinstance(value, list | tuple):
        return [from_python(item, line, depth + 1) for item in value]
    return None if str(value) in ("nan", "<NA>", "NaT") else value


def _yaml_documents(text: Text) -> Documents | None:
    """Return the YAML documents of a text. Only the nodes are read, so no tag runs anything.

    Text that is no YAML may still be a log.
    """
    import yaml

    nodes = 0

    def value_of(node: Any) -> Any:
        nonlocal nodes
        nodes += 1
        if nodes > min(_MOST_YAML_NODES, 10 * len(text.content)):
            raise text.error(None, "its aliases expand too far", "Save it without aliases, or as JSON")
        if isinstance(node, yaml.MappingNode):
            pairs = [(str(key.value), value_of(item)) for key, item in node.value]
            merged = [it for key, item in pairs if key == "<<" for it in (item if isinstance(item, list) else [item])]
            inherited = {key: item for other in merged[::-1] if isinstance(other, dict) for key, item in other.items()}
            own = [pair for pair in pairs if pair[0] != "<<"]
            return JsonObject.of(list((inherited | dict(own)).items()) if merged else own, node.start_mark.line + 1)
        if isinstance(node, yaml.SequenceNode):
            return [value_of(item) for item in node.value]
        return None if node.tag.endswith(":null") else node.value

    try:
        documents = yaml.compose_all(text.content, Loader=yaml.SafeLoader)
        return Documents([(node.start_mark.line + 1, value_of(node)) for node in documents], [])
    except (yaml.YAMLError, RecursionError):
        return None
