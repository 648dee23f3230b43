"""PSPLIB's single-mode format, `.sm`."""

from __future__ import annotations

import re
from collections.abc import Iterable

from rcpsp.inputs.text import Text, small_numbers
from rcpsp.instances.formats.building import INCOMPLETE, build, check_size, successor_indices, unsupported, words
from rcpsp.model.project import Project

_STARS = "*" * 72
_HEADING = re.compile(
    r"project\s*information|precedence\s*relations|requests\s*/\s*durations|resource\s*availabilities", re.I
)
_Rows = list[tuple[int, list[int]]]


def read(text: Text) -> Project:
    count = _header_value(text, r"jobs\s*\(incl[^:\n]*", "jobs (incl. supersource/sink)")
    resources = _header_value(text, r"-\s*renewable", "- renewable")
    check_size(text, None, count, resources)
    sections = _sections(text)
    _refuse_extensions(text, sections)

    arcs = _rows_by_job(text, sections, "PRECEDENCE RELATIONS", count)
    successors = []
    for line, row in arcs:
        if len(row) < 3 or len(row) - 3 != row[2] or row[1] != 1:
            cause = f"the row of job {row[0]} does not have 1 mode and as many successors as it announces"
            raise text.error(line, cause, "Write the job, 1, the number of successors, then each of them")
        successors.append(successor_indices(text, line, row[0], row[3:], count))

    requests = _rows_by_job(text, sections, "REQUESTS/DURATIONS", count)
    for line, row in requests:
        if len(row) != 3 + resources or row[1] != 1:
            cause = f"the row of job {row[0]} is not its number, mode 1, a duration and {resources} demands"
            raise text.error(line, cause, "Correct the row, or the number of renewable resources")

    return build(
        text,
        [line for line, _ in arcs],
        durations=[row[2] for _, row in requests],
        demands=[row[3:] for _, row in requests],
        successors=successors,
        capacities=_capacities(text, sections, resources),
    )


def _find_header(text: Text, label: str) -> re.Match[str] | None:
    return re.compile(rf"{label}[ \t]*:[ \t;,]*([^\s;,]+)", re.I).search(text.content, 0, 10_000)


def _header_value(text: Text, label: str, shown: str) -> int:
    match = _find_header(text, label)
    if match is None:
        raise text.error(min(text.last_line, 11), f"the header has no line '{shown}: N'", INCOMPLETE)
    return text.whole_numbers(text.line_at(match.start()), [match[1]])[0]


def _refuse_extensions(text: Text, sections: dict[str, _Rows]) -> None:
    features = [
        (line, "several modes (multi-mode RCPSP)")
        for line, row in sections.get("PRECEDENCERELATIONS", [])
        if len(row) > 2 and row[1] > 1 and len(row) - 3 == row[2]
    ][:1]
    features += [(line, "a release date") for line, row in sections.get("PROJECTINFORMATION", []) if any(row[2:3])][:1]
    for label, most, feature in (
        (r"-\s*nonrenewable", 0, "non-renewable resources (as in multi-mode RCPSP)"),
        (r"-\s*doubly constrained", 0, "doubly constrained (non-renewable) resources"),
        (r"projects", 1, "several projects"),
    ):
        if match := _find_header(text, label):
            line = text.line_at(match.start())
            if text.whole_numbers(line, [match[1]])[0] > most:
                features.append((line, feature))
    if features:
        raise unsupported(text, features[0][0], " and ".join(feature for _, feature in features))


def _sections(text: Text) -> dict[str, _Rows]:
    """The numeric rows under each heading. Column titles may stand between a heading and its first row."""
    sections: dict[str, _Rows] = {}
    rows: _Rows | None = None
    for line, content in enumerate(text.lines, 1):
        if rows is not None and (numbers := small_numbers(content.split())):
            rows.append((line, numbers))
            continue
        cells = words(content)
        if not cells:
            continue
        if cells[0][0].isdigit() or (cells[0][1:2].isdigit() and cells[0][0] in "+-"):
            if rows is not None:
                if "[" in content:
                    raise unsupported(text, line, "time lags (RCPSP/max)")
                rows.append((line, text.whole_numbers(line, cells)))
        elif heading := _HEADING.match(" ".join(cells)):
            key = "".join(heading[0].upper().split())
            if key in sections:
                raise text.error(line, f"a second {heading[0]} section begins", "Keep one instance in a file")
            rows = sections[key] = []
        elif rows and cells[0].startswith("*"):
            rows = None
        elif rows and not cells[0].startswith("#"):
            text.whole_numbers(line, cells)  # raises, naming the word
    return sections


def _section(text: Text, sections: dict[str, _Rows], heading: str) -> _Rows:
    rows = sections.get(heading.replace(" ", ""))
    if rows is None:
        raise text.error(text.last_line, f"the file ends without a {heading} section", INCOMPLETE)
    return rows


def _rows_by_job(text: Text, sections: dict[str, _Rows], heading: str, count: int) -> _Rows:
    rows = _section(text, sections, heading)
    if len(rows) == count and [row[0] for _, row in rows] == list(range(1, count + 1)):
        return rows
    by_job: dict[int, tuple[int, list[int]]] = {}
    for line, row in rows:
        if row[0] in by_job or not 1 <= row[0] <= count:
            cause = f"job {row[0]} is listed twice" if row[0] in by_job else f"there is no job {row[0]}"
            raise text.error(line, cause, f"List each of the header's {count} jobs once under {heading}")
        by_job[row[0]] = (line, row)
    if len(by_job) < count:
        missing = next(job for job in range(1, count + 1) if job not in by_job)
        cause = f"{heading} lists {len(by_job)} of {count} jobs; job {missing} is missing"
        raise text.error(rows[-1][0] if rows else text.last_line, cause, INCOMPLETE)
    return [by_job[job] for job in range(1, count + 1)]


def _capacities(text: Text, sections: dict[str, _Rows], resources: int) -> list[int]:
    rows = _section(text, sections, "RESOURCEAVAILABILITIES")
    line = rows[-1][0] if rows else text.last_line
    capacities = [capacity for _, row in rows for capacity in row]
    if len(capacities) != resources:
        cause = f"there are {len(capacities)} capacities for {resources} resources"
        raise text.error(line, cause, "Give one capacity for each resource")
    if rows and line == len(text.lines):  # "12" may be all that is left of "120"
        cause = "the file stops within the capacities, so the last one may be cut short"
        raise text.error(line, cause, f"{INCOMPLETE}, or end it with a line of asterisks")
    return capacities


def _columns(values: Iterable[object], width: int) -> str:
    """Right-aligned as in PSPLIB. A value too wide for its column still gets a space before it."""
    return "".join(f" {value:>{width - 1}}" for value in values)


def write(project: Project) -> str:
    """Column for column as PSPLIB's own files, since many parsers count lines and characters."""
    titles = "".join(f"  R {number}" for number in range(1, project.num_resources + 1))
    path = project.critical_path
    lines = [
        _STARS,
        "file with basedata            : rcpsp.bas",
        "initial value random generator: 0",
        _STARS,
        "projects                      :  1",
        f"jobs (incl. supersource/sink ):  {project.num_activities}",
        f"horizon                       :  {sum(project.durations)}",
        "RESOURCES",
        f"  - renewable                 :  {project.num_resources}   R",
        "  - nonrenewable              :  0   N",
        "  - doubly constrained        :  0   D",
        _STARS,
        "PROJECT INFORMATION:",
        "pronr.  #jobs rel.date duedate tardcost  MPM-Time",
        "    1" + _columns([len(project.real_activities), 0], 7) + _columns([path, 0, path], 9),
        _STARS,
        "PRECEDENCE RELATIONS:",
        "jobnr.    #modes  #successors   successors",
    ]
    for job, after in enumerate(project.successors, 1):
        lines.append(f"{job:>4}        1{len(after):>11}        " + _columns((j + 1 for j in after), 4))
    lines += [_STARS, "REQUESTS/DURATIONS:", "jobnr. mode duration" + titles, "-" * 72]
    for job, (duration, needs) in enumerate(zip(project.durations, project.demands, strict=True), 1):
        lines.append(f"{job:>3}      1{_columns([duration], 6)}   " + _columns(needs, 5))
    lines += [_STARS, "RESOURCEAVAILABILITIES:", titles, _columns(project.capacities, 5), _STARS]
    return "\n".join(lines) + "\n"
