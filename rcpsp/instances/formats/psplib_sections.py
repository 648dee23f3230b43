"""What PSPLIB's `.sm` and `.mm` files share: a header, and numeric rows under headings."""

import re
from collections.abc import Iterable, Sequence

from rcpsp.inputs.text import Text, parse_number, small_numbers
from rcpsp.instances.formats.building import INCOMPLETE, unknown_section, unsupported, words
from rcpsp.model.project import Project

Rows = list[tuple[int, list[int]]]
ARCS, REQUESTS, AVAILABILITIES = "PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES"
_INFORMATION = "PROJECTINFORMATION"
_STARS = "*" * 72
_HEADING = re.compile(
    r"project\s*information|precedence\s*relations|requests\s*/\s*durations|resource\s*availabilities", re.I
)
_HEADER_LINE = re.compile(
    r"file with basedata|initial value|jobs\s*\(incl|(?:projects|horizon)\s*:|resources\W*$"
    r"|-\s*(?:renewable|nonrenewable|doubly constrained)",
    re.I,
)
_OTHER_HEADING = re.compile(r"[^:]*[^\W\d]{3}[^:]*:|[A-Z]{3}[A-Z\d _/-]*")
_REMARKS = re.compile(r"\b(?:note|comment|remark|description|source|reference|author|licen[cs]e|end|eof)s?\b", re.I)
_TOKEN = re.compile(r"[^\s,;|=()\[\]{}]+")
_COMMENT_SIGNS = ("#", "%", "//", "*")


def _find_header(text: Text, label: str) -> re.Match[str] | None:
    return re.compile(rf"{label}[ \t]*:[ \t;,]*([^\s;,]+)", re.I).search(text.content, 0, 10_000)


def header_value(text: Text, label: str, shown: str) -> int:
    match = _find_header(text, label)
    if match is None:
        raise text.error(min(text.last_line, 11), f"the header has no line '{shown}: N'", INCOMPLETE)
    return text.whole_numbers(text.line_at(match.start()), [match[1]])[0]


def optional_value(text: Text, label: str) -> tuple[int | None, int]:
    """Return a header's line and its value, which is 0 if the line is absent."""
    match = _find_header(text, label)
    line = match and text.line_at(match.start())
    return line, text.whole_numbers(line, [match[1]])[0] if match and line else 0


def refuse_extensions(text: Text, sections: dict[str, Rows]) -> None:
    where, projects = optional_value(text, "projects")
    if projects > 1:
        raise unsupported(text, where, "several projects")
    rows = sections.get(_INFORMATION, [])
    if rows and any(rows[0][1][2:3]):
        raise unsupported(text, rows[0][0], "a release date")
    if len(rows) > 1:
        raise unknown_section(text, rows[1][0])


def sections_of(text: Text) -> dict[str, Rows]:
    """Return the numeric rows under each heading. Column titles may stand between a heading and its first row."""
    sections: dict[str, Rows] = {}
    rows: Rows | None = None
    outside: list[int] = []
    for line, content in enumerate(text.lines, 1):
        if rows is not None and (numbers := small_numbers(content.split())):
            rows.append((line, numbers))
            continue
        cells = words(content)
        if not cells:
            continue
        plain = " ".join(cells)
        if rows is not None and (plain[0].isdigit() or (plain[1:2].isdigit() and plain[0] in "+-")):
            if "[" in content:
                raise unsupported(text, line, "time lags in PSPLIB's format")
            rows.append((line, text.whole_numbers(line, cells)))
        elif heading := _HEADING.match(plain):
            key = "".join(heading[0].upper().split())
            if key in sections:
                raise text.error(line, f"a second {heading[0]} section begins", "Keep one instance in a file")
            rows = sections[key] = []
        elif rows is None and plain.lower().startswith("pronr"):  # some copies keep the titles and drop the heading
            rows = sections.setdefault(_INFORMATION, [])
        elif rows is None:
            outside.append(line)
        elif rows and plain.startswith("*"):
            rows = None
        elif plain.startswith(_COMMENT_SIGNS):
            continue
        elif _is_surely_heading(plain) or (rows and _OTHER_HEADING.fullmatch(plain)):
            raise unknown_section(text, line)
        elif rows:
            text.whole_numbers(line, cells)  # raises, naming the word
    _refuse_other_sections(text, outside)
    return sections


def _is_surely_heading(content: str) -> bool:
    """Return whether the line is written as PSPLIB writes its headings."""
    is_like_one = content.isupper() and content.endswith(":") and _OTHER_HEADING.fullmatch(content)
    return bool(is_like_one) and not _REMARKS.search(content)


def _refuse_other_sections(text: Text, outside: Sequence[int]) -> None:
    """Refuse data outside the known sections, where only the header, comments and prose may stand."""
    heading, title = 0, ""
    for line in outside:
        content = text.lines[line - 1].strip(" \t;,")
        if content.startswith("*") or _HEADER_LINE.match(content):
            heading, title = 0, ""
        elif not content.startswith(_COMMENT_SIGNS) and any(map(str.isalnum, content)):
            tokens = [token.strip(":") for token in _TOKEN.findall(content)]
            numbers = sum(parse_number(token) is not None for token in tokens)
            names = sum(any(map(str.isalpha, token)) and parse_number(token) is None for token in tokens)
            # Alone, "seed 42" is a remark. Under a heading it is a row.
            is_row = numbers >= max(names, 1 if heading or not names else 3)
            if is_row or _is_surely_heading(title):
                raise unknown_section(text, heading or line)
            if not heading and _OTHER_HEADING.fullmatch(content) and not _REMARKS.search(content):
                heading, title = line, content


def section(text: Text, sections: dict[str, Rows], heading: str) -> Rows:
    rows = sections.get(heading.replace(" ", ""))
    if rows is None:
        raise text.error(text.last_line, f"the file ends without a {heading} section", INCOMPLETE)
    return rows


def rows_by_job(text: Text, sections: dict[str, Rows], heading: str, count: int) -> Rows:
    rows = section(text, sections, heading)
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


def availabilities(text: Text, sections: dict[str, Rows], resources: int) -> list[int]:
    rows = section(text, sections, AVAILABILITIES)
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
    """Align the values to the right, as PSPLIB does. One too wide for its column still gets a space before it."""
    return "".join(f" {value:>{width - 1}}" for value in values)


def written(
    project: Project, titles: Sequence[str], rows: Sequence[Sequence[Sequence[int]]], limits: Sequence[int]
) -> str:
    """Write the sections column for column as PSPLIB does, since many parsers count lines and characters.

    ``titles`` are as "R 1". Each activity has a row for each mode: its duration, and an amount for each title.
    """
    heading, path = "".join(f"  {title}" for title in titles), project.critical_path
    renewable, nonrenewable, doubly = (sum(title[0] == kind for title in titles) for kind in "RND")
    lines = [
        _STARS,
        "file with basedata            : rcpsp.bas",
        "initial value random generator: 0",
        _STARS,
        "projects                      :  1",
        f"jobs (incl. supersource/sink ):  {project.num_activities}",
        f"horizon                       :  {project.horizon}",
        "RESOURCES",
        f"  - renewable                 :  {renewable}   R",
        f"  - nonrenewable              :  {nonrenewable}   N",
        f"  - doubly constrained        :  {doubly}   D",
        _STARS,
        "PROJECT INFORMATION:",
        "pronr.  #jobs rel.date duedate tardcost  MPM-Time",
        "    1" + _columns([len(project.real_activities), 0], 7) + _columns([path, 0, path], 9),
        _STARS,
        f"{ARCS}:",
        "jobnr.    #modes  #successors   successors",
    ]
    for job, (after, modes) in enumerate(zip(project.successors, rows, strict=True), 1):
        lines.append(f"{job:>4}{len(modes):>9}{len(after):>11}        " + _columns((j + 1 for j in after), 4))
    lines += [_STARS, f"{REQUESTS}:", "jobnr. mode duration" + heading, "-" * 72]
    for job, modes in enumerate(rows, 1):
        for mode, (duration, *amounts) in enumerate(modes, 1):
            lines.append(f"{job if mode == 1 else '':>3}{mode:>7}{_columns([duration], 6)}   " + _columns(amounts, 5))
    lines += [_STARS, f"{AVAILABILITIES}:", heading, _columns(limits, 5), _STARS]
    return "\n".join(lines) + "\n"
