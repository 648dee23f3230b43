"""Every layout of docs/formats.md, as files that can be written with one value damaged."""

import csv
import io
import json
import re
from functools import cache, partial
from typing import NamedTuple
from unittest.mock import patch

from rcpsp import Project
from tests.samples import BRIDGE, LATE, OPTIMAL, OVERLOADED, decoded, pairs, random_project, spaced, zipped
from tests.unit.audit.test_audit import TABLES
from tests.unit.audit.test_series import TWO_METHODS, workbook
from tests.unit.results import test_layouts, test_modes
from tests.unit.results.test_solver_files import OTHERS, SOLVERS, VARIABLES

FAR_OFF = 5003
DAMAGE = (str(FAR_OFF), "-3", "nan", "soon", "")
_MARK = 987654


class _Marked(int):
    """Prints as a mark that can be replaced. A finish that is computed from it stays as it was."""

    def __new__(cls, start):
        marked = super().__new__(cls, _MARK)
        marked.start = start
        return marked

    def __add__(self, duration):
        return self.start + duration

    def __sub__(self, rounding_error):
        return _MARK


def as_json(damage):
    """The same damage, such that a JSON document stays valid."""
    return {"nan": "NaN", "soon": '"soon"', "": '""'}.get(damage, damage)


def is_json(text):
    return text.startswith(('{"', '[{"', "```json"))


class Solved(NamedTuple):
    name: str
    project: Project
    starts: list[int]
    modes: list[int] | None = None


@cache
def solved(size):
    """Four projects with a feasible schedule each."""
    if size == "small":
        return [Solved(f"bridge{it}", BRIDGE, s) for it, s in zip("abcd", [OPTIMAL, LATE] * 2, strict=True)]
    if size == "modes":
        return [Solved(f"shed{it}", test_modes.PROJECT, **test_modes.RIGHT) for it in "abcd"]
    projects = {f"site{it}": random_project(30, seed) for seed, it in enumerate("abcd")}
    return [Solved(name, project, list(decoded(project))) for name, project in projects.items()]


def infeasible(case):
    if case.modes:
        return case._replace(**test_modes.OVER_BUDGET)
    if case.project is BRIDGE:
        return case._replace(starts=OVERLOADED)
    last = max(range(1, len(case.starts) - 1), key=case.starts.__getitem__)
    return case._replace(starts=[0 if j == last else start for j, start in enumerate(case.starts)])


# These stand in for the layouts that spell out the bridge's eight activities.
_OF_ANY_SIZE = {
    "column under a count": lambda s: f"{len(s)}\n" + spaced(s, "\n"),
    "pairs under counts": lambda s: f"{len(s)}\n{pairs(s)}",
    "r vector": lambda s: "".join(f"[{at + 1}] {spaced(s[at : at + 7])}\n" for at in range(0, len(s), 7)),
    "wrapped row": lambda s: "".join(f"{spaced(s[at : at + 12])}\n" for at in range(0, len(s), 12)),
    "rows": lambda s: f"{spaced(range(1, len(s) + 1))}\n{spaced(s)}",
    "labelled rows": lambda s: f"Job: {spaced(range(len(s)))}\nStart: {spaced(s)}",
    "row among log lines": lambda s: f"[INFO] reading\n12:00:01\niter 1 makespan: 9999\n{spaced(s)}\ntook 0.3 s",
    "labelled row": lambda s: f"Best start times: {spaced(s)}",
    "java objects": lambda s: test_layouts.lines("Job[id={j}, start={s}]", s),
    "minizinc": lambda s: f"s = array1d(1..{len(s)}, {s});\nobjective = {s[-1]};\n----------\n",
}


def _finishes(starts):
    """Without starts, it is the finish that is damaged."""
    rows = zip(starts, test_layouts.BRIDGE.durations, strict=True)
    return "job;end\n" + pairs([start if start == _MARK else start + p for start, p in rows], separator=";")


_SMALL = test_layouts.LAYOUTS | {"csv of finishes": _finishes}
_LARGE = _SMALL | _OF_ANY_SIZE


def _marked(case, at):
    return [_Marked(start) if j == at else start for j, start in enumerate(case.starts)]


def _plain(layout, case, at=None):
    with patch.object(test_layouts, "BRIDGE", case.project):
        return layout(_marked(case, at))


def _with_modes(layout, case, at=None):
    return layout(starts=_marked(case, at), modes=case.modes)


def _mip(solver, variables, case, at=None):
    values = variables(case.starts)
    if at is not None:  # the first variable that tells this start from a later one
        later = variables([start + (j == at) for j, start in enumerate(case.starts)])
        values[next(key for key in values if values[key] != later[key])] = _MARK
    return solver(values, case.starts[-1])


class Layout(NamedTuple):
    size: str
    writer: partial
    suffix: str = ".txt"

    def text(self, case, at=None, damage=""):
        """The file, with the start of the activity ``at`` damaged."""
        text = self.writer(case, at)
        assert at is None or str(_MARK) in text
        is_bare = is_json(text) and self.suffix != ".ipynb" and '"log"' not in text
        return re.sub(rf"{_MARK}(\.0*|,0(?=;))?", as_json(damage) if is_bare else damage, text)


SCHEDULES = {
    **{f"{name}, small": Layout("small", partial(_plain, it)) for name, it in _SMALL.items()},
    **{f"{name}, large": Layout("large", partial(_plain, it)) for name, it in _LARGE.items()},
    **{f"{name}, modes": Layout("modes", partial(_with_modes, it)) for name, it in test_modes.LAYOUTS.items()},
    **{name: Layout("small", partial(_plain, it), name[name.index(".") :]) for name, it in OTHERS.items()},
    # Each solver, and each kind of variable, at least once.
    **{
        f"{solver}, {name}": Layout("small", partial(_mip, SOLVERS[solver], VARIABLES[name]), ".sol")
        for solver, name in zip([*SOLVERS] * 2, VARIABLES, strict=False)
    },
    **{
        f"{name}, large": Layout("large", partial(_mip, solver, VARIABLES["starts"]), ".sol")
        for name, solver in SOLVERS.items()
    },
}  # fmt: skip

WRITTEN_TABLES = {name: ("j30.txt", text) for name, text in TABLES.items()} | {
    name: (name, content) for name, content in TWO_METHODS.items()
}


def _separated(separator):
    def writer(rows):
        stream = io.StringIO()
        csv.writer(stream, delimiter=separator, lineterminator="\n").writerows(rows)
        return stream.getvalue()

    return writer


def _tagged(rows, row, cell):
    return "".join(row.format("".join(map(cell.format, cells))) for cells in rows)


def _records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


# Each writes a row of headings and the rows under it.
GRIDS = {
    "commas.csv": _separated(","),
    "semicolons.csv": _separated(";"),
    "tabs.tsv": _separated("\t"),
    "bars.txt": _separated("|"),
    "spaces.txt": lambda rows: _tagged(
        [[str(it).replace(" ", "_") or "-" for it in row] for row in rows], "{}\n", "{:<14} "
    ),
    "markdown.md": lambda rows: _tagged([rows[0], ["---"] * len(rows[0]), *rows[1:]], "|{}\n", " {} |"),
    "latex.tex": lambda rows: f"\\begin{{tabular}}{{{'r' * len(rows[0])}}}\n"
    + "".join(spaced(row, " & ").replace("_", "\\_") + " \\\\\n" for row in rows) + "\\end{tabular}\n",
    "page.html": lambda rows: "<table>\n" + _tagged(rows, "<tr>{}</tr>\n", "<td>{}</td>") + "</table>\n",
    "word.docx": lambda rows: zipped(
        {"word/document.xml": f"<w:tbl>{_tagged(rows, '<w:tr>{}</w:tr>', '<w:tc><w:t>{}</w:t></w:tc>')}</w:tbl>"}
    ),
    "book.xlsx": lambda rows: workbook({"runs": rows}),
    "records.json": lambda rows: json.dumps(_records(rows), indent=1),
    "records.jsonl": lambda rows: "".join(json.dumps(record) + "\n" for record in _records(rows)),
    "records.yaml": lambda rows: "".join(
        "- " + "  ".join(f"{key}: {json.dumps(value)}\n" for key, value in record.items()) for record in _records(rows)
    ),
}  # fmt: skip
