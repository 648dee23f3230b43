"""MiniZinc's output: solutions end with a line of ten dashes, and ten equals signs claim optimality."""

from __future__ import annotations

import re
from dataclasses import replace

from rcpsp.inputs.text import Text
from rcpsp.model.answer import Status

_MARK = re.compile(r"^[ \t]*(-{10}|={10}|=====[A-Za-z]+=====)[ \t]*$", re.M)
_STATISTIC = re.compile(r"^%%%mzn-stat.*", re.M)


def last_solution(text: Text) -> tuple[Text, Status | None] | None:
    """The text with all but its last solution blanked, and the status. None if it is not MiniZinc's."""
    marks = list(_MARK.finditer(text.content))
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
    content = "\n" * text.content.count("\n", 0, begin) + solution
    return replace(text, content=content), "optimal" if marks[-1][1] == "=" * 10 else None
