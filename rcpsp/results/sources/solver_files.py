"""What MIP solvers and MiniZinc write. Their variables and their words for a status become cells."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from rcpsp.inputs.text import NO_DIGITS, NUMBER, Text
from rcpsp.results.table import Cell, Items

Lines = list[tuple[int, str]]
Claimed = dict[str, Cell]

_NAME = r"(?P<family>[A-Za-z][A-Za-z_]{0,30}?)(?P<indices>(?:[_\[(#,]{1,3} ?\d{1,9}[\])]?){1,6})"
_VARIABLE_LINE = re.compile(
    rf"[ \t*]*(?P<row>\d+ +)?{_NAME}(?:[ \t]*[=:]?[ \t]+|=)(?P<value>{NUMBER}|[^\s,]*+(?<![:=)\]]))"
    rf"(?:[ \t]+\(obj:[^)]*\)|(?<=\w)(?(row)[ \t]+|[ \t]{{4,}}){NUMBER})?[ \t;]*"
)
_VARIABLE_IN_MARKUP = re.compile(
    rf'(?:<variable name=|"(?:VarName|name)":\s*)"{_NAME}"'
    rf'[^<>{{}}]*?(?:value="|"(?:X|value)":\s*"?)(?P<value>[^\s",}}]*)'
)
_MARKUP = re.compile(r'CPLEXSolution|"SolutionInfo"')
_END_OF_SOLUTION = re.compile(r"^# (?:Rows|Dual solution values)|</CPLEXSolution>", re.M)
# HiGHS's table of columns: index, status, lower and upper bound, value, dual value, type, name.
_HIGHS_ROW = re.compile(
    r"^ +\d+ +(?:[A-Z]{2} +)?\S+ +\S+ +(\S+) +(?:\S+ +)??(?:(?:Integer|Continuous) +)?(\S+) *$", re.M
)
_STATED = {
    "objective": rf'(?:objectiveValue"?[=:]|"ObjVal":)\s*"?({NUMBER})|\A[^\n]* - objective value ({NUMBER})',
    "lower bound": rf'(?:"ObjBound":|Objective.bound:?)\s*"?({NUMBER})',
}
_OPTIMAL = re.compile(
    r'solutionStatusString="(?:integer )?optimal(?: solution)?"|\AOptimal - |"Status":\s*2\b|^Model status:?\sOptimal'
    r"|^SCIP Status.*\[optimal solution found\]|^solution status: optimal",
    re.M,
)
_CBC_WITHOUT_SOLUTION = re.compile(r"(?:(?:Integer )?([Ii]nfeasible)|.*\(no integer solution.*) - objective value")
_MOST_INDICES = 3

_MARK = re.compile(r"[ \t]*(-{10}|={10}|=====[A-Za-z]+=====)[ \t]*")
_STREAM = re.compile(
    r'\s*\{"type": ?"(?:solution|statistics|status|comment|warning|time)", ?'
    r'"(?:output|statistics|status|comment|what|location|stack|message|time)"'
)
_STREAM_STATUSES = {"OPTIMAL_SOLUTION": "optimal", "UNSATISFIABLE": "infeasible"}
_INSTANCE = re.compile(r"j\d+_\d+|\w+\.(?:sm|rcp|dzn)\b", re.I)
_OBJECTIVE = re.compile(r"(?:makespan|objective)\W*(\d{1,18})", re.I)


class Variables:
    """A model's variables, by name and number of indices. A later value replaces that of an earlier solution."""

    def __init__(self) -> None:
        self._values: defaultdict[tuple[str, int], dict[tuple[str, ...], tuple[int, str]]] = defaultdict(dict)

    def take(self, line: int, content: str) -> bool:
        """Say whether the line is a variable with its value, and if so keep it."""
        match = _VARIABLE_LINE.fullmatch(content) if len(content) < 200 else None
        if match and match["value"]:
            self.add(line, match)
        return bool(match and match["value"])

    def add(self, line: int, match: re.Match[str]) -> None:
        indices = tuple(re.findall(r"\d+", match["indices"]))
        self._values[match["family"], len(indices)][indices] = (line, match["value"])

    def cells(self) -> Iterator[tuple[str, Cell]]:
        for (family, count), values in self._values.items():
            block, lines = f"{family}[{'.' * count}]", [line for line, _ in values.values()]
            if count <= _MOST_INDICES:
                for place, column in enumerate(zip(*values, strict=True), 1):
                    yield f"{block}/index {place}", Items(column, lines, block)
                yield f"{block}/value", Items([value for _, value in values.values()], lines, block)


def solver_output(text: Text) -> tuple[Lines, Claimed] | None:
    """Return the lines of the solution that counts, and what the solver claims. None if it is no solver's file."""
    return _minizinc_stream(text) or _mip_solution(text) or _minizinc(text)


def _mip_solution(text: Text) -> tuple[Lines, Claimed] | None:
    if failed := _CBC_WITHOUT_SOLUTION.match(text.lines[0][:200]):  # its values are those of an LP
        return [], {"status": "infeasible" if failed[1] else "no solution"}
    if not re.search(r"bjective ?[vV]alue|# Primal solution values|ObjVal", text.content):
        return None
    end = _END_OF_SOLUTION.search(text.content)
    content = text.content[: end.start()] if end else text.content
    if re.match(r"Columns\s+Index +Status +Lower +Upper +Primal", content):
        columns, _, rows = content.partition("\nRows\n")
        content = _HIGHS_ROW.sub(r"\2 \1", columns) + "\n\n" + re.sub(r"(?m)^ .*", "", rows)
    stated = {heading: re.search(pattern, content) for heading, pattern in _STATED.items()}
    claimed: Claimed = {heading: match[match.lastindex or 0] for heading, match in stated.items() if match}
    if _OPTIMAL.search(content):
        # A solver that stops within a gap says "optimal" too, beside a bound that is lower.
        objective = re.search(rf'(?:^Objective|^Objective value:|"ObjVal":)\s*"?({NUMBER})', content, re.M)
        bound = stated["lower bound"]
        claimed["status"] = (
            "feasible" if objective and bound and float(bound[1]) <= float(objective[1]) - 1 else "optimal"
        )
    if not _MARKUP.search(content, 0, 1000):
        lines = [(line, it) for line, it in enumerate(content.split("\n"), 1) if " - objective value " not in it]
        return (
            (lines, claimed)
            if claimed or end or any(Variables().take(0, it) for it in text.specimens.values())
            else None
        )
    variables, line, position = Variables(), 1, 0
    for match in _VARIABLE_IN_MARKUP.finditer(content):
        line, position = line + content.count("\n", position, match.start()), match.start()
        variables.add(line, match)
    return [], claimed | dict(variables.cells())


def _minizinc(text: Text) -> tuple[Lines, Claimed] | None:
    """Read MiniZinc's output: each solution ends with ten dashes, and ten equals signs end a complete search."""
    if "=====" not in text.content and "-" * 10 not in text.content:
        return None
    solutions: list[Lines] = [[]]
    mark = ""
    for line, content in enumerate(text.lines, 1):
        if match := _MARK.fullmatch(content):
            mark = match[1]
            solutions += [[]] if mark.startswith("-") else []
        elif content.strip() and not content.startswith("%%%"):
            solutions[-1].append((line, content))
    after = solutions.pop()
    if not solutions:
        return ([], {"status": "infeasible" if "UNSAT" in mark.upper() else "unknown"}) if mark.strip("=") else None
    texts = ["\n".join(content for _, content in solution) for solution in solutions]
    shapes = [printed.translate(NO_DIGITS) for printed in texts[-2:]]
    is_a_heading = any(re.match(r"\W*\d+\W+\d", content) and content[0] != "%" for _, content in after)
    is_a_frame = not (shapes[0].endswith(shapes[-1]) or re.search(r"[=\[]", texts[-1]) or mark[0] == "=")
    if is_a_heading or is_a_frame or len({name.lower() for name in _INSTANCE.findall(text.content)}) > 1:
        return None
    # Solutions that do not improve are those of a model without an objective. Unless stated, it is the last time.
    objectives = [max(map(int, _OBJECTIVE.findall(it)[:1] or re.findall(r"\d{1,18}", it)), default=0) for it in texts]
    is_optimal = mark == "=" * 10 and all(earlier > later for earlier, later in pairwise(objectives))
    return [*solutions[-1], *after], {"status": "optimal"} if is_optimal else {}


def _minizinc_stream(text: Text) -> tuple[Lines, Claimed] | None:
    if not _STREAM.match(text.content):
        return None
    solution: Lines = []
    status = None
    for line, content in enumerate(text.lines, 1):
        try:
            message: Any = json.loads(content) if content.strip() else {"type": ""}
            if message["type"] == "solution":
                output = message["output"]
                printed = (
                    json.dumps(output["json"])
                    if "json" in output
                    else output.get("raw") or output.get("dzn") or output["default"]
                )
                solution = [(line, part) for part in printed.split("\n")]
            elif message["type"] == "status":
                status = _STREAM_STATUSES.get(message["status"])
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise text.error(line, "this is no message of MiniZinc's", "Get a complete copy of the file") from None
    status = status or (None if solution else "unknown")
    return solution, {"status": status} if status else {}
