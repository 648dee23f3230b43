"""MiniZinc data, `.dzn`, with the parameter names of the MiniZinc benchmark suite's RCPSP model."""

import re
from collections.abc import Iterable

from rcpsp.inputs.text import Text
from rcpsp.instances.formats.building import INCOMPLETE, build, check_size, successor_indices, unsupported
from rcpsp.model.errors import excerpt
from rcpsp.model.project import Project

_PARAMETERS = ("n_res", "rc", "n_tasks", "d", "rr", "suc")
_EXTENSIONS = {
    "dcons": "time lags (RCPSP/max)",
    "modes": "several modes (multi-mode RCPSP)",
    "mdur": "several modes (multi-mode RCPSP)",
    "n_opt": "several modes (multi-mode RCPSP)",
    "rtype": "non-renewable resources",
}
_COMMENT = re.compile(r"%[^\n]*|/\*.*?(?:\*/|\Z)", re.S)
_ARRAY_CALL = re.compile(r"array[12]d\s*\([^\[]*(\[.*\])\s*\)", re.S | re.I)
_SET = re.compile(r"\{([^{}]*)\}|(?<!\d)(\d+)\s*\.\.\s*(\d+)")


def read(text: Text) -> Project:
    values = _assignments(text)
    (resources,), (count,) = (_numbers(text, values, name, 1) for name in ("n_res", "n_tasks"))
    check_size(text, values["n_tasks"][0], count, resources)
    by_resource = _numbers(text, values, "rr", count * resources)
    line, matrix = values["rr"]
    rows = [row for row in matrix.strip("[]").split("|") if row.strip()]
    if "|" in matrix and any(len(_cells(row)) != count for row in rows):
        raise text.error(line, f"a row of rr does not have {count} values", "Give a row for each resource")
    successors, lines = _successors(text, *values["suc"], count)
    return build(
        text,
        lines,
        durations=_numbers(text, values, "d", count),
        capacities=_numbers(text, values, "rc", resources),
        demands=[by_resource[activity::count] for activity in range(count)],
        successors=successors,
    )


def _assignments(text: Text) -> dict[str, tuple[int, str]]:
    """Return each parameter's line and value."""
    values: dict[str, tuple[int, str]] = {}
    line = 1
    for item in _COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text.content).split(";"):
        start = line + item[: len(item) - len(item.lstrip())].count("\n")
        line += item.count("\n")
        if not item.strip():
            continue
        name, equals, value = (part.strip() for part in item.partition("="))
        if not equals or name.lower() in values:
            raise text.error(start, f"{excerpt(name)} is not a new assignment", "Write 'name = value;' once")
        call = _ARRAY_CALL.fullmatch(value)
        value = call[1] if call else value
        if value.startswith("[") != value.endswith("]"):
            raise text.error(start, f"the array {excerpt(name)} is not closed", INCOMPLETE)
        values[name.lower()] = (start, value)
    if extensions := [name for name in values if name in _EXTENSIONS]:
        features = dict.fromkeys(_EXTENSIONS[name] for name in extensions)
        raise unsupported(text, values[extensions[0]][0], " and ".join(features))
    expected = f"An instance assigns {', '.join(_PARAMETERS)} and nothing else"
    for name, (line, _) in values.items():
        if name not in _PARAMETERS:
            raise text.error(line, f"{excerpt(name)} is unknown, and might be a constraint", expected)
    for name in _PARAMETERS:
        if name not in values:
            raise text.error(text.last_line, f"the file ends without {name}", expected)
    return values


def _cells(value: str) -> list[str]:
    return re.findall(r"[^\s,|\[\]]+", value)


def _numbers(text: Text, values: dict[str, tuple[int, str]], name: str, count: int) -> list[int]:
    line, value = values[name]
    numbers = text.whole_numbers(line, _cells(value))
    if len(numbers) != count:
        cause = f"{name} has {len(numbers)} values, not {count}"
        raise text.error(line, cause, "Make the arrays agree with n_tasks and n_res")
    return numbers


def _successors(text: Text, line: int, value: str, count: int) -> tuple[list[list[int]], list[int]]:
    matches = list(_SET.finditer(value))
    if len(matches) != count or _cells(_SET.sub("", value)):
        raise text.error(line, f"suc is not a list of {count} sets", "Give a set such as {2, 5} for each task")
    successors, lines, position = [], [], 0
    for activity, match in enumerate(matches, 1):
        line += value.count("\n", position, match.start())
        position = match.start()
        if match[1] is None:
            first, last = text.whole_numbers(line, [match[2], match[3]])
            numbers = list(range(first, min(last, max(first, count + 1)) + 1))
        else:
            numbers = text.whole_numbers(line, _cells(match[1]))
        successors.append(successor_indices(text, line, activity, numbers, count))
        lines.append(line)
    return successors, lines


def _joined(values: Iterable[int]) -> str:
    return ", ".join(map(str, values))


def write(project: Project) -> str:
    rows = "\n      | ".join(map(_joined, zip(*project.demands, strict=True)))
    empty = f"array2d(1..{project.num_resources}, 1..{project.num_activities}, [])"
    sets = ",\n        ".join(f"{{ {_joined(j + 1 for j in after)} }}" for after in project.successors)
    return (
        f"n_res = {project.num_resources};\n"
        f"rc = [ {_joined(project.capacities)} ];\n"
        f"n_tasks = {project.num_activities};\n"
        f"d = [ {_joined(project.durations)} ];\n"
        f"rr = {f'[| {rows} |]' if rows else empty};\n"
        f"suc = [ {sets} ];\n"
    )
