"""The objects of a JSON project, with their keys, names and numbers checked."""

from collections import Counter
from typing import Any

from rcpsp.inputs.json_text import JsonObject
from rcpsp.inputs.text import Text
from rcpsp.model.errors import excerpt

# Each kind needs one of its first keys, and may have the second. Ignoring a misspelt key would drop a constraint.
_KEYS = {
    "project": (("activities",), ("resources", "lags", "source_at_zero", "name", "description", "version")),
    "resource": (("capacity", "budget"), ("name", "description")),
    "activity": (
        ("duration", "modes"),
        ("name", "demands", "consumption", "successors", "predecessors", "description"),
    ),
    "mode": (("duration",), ("demands", "consumption", "name", "description")),
    "lag": (("min", "max"), ("from", "to", "type", "description")),
}
SEE = "See docs/formats.md for the JSON form"


def fields(text: Text, value: Any, line: int, kind: str) -> JsonObject:
    """Return the object with its keys in lower case. A null counts as absent."""
    if not isinstance(value, JsonObject):
        raise text.error(line, f"{excerpt(value)} stands where the {kind} should be an object", SEE)
    _refuse_repeats(text, value, [key.strip().lower() for key, _ in value.pairs])
    value.clear()
    value.update((key.strip().lower(), item) for key, item in value.pairs if item is not None)
    needed, optional = _KEYS[kind]
    for key in value:
        if key not in needed and key not in optional:
            raise text.error(
                value.line, f"the {kind} has the key {excerpt(key)}", f"Use {', '.join(needed + optional)}"
            )
    if not any(key in value for key in needed):
        raise text.error(value.line, f"the {kind} has no {' or '.join(map(repr, needed))}", SEE)
    return value


def _refuse_repeats(text: Text, value: JsonObject, keys: list[str]) -> None:
    if len(set(keys)) < len(keys):
        repeated = Counter(keys).most_common(1)[0][0]
        raise text.error(value.line, f"the key {excerpt(repeated)} is repeated", "Give each key once")


def objects(text: Text, owner: JsonObject, key: str, kind: str) -> list[JsonObject]:
    items = owner.get(key, [])
    if not isinstance(items, list):
        raise text.error(owner.line, f"'{key}' is not a list", SEE)
    return [fields(text, item, owner.line, kind) for item in items]


def members(text: Text, document: JsonObject, key: str, kind: str) -> tuple[list[JsonObject], dict[str, int]]:
    """Return the named objects under a key, and the index of each name."""
    found = objects(text, document, key, kind)
    index_of: dict[str, int] = {}
    for index, member in enumerate(found):
        name = member.setdefault("name", index + 1)
        if index_of.setdefault(str(name), index) != index:
            raise text.error(member.line, f"a second {kind} is named {excerpt(name)}", "Rename one of them")
    return found, index_of


def references(text: Text, owner: JsonObject, who: str, key: str, known: dict[str, int]) -> list[int]:
    names, has_amounts = owner.get(key), key in ("demands", "consumption")
    if names is None:
        return []
    if not isinstance(names, JsonObject if has_amounts else list):
        example = '{"crew": 2}' if has_amounts else '["dig", "pour"]'
        raise text.error(owner.line, f"{who} has '{key}' of the wrong shape", f"Write them like {example}")
    if isinstance(names, JsonObject):
        _refuse_repeats(text, names, [name if name in known else name.strip().casefold() for name, _ in names.pairs])
    return [index_of(text, owner, who, key, name, known) for name in names]


def index_of(text: Text, owner: JsonObject, who: str, key: str, name: object, known: dict[str, int]) -> int:
    """Return the index of that name, or of one that differs only in letter case or in surrounding spaces."""
    if str(name) in known:
        return known[str(name)]
    alike = [index for other, index in known.items() if other.strip().casefold() == str(name).strip().casefold()]
    if len(alike) != 1:
        cause = f"{who} has the unknown name {excerpt(name)} in '{key}'"
        raise text.error(owner.line, cause, f"Use one of {excerpt(list(known), 200)}")
    return alike[0]


def amount(text: Text, owner: JsonObject, value: Any) -> int:
    return text.whole_numbers(owner.line, [str(value)])[0]
