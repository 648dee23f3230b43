"""Our own JSON form of a project, in which activities and resources have names. See docs/formats.md."""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import takewhile
from operator import ne
from typing import Any

from rcpsp.inputs.json_text import JsonObject, parse_json
from rcpsp.inputs.text import Text, parse_number
from rcpsp.instances.formats.building import build, check_size, signed_number
from rcpsp.instances.formats.json_fields import SEE, amount, fields, index_of, members, objects, references
from rcpsp.model.errors import excerpt
from rcpsp.model.lags import Lag
from rcpsp.model.modes import Mode
from rcpsp.model.project import Name, Project

VERSION, VERSION_WITH_VARIANTS = 1, 2
# Whether a lag runs from a finish, and whether to one.
_LAG_TYPES = {
    "start-start": (False, False),
    "finish-start": (True, False),
    "start-finish": (False, True),
    "finish-finish": (True, True),
}


def read(text: Text) -> Project:
    document = fields(text, parse_json(text), 1, "project")
    if parse_number(str(document.get("version", VERSION))) not in (VERSION, VERSION_WITH_VARIANTS):
        cause = f"the format version is {excerpt(document['version'])}, which is newer than this release"
        raise text.error(document.line, cause, "Upgrade rcpsp")
    resources, resource_at = members(text, document, "resources", "resource")
    activities, activity_at = members(text, document, "activities", "activity")
    check_size(text, None, len(activities), len(resources))
    if not isinstance(document.get("source_at_zero", False), bool):
        raise text.error(document.line, "'source_at_zero' is neither true nor false", SEE)

    successors: list[list[int]] = [[] for _ in activities]
    modes = []
    for index, activity in enumerate(activities):
        who = f"activity {excerpt(activity['name'])}"
        successors[index] += references(text, activity, who, "successors", activity_at)
        for predecessor in references(text, activity, who, "predecessors", activity_at):
            successors[predecessor].append(index)
        if "modes" in activity and activity.keys() & {"duration", "demands", "consumption"}:
            raise text.error(activity.line, f"{who} has modes, and amounts of its own", "Put those into each mode")
        ways = objects(text, activity, "modes", "mode") if "modes" in activity else [activity]
        modes.append([_mode(text, way, who, resources, resource_at) for way in ways])
    renewable, budgeted = ([resource for resource in resources if key in resource] for key in ("capacity", "budget"))
    return build(
        text,
        [activity.line for activity in activities],
        modes=modes,
        capacities=[amount(text, resource, resource["capacity"]) for resource in renewable],
        budgets=[amount(text, resource, resource["budget"]) for resource in budgeted],
        successors=successors,
        lags=[lag for item in objects(text, document, "lags", "lag") for lag in _lags(text, item, activity_at)],
        source_at_zero=document.get("source_at_zero", False),
        activity_names=[activity["name"] for activity in activities],
        resource_names=[resource["name"] for resource in renewable],
        budget_names=[resource["name"] for resource in budgeted],
        name=str(document.get("name", "")),
    )


def _mode(text: Text, way: JsonObject, who: str, resources: list[JsonObject], resource_at: dict[str, int]) -> Mode:
    """Read one mode. A demand counts against a budget too, unless the consumption is given apart."""

    def amounts(key: str) -> dict[int, int]:
        pairs = zip(references(text, way, who, key, resource_at), way.get(key, {}).values(), strict=True)
        return {resource: amount(text, way, value) for resource, value in pairs}

    demands, consumed = amounts("demands"), amounts("consumption")
    if unbudgeted := [resources[index]["name"] for index in consumed if "budget" not in resources[index]]:
        raise text.error(way.line, f"{who} consumes {excerpt(unbudgeted[0])}, which has no budget", "Give it one")
    return Mode(
        amount(text, way, way["duration"]),
        tuple(demands.get(index, 0) for index, resource in enumerate(resources) if "capacity" in resource),
        tuple((demands | consumed).get(index, 0) for index, resource in enumerate(resources) if "budget" in resource),
    )


def _lags(text: Text, lag: JsonObject, activity_at: dict[str, int]) -> Iterator[Lag]:
    kind = "-".join(
        word for word in str(lag.get("type")).lower().replace("-", " ").replace("_", " ").split() if word != "to"
    )
    if kind not in _LAG_TYPES or not lag.keys() >= {"from", "to"}:
        raise text.error(lag.line, "the lag needs 'from', 'to' and a known 'type'", f"Use {', '.join(_LAG_TYPES)}")
    before, after = (index_of(text, lag, "the lag", key, lag[key], activity_at) for key in ("from", "to"))
    if isinstance(least := lag.get("min"), list) and least and all(isinstance(row, list) for row in least):
        table = tuple(tuple(signed_number(text, lag.line, str(value)) for value in row) for row in least)
        yield Lag(before, after, 0, *_LAG_TYPES[kind], by_modes=table)
    elif least is not None:
        yield Lag(before, after, signed_number(text, lag.line, str(least)), *_LAG_TYPES[kind])
    if "max" in lag:
        yield Lag.at_most(before, after, signed_number(text, lag.line, str(lag["max"])), *_LAG_TYPES[kind])


def _written_mode(project: Project, mode: Mode) -> dict[str, Any]:
    demands = {name: need for name, need in zip(project.resource_names, mode.demands, strict=True) if need}
    pairs = zip(project.budget_names, mode.consumption, strict=True)
    consumed = {name: used for name, used in pairs if used or name in demands}
    return {"duration": mode.duration, "demands": demands, **({"consumption": consumed} if consumed else {})}


def _written_lag(names: Sequence[Name], lag: Lag) -> dict[str, Any]:
    key, value = "min", lag.by_modes or lag.least
    if lag.least < 0 and not lag.by_modes:
        lag = Lag.at_most(lag.before, lag.after, lag.least, lag.from_finish, lag.to_finish)
        key, value = "max", lag.least
    kind = next(kind for kind, ends in _LAG_TYPES.items() if ends == (lag.from_finish, lag.to_finish))
    return {"from": names[lag.before], "to": names[lag.after], "type": kind, key: value}


def _written_resources(project: Project) -> list[dict[str, Any]]:
    """List the resources. A doubly constrained one appears once, and capacities and budgets keep their orders."""
    budgets = dict(zip(project.budget_names, project.budgets, strict=True))
    resources: list[dict[str, Any]] = []
    for name, capacity in zip(project.resource_names, project.capacities, strict=True):
        for earlier in list(takewhile(partial(ne, name), budgets)) if name in budgets else ():
            if earlier not in project.resource_names:
                resources.append({"name": earlier, "budget": budgets.pop(earlier)})
        resources.append(
            {"name": name, "capacity": capacity, **({"budget": budgets.pop(name)} if name in budgets else {})}
        )
    return resources + [{"name": name, "budget": budget} for name, budget in budgets.items()]


def write(project: Project) -> str:
    names = project.activity_names
    activities = []
    for activity, after in enumerate(project.successors):
        modes = [_written_mode(project, mode) for mode in project.modes_of(activity)]
        ways = modes[0] if len(modes) == 1 else {"modes": modes}
        activities.append({"name": names[activity], **ways, "successors": [names[successor] for successor in after]})

    def one_a_line(items: list[Any]) -> str:
        return "[" + ",".join(f"\n    {json.dumps(item)}" for item in items) + "\n  ]"

    parts = {
        "version": str(VERSION_WITH_VARIANTS if project.variants else VERSION),
        "name": json.dumps(project.name),
        "resources": one_a_line(_written_resources(project)),
        "activities": one_a_line(activities),
    }
    if project.lags:
        parts["lags"] = one_a_line([_written_lag(names, lag) for lag in project.lags])
    if project.source_at_zero:
        parts["source_at_zero"] = "true"
    return "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in parts.items()) + "\n}\n"
