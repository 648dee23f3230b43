"""A MIP solver's solution: variables with their values, as Gurobi, CPLEX, SCIP, CBC and HiGHS write them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from rcpsp.inputs.text import NO_DIGITS, NUMBER, Text, parse_number
from rcpsp.model.answer import Time
from rcpsp.results.layouts import running_text, shapes
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import Listing, Record, ResultFile
from rcpsp.results.vocabulary import role_of

_NAME = r"(?P<family>[A-Za-z][A-Za-z_]{0,30}?)(?P<indices>(?:[_\[(#,]{1,3} ?\d{1,9}[\])]?){1,6})"
_VARIABLE = re.compile(
    rf'^[ \t*]*(?:\d+ +|<variable name="|\{{? *"VarName": *")?{_NAME}'
    rf'(?:"[^<>\n]*?(?:value="|"X": *"?)|[ \t]*[=:]?[ \t]+|=)(?P<value>{NUMBER})'
    rf'(?:"?[^<>\n]*[/}}][>,]?|[ \t]+\(obj:[^)]*\)|[ \t]+{NUMBER})?[ \t]*$',
    re.M,
)
_SOLVERS_FILE = re.compile(r"objective ?value|# Primal solution values|\"ObjVal\"", re.I)
_END_OF_VALUES = re.compile(r"^# (?:Rows|Dual solution values)", re.M)
# Each solver's way to state its claims, in the words that running text has.
_CLAIMS = (
    (re.compile(rf'(?:objectiveValue="|"ObjVal": *"?)({NUMBER})'), r"\nobjective: \1\n"),
    (
        re.compile(
            r'solutionStatusString="(?:integer )?optimal(?: solution)?"|\AOptimal - |solution status: optimal.*'
        ),
        "\nstatus: optimal\n",
    ),
    (re.compile(r"\AStopped on [a-z ]+ - "), "\n"),
)
_INDEX = re.compile(r"\d+")
_LAYOUT = "a MIP solution"
_FEWEST_VARIABLES = 2
_MOST_INDICES = 3


class _Family(NamedTuple):
    name: str
    dimensions: int


class _Value(NamedTuple):
    line: int
    indices: tuple[int, ...]
    value: Time


def read(text: Text, options: ReadOptions) -> ResultFile | None:
    """None if the text has no variables that could be a schedule."""
    if not any(len(line) < 200 and _VARIABLE.match(line) for line in text.specimens.values()):
        return None
    end = _END_OF_VALUES.search(text.content) if "# Rows" in text.content or "# Dual" in text.content else None
    content = text.content[: end.start()] if end else text.content
    families, rest = _variables_and_rest(content)
    is_solvers_file = _SOLVERS_FILE.search(content, 0, 3000) is not None
    omits_zeros = is_solvers_file and all(item.value for values in families.values() for item in values)
    listings = [
        listing
        for (family, count), values in families.items()
        if len(values) >= _FEWEST_VARIABLES and (count > 1 or is_solvers_file)
        for listing in (_timed(family, values, omits_zeros) if count == 1 else _time_indexed(family, values))
    ]
    modes = next(
        (values for (family, count), values in families.items() if count == 1 and role_of(family) == "mode"), []
    )
    listings = shapes.with_mode_list(listings, [item.value for item in sorted(modes, key=lambda item: item.indices)])
    if not listings and is_solvers_file and families:
        problem = "none of its variables are start times, or 0 and 1 for each activity and period. Give --pattern."
        return ResultFile(_LAYOUT, [Record(line=1, problem=problem)])
    if not listings:
        return None
    for pattern, words in _CLAIMS:
        rest = pattern.sub(words, rest)
    around = running_text.read(replace(text, content=rest), options).records
    if len({record.instance for record in around} - {None}) > 1:
        problem = "it holds the variables of several instances. Split it, with one solution in each file."
        return ResultFile(_LAYOUT, [Record(line=1, problem=problem)])
    record = Record(line=1, listings=listings)
    for other in reversed(around):
        record = record.completed_by(other)
    return ResultFile(_LAYOUT, [record])


def _variables_and_rest(content: str) -> tuple[dict[_Family, list[_Value]], str]:
    """The variables by name and number of indices, and the other lines. Where start times are among them, the
    many binaries are not read."""
    lines, shapes_of_lines = content.split("\n"), content.translate(NO_DIGITS).split("\n")
    matches = ((shape, _VARIABLE.match(line)) for shape, line in dict(zip(shapes_of_lines, lines, strict=True)).items())
    family_of = {
        shape: _Family(match["family"], len(_INDEX.findall(match["indices"]))) for shape, match in matches if match
    }
    families: dict[_Family, list[_Value]] = {family: [] for family in family_of.values()}
    if starts := {family for family in families if family.dimensions == 1 and role_of(family.name) == "start"}:
        wanted = starts | {family for family in families if role_of(family.name) == "mode"}
    else:
        wanted = {family for family in families if family.dimensions <= _MOST_INDICES}
    read = {shape for shape, family in family_of.items() if family in wanted}
    for index in [index for index, shape in enumerate(shapes_of_lines) if shape in read]:
        if (match := _VARIABLE.match(lines[index])) and (value := parse_number(match["value"])) is not None:
            indices = tuple(map(int, _INDEX.findall(match["indices"])))
            family = family_of[shapes_of_lines[index]]
            if len(indices) == family.dimensions:
                families[family].append(_Value(index + 1, indices, value))
    return families, "\n".join(
        line for line, shape in zip(lines, shapes_of_lines, strict=True) if shape not in family_of
    )


def _timed(family: str, values: list[_Value], omits_zeros: bool) -> Iterator[Listing]:
    """One variable for each activity, whose value is a time."""
    role = role_of(family) or ("finish" if family.lower() == "c" else None)
    if role in ("start", "finish", None):
        columns: dict[str, list[Time]] = {
            "activity": [item.indices[0] for item in values],
            role or "start": [item.value for item in values],
        }
        description = f"the variables {family} as {role or 'start'} times"
        lines = [item.line for item in values]
        yield shapes.by_roles(lines, columns, description=description, named=bool(role), omits_zeros=omits_zeros)


def _time_indexed(family: str, values: list[_Value]) -> Iterator[Listing]:
    """A binary variable for each activity and period, and perhaps a mode between them."""
    if not {item.value for item in values} <= {0, 1}:
        return
    if len(values[0].indices) == 3:
        yield from _with_modes(family, values)
        if len({item.indices[1] for item in values}) > 1:
            return  # else it may be the only mode of a single-mode project
    for activity, period in ((0, -1), (-1, 0)):
        by_activity: defaultdict[int, dict[int, _Value]] = defaultdict(dict)
        for item in values:
            by_activity[item.indices[activity]][item.indices[period]] = item
        if len(values) == sum(map(len, by_activity.values())):
            yield from _from_periods(family, by_activity)


def _with_modes(family: str, values: list[_Value]) -> Iterator[Listing]:
    """After the activity, the index with the smaller values is the mode."""
    mode, period = sorted((1, 2), key=lambda place: max(item.indices[place] for item in values))
    ones: defaultdict[int, list[_Value]] = defaultdict(list)
    for item in (item for item in values if item.value):
        ones[item.indices[0]].append(item)
    if all(len({item.indices[mode] for item in items}) == 1 for items in ones.values()):
        by_activity = {j: {item.indices[period]: item for item in items} for j, items in ones.items()}
        for listing in _from_periods(family, by_activity):
            yield replace(listing, modes=[items[0].indices[mode] for items in ones.values()], needs_modes=True)


def _from_periods(family: str, by_activity: Mapping[int, Mapping[int, _Value]]) -> Iterator[Listing]:
    """A pulse is 1 in one period. A step is 1 from its period on, or for as long as the activity runs."""
    ones = {j: sorted(t for t, item in periods.items() if item.value) for j, periods in by_activity.items()}
    if any(times and times[-1] - times[0] >= len(times) for times in ones.values()):
        return  # no run of periods: an order of pairs, or the indices the other way round
    is_pulse = all(len(times) <= 1 for times in ones.values())
    # A step that never rises within its window does so right after it.
    firsts = {j: times[0] if times else max(by_activity[j]) + 1 for j, times in ones.items() if times or not is_pulse}
    lines = [by_activity[j].get(t, by_activity[j][max(by_activity[j])]).line for j, t in firsts.items()]
    for role in ("start", "finish") if firsts else ():
        for first_period in (0, 1):
            columns = {"activity": list(firsts), role: [time - first_period for time in firsts.values()]}
            kind = "pulses" if is_pulse else "steps"
            description = f"the variables {family} as {kind} at each {role}, periods from {first_period}"
            yield shapes.by_roles(lines, columns, description=description, promised=True, origin_unknown=True)
