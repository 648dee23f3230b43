"""MiniZinc's output: solutions end with a line of ten dashes, and ten equals signs claim optimality."""

from __future__ import annotations

import json
import re
from dataclasses import replace

from rcpsp.inputs.text import Text
from rcpsp.model.answer import Status

_MARK = re.compile(r"^[ \t]*(-{10}|={10}|=====[A-Za-z]+=====)[ \t]*$", re.M)
_STREAM = re.compile(
    r'\s*\{"type": ?"(?:solution|statistics|status|comment|warning|time)", ?'
    r'"(?:output|statistics|status|comment|what|location|stack|message|time)"'
)
_STREAM_STATUSES = {"OPTIMAL_SOLUTION": "=" * 10, "UNSATISFIABLE": "=====UNSATISFIABLE====="}
_INSTANCE = re.compile(r"j\d+_\d+|\w+\.(?:sm|rcp|dzn)\b", re.I)
_STATISTIC = re.compile(r"^%%%mzn-stat.*", re.M)


def last_solution(text: Text) -> tuple[Text, Status | None] | None:
    """The text with all but its last solution blanked, and the status. None if it is not MiniZinc's."""
    marks = list(_MARK.finditer(text.content)) if "=====" in text.content or "-" * 10 in text.content else []
    if not marks:
        return None
    ends = [mark for mark in marks if mark[1].startswith("-")]
    if not ends:
        if marks[-1][1] == "=" * 10:
            return None
        return replace(text, content=""), "infeasible" if "UNSATISFIABLE" in marks[-1][1].upper() else "unknown"
    after = _MARK.sub("", text.content[ends[-1].end() :])
    if any(re.match(r"\W*\d+\W+\d", line) and line[0] != "%" for line in after.split("\n")):
        return None  # the dashes underline a heading
    begin = ends[-2].end() if len(ends) > 1 else 0
    solution = _STATISTIC.sub("", text.content[begin : ends[-1].start()])
    if len(ends) > 1 and "=" not in solution and "[" not in solution and marks[-1] is ends[-1]:
        return None  # the dashes frame a table
    if len({name.lower() for name in _INSTANCE.findall(text.content)}) > 1:
        return None  # they part the results of several instances
    content = "\n" * text.content.count("\n", 0, begin) + solution
    return replace(text, content=content), "optimal" if marks[-1][1] == "=" * 10 else None


def from_stream(text: Text) -> Text:
    """What ``--json-stream`` writes, as the usual output on the same lines. Any other text stays as it is."""
    if not _STREAM.match(text.content):
        return text
    solution, status = (0, ""), ""
    for line, content in enumerate(text.lines):
        try:
            message = json.loads(content)
            if message["type"] == "solution":
                output = message["output"]
                printed = output.get("default") or output.get("dzn") or output.get("raw")
                solution = (line, printed or json.dumps(output["json"]))
            elif message["type"] == "status":
                status = _STREAM_STATUSES.get(message["status"], "")
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            if content.strip():
                raise text.error(
                    line + 1, "this is no message of MiniZinc's", "Get a complete copy of the file"
                ) from None
    line, printed = solution
    body = f"{printed}\n{'-' * 10}\n{status}" if printed else status or "=====UNKNOWN====="
    return replace(text, content="\n" * line + body)
