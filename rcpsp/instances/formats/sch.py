"""ProGen/max's format, `.sch`: counts, a row of start-to-start lags for each activity, its modes, the capacities.

Activities count from 0, and the first count omits the two dummies.
"""

import re
from collections import defaultdict

from rcpsp.inputs.text import Text
from rcpsp.instances.formats import mm
from rcpsp.instances.formats.building import INCOMPLETE, build, check_size, signed_number, unknown_section, words
from rcpsp.model.lags import Lag
from rcpsp.model.project import Project

_BRACKETS = re.compile(r"\[([^\[\]]*)\]")


def read(text: Text) -> Project:
    lines = [
        (line, content)
        for line, content in enumerate(text.lines, 1)
        if words(content) and not content.lstrip().startswith("#")
    ]
    count, kinds = _header(text, *(lines[0] if lines else (1, "")))
    capacity_rows = 1 if sum(kinds) else 0
    if len(lines) < 1 + 2 * count + capacity_rows:
        raise text.error(text.last_line, f"the file ends before all rows of its {count} activities", INCOMPLETE)
    rows = [_arcs_of(text, line, content, job, count) for job, (line, content) in enumerate(lines[1 : count + 1])]
    counts = {job: modes for job, (modes, _) in enumerate(rows)}
    end = 1 + count + sum(counts.values()) + capacity_rows
    # If the capacities are not where the counts put them, the fault is among the modes, and is named below.
    if len(lines) > end and (not capacity_rows or len(words(lines[end - 1][1])) == sum(kinds)):
        raise unknown_section(text, lines[end][0])
    numbers = [(line, text.whole_numbers(line, words(content))) for line, content in lines[count + 1 :]]
    line, limits = numbers.pop() if capacity_rows else (None, [])
    modes = mm.modes_in(text, numbers, counts, kinds)
    if len(limits) != sum(kinds):
        cause = f"there are {len(limits)} capacities for {sum(kinds)} resources"
        raise text.error(line, cause, "Give one capacity for each resource")
    # Many editors end a file without a line break, so that alone does not show that "1" is what is left of "12".
    if line == len(text.lines) and any(row[-1] > limits[-1] for _, row in numbers):
        cause = "the file stops within the capacities, and the last one looks cut short"
        raise text.error(line, cause, f"{INCOMPLETE}, or end its last line")

    lags = []
    for job, (_, arcs) in enumerate(rows):
        for after, values in arcs:
            width = counts[after]
            if len(values) not in (1, counts[job] * width):
                cause = f"the lag to activity {after} has {len(values)} values, not one for each two modes"
                raise text.error(lines[job + 1][0], cause, "Correct the row")
            table = tuple(tuple(values[first : first + width]) for first in range(0, len(values), width))
            lags.append(Lag(job, after, min(values), by_modes=table if len(values) > 1 else ()))
    return build(
        text,
        [line for line, _ in lines[1 : count + 1]],
        modes=modes,
        lags=lags,
        source_at_zero=True,
        activity_names=range(count),
        **kinds.resources(limits),
    )


def _header(text: Text, line: int, content: str) -> tuple[int, mm.ResourceCounts]:
    counts = text.whole_numbers(line, words(content))
    if not 2 <= len(counts) <= 4:
        cause = "the first line is not the numbers of activities and of each kind of resource"
        raise text.error(line, cause, "Write them as in '10 5 0 0'")
    activities, *kinds = (*counts, 0, 0)[:4]
    check_size(text, line, activities, sum(kinds))
    return activities + 2, mm.ResourceCounts(*kinds)


def _arcs_of(text: Text, line: int, content: str, job: int, count: int) -> tuple[int, list[tuple[int, list[int]]]]:
    """Return a job's number of modes, and each successor with its lags."""
    plain, bracket, rest = content.partition("[")
    row, lags = text.whole_numbers(line, words(plain)), _BRACKETS.findall(bracket + rest)
    if (
        len(row) < 3
        or row[0] != job
        or not row[1]
        or not len(row) - 3 == len(lags) == row[2]
        or words(_BRACKETS.sub("", bracket + rest))
    ):
        cause = f"this is not the row of activity {job}, with as many successors and [lags] as it announces"
        raise text.error(line, cause, "Write the activity, the numbers of modes and successors, those, and their lags")
    if unknown := [after for after in row[3:] if after >= count]:
        cause = f"activity {job} has the unknown successor {unknown[0]}"
        raise text.error(line, cause, f"Number the activities from 0 to {count - 1}")
    return row[1], [
        (after, [signed_number(text, line, word) for word in words(lag)])
        for after, lag in zip(row[3:], lags, strict=True)
    ]


def write(project: Project) -> str:
    """Write precedences as lags, and add dummies if there is no sink, or no source that can stay at time 0."""
    is_source_free = project.source_at_zero or all(lag.after for lag in project.lags)
    if not (project.has_source and project.has_sink and is_source_free):
        project = project.with_dummies()
    kinds, modes, limits = mm.as_columns(project)
    precedences = [Lag(i, j, 0, from_finish=True) for i, after in enumerate(project.successors) for j in after]
    tables: defaultdict[int, dict[int, list[int]]] = defaultdict(dict)
    for lag in sorted([*precedences, *project.lags]):
        gaps = [
            lag.in_modes(m, n).least
            + (first.duration if lag.from_finish else 0)
            - (second.duration if lag.to_finish else 0)
            for m, first in enumerate(project.modes_of(lag.before), 1)
            for n, second in enumerate(project.modes_of(lag.after), 1)
        ]
        tables[lag.before][lag.after] = list(map(max, gaps, tables[lag.before].get(lag.after, gaps)))
    rows: list[list[object]] = [[project.num_activities - 2, *kinds]]
    for job, listed in enumerate(modes):
        lags = (f"[{' '.join(map(str, gaps))}]" for gaps in tables[job].values())
        rows.append([job, len(listed), len(tables[job]), *tables[job], *lags])
    for job, listed in enumerate(modes):
        rows += [[job if mode == 1 else "", mode, *row] for mode, row in enumerate(listed, 1)]
    rows.append([*limits])
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)
