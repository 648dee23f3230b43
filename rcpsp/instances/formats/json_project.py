"""Our own JSON form of a project, in which activities and resources have names. See docs/formats.md."""

from __future__ import annotations

import json
from collections import Counter
from typing import Any

from rcpsp.inputs.json_text import JsonObject, parse_json
from rcpsp.inputs.text import Text
from rcpsp.instances.formats.building import build, check_size
from rcpsp.model.errors import excerpt
from rcpsp.model.project import Project

VERSION = 1
# The first key of each is required. Any other key is refused: ignoring a misspelt one would drop a constraint.
_KEYS = {
    "project": ("activities", "resources", "name", "description", "version"),
    "resource": ("capacity", "name", "description"),
    "activity": ("duration", "name", "demands", "successors", "predecessors", "description"),
}
_SEE = "See docs/formats.md for the JSON form"


def read(text: Text) -> Project:
    document = _fields(text, parse_json(text), 1, "project")
    if str(document.get("version", VERSION)) != str(VERSION):
        cause = f"the format version is {excerpt(document['version'])}, and this release reads {VERSION}"
        raise text.error(document.line, cause, "Upgrade rcpsp")
    resources, resource_at = _members(text, document, "resources", "resource")
    activities, activity_at = _members(text, document, "activities", "activity")
    check_size(text, None, len(activities), len(resources))

    successors: list[list[int]] = [[] for _ in activities]
    demands = [[0] * len(resources) for _ in activities]
    for index, activity in enumerate(activities):
        successors[index] += _references(text, activity, "successors", activity_at)
        for predecessor in _references(text, activity, "predecessors", activity_at):
            successors[predecessor].append(index)
        used = _references(text, activity, "demands", resource_at)
        for resource, need in zip(used, activity.get("demands", {}).values(), strict=True):
            demands[index][resource] = _amount(text, activity, need)
    return build(
        text,
        [activity.line for activity in activities],
        durations=[_amount(text, activity, activity["duration"]) for activity in activities],
        capacities=[_amount(text, resource, resource["capacity"]) for resource in resources],
        successors=successors,
        demands=demands,
        activity_names=[activity["name"] for activity in activities],
        resource_names=[resource["name"] for resource in resources],
        name=str(document.get("name", "")),
    )


def _fields(text: Text, value: Any, line: int, kind: str) -> JsonObject:
    """The object with its keys in lower case. A null counts as absent."""
    if not isinstance(value, JsonObject):
        raise text.error(line, f"{excerpt(value)} stands where the {kind} should be an object", _SEE)
    _refuse_repeats(text, value, [key.strip().lower() for key, _ in value.pairs])
    value.clear()
    value.update((key.strip().lower(), item) for key, item in value.pairs if item is not None)
    for key in value:
        if key not in _KEYS[kind]:
            raise text.error(value.line, f"the {kind} has the key {excerpt(key)}", f"Use {', '.join(_KEYS[kind])}")
    if _KEYS[kind][0] not in value:
        raise text.error(value.line, f"the {kind} has no '{_KEYS[kind][0]}'", _SEE)
    return value


def _refuse_repeats(text: Text, value: JsonObject, keys: list[str]) -> None:
    if len(set(keys)) < len(keys):
        repeated = Counter(keys).most_common(1)[0][0]
        raise text.error(value.line, f"the key {excerpt(repeated)} is repeated", "Give each key once")


def _members(text: Text, document: JsonObject, key: str, kind: str) -> tuple[list[JsonObject], dict[str, int]]:
    items = document.get(key, [])
    if not isinstance(items, list):
        raise text.error(document.line, f"'{key}' is not a list", _SEE)
    members = [_fields(text, item, document.line, kind) for item in items]
    index_of: dict[str, int] = {}
    for index, member in enumerate(members):
        name = member.setdefault("name", index + 1)
        if index_of.setdefault(str(name), index) != index:
            raise text.error(member.line, f"a second {kind} is named {excerpt(name)}", "Rename one of them")
    return members, index_of


def _references(text: Text, activity: JsonObject, key: str, known: dict[str, int]) -> list[int]:
    names, who = activity.get(key), f"activity {excerpt(activity['name'])}"
    if names is None:
        return []
    if not isinstance(names, JsonObject if key == "demands" else list):
        example = '{"crew": 2}' if key == "demands" else '["dig", "pour"]'
        raise text.error(activity.line, f"{who} has '{key}' of the wrong shape", f"Write them like {example}")
    if isinstance(names, JsonObject):
        _refuse_repeats(text, names, [name if name in known else name.strip().casefold() for name, _ in names.pairs])
    return [known[str(name)] if str(name) in known else _nearly(text, activity, key, name, known) for name in names]


def _nearly(text: Text, activity: JsonObject, key: str, name: object, known: dict[str, int]) -> int:
    """The one name that differs only in letter case or in surrounding spaces."""
    alike = [index for other, index in known.items() if other.strip().casefold() == str(name).strip().casefold()]
    if len(alike) != 1:
        cause = f"activity {excerpt(activity['name'])} has the unknown name {excerpt(name)} in '{key}'"
        raise text.error(activity.line, cause, f"Use one of {excerpt(list(known), 200)}")
    return alike[0]


def _amount(text: Text, owner: JsonObject, value: Any) -> int:
    return text.whole_numbers(owner.line, [str(value)])[0]


def write(project: Project) -> str:
    names, resource_names = project.activity_names, project.resource_names
    resources = [
        {"name": name, "capacity": capacity} for name, capacity in zip(resource_names, project.capacities, strict=True)
    ]
    activities = [
        {
            "name": name,
            "duration": duration,
            "demands": {resource: need for resource, need in zip(resource_names, needs, strict=True) if need},
            "successors": [names[successor] for successor in after],
        }
        for name, duration, needs, after in zip(
            names, project.durations, project.demands, project.successors, strict=True
        )
    ]

    def one_a_line(items: list[Any]) -> str:
        return "[" + ",".join(f"\n    {json.dumps(item)}" for item in items) + "\n  ]"

    return (
        f'{{\n  "version": {VERSION},\n  "name": {json.dumps(project.name)},\n'
        f'  "resources": {one_a_line(resources)},\n  "activities": {one_a_line(activities)}\n}}\n'
    )
