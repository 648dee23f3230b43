"""The way out for any layout: each match of the user's pattern is a result."""

from __future__ import annotations

import re
from dataclasses import replace

from rcpsp.inputs.text import Text
from rcpsp.results.layouts.grid import Grid, GridRow
from rcpsp.results.layouts.table_rows import read_grids
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import ResultFile


def read(text: Text, options: ReadOptions) -> ResultFile | None:
    """None if nothing matches."""
    pattern = re.compile(options.pattern or "", re.M)
    groups = list(pattern.groupindex)
    rows, line, position = [], 1, 0
    for match in pattern.finditer(text.content):
        if match[0]:
            line += text.content.count("\n", position, match.start())
            position = match.start()
            rows.append(GridRow(line, [" ".join((match[group] or "").split()) for group in groups]))
    if not rows:
        return None
    told = replace(options, columns=",".join(groups))
    return read_grids(text, [Grid(groups, rows, "the matches of the pattern")], told)
