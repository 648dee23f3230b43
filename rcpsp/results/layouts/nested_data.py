"""JSON, JSON Lines, YAML and printed Python values, as nested data with line numbers."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from rcpsp.inputs.json_text import JsonObject, parse_json
from rcpsp.inputs.text import Text
from rcpsp.model.errors import InputError
from rcpsp.results.layouts.json_runs import grids_of
from rcpsp.results.layouts.table_rows import read_grids
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import Record, ResultFile

_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[-\d\[{"\]n])')
_PYTHON = re.compile(r"\s*(?:\[\s*)?\{\s*(?:'[A-Za-z]|\d+: ?\{')")
_YAML = re.compile(r"(?:---\n|#.*\n)*(?:- \w+:|(?:\w+:.*\n){0,20}\w+: *\n *- )")
_PLAIN_CLAIMS = ('akespan"', 'bjective"')
_MANY_LINES = 20
_MOST_YAML_NODES = 5_000_000


def read(text: Text, options: ReadOptions) -> ResultFile | None:
    """None if the text is none of these: numpy's ``[0 4 0]`` also begins with a bracket."""
    if text.source.lower().endswith((".yaml", ".yml")) or _YAML.match(text.content):
        documents = _yaml_documents(text)
        return None if documents is None else results_in(text, documents, "YAML", options)
    if _PYTHON.match(text.content):
        documents = _python_documents(text)
        return None if documents is None else results_in(text, documents, "printed Python values", options)
    if not _JSON.match(text.content):
        return None
    first, _, rest = text.content.lstrip().partition("\n")
    if re.fullmatch(r"\{.*\}|\[.*,.*\]", first.strip()) and rest.lstrip()[:1] in ("{", "["):
        return _json_lines(text, options)
    try:
        value = parse_json(text)
    except InputError:
        if documents := _several_documents(text):
            return results_in(text, documents, "JSON", options)
        if re.match(r'[\s\[]*\{\s*"', text.content) and not re.search(r"[\]}]\s*\n\s*[^\s\]},]", text.content):
            raise
        return None
    return results_in(text, [(1, value)], "JSON", options)


def _several_documents(text: Text) -> list[tuple[int, Any]] | None:
    """Indented ones, one after another."""
    documents, line = [], 1
    for piece in re.split(r"(?<=\n[}\]])(?=\s*[{\[])", text.content):
        try:
            documents.append((line + piece[: -len(piece.lstrip())].count("\n"), parse_json(text, piece, line)))
        except InputError:
            return None
        line += piece.count("\n")
    return documents


def results_in(text: Text, documents: list[tuple[int, Any]], description: str, options: ReadOptions) -> ResultFile:
    found = read_grids(text, grids_of(documents, description), options) or ResultFile(description)
    found.records.sort(key=lambda record: record.line)
    return ResultFile(found.layout or description, found.records, asides=found.asides)


def _json_lines(text: Text, options: ReadOptions) -> ResultFile:
    """A damaged line costs only itself, unless the lines are the activities of one schedule."""
    lines = [(line, content) for line, content in enumerate(text.lines, 1) if content.strip()]
    if len(lines) > _MANY_LINES and not any(key in text.content for key in _PLAIN_CLAIMS):
        ends = _read_lines(text, [lines[0], lines[-1]], options)
        if not ends.records:  # a trace, or data of another kind
            return ends
    return _read_lines(text, lines, options)


def _read_lines(text: Text, lines: list[tuple[int, str]], options: ReadOptions) -> ResultFile:
    values, damaged = [], []
    for line, content in lines:
        try:
            values.append((line, parse_json(text, content, line)))
        except InputError as error:
            damaged.append(Record(line=line, problem=error.reason))
    found = results_in(text, values, "JSON Lines", options)
    spans_lines = any(len(set(listing.lines)) > 1 for record in found.records for listing in record.listings)
    records = damaged if damaged and spans_lines else sorted(found.records + damaged, key=lambda record: record.line)
    return ResultFile(found.layout, records, asides=found.asides)


def rows_of(records: Any) -> list[Any]:
    """A data frame's rows with their index, and its headings of several levels as one. Anything else as it is."""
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
    """Dictionaries, sequences, arrays and numpy's numbers, as JSON would have them."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str):
        return value
    if depth > 20:
        return None
    if isinstance(value, Mapping):
        return JsonObject.of([(str(key), from_python(item, line, depth + 1)) for key, item in value.items()], line)
    if isinstance(value, list | tuple):
        return [from_python(item, line, depth + 1) for item in value]
    return None if str(value) in ("nan", "<NA>", "NaT") else value


def _python_documents(text: Text) -> list[tuple[int, Any]] | None:
    from ast import literal_eval

    for pieces in ([text.content], text.lines):
        try:
            return [
                (line, from_python(literal_eval(piece.strip()), line))
                for line, piece in enumerate(pieces, 1)
                if piece.strip()
            ]
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            continue
    return None


def _yaml_documents(text: Text) -> list[tuple[int, Any]] | None:
    """Only the nodes are read, so no tag runs anything. Text that is no YAML may still be a log."""
    import yaml

    nodes = 0

    def value_of(node: Any) -> Any:
        nonlocal nodes
        nodes += 1
        if nodes > min(_MOST_YAML_NODES, 10 * len(text.content)):
            raise text.error(None, "its aliases expand too far", "Save it without aliases, or as JSON")
        if isinstance(node, yaml.MappingNode):
            pairs = [(str(key.value), value_of(item)) for key, item in node.value]
            return JsonObject.of(pairs, node.start_mark.line + 1)
        if isinstance(node, yaml.SequenceNode):
            return [value_of(item) for item in node.value]
        if node.tag.endswith(":null"):
            return None
        return int(node.value) if node.value.isdecimal() and len(node.value) < 40 else node.value

    try:
        documents = yaml.compose_all(text.content, Loader=yaml.SafeLoader)
        return [(node.start_mark.line + 1, value_of(node)) for node in documents]
    except (yaml.YAMLError, RecursionError):
        return None
