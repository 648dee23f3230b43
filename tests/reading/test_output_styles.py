"""However a correct program prints, each of its answers is read, on the smallest and oddest projects too."""

import json
import sys
from itertools import groupby

import pytest

from rcpsp.adapters.program_solver import ProgramSolver
from rcpsp.adapters.reply import Reply
from rcpsp.testing import program
from rcpsp.testing.external.verification import Callbacks, VerifyOptions, verify_solver
from tests.buggy_solvers import CORRECT


def lines(rows, separator=" "):
    return "\n".join(separator.join(map(str, row)) for row in rows)


def by_time(starts):
    groups = groupby(sorted(range(len(starts)), key=starts.__getitem__), key=starts.__getitem__)
    return "start\tactivities\n" + lines((f"{time}:", *jobs) for time, jobs in groups)


STYLES = {
    "list": lambda s, f: str(s),
    "row": lambda s, f: lines([s]),
    "column": lambda s, f: lines(zip(s)),
    "commas without dummies": lambda s, f: lines([s[1:-1]], ", "),
    "list without the sink": lambda s, f: str(s[:-1]),
    "finishes and their sum": lambda s, f: f"{f}\n{sum(f)}",
    "makespan, then the row": lambda s, f: lines([[max(f)], s]),
    "row, then the makespan": lambda s, f: lines([s, [max(f)]]),
    "labelled": lambda s, f: f"makespan: {max(f)}\nstarts: {lines([s])}\ntime: 0.01 s",
    "count and pairs": lambda s, f: lines([[len(s)], *enumerate(s, 1)]),
    "pairs from 0": lambda s, f: lines(enumerate(s)),
    "pairs in order of time": lambda s, f: lines(sorted(enumerate(s, 1), key=lambda pair: pair[1])),
    "pairs without dummies": lambda s, f: lines(enumerate(s[1:-1], 2)),
    "sentences": lambda s, f: f"Objective value: {max(f)}\n" + lines((f"Activity {j}:", t) for j, t in enumerate(s)),
    "triples": lambda s, f: lines(zip(range(1, len(s) + 1), s, f, strict=True)),
    "csv": lambda s, f: "job,start,finish\n" + lines(zip(range(1, len(s) + 1), s, f, strict=True), ","),
    "two rows": lambda s, f: lines([range(1, len(s) + 1), s], "\t"),
    "by time": lambda s, f: f"{by_time(s)}\nSchedule length: {max(f)}",
    "json": lambda s, f: json.dumps({"start_times": s, "makespan": max(f)}),
    "dictionary": lambda s, f: str(dict(enumerate(s, 1))),
    "minizinc": lambda s, f: f"s = {s}\nobjective = {max(f)}\n----------",
}


class Printing(ProgramSolver):
    def __init__(self, style):
        super().__init__(program([sys.executable]), "sm")
        self.style = style

    def run(self, project, seconds):
        starts = CORRECT["serial scheme"](project)["starts"]
        text = self.style(starts, [start + time for start, time in zip(starts, project.durations, strict=True)])
        return Reply(output=text), f"{text}\n".encode()


@pytest.mark.matrix(every=21)
@pytest.mark.parametrize("style", STYLES)
def test_every_answer_is_read(style):
    report = verify_solver(Printing(STYLES[style]), VerifyOptions(keep_going=True), Callbacks(replay_command=str))
    assert [(f.message, f.output, f.occurrences) for f in report.failures + report.unread] == []
    assert report.checks["feasible"] == 300
